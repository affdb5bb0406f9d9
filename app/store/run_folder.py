"""Replace the run in a folder whole, or not at all.

A run is built in .frtb-new. The earlier outputs then move to .frtb-previous, the new ones take their place, and
renaming .frtb-previous commits the swap. So wherever .frtb-previous is found, a swap was cut short, and is undone.
"""

from __future__ import annotations

import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from frtb.base.findings import refusal

from .locks import locked, refuse_if_in_use
from .run_ids import DATABASE, OUTPUTS, SUMMARY, run_id_of

NEW, PREVIOUS, REPLACED = ".frtb-new", ".frtb-previous", ".frtb-replaced"
_LOG = f"{DATABASE}.wal"


@contextmanager
def replacing(folder: Path, run_id: str, names: Collection[str]) -> Iterator[Path]:
    """A folder in which to write the outputs `names`. They replace the earlier run's if the block succeeds."""
    if folder.exists() and not folder.is_dir():
        raise refusal("not-a-folder", "this is a file; --out needs a folder", str(folder))
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with locked(folder):
            _mend(folder)
            _earlier_outputs(folder, names)
            try:
                (folder / NEW).mkdir()
                yield folder / NEW
                _swap(folder, run_id, names)
            finally:
                _mend(folder)
    except BaseException:
        with suppress(OSError):
            for each in made:
                each.rmdir()
        raise


def mend(folder: Path) -> None:
    if (folder / PREVIOUS).exists():
        with locked(folder):
            _mend(folder)


def _earlier_outputs(folder: Path, wanted: Collection[str]) -> list[str]:
    refuse_if_in_use(folder)
    ours = []
    for name in OUTPUTS:
        path = folder / name
        if os.path.lexists(path):
            if run_id_of(path) or (name == DATABASE and _is_damaged_run(path)):
                ours.append(name)
            elif name in wanted:
                message = "frtb did not write this file, so it will not replace it; move it, or choose another --out"
                raise refusal("foreign-file", message, str(path))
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


def _swap(folder: Path, run_id: str, names: Collection[str]) -> None:
    for name in names:
        with (folder / NEW / name).open("r+b") as stream:
            os.fsync(stream.fileno())
    earlier = _earlier_outputs(folder, names)
    (folder / PREVIOUS).mkdir()
    (folder / PREVIOUS / run_id).touch()
    for name in earlier:
        os.replace(folder / name, folder / PREVIOUS / name)
    for name in names:
        os.replace(folder / NEW / name, folder / name)
    os.replace(folder / PREVIOUS, folder / REPLACED)


def _mend(folder: Path) -> None:
    """Safe to cut short and repeat: only files with the unfinished run's id are removed."""
    previous = folder / PREVIOUS
    if previous.exists():
        unfinished = {mark.name for mark in previous.glob("frtb-run-*")}
        for name in OUTPUTS:
            if (folder / name).exists() and run_id_of(folder / name) in unfinished:
                (folder / name).unlink()
        for name in (*OUTPUTS, _LOG):
            if (previous / name).exists():
                os.replace(previous / name, folder / name)
        shutil.rmtree(previous)
    for name in (NEW, REPLACED):
        shutil.rmtree(folder / name, ignore_errors=True)
