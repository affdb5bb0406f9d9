"""Write the files that a question leaves behind: whole or not at all, and never over an input or a run."""

from __future__ import annotations

import hashlib
import os
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from frtb.base.findings import quoted, refusal, wrong_usage

from .run_ids import WORKBOOK, is_output

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def input_hashes(db: DuckDBPyConnection) -> set[str]:
    return {digest for (digest,) in db.execute("select sha256 from run.main.input_source").fetchall()}


@contextmanager
def replacing_workbook(path: Path, run_folder: Path | None, inputs: Collection[str]) -> Iterator[Path]:
    """A place to write to, which becomes `path` if the block succeeds. `inputs` are the SHA-256 of what was read."""
    if path.suffix.lower() != ".xlsx":
        raise wrong_usage("bad-option", f"--out must name an .xlsx file, not {quoted(path.name)}")
    is_report = run_folder is not None and path.resolve() == (run_folder / WORKBOOK).resolve()
    if is_report or is_output(path):
        raise refusal("foreign-file", "this name is that of a run's own report; choose another", str(path))
    if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in inputs:
        raise refusal("foreign-file", "this file is an input, and is never written to; choose another name", str(path))
    with replacing_files(path.parent, [path.name]) as folder:
        yield folder / path.name


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """The folder, which is removed again if it is new and the block fails."""
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        with suppress(OSError):
            for each in made:
                each.rmdir()
        raise


@contextmanager
def replacing_files(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """A folder in which to write these files. They replace those in `folder` together, if the block succeeds."""
    for name in names:
        if (folder / name).is_dir():
            raise refusal("foreign-file", "this is a folder; move it, or choose another --out", str(folder / name))
    with _made(folder), tempfile.TemporaryDirectory(prefix=".frtb-", dir=folder) as place:
        new, previous = Path(place, "new"), Path(place, "previous")
        new.mkdir()
        previous.mkdir()
        yield new
        moved = []
        try:
            for name in names:
                with (new / name).open("r+b") as stream:
                    os.fsync(stream.fileno())
                if len(names) > 1 and (folder / name).exists():
                    os.replace(folder / name, previous / name)
                moved.append(name)
                os.replace(new / name, folder / name)
        except BaseException:
            for name in moved if len(names) > 1 else ():
                if (previous / name).exists():
                    os.replace(previous / name, folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
            raise
