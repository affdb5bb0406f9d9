"""Write a question's file: whole or not at all, and never over a file that frtb did not write."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile, ZipFile

from frtb.base.findings import quoted, refusal, wrong_usage

from .run_folder import FOREIGN, made_if_new
from .run_ids import WORKBOOK, is_output

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def input_hashes(db: DuckDBPyConnection) -> set[str]:
    return {digest for (digest,) in db.execute("select sha256 from run.main.input_source").fetchall()}


@contextmanager
def replacing_workbook(path: Path, title: str, run_folder: Path | None, inputs: Collection[str]) -> Iterator[Path]:
    """A place to write to, which becomes `path` if the block succeeds.

    Only an earlier workbook with this title is replaced. `inputs` are the SHA-256 of what was read.
    """
    if path.suffix.lower() != ".xlsx":
        raise wrong_usage("bad-option", f"--out must name an .xlsx file, not {quoted(path.name)}")
    is_report = run_folder is not None and path.resolve() == (run_folder / WORKBOOK).resolve()
    if is_report or is_output(path):
        raise refusal("foreign-file", "this name is that of a run's own report; choose another", str(path))
    if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in inputs:
        raise refusal("foreign-file", "this file is an input, and is never written to; choose another name", str(path))
    if os.path.lexists(path) and not is_our_workbook(path, title):
        raise refusal("foreign-file", FOREIGN, str(path))
    with replacing_file(path) as new:
        yield new


@contextmanager
def replacing_page(path: Path, title: str) -> Iterator[Path]:
    if path.suffix.lower() not in (".html", ".htm"):
        raise wrong_usage("bad-option", f"--out must name an .html file, not {quoted(path.name)}")
    if os.path.lexists(path) and not (path.is_file() and f"<title>{title}<".encode() in path.read_bytes()[:1000]):
        raise refusal("foreign-file", FOREIGN, str(path))
    with replacing_file(path) as new:
        yield new


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    with made_if_new(path.parent), tempfile.TemporaryDirectory(prefix=".frtb-", dir=path.parent) as place:
        yield (new := Path(place, path.name))
        with new.open("r+b") as stream:
            os.fsync(stream.fileno())
        os.replace(new, path)


def is_our_workbook(path: Path, title: str) -> bool:
    with suppress(OSError, LookupError, BadZipFile), ZipFile(path) as archive:
        properties = archive.read("docProps/core.xml")
        return f">{title}".encode() in properties and b">frtb-sql<" in properties
    return False
