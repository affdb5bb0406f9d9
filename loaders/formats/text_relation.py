"""Hand a text file's rows to DuckDB: the file itself if it is plain, or else a copy made plain block by block.

Whatever is wrong or in doubt here gives no relation. The file is then read row by row, which names the fault.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, pairwise
from pathlib import Path
from typing import IO, AnyStr

from frtb.base import limits
from frtb.base.database import file_literal, literal

from .census import Census, swallows_rows
from .encodings import is_readable_by_duckdb, open_bytes, packing
from .tables import Relation, Row, cell_text

_BLOCK = 1 << 18
_BUFFER = 16_000_000
"""The bytes that a DuckDB thread reads at once. Fewer make the rows slower to store; more need a larger --memory."""
_LINE_END = re.compile(r"\r\n?|\n")


class _DoubtError(Exception):
    pass


class Body:
    """What stands below a text file's header."""

    def __init__(
        self, path: Path, file: str, separator: str, header: Row, new_path: Callable[[], Path], trailer: str
    ) -> None:
        self._trailer = trailer
        self._path, self._file, self._separator, self._new_path = path, file, separator, new_path
        self._width = len(header[1])
        self._above = header[0] + sum(len(_LINE_END.findall(cell_text(cell))) for cell in header[1])
        self._census = Census(separator, self._width)

    def relation(self, encoding: str) -> Relation | None:
        if self._width < 2 or not self._separator.isascii() or self._separator in ' "%':
            return None
        try:
            return self._in(encoding)
        except (UnicodeError, csv.Error, _DoubtError):
            return None

    def _in(self, encoding: str) -> Relation:
        if self._trailer:
            return self._numbered_copy(encoding)
        if encoding in ("utf-8", "utf-8-sig") and is_readable_by_duckdb(self._path):
            with open_bytes(self._path, self._file) as raw:
                top = [raw.readline(limits.ROW_BYTES) for _ in range(self._above)]
                b"".join(top).decode()
                # Only then is it certain how many lines DuckDB skips.
                is_plain_top = all(line.count(b'"') % 2 == 0 and b"\r" not in line[:-2] for line in top)
                is_plain_top &= len({line.endswith(b"\r\n") for line in top}) == 1
                count = self._count(_blocks(raw), _check_utf8) if is_plain_top else None
            if count is not None:
                return self._read(self._path, count, f"skip = {self._above}, compression = '{packing(self._path)}'")
            if is_plain_top:
                return self._numbered_copy(encoding)
        copy = self._new_path()
        with self._text(encoding) as text, copy.open("wb") as target:
            count = self._count(map(str.encode, _blocks(text)), target.write)
        if count is None:
            copy.unlink()
            return self._numbered_copy(encoding)
        return self._read(copy, count, "compression = 'none'")

    def _count(self, blocks: Iterator[bytes], take: Callable[[bytes], object]) -> int | None:
        """The rows, if each line is one. Empty lines at the very end do no harm."""
        total = 0
        for block, following in pairwise(chain(blocks, [b""])):
            take(block)
            if filled := block if following else block.rstrip(b"\r\n"):
                if (count := self._census.whole_rows(filled)) is None:
                    return None
                total += count
        return total

    def _numbered_copy(self, encoding: str) -> Relation:
        """Write a copy in which each row opens with the number of its first line, and blank rows are left out."""
        copy, number, total = self._new_path(), self._above + 1, 0
        prefix = b"%d" + self._separator.encode()
        with self._text(encoding) as text, copy.open("wb") as target:
            for block in _blocks(text):
                if self._trailer and (end := block.rstrip("\x1a\r\n ")).endswith(self._trailer):
                    if text.read(_BLOCK).strip():
                        raise _DoubtError
                    block = end.removesuffix(self._trailer)
                data = block.encode()
                if count := self._census.whole_rows(data):
                    lines = data.replace(b"\r\n", b"\n").removesuffix(b"\n").replace(b"%", b"%%")
                    form = prefix + lines.replace(b"\n", b"\n" + prefix) + b"\n"
                    target.write(form % tuple(range(number, number + count)))
                    number, total = number + count, total + count
                else:
                    rows, number = self._line_by_line(block, text, number)
                    target.write("".join(rows).encode())
                    total += len(rows)
        return self._read(copy, total, r"compression = 'none', new_line = '\n'", is_numbered=True)

    def _line_by_line(self, block: str, text: IO[str], number: int) -> tuple[list[str], int]:
        """The block's numbered rows, and the next line's number. The last row may take further lines of the text."""
        if "\0" in block or "\x1a" in block:
            raise _DoubtError
        separator, between, rows = self._separator, self._width - 1, []
        blank, lines = f"{separator} \r\n", io.StringIO(block, newline="")
        for line in lines:
            taken = 1
            if '"' in line or line.count(separator) != between:
                reader = csv.reader(chain([line], lines, _rest(text)), delimiter=separator, skipinitialspace=True)
                cells = next(reader)
                taken = reader.line_num
                if "".join(cells).strip():
                    if len(cells) != self._width or swallows_rows(cells, separator):
                        raise _DoubtError
                    quoted = separator.join('"' + cell.replace('"', '""') + '"' for cell in cells)
                    rows.append(f"{number}{separator}{quoted}\n")
            elif line.strip(blank):
                kept = line.rstrip("\r\n")
                rows.append(f"{number}{separator}{kept}\n")
            number += taken
        return rows, number

    @contextmanager
    def _text(self, encoding: str) -> Iterator[IO[str]]:
        with open_bytes(self._path, self._file) as raw, io.TextIOWrapper(raw, encoding, newline="") as text:
            for _ in range(self._above):
                text.readline(limits.ROW_BYTES)
            yield text

    def _read(self, path: Path, count: int, options: str, is_numbered: bool = False) -> Relation:
        columns = [f"'c{at}': 'varchar'" for at in range(self._width)]
        if is_numbered:
            columns.insert(0, "'source_row': 'bigint'")
        query = (
            f"from read_csv({file_literal(path)}, auto_detect = false, header = false, {options}, "
            f"""delim = {literal(self._separator)}, quote = '"', escape = '"', columns = {{{", ".join(columns)}}}, """
            f"max_line_size = {limits.CELL_CHARACTERS}, buffer_size = {_BUFFER}, hive_partitioning = false, "
            "strict_mode = true)"
        )
        return Relation(query, ("VARCHAR",) * self._width, self._above + 1, is_numbered, count, path)


def _blocks(stream: IO[AnyStr]) -> Iterator[AnyStr]:
    """Yield the text in blocks, each of which ends with a whole line."""
    while start := stream.read(_BLOCK):
        if len(end := stream.readline(limits.ROW_BYTES)) == limits.ROW_BYTES:
            raise _DoubtError
        yield start + end


def _check_utf8(block: bytes) -> None:
    if not block.isascii():
        block.decode()


def _rest(text: IO[str]) -> Iterator[str]:
    """Asked only for the rest of a quoted cell, so the text may not end."""
    while (line := text.readline(limits.CELL_CHARACTERS)) and len(line) < limits.CELL_CHARACTERS and "\0" not in line:
        yield line
    raise _DoubtError
