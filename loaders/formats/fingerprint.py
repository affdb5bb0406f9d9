"""A file's SHA-256, and whether the file has stayed the same since that was taken."""

from __future__ import annotations

import hashlib
from pathlib import Path


class Fingerprint:
    """Make it before the file is first read."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._state = _state(path)
        self._digest = file_sha256(path)

    def sha256(self) -> str:
        return self._digest

    def has_changed(self) -> bool:
        """Whether the file has changed since it was opened.

        A chmod or a touch changes its state too, so then its content decides.
        """
        try:
            return _state(self._path) != self._state and file_sha256(self._path) != self._digest
        except FileNotFoundError:
            return True


def _state(path: Path) -> tuple[int, ...]:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns


def file_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
