"""A text file's last line that states how many rows the file has, such as `TRL,2`."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from .encodings import open_bytes

_TAIL_BYTES, _SAMPLE_BYTES = 1024, 4096
"""Multiples of four, which keeps UTF-16 and UTF-32 in step."""
_WORDS = r"trl|tlr|trailer|t|eof|end|footer|ftr|(?:row|record|line)[ _]?count|count|rows|records"
_TRAILER = re.compile(rf'(?i)"?({_WORDS})"?\s*[,;|\t:=]\s*"?([0-9]{{1,12}})"?[,;|\t ]*')


class Trailer(NamedTuple):
    line: str
    word: str
    rows: int


class Ends(NamedTuple):
    start: bytes
    tail: bytes
    sample: bytes
    """The piece in which the first byte that is not ASCII stands, however far down, or else the first piece."""


def read_ends(path: Path, file: str, size: int) -> Ends:
    """Read a file through once, and keep its first `size` bytes, its last few, and a sample of its encoding."""
    with open_bytes(path, file) as stream:
        start = tail = stream.read(size)
        accented = b"" if start.isascii() else start
        is_whole = False
        while block := stream.read(1 << 20):
            if not accented and not block.isascii():
                accented = block
            elif accented and not is_whole:
                # The first accent may stand at the very end of its block.
                accented, is_whole = accented + block[:_SAMPLE_BYTES], True
            tail = tail[-_TAIL_BYTES:] + block
    return Ends(start, tail[-_TAIL_BYTES:], sample_in(accented or start))


def sample_in(content: bytes) -> bytes:
    """The first piece of these bytes that is not all ASCII, made longer if it would end within a character."""
    starts = range(0, len(content), _SAMPLE_BYTES)
    first = next((at for at in starts if not content[at : at + _SAMPLE_BYTES].isascii()), 0)
    end = first + _SAMPLE_BYTES
    while not content[end - 1 : end].isascii():
        end += 4
    return content[first:end]


def find_trailer(tail: bytes, encoding: str) -> Trailer | None:
    lines = tail.decode(encoding, "replace").rstrip("\x1a\r\n ").splitlines()
    match = _TRAILER.fullmatch(lines[-1]) if len(lines) > 1 else None
    return Trailer(match[0], match[1], int(match[2])) if match else None
