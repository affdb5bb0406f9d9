"""A file's SHA-256, taken while its rows are read, and whether it stayed the same meanwhile."""

from __future__ import annotations

import hashlib
from concurrent.futures import Future
from pathlib import Path
from threading import Semaphore, Thread

_AT_ONCE = Semaphore(2)
_BLOCK = 4 << 20
"""Large, since the thread waits for the interpreter's lock after each."""


def _state(path: Path) -> tuple[int, ...] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


class Fingerprint:
    """Make it before the file is first read."""

    def __init__(self, path: Path) -> None:
        self._path, self._state = path, _state(path)
        self._result: Future[str] = Future()
        # A daemon, unlike a pool's thread, does not hold up Ctrl-C.
        self._thread = Thread(target=self._take, args=(path,), daemon=True)

    def start(self) -> None:
        """Not before the file is known to be wanted here, since Spark's are too large to hash."""
        if self._thread.ident is None:
            self._thread.start()

    def sha256(self) -> str:
        self.start()
        return self._result.result()

    def has_changed(self) -> bool:
        return _state(self._path) != self._state

    def _take(self, path: Path) -> None:
        try:
            digest = hashlib.sha256()
            with _AT_ONCE, path.open("rb") as stream:
                while block := stream.read(_BLOCK):
                    digest.update(block)
            self._result.set_result(digest.hexdigest())
        except Exception as error:
            self._result.set_exception(error)
