"""A text file's last line that states how many rows the file has, such as `TRL,2`."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

from .encodings import open_bytes, packing

_TAIL_BYTES = 1024
_WORDS = r"trl|tlr|trailer|t|eof|end|footer|ftr|(?:row|record|line)[ _]?count|count|rows|records"
_TRAILER = re.compile(rf'(?i)"?({_WORDS})"?\s*[,;|\t:=]\s*"?([0-9]{{1,12}})"?[,;|\t ]*')


class Trailer(NamedTuple):
    line: str
    word: str
    rows: int


def find_trailer(path: Path, file: str, encoding: str) -> Trailer | None:
    with open_bytes(path, file) as stream:
        if packing(path) == "none":
            # A multiple of four keeps UTF-16 and UTF-32 in step.
            stream.seek(max(0, stream.seek(0, os.SEEK_END) - _TAIL_BYTES) // 4 * 4)
        tail = b""
        while block := stream.read(1 << 20):
            tail = tail[-_TAIL_BYTES:] + block
    lines = tail[-_TAIL_BYTES:].decode(encoding, "replace").rstrip("\x1a\r\n ").splitlines()
    match = _TRAILER.fullmatch(lines[-1]) if len(lines) > 1 else None
    return Trailer(match[0], match[1], int(match[2])) if match else None
