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

import charset_normalizer

from frtb.base.findings import refusal

_NARROW = ("utf_8", "cp1252")
_ENCODINGS = ["utf_16", "utf_32", "utf_16_le", "utf_16_be", *_NARROW]
"""The encodings that are read without --encoding, in the order of preference."""
WINDOWS = "cp1252"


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


def encoding_of(sample: bytes, given: str | None = None) -> str | None:
    """The encoding of the text that this is a sample of, or None. A byte order mark wins over the `given` one.

    The library's own favourite would read the UTF-8 of €STR as Windows-1252, so its matches are taken in our order.
    Its measure of mess would refuse sound rows that are full of symbols, so the threshold is out of reach. Almost any
    bytes then pass for UTF-16, but they have no separator and line break in it.
    """
    matches = charset_normalizer.from_bytes(sample, cp_isolation=_ENCODINGS, threshold=1e3, preemptive_behaviour=False)
    for match in matches:
        if match.bom:
            return "utf-8-sig" if match.encoding == "utf_8" else codecs.lookup(match.encoding).name
    wide = [each.encoding for each in matches if "16" in each.encoding and re.search("[,;|\t].*[\r\n]", str(each))]
    narrow = [name for each in matches for name in each.could_be_from_charset if name in _NARROW and not given]
    found = min([*wide, *narrow], key=_ENCODINGS.index, default=given)
    return found and codecs.lookup(found).name


def is_binary(start: bytes) -> bool:
    """Whether bytes that are not UTF-16 or UTF-32 are of a PDF, a picture or the like."""
    sample = start[:2000]
    return start.startswith(b"%PDF") or len(re.findall(rb"[\0-\x08\x0e-\x19]", sample)) > 1 + 0.05 * len(sample)
