"""Keep two runs out of one folder, and notice other programs that hold a run's files."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from frtb.base.findings import refusal

from .run_ids import DATABASE, WORKBOOK

LOCK = ".frtb-lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands out of this folder. The system frees the lock when its process ends, even by a kill."""
    lock = filelock.FileLock(folder / LOCK, blocking=False)
    try:
        lock.acquire()
    except filelock.Timeout:
        message = "another run is writing to this folder; wait, or choose another --out"
        raise refusal("folder-locked", message, str(folder)) from None
    try:
        yield
    finally:
        # The folder is to hold only results. Windows refuses this, and there the library removes the file itself.
        with suppress(OSError):
            (folder / LOCK).unlink()
        lock.release()


if sys.platform == "win32":

    def _is_held(path: Path) -> bool:
        try:
            path.open("r+b").close()
        except PermissionError:
            return os.access(path, os.W_OK)
        return False

    _is_open_here = _is_held

else:
    import fcntl

    def _is_held(path: Path) -> bool:
        if not os.access(path, os.W_OK):
            return False
        with path.open("r+b") as stream:
            try:
                fcntl.lockf(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return error.errno in (errno.EACCES, errno.EAGAIN)
        return False

    def _is_open_here(path: Path) -> bool:
        """Whether this process has the database open.

        Its own locks never stand in its way, yet that connection would go on showing the old run.
        """
        for number in os.listdir("/dev/fd") if os.path.isdir("/dev/fd") else ():
            with suppress(OSError):
                if os.path.samestat(os.fstat(int(number)), path.stat()):
                    return True
        return False


def refuse_if_in_use(folder: Path) -> None:
    database, workbook = folder / DATABASE, folder / WORKBOOK
    if database.is_file() and (_is_open_here(database) or _is_held(database)):
        raise refusal("file-in-use", "the database is open in another client; close it and run again", str(database))
    if workbook.is_file():
        marks = [name for name in (f"~${WORKBOOK}", f".~lock.{WORKBOOK}#") if (folder / name).exists()]
        if marks or _is_held(workbook):
            stale = f" (if it is not, delete {marks[0]})" if marks else ""
            message = f"the report is open in a spreadsheet program; close it and run again{stale}"
            raise refusal("file-in-use", message, str(workbook))
