"""Open an input as tables, knowing each file by its content."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import ZipFile

from frtb.base.findings import one_of, quoted, refusal

from .columnar import read_parquet
from .delimited import read_delimited
from .fingerprint import Fingerprint
from .folders import is_parquet, printable
from .tables import Input, Part, Row, Table, with_partition
from .xls import read_xls
from .xlsx import broken_workbook, read_xlsx

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass
class Opener:
    """Opens inputs as tables. Workbooks stay open, for their rows to be streamed, until `files` closes."""

    db: DuckDBPyConnection
    files: ExitStack
    scratch: Path
    encoding: str | None
    header_score: Callable[[list[Row]], int]

    def open(self, given: Input, names: dict[Path, str]) -> list[Table]:
        first = given.paths[0]
        if len(given.paths) > 1 or (given.is_partitioned and (is_parquet(first) or not first.suffix)):
            partitions = [given.partition(path) for path in given.paths]
            tables = [read_parquet(self.db, {path: names[path] for path in given.paths}, partitions)]
        else:
            tables = self.open_file(first, names[first])
            if given.is_partitioned:
                tables = [with_partition(table, given.partition(first)) for table in tables]
        for table in tables:
            table.origin = given
        if given.sheet is None:
            return tables
        sheets = [table.sheet for table in tables if table.sheet]
        if chosen := [
            table
            for table in tables
            if table.sheet and table.sheet.strip().casefold() == given.sheet.strip().casefold()
        ]:
            return chosen
        choices = f"use {one_of(map(quoted, sheets))}" if sheets else "only a workbook has sheets"
        raise refusal("no-such-sheet", f"there is no sheet {quoted(given.sheet)}; {choices}", names[first])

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
        fingerprint = Fingerprint(path)
        part = Part(name, fingerprint.sha256, has_changed=fingerprint.has_changed)
        if is_zip:
            with broken_workbook(name):
                archive = self.files.enter_context(ZipFile(path))
            return read_xlsx(archive, part)
        if is_xls:
            return read_xls(path, part)
        return [read_delimited(path, part, self.encoding, self.header_score, self._new_path)]

    def _new_path(self) -> Path:
        """A path for a working file, which lasts until the inputs are loaded."""
        path = self.scratch / f"input-{os.urandom(8).hex()}"
        self.files.callback(path.unlink, missing_ok=True)
        return path

    def _readable(self, path: Path) -> Path:
        """The path itself, or a copy if it is a pipe or has a name that DuckDB cannot take."""
        if path.is_file() and "\ufffd" not in printable(path.absolute()):
            return path
        copy = self.scratch / f"input-{os.urandom(8).hex()}"
        with path.open("rb") as original, copy.open("wb") as target:
            shutil.copyfileobj(original, target)
        return copy
