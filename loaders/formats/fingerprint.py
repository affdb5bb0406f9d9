"""A file's SHA-256, taken while its rows are read, and whether it stayed the same meanwhile."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from threading import Lock, Thread

_BLOCK = 4 << 20
"""Large, since the thread waits for the interpreter's lock after each."""


def take_meanwhile(hashes: Iterable[Callable[[], object]]) -> None:
    """Whoever asks for a hash later meets any error again. A daemon, unlike a pool, does not hold up Ctrl-C."""

    def take_each() -> None:
        for take in hashes:
            with suppress(OSError):
                take()

    Thread(target=take_each, daemon=True).start()


def _state(path: Path) -> tuple[int, ...] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


class Fingerprint:
    """Make it before the file is first read."""

    def __init__(self, path: Path) -> None:
        self._path, self._state, self._lock, self._digest = path, _state(path), Lock(), ""

    def sha256(self) -> str:
        with self._lock:
            if not self._digest:
                digest = hashlib.sha256()
                with self._path.open("rb") as stream:
                    while block := stream.read(_BLOCK):
                        digest.update(block)
                self._digest = digest.hexdigest()
        return self._digest

    def has_changed(self) -> bool:
        return _state(self._path) != self._state
