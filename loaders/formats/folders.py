"""Which files an input stands for. Both engines read the same ones."""

from __future__ import annotations

import glob
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile, ZipFile, is_zipfile

from frtb.base.findings import Finding, InputError, refusal

from .columnar import parquet_columns
from .delimited import separator_and_head
from .encodings import encoding_of, open_bytes
from .tables import Input, Row
from .trailers import sample_in

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

PARQUET_ENDINGS = (".parquet", ".pq")
BINARY_ENDINGS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", *PARQUET_ENDINGS)
TEXT_ENDINGS = tuple(ending + packing for ending in (".csv", ".tsv") for packing in ("", ".gz", ".bz2"))
NOTES_ENDINGS = (".txt", ".txt.gz")
"""The endings of files that are mostly notes. In a folder they are read only if it has no other input."""
_HEAD_BYTES = 1 << 13
_TABLE_FORMATS = {"Delta": "_delta_log", "Hudi": ".hoodie", "Iceberg": "metadata/*.metadata.json*"}


def expand(given: str | os.PathLike[str]) -> list[tuple[Path, str | None]]:
    """The files that an argument names.

    A path that exists is taken literally. Any other may be a pattern, or end in ::SHEET.
    """
    text, sheet = os.fspath(given), None
    if not os.path.lexists(text) and "::" in text:
        text, _, sheet = text.rpartition("::")
    matches = [] if os.path.lexists(text) else sorted(glob.glob(text, recursive=True))
    return [(Path(each), sheet) for each in matches or [text]]


def find_inputs(
    db: DuckDBPyConnection,
    path: Path,
    sheet: str | None,
    is_passed_over: Callable[[Path], bool],
    findings: list[Finding],
    header_score: Callable[[list[Row]], int] = lambda _: 0,
) -> list[Input]:
    """Find the inputs that are given, or are in the folders given.

    `header_score` is above 0 for a known layout's header.
    """
    if not path.exists():
        raise refusal("no-such-file", "there is no such file or folder", printable(path))
    if not path.is_dir():
        if is_parquet(path) and (kind := _table_format(path.parent)):
            message = f"the file is part of a {kind} table, which may have superseded it"
            findings.append(Finding("warning", "table-format", message, printable(Path(path.name))))
        is_lock = path.name.startswith("~$") and path.stat().st_size < 1024
        return [] if is_lock else [Input((path,), path.parent, sheet=sheet)]
    if sheet is not None:
        raise refusal("no-such-sheet", "this is a folder; ::SHEET goes after a workbook", printable(path))
    if kind := _table_format(path):
        raise table_format_refusal(kind, printable(path))
    children = [child for child in sorted(path.iterdir()) if not child.name.startswith(("~$", "."))]
    files = [child for child in children if not child.is_dir() and not is_passed_over(child)]
    groups: dict[object, list[Path]] = {}
    for file in filter(_is_input, files):
        groups.setdefault(parquet_columns(db, file) if is_parquet(file) else file, []).append(file)
    found = [Input(tuple(group), path) for group in groups.values()]

    folders = [child for child in children if child.is_dir()]
    parts = [file for folder in folders if "=" in folder.name for file in _files_below(folder)]
    if columnar := [file for file in parts if is_parquet(file) or not file.suffix]:
        found.append(Input(tuple(columnar), path, is_partitioned=True))
    texts = [file for file in parts if file.name.lower().endswith(TEXT_ENDINGS + (() if found else NOTES_ENDINGS))]
    found += [Input((file,), path, is_partitioned=True) for file in texts if not is_parquet(file)]

    notes = [file for file in files if file.name.lower().endswith(NOTES_ENDINGS)]
    taken = {file for each in found for file in each.paths}
    unread = [file for file in parts if file not in taken and _is_input(file)]
    others = [file for file in (*files, *parts) if file not in taken and not _is_input(file)]
    unread += [file for file in others if (found or file not in notes) and _holds_table(file, header_score)]
    for file in unread:
        message = "the file looks like an input, but was skipped for its ending; to include it, name it, or unzip it"
        findings.append(Finding("warning", "file-passed-over", message, printable(file.relative_to(path))))
    for folder in folders:
        if "=" not in folder.name and any(
            _is_input(file) and not is_passed_over(file) for file in _files_below(folder)
        ):
            message = "this subfolder holds tables and was passed over; to include them, name it"
            findings.append(Finding("note", "subfolder-passed-over", message, printable(folder)))
    return found or [Input((file,), path) for file in notes]


def is_parquet(path: Path) -> bool:
    """Whether a file is Parquet, by its content.

    One that only has the ending counts too, so that its damage is reported.
    """
    if not path.is_file():
        return False
    with suppress(OSError), path.open("rb") as stream:
        if stream.read(4) in (b"PAR1", b"PARE"):
            return True
    return path.name.lower().endswith(PARQUET_ENDINGS)


def _is_input(path: Path) -> bool:
    has_ending = path.name.lower().endswith(BINARY_ENDINGS + TEXT_ENDINGS)
    return has_ending or (not path.name.startswith("_") and is_parquet(path))


def _holds_table(path: Path, header_score: Callable[[list[Row]], int]) -> bool:
    """Whether a file with an unknown ending, or a file zipped in it, looks like an input."""

    def has_header(start: bytes) -> bool:
        text = start.decode(encoding_of(sample_in(start)) or "utf-8", "replace")
        return header_score(separator_and_head(text, header_score)[1]) > 3

    with suppress(OSError, InputError, BadZipFile, RuntimeError):
        if not path.is_file():
            return False
        if not is_zipfile(path):
            with open_bytes(path, path.name) as stream:
                return has_header(stream.read(_HEAD_BYTES))
        with ZipFile(path) as archive:
            for name in archive.namelist()[:50]:
                with archive.open(name) as member:
                    if name.lower().endswith((*BINARY_ENDINGS, "xl/workbook.xml")) or has_header(
                        member.read(_HEAD_BYTES)
                    ):
                        return True
    return False


def _files_below(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, followlinks=False):
        folders[:] = sorted(name for name in folders if "=" in name or not name.startswith((".", "_")))
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith((".", "_", "~$")))


def _table_format(folder: Path) -> str | None:
    """The kind of table that this folder is, or is a partition of."""
    for each in (folder.absolute(), *folder.absolute().parents):
        for kind, mark in _TABLE_FORMATS.items():
            if any(each.glob(mark)):
                return kind
        if "=" not in each.name and each.name != "data":
            break
    return None


def table_format_refusal(kind: str, name: str) -> InputError:
    tool = "Spark" if kind == "Hudi" else f"DuckDB's {kind.lower()}_scan"
    message = (
        f"this {kind} table's folder keeps superseded files, which would count too; export its current rows to "
        f"Parquet, as with {tool}, or on Spark read it as a table and give the table's name or its DataFrame"
    )
    return refusal("table-format", message, name)


def file_names(inputs: Collection[Input]) -> dict[Path, str]:
    """What findings call each file: its name, or its path where two share a name."""
    short = {path: printable(path.relative_to(each.root)) for each in inputs for path in each.paths}
    taken = Counter(short.values())
    return {path: name if taken[name] == 1 else printable(path) for path, name in short.items()}


def printable(path: Path | str) -> str:
    return os.fsencode(path).decode("utf-8", "replace")
