"""A text file's bytes: how they are packed, and in which encoding."""

from __future__ import annotations

import bz2
import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, cast

from frtb.base import limits
from frtb.base.findings import refusal

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ASCII = bytes(range(128))
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")


def packing(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(10)
    return "gzip" if start[:2] == b"\x1f\x8b" else "bzip2" if re.fullmatch(rb"BZh[1-9]1AY&SY", start) else "none"


def is_readable_by_duckdb(path: Path) -> bool:
    """DuckDB unpacks no bzip2, and no gzip whose header has more than a file name, such as a comment."""
    with path.open("rb") as stream:
        flags = stream.read(4)[3:]
    return packing(path) == "none" or (packing(path) == "gzip" and flags in (b"\0", b"\x08"))


@contextmanager
def open_bytes(path: Path, file: str) -> Iterator[BinaryIO]:
    try:
        kind = packing(path)
        with gzip.open(path) if kind == "gzip" else bz2.open(path) if kind == "bzip2" else path.open("rb") as stream:
            yield cast(BinaryIO, stream)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise refusal("broken-file", f"the compressed file is damaged or cut off ({error})", file) from None


def marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def is_binary(start: bytes) -> bool:
    sample = start[:2000]
    return start.startswith(b"%PDF") or len(re.findall(rb"[\0-\x08\x0e-\x19]", sample)) > 1 + 0.05 * len(sample)


def is_utf8(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False
    return True


def whole_file_encoding(path: Path, file: str, notes: list[tuple[str, str]]) -> str:
    """UTF-8 or Windows-1252. A file that is partly each would split one issuer in two, so it is refused."""
    line, first_bad, has_utf8 = 1, None, False
    with open_bytes(path, file) as stream:
        while chunk := stream.read(1 << 20) + stream.readline(limits.ROW_BYTES):
            if not chunk.isascii():
                # The search is slow, so it first goes over the few bytes that are not ASCII.
                has_utf8 = has_utf8 or all(map(_UTF8_LETTER.search, (chunk.translate(None, _ASCII), chunk)))
                try:
                    chunk.decode()
                except UnicodeDecodeError as error:
                    first_bad = first_bad or line + chunk.count(b"\n", 0, error.start)
            line += 0 if first_bad else chunk.count(b"\n")
    if first_bad is None:
        return "utf-8"
    if has_utf8:
        message = "this line is not UTF-8, though other text in the file is; save it as UTF-8, or give --encoding"
        raise refusal("bad-encoding", message, file, row=first_bad)
    notes[:] = [
        ("encoding", "the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding")
    ]
    return "cp1252"
