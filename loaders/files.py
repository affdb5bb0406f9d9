"""Which files an input stands for, and what each is, known by its content."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Collection
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import ZipFile

from frtb.loaders.columnar import parquet_columns, read_parquet
from frtb.loaders.delimited import read_delimited
from frtb.loaders.findings import refusal
from frtb.loaders.fingerprint import Fingerprint
from frtb.loaders.tables import Part, Row, Table
from frtb.loaders.xls import read_xls
from frtb.loaders.xlsx import broken_workbook, read_xlsx

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

PARQUET_ENDINGS = (".parquet", ".pq")
BINARY_ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", *PARQUET_ENDINGS)
_INPUT_ENDINGS = (*BINARY_ENDINGS, ".csv", ".tsv", ".csv.gz", ".tsv.gz")


@dataclass(frozen=True)
class Input:
    """One file, or the Parquet files of one data set."""

    paths: tuple[Path, ...]
    root: Path
    is_partitioned: bool = False


def find_inputs(db: DuckDBPyConnection, path: Path, is_passed_over: Callable[[Path], bool]) -> list[Input]:
    if not path.exists():
        raise refusal("no-such-file", "there is no such file or folder", printable(path))
    if not path.is_dir():
        is_lock = path.name.startswith("~$") and path.stat().st_size < 1024
        return [] if is_lock else [Input((path,), path.parent)]
    files = [
        child
        for child in sorted(path.iterdir())
        if child.name.lower().endswith(_INPUT_ENDINGS) and not child.is_dir() and not child.name.startswith(("~$", "."))
        if not is_passed_over(child)
    ]
    groups: dict[object, list[Path]] = {}
    for file in files:
        is_parquet = file.name.lower().endswith(PARQUET_ENDINGS)
        groups.setdefault(parquet_columns(db, file) if is_parquet else file, []).append(file)
    found = [Input(tuple(group), path) for group in groups.values()]
    if partitions := _partition_files(path):
        found.append(Input(tuple(partitions), path, is_partitioned=True))
    return found


def _partition_files(folder: Path) -> list[Path]:
    """Every data file under key=value folders. Hive writes them with no ending."""
    return [
        file
        for child in sorted(folder.iterdir())
        if child.is_dir() and "=" in child.name
        for file in sorted(child.rglob("*"))
        if file.is_file() and not any(name.startswith((".", "_")) for name in file.relative_to(child).parts)
        if file.name.lower().endswith(PARQUET_ENDINGS) or not file.suffix
    ]


def file_names(inputs: Collection[Input]) -> dict[Path, str]:
    """What findings call each file: its name, or its path where two share a name."""
    short = {path: printable(path.relative_to(each.root)) for each in inputs for path in each.paths}
    taken: dict[str, int] = {}
    for name in short.values():
        taken[name] = taken.get(name, 0) + 1
    return {path: name if taken[name] == 1 else printable(path) for path, name in short.items()}


def printable(path: Path) -> str:
    return os.fsencode(path).decode("utf-8", "replace")


@dataclass
class Opener:
    """Opens inputs as tables. Workbooks stay open, for their rows to be streamed, until `files` closes."""

    db: DuckDBPyConnection
    files: ExitStack
    scratch: Path
    encoding: str | None
    header_score: Callable[[list[Row]], int]

    def open(self, given: Input, names: dict[Path, str]) -> list[Table]:
        if len(given.paths) > 1 or given.is_partitioned:
            return [read_parquet(self.db, {path: names[path] for path in given.paths}, given.is_partitioned)]
        return self.open_file(given.paths[0], names[given.paths[0]])

    def open_file(self, path: Path, name: str) -> list[Table]:
        try:
            path = self._readable(path)
            with path.open("rb") as stream:
                magic = stream.read(4)
        except OSError as error:
            raise refusal("unreadable", f"the file cannot be read: {error.strerror}", name) from None
        if not magic:
            raise refusal("empty-file", "the file is empty", name)
        if magic in (b"PAR1", b"PARE"):
            return [read_parquet(self.db, {path: name})]
        is_zip, is_xls = magic in (b"PK\3\4", b"PK\5\6"), magic == b"\xd0\xcf\x11\xe0"
        fingerprint = Fingerprint(path, name, is_text=not (is_zip or is_xls))
        part = Part(name, fingerprint.sha256)
        if is_zip:
            with broken_workbook(name):
                archive = self.files.enter_context(ZipFile(path))
            return read_xlsx(archive, part)
        if is_xls:
            return read_xls(path, part)
        return [read_delimited(path, part, self.encoding, self.header_score, fingerprint.census)]

    def _readable(self, path: Path) -> Path:
        """A copy of what cannot be read twice, such as a pipe, or has a name that DuckDB cannot take."""
        if path.is_file() and printable(path.absolute()) == str(path.absolute()):
            return path
        copy = next(free for number in count() if not (free := self.scratch / f"input-{number}").exists())
        with path.open("rb") as original, copy.open("wb") as target:
            shutil.copyfileobj(original, target)
        return copy
