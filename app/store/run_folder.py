"""Replace a run, a history or a set of workbooks in a folder whole, or not at all.

The new files are built in .frtb-new. The earlier ones then move to .frtb-previous, the new ones take their place, and
renaming .frtb-previous commits the swap. So wherever .frtb-previous is found, a swap was cut short, and is undone.
A restatement commits by the same rename, to versions/N, so the earlier run is kept exactly when the new one stands.
"""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from frtb.base.findings import refusal

from .locks import locked, refuse_if_in_use
from .run_ids import DATABASE, OUTPUTS, SUMMARY, run_id_of

NEW, PREVIOUS, REPLACED = ".frtb-new", ".frtb-previous", ".frtb-replaced"
HISTORY_FILES = ("history.duckdb", "history.xlsx", "history.html")
HISTORY_TABLES = tuple(
    f"history_{name}" for name in ("run", "total", "charge", "bucket", "limit", "finding", "contribution")
)
HISTORY_PARQUET = tuple(f"{name}.parquet" for name in HISTORY_TABLES)
FOREIGN = "frtb did not write this file, so it will not replace it; move it, or choose another --out"
SPILL = "spill"
"""The folder within .frtb-new for working files, which are no part of the result."""
SIGNATURES, VERSIONS = "signatures.json", "versions"
_MARK = re.compile(r"new-(?P<name>.+)-[0-9]+-[0-9]+|frtb-run-[0-9a-f]{32}")
_LOG = f"{DATABASE}.wal"


@contextmanager
def replacing(folder: Path, earlier: Callable[[], list[str]], is_kept: bool = False) -> Iterator[Path]:
    """A folder in which to write files. If the block succeeds, they replace those that `earlier` lists.

    `earlier` refuses if a file may not be replaced, so it is asked before the work begins, and again after it.
    """
    if folder.exists() and not folder.is_dir():
        raise refusal("not-a-folder", "this is a file; --out needs a folder", str(folder))
    with made_if_new(folder), locked(folder):
        _mend(folder)
        earlier()
        try:
            (folder / NEW).mkdir()
            yield folder / NEW
            then = folder / VERSIONS / str(current_version(folder)) if is_kept else folder / REPLACED
            _swap(folder, earlier(), then)
        finally:
            _mend(folder)


@contextmanager
def made_if_new(folder: Path) -> Iterator[None]:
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


def mend(folder: Path) -> None:
    if (folder / PREVIOUS).exists():
        with locked(folder):
            _mend(folder)


def current_version(folder: Path) -> int:
    """The version of the run in the folder, which is one more than the last that was kept."""
    kept = [
        each.name
        for each in folder.glob(f"{VERSIONS}/*")
        if any((each / name).exists() for name in (*OUTPUTS, SIGNATURES))
    ]
    return max((int(name) for name in kept if name.isdecimal()), default=0) + 1


def earlier_run(folder: Path, wanted: Collection[str]) -> list[str]:
    """The outputs of the run that is in the folder. A file of the user's under a `wanted` name is refused."""
    refuse_if_in_use(folder)
    ours = []
    for name in OUTPUTS:
        path = folder / name
        if os.path.lexists(path):
            if run_id_of(path) or (name == DATABASE and _is_damaged_run(path)):
                ours.append(name)
            elif name in wanted:
                raise refusal("foreign-file", FOREIGN, str(path))
    # Left in place, a client's write-ahead log for the earlier database would be replayed on the new one.
    if (folder / _LOG).exists():
        if DATABASE not in ours:
            raise refusal("foreign-file", "this log belongs to another database; move it", str(folder / _LOG))
        ours.append(_LOG)
    return ours


def _is_damaged_run(database: Path) -> bool:
    import duckdb

    from frtb.base.connection import attach, connect

    try:
        with connect() as db:
            attach(db, database, read_only=True)
    except duckdb.Error:
        with database.open("rb") as stream:
            return stream.read(12).endswith(b"DUCK") and run_id_of(database.with_name(SUMMARY)) is not None
    return False


def _files_in(folder: Path) -> list[Path]:
    """The files below a folder, each by its path within it."""
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if not path.is_dir())


def _mark(path: Path) -> str:
    """What tells a new file from any other of its name, and survives its move."""
    return f"new-{path.name}-{path.stat().st_size}-{path.stat().st_mtime_ns}"


def _move(file: Path | str, source: Path, target: Path) -> None:
    (target / file).parent.mkdir(exist_ok=True)
    os.replace(source / file, target / file)


def _swap(folder: Path, earlier: list[str], then: Path) -> None:
    new, previous = folder / NEW, folder / PREVIOUS
    previous.mkdir()
    written = [file for file in _files_in(new) if file.parts[0] != SPILL]
    for file in written:
        with (new / file).open("r+b") as stream:
            os.fsync(stream.fileno())
        (previous / file.parent).mkdir(exist_ok=True)
        (previous / file.parent / _mark(new / file)).touch()
    for name in earlier:
        _move(name, folder, previous)
    for file in written:
        _move(file, new, folder)
    then.parent.mkdir(exist_ok=True)
    os.replace(previous, then)
    for emptied in {(folder / name).parent for name in earlier} - {folder}:
        with suppress(OSError):
            emptied.rmdir()


def _mend(folder: Path) -> None:
    """Undo a swap that was cut short, and clear up. This is itself safe to cut short and repeat."""
    previous = folder / PREVIOUS
    if previous.exists():
        files = _files_in(previous)
        marks = [file for file in files if _MARK.fullmatch(file.name)]
        for mark in marks:
            _remove_marked(folder / mark.parent, mark.name)
        for file in (file for file in files if file not in marks):
            _move(file, previous, folder)
        shutil.rmtree(previous)
    for name in (NEW, REPLACED):
        shutil.rmtree(folder / name, ignore_errors=True)
    for path in folder.glob(f"{VERSIONS}/*/**/new-*"):
        if _MARK.fullmatch(path.name):
            path.unlink()


def _remove_marked(folder: Path, mark: str) -> None:
    """Remove a new file that an unfinished swap had moved in. Earlier releases marked them all with their run's id."""
    match = _MARK.fullmatch(mark)
    for path in (folder / name for name in ([match["name"]] if match and match["name"] else OUTPUTS)):
        if path.exists() and (_mark(path) == mark or run_id_of(path) == mark):
            path.unlink()
