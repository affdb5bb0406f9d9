"""Write a question's file: whole or not at all, and never over a file that frtb did not write."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile, ZipFile

import duckdb

from frtb.base.connection import connect
from frtb.base.database import file_literal
from frtb.base.findings import InputError, quoted, refusal, wrong_usage
from frtb.loaders.formats.fingerprint import file_sha256

from .locks import locked
from .run_folder import FOREIGN, PREVIOUS, REPLACED, made_if_new
from .run_ids import WORKBOOK, is_output

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_SECONDS_TO_LOCK = 10


def input_hashes(db: DuckDBPyConnection) -> set[str]:
    return {digest for (digest,) in db.execute("select sha256 from run.main.input_source").fetchall()}


@contextmanager
def replacing_workbook(path: Path, title: str, run_folder: Path | None, inputs: Collection[str]) -> Iterator[Path]:
    """A place to write to, which becomes `path` if the block succeeds."""
    check_workbook(path, title, run_folder, inputs)
    with replacing_file(path) as new:
        yield new


def check_workbook(path: Path, title: str, run_folder: Path | None, inputs: Collection[str]) -> None:
    """Refuse a path that holds anything but an earlier workbook with this title.

    `inputs` are the SHA-256 of what was read.
    """
    if path.suffix.lower() != ".xlsx":
        raise wrong_usage("bad-option", f"--out must name an .xlsx file, not {quoted(path.name)}")
    is_report = run_folder is not None and path.resolve() == (run_folder / WORKBOOK).resolve()
    if is_report or is_output(path):
        raise refusal("foreign-file", "this name is that of a run's own report; choose another", str(path))
    check_not_input(path, inputs)
    if os.path.lexists(path) and not is_our_workbook(path, title):
        raise refusal("foreign-file", FOREIGN, str(path))


def check_not_input(path: Path, inputs: Collection[str]) -> None:
    if path.is_file() and file_sha256(path) in inputs:
        raise refusal("foreign-file", "this file is an input, and is never written to; choose another name", str(path))


def check_page(path: Path, title: str) -> None:
    """Refuse, before the work begins, a name that cannot take a page of this title."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise wrong_usage("bad-option", f"--out must name an .html file, not {quoted(path.name)}")
    if os.path.lexists(path) and not (path.is_file() and f"<title>{title}<".encode() in path.read_bytes()[:1000]):
        raise refusal("foreign-file", FOREIGN, str(path))


@contextmanager
def replacing_file(path: Path) -> Iterator[Path]:
    """The file is written in a folder beside it. That is no temporary folder of the system's kind, which only its
    owner may read, since on Windows the file would keep those permissions."""
    place = path.parent / f".frtb-{os.urandom(4).hex()}"
    try:
        with made_if_new(path.parent), ExitStack() as stack:
            _sweep(path.parent)
            place.mkdir()
            stack.callback(shutil.rmtree, place, ignore_errors=True)
            stack.enter_context(locked(place))
            yield (new := place / path.name)
            with new.open("r+b") as stream:
                os.fsync(stream.fileno())
            os.replace(new, path)
    except OSError as error:
        raise refusal("cannot-write", f"the work stopped: {error.strerror or error}", str(path)) from None


def _sweep(folder: Path) -> None:
    """Remove what killed commands left. A command at work holds its lock, or has only just made its empty folder."""
    for place in folder.glob(".frtb-" + "[a-z0-9_]" * 8):
        with suppress(OSError, InputError):
            is_new = not any(place.iterdir()) and time.time() - place.stat().st_mtime < _SECONDS_TO_LOCK
            if place.name not in (PREVIOUS, REPLACED) and not is_new and not place.is_symlink():
                with locked(place):
                    pass
                shutil.rmtree(place)


def is_our_workbook(path: Path, title: str) -> bool:
    with suppress(OSError, LookupError, BadZipFile), ZipFile(path) as archive:
        properties = archive.read("docProps/core.xml")
        return f">{title}".encode() in properties and b">frtb-sql<" in properties
    return False


def is_our_parquet(path: Path, mark: str) -> bool:
    """Whether the file's own metadata has this key."""
    with suppress(duckdb.Error), connect() as db:
        keys = db.execute(f"select key from parquet_kv_metadata({file_literal(path)})").fetchall()
        return (mark.encode(),) in keys
    return False
