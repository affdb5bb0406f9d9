"""A text file's last line that states how many rows the file has, such as `TRL,2`."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

from .encodings import open_bytes, packing

_TAIL_BYTES = 1024
"""A multiple of four keeps UTF-16 and UTF-32 in step."""
_WORDS = r"trl|tlr|trailer|t|eof|end|footer|ftr|(?:row|record|line)[ _]?count|count|rows|records"
_TRAILER = re.compile(rf'(?i)"?({_WORDS})"?\s*[,;|\t:=]\s*"?([0-9]{{1,12}})"?[,;|\t ]*')


class Trailer(NamedTuple):
    line: str
    word: str
    rows: int


def read_ends(path: Path, file: str, size: int) -> tuple[bytes, bytes]:
    """A file's first `size` bytes and its last few. A compressed file is unpacked once for both."""
    with open_bytes(path, file) as stream:
        start = tail = stream.read(size)
        if packing(path) == "none":
            stream.seek(max(len(start), stream.seek(0, os.SEEK_END) - _TAIL_BYTES))
        while block := stream.read(1 << 20):
            tail = tail[-_TAIL_BYTES:] + block
    return start, tail[-_TAIL_BYTES:]


def find_trailer(tail: bytes, encoding: str) -> Trailer | None:
    lines = tail.decode(encoding, "replace").rstrip("\x1a\r\n ").splitlines()
    match = _TRAILER.fullmatch(lines[-1]) if len(lines) > 1 else None
    return Trailer(match[0], match[1], int(match[2])) if match else None
