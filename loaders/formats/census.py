"""Tell at the speed of bytes whether each line of some text is one whole row.

DuckDB passes over blank lines and accepts a row with spare empty cells at its end, as `1,234` unquoted would make.
Only if these counts fit what it read is it certain that neither happened.
"""

from __future__ import annotations

import re


class Census:
    def __init__(self, separator: str, width: int) -> None:
        self._separator, self._between = separator.encode(), width - 1
        self._others = bytes(set(range(256)) - {*self._separator, *b'"\r\n\0\x1a'})
        self._empty_row = self._separator * self._between
        self._loose_quote = re.compile(rb'(?:^|[\n%b]) +"' % re.escape(self._separator))
        """Spaces before a cell's opening quotation mark, which DuckDB would keep as text."""

    def whole_rows(self, block: bytes) -> int | None:
        """The number of lines in a block of whole lines, or None unless each is one row, of more than separators."""
        marks = block.translate(None, self._others)
        ending = b"\r\n" if b"\r" in marks else b"\n"
        if not block.endswith(b"\n"):
            marks += ending
        count = marks.count(b"\n")
        if b'"' in marks:
            if b' "' in block and self._loose_quote.search(block):
                return None
            # Two quotation marks side by side change nothing about what is inside and what is outside.
            pieces = marks.replace(b'""', b"").split(b'"')
            if any(marks.count(odd) != expected for odd, expected in ((b"\0", 0), (b"\r", count * (len(ending) - 1)))):
                return None
            marks = b"".join(pieces[::2])
        empty = self._empty_row + ending
        is_edge_empty = block.startswith(empty) or block.endswith(b"\n" + self._empty_row)
        return count if marks == empty * count and not is_edge_empty and b"\n" + empty not in block else None


def swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell with a line break holds a whole row's worth of separators, as after two stray quotes."""
    is_remark = sum(map(bool, cells)) == 1
    return (
        len(cells) > 3
        and not is_remark
        and any(cell.count(separator) >= len(cells) - 1 for cell in cells if "\n" in cell)
    )
