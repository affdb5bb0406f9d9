"""A file's SHA-256 and its census of lines and separators, taken in one pass while DuckDB reads it."""

from __future__ import annotations

import hashlib
from concurrent.futures import Future
from pathlib import Path
from threading import Semaphore, Thread

from .census import Census
from .delimited import open_bytes, packing

_AT_ONCE = Semaphore(2)


class Fingerprint:
    def __init__(self, path: Path, file: str, is_text: bool = False) -> None:
        self._result: Future[tuple[str, Census]] = Future()
        # A daemon, unlike a pool's thread, does not hold up Ctrl-C.
        self._thread = Thread(target=self._take, args=(path, file, is_text), daemon=True)

    def start(self) -> None:
        """Not before the file is known to be wanted here, since Spark's are too large to hash."""
        if self._thread.ident is None:
            self._thread.start()

    def sha256(self) -> str:
        self.start()
        return self._result.result()[0]

    def census(self) -> Census:
        self.start()
        return self._result.result()[1]

    def _take(self, path: Path, file: str, is_text: bool) -> None:
        try:
            with _AT_ONCE:
                self._result.set_result(_scan(path, file, is_text))
        except Exception as error:
            self._result.set_exception(error)


def _scan(path: Path, file: str, is_text: bool) -> tuple[str, Census]:
    digest, census = hashlib.sha256(), Census()
    is_plain_text = is_text and packing(path) == "none"
    if not is_plain_text:
        with path.open("rb") as raw:
            digest = hashlib.file_digest(raw, "sha256")
    if is_text:
        with open_bytes(path, file) as stream:
            while chunk := stream.read(1 << 20):
                if is_plain_text:
                    digest.update(chunk)
                census.add(chunk)
    return digest.hexdigest(), census
