"""Text files: their encoding, their separator and their rows."""

from __future__ import annotations

import bz2
import codecs
import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import BinaryIO, cast

from frtb.base import limits
from frtb.base.database import file_literal, literal
from frtb.base.findings import InputError, refusal

from .census import SEPARATORS, Census
from .tables import Cell, Part, Relation, Row, Table, is_blank, point_by_default

_HEAD_BYTES = 1 << 17
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")


def read_delimited(
    path: Path,
    part: Part,
    encoding: str | None = None,
    header_score: Callable[[list[Row]], int] = lambda _: 0,
    census: Callable[[], Census] | None = None,
) -> Table:
    """`header_score` says how well rows fit a known layout, which decides the separator where it can."""
    file = part.file
    with open_bytes(path, file) as stream:
        start = stream.read(_HEAD_BYTES)
    declared = _marked_encoding(start) or encoding
    if declared is None and _is_binary(start):
        raise refusal("not-a-workbook", "this is no workbook, Parquet file or text table", file)
    notes: list[tuple[str, str]] = []
    if declared is None and not _is_utf8(start):
        declared = _whole_file_encoding(path, file, notes)
    text = start.decode(declared or "utf-8", "replace")
    if not text.strip():
        raise refusal("empty-file", "the file is empty", file)
    if len(start) == _HEAD_BYTES:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text
    separator, head = separator_and_head(text, header_score)
    if any(len(cells) > limits.COLUMNS for _, cells in head):
        raise refusal("too-large", f"the file has over {limits.COLUMNS:,} columns", file)

    def rows() -> Iterator[Row]:
        with open_bytes(path, file) as stream:
            chosen = declared or _whole_file_encoding(path, file, notes)
            yield from _rows(io.TextIOWrapper(stream, chosen, newline=""), separator, file)

    def relation(header: Row) -> Relation | None:
        number, cells = header
        if census is None or declared not in (None, "utf-8", "utf-8-sig") or packing(path) == "bzip2":
            return None

        def expected_rows() -> int:
            whole, above = census(), Census()
            above.add(b"".join(start.splitlines(keepends=True)[:number]))
            count = whole.lines - number
            if whole.has_loose_quotes:
                return -1
            return count if (whole.separators - above.separators)[separator] == count * (len(cells) - 1) else -1

        columns = ", ".join(f"'c{position}': 'varchar'" for position in range(len(cells)))
        query = (
            f"from read_csv({file_literal(path)}, auto_detect = false, header = false, skip = {number}, "
            f"""delim = {literal(separator)}, quote = '"', escape = '"', columns = {{{columns}}}, """
            f"max_line_size = {limits.CELL_CHARACTERS}, buffer_size = 8000000, hive_partitioning = false, "
            f"strict_mode = true, compression = '{packing(path)}')"
        )
        return Relation(query, ("VARCHAR",) * len(cells), number + 1, expected_rows=expected_rows)

    is_point = point_by_default(head, separator)
    table = Table((part,), head, rows, relation=relation, is_text=True, point_by_default=is_point, notes=notes)
    table.dialect = (separator, declared or "utf-8")
    return table


def packing(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(10)
    return "gzip" if start[:2] == b"\x1f\x8b" else "bzip2" if re.fullmatch(rb"BZh[1-9]1AY&SY", start) else "none"


@contextmanager
def open_bytes(path: Path, file: str) -> Iterator[BinaryIO]:
    try:
        kind = packing(path)
        with gzip.open(path) if kind == "gzip" else bz2.open(path) if kind == "bzip2" else path.open("rb") as stream:
            yield cast(BinaryIO, stream)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise refusal("broken-file", f"the compressed file is damaged or cut off ({error})", file) from None


def _marked_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _is_binary(start: bytes) -> bool:
    sample = start[:2000]
    return start.startswith(b"%PDF") or len(re.findall(rb"[\0-\x08\x0e-\x19]", sample)) > 1 + 0.05 * len(sample)


def _is_utf8(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False
    return True


def _whole_file_encoding(path: Path, file: str, notes: list[tuple[str, str]]) -> str:
    """UTF-8 or Windows-1252. A file that is partly each would split one issuer in two, so it is refused."""
    line, first_bad, has_utf8 = 1, None, False
    with open_bytes(path, file) as stream:
        while chunk := stream.read(1 << 20) + stream.readline(limits.ROW_BYTES):
            if not chunk.isascii():
                has_utf8 = has_utf8 or bool(_UTF8_LETTER.search(chunk))
                try:
                    chunk.decode()
                except UnicodeDecodeError as error:
                    first_bad = first_bad or line + chunk.count(b"\n", 0, error.start)
            line += chunk.count(b"\n")
    if first_bad is None:
        return "utf-8"
    if has_utf8:
        message = "this line is not UTF-8, though other text in the file is; save it as UTF-8, or give --encoding"
        raise refusal("bad-encoding", message, file, row=first_bad)
    notes[:] = [
        ("encoding", "the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding")
    ]
    return "cp1252"


def separator_and_head(text: str, header_score: Callable[[list[Row]], int]) -> tuple[str, list[Row]]:
    stated = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    heads = {}
    for separator in (stated[1],) if stated else SEPARATORS:
        heads[separator] = list(islice(_rows(io.StringIO(text, newline=""), separator, None), limits.HEADER_ROWS))

    def fit(separator: str) -> tuple[int, int, int]:
        widths = Counter(len(cells) for _, cells in heads[separator] if len(cells) > 1)
        width, count = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
        return header_score(heads[separator]) if width else 0, count, width

    best = max(heads, key=fit)
    return best, heads[best]


def _rows(stream: io.TextIOBase, separator: str, file: str | None) -> Iterator[Row]:
    """Rows by the line that each starts on. With no `file` this is a look at the head, which may end anywhere."""
    number, is_over = 1, False

    def lines() -> Iterator[str]:
        nonlocal is_over
        while line := stream.readline(limits.ROW_BYTES):
            if len(line) == limits.ROW_BYTES:
                raise refusal("too-large", f"the line is over {limits.ROW_BYTES >> 20} MiB", file, row=number)
            yield line.replace("\0", "").removesuffix("\x1a")
        is_over = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if file and is_over:
                raise refusal(
                    "cut-off", "a quotation mark opens here and never closes; is the file cut off?", file, row=number
                )
            if file and reader.line_num > number and _swallows_rows(cells, separator):
                message = "a quotation mark here makes one cell of several rows; remove it or double it"
                raise refusal("stray-quote", message, file, row=number)
            if file and cells and max(map(len, cells)) > limits.CELL_CHARACTERS:
                raise _long_cell(file, number)
            row = cast(list[Cell], cells)
            if not is_blank(row) and not (number == 1 and re.fullmatch(r"(?i)sep=.?", cells[0])):
                yield number, row
            number = reader.line_num + 1
    except csv.Error:
        if file:
            raise _long_cell(file, number) from None
    except UnicodeError as error:
        raise refusal("bad-encoding", f"the text cannot be decoded ({error}); give --encoding", file) from None


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell with a line break holds a whole row's worth of separators, as after two stray quotes."""
    return len(cells) > 3 and any(cell.count(separator) >= len(cells) - 1 for cell in cells if "\n" in cell)


def _long_cell(file: str, number: int) -> InputError:
    message = f"a cell has over {limits.CELL_CHARACTERS:,} characters, or a quotation mark never closes"
    return refusal("too-large", message, file, row=number)
