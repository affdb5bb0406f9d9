"""Count a text file's lines and separators at the speed of bytes.

DuckDB passes over blank lines and accepts a row with spare empty cells at its end, as `1,234` unquoted would make.
Only if these counts fit what it read is it certain that neither happened.
"""

from __future__ import annotations

import re
from collections import Counter

SEPARATORS = (";", "\t", "|", ",")
_LOOSE_QUOTE = re.compile(rb'[;\t|,\r\n] +"')
_OTHER_BYTES = bytes(set(range(256)) - set("".join(SEPARATORS).encode()) - set(b'"\n'))


class Census:
    def __init__(self) -> None:
        self.separators: Counter[str] = Counter()
        """Those outside quotation marks."""
        self._breaks = self._trailing = 0
        self._is_quoted = False
        self._tail = b"\n"
        self.has_loose_quotes = False
        """Whether spaces stand before a cell's opening quotation mark, which DuckDB would then keep as text."""

    @property
    def lines(self) -> int:
        """Up to the last line that is not empty."""
        return self._breaks - self._trailing + 1

    def add(self, chunk: bytes) -> None:
        # Two quotation marks side by side change nothing about what is inside and what is outside.
        marks = chunk.translate(None, _OTHER_BYTES)
        self._breaks += marks.count(b"\n")
        if b'"' in marks and b' "' in (joined := self._tail + chunk):
            self.has_loose_quotes |= _LOOSE_QUOTE.search(joined) is not None
        self._tail = (self._tail + chunk[-200:])[-200:]
        pieces = marks.replace(b'""', b"").split(b'"') if b'"' in marks else [marks]
        outside = b"".join(pieces[self._is_quoted :: 2])
        self._is_quoted ^= len(pieces) % 2 == 0
        self.separators.update({each: outside.count(each.encode()) for each in SEPARATORS if each.encode() in outside})
        kept = len(chunk.rstrip(b"\r\n")) if chunk[-1] in b"\r\n" else len(chunk)
        self._trailing = chunk.count(b"\n", kept) + (0 if kept else self._trailing)
