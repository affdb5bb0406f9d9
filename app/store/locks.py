"""Keep two runs out of one folder, and notice other programs that hold a run's files."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from frtb.base.findings import InputError, refusal

from .run_ids import DATABASE, WORKBOOK

LOCK = ".frtb-lock"


def _busy(folder: Path) -> InputError:
    return refusal("folder-locked", "another run is writing to this folder; wait, or choose another --out", str(folder))


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """The lock is on the file's first byte, and not the file's being there, so one left behind blocks nothing."""
        path = folder / LOCK
        try:
            with path.open("ab") as stream:
                try:
                    stream.seek(0)
                    msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
                except OSError:
                    raise _busy(folder) from None
                yield
        finally:
            # Windows refuses while another run has the file open.
            with suppress(OSError):
                path.unlink()

    def _is_held(path: Path) -> bool:
        try:
            path.open("r+b").close()
        except PermissionError:
            return os.access(path, os.W_OK)
        return False

    _is_open_here = _is_held

else:
    import fcntl

    @contextmanager
    def locked(folder: Path) -> Iterator[None]:
        """The system lets go of the lock when its process ends, so a killed run leaves none behind."""
        path = folder / LOCK
        with path.open("ab") as stream:
            try:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_ours = os.path.samestat(os.fstat(stream.fileno()), path.stat())
            except (BlockingIOError, FileNotFoundError):
                is_ours = False
            if not is_ours:
                raise _busy(folder)
            try:
                yield
            finally:
                path.unlink(missing_ok=True)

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
        """A process's own locks never stand in its way, yet its open connection would go on showing the old run."""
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
