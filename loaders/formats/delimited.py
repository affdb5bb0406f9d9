"""Text files: their encoding, their separator and their rows."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import dropwhile, islice, pairwise, takewhile
from pathlib import Path
from typing import cast

from frtb.base import limits
from frtb.base.findings import InputError, refusal

from .census import swallows_rows
from .encodings import WINDOWS, encoding_of, is_binary, open_bytes
from .tables import Cell, Part, Relation, Row, Table, is_blank, is_lone_text, point_by_default
from .text_relation import Body
from .trailers import find_trailer, read_ends

_HEAD_BYTES = 1 << 17
SEPARATORS = (";", "\t", "|", ",")


def read_delimited(
    path: Path,
    part: Part,
    encoding: str | None = None,
    header_score: Callable[[list[Row]], int] = lambda _: 0,
    new_path: Callable[[], Path] | None = None,
) -> Table:
    """Read a text table.

    `header_score` says how well rows fit a known layout, which decides the separator where it can.

    `new_path` gives a place for a copy that DuckDB can read. Without it the table has only its rows.
    """
    file = part.file
    start, tail, sample = read_ends(path, file, _HEAD_BYTES)
    declared = encoding_of(sample, encoding)
    if encoding is None and not (declared or "").startswith(("utf-16", "utf-32")) and is_binary(start):
        raise refusal("not-a-workbook", "this is no workbook, Parquet file or text table", file)
    if declared is None:
        raise refusal("bad-encoding", "the text is neither Unicode nor Windows-1252; give --encoding", file)
    notes: list[tuple[str, str]] = []
    if declared == WINDOWS and encoding is None:
        message = "the file is not UTF-8 and was read as Windows-1252; if names look wrong, give --encoding"
        notes.append(("encoding", message))
    text = start.decode(declared, "replace")
    if not text.strip():
        raise refusal("empty-file", "the file is empty", file)
    if len(start) == _HEAD_BYTES:
        text = text[: max(text.rfind("\n"), text.rfind("\r")) + 1] or text
    separator, head = separator_and_head(text, header_score)
    if any(len(cells) > limits.COLUMNS for _, cells in head):
        raise refusal("too-large", f"the file has over {limits.COLUMNS:,} columns", file)

    # In a table of two columns, such as a rates file, the same line could be a row.
    trailer = find_trailer(tail, declared) if any(len(cells) > 2 for _, cells in head) else None
    if trailer and len(start) < _HEAD_BYTES and len(head) < limits.HEADER_ROWS:
        head.pop()

    def rows() -> Iterator[Row]:
        with open_bytes(path, file) as stream, io.TextIOWrapper(stream, declared, newline="") as decoded:
            every = _rows(decoded, separator, file)
            yield from (row for row, _ in pairwise(every)) if trailer else every

    relations: dict[int, Relation | None] = {}

    def relation(header: Row) -> Relation | None:
        if new_path and header[0] not in relations:
            body = Body(path, file, separator, header, new_path, trailer.line if trailer else "")
            relations[header[0]] = body.relation(declared)
        return relations.get(header[0])

    is_point = point_by_default(head, separator)
    table = Table((part,), head, rows, relation=relation, is_text=True, point_by_default=is_point, notes=notes)
    last_line = tail.decode(declared, "replace").rstrip("\r\n")[-1000:]
    table.last_line = next(csv.reader(last_line.splitlines()[-1:], delimiter=separator, skipinitialspace=True), [])
    table.footers = _footers(tail.decode(declared, "replace"), separator)
    table.dialect, table.trailer = (separator, declared), trailer
    return table


def _footers(tail: str, separator: str) -> list[str]:
    lines = list(csv.reader(tail.replace("\0", "").splitlines(), delimiter=separator, skipinitialspace=True))
    ending = list(takewhile(lambda cells: is_blank([*cells]) or is_lone_text(cells), reversed(lines)))
    below_blank = dropwhile(lambda cells: not is_blank([*cells]), reversed(ending))
    return [cells[0] for cells in below_blank if cells and cells[0]]


def separator_and_head(text: str, header_score: Callable[[list[Row]], int]) -> tuple[str, list[Row]]:
    stated = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    heads = {}
    for separator in (stated[1],) if stated else [each for each in SEPARATORS if each in text] or SEPARATORS[:1]:
        heads[separator] = list(islice(_rows(io.StringIO(text, newline=""), separator, None), limits.HEADER_ROWS))

    def fit(separator: str) -> tuple[int, int, int]:
        widths = Counter(len(cells) for _, cells in heads[separator] if len(cells) > 1)
        width, count = max(widths.items(), key=lambda item: (item[1], item[0]), default=(0, 0))
        return header_score(heads[separator]) if width else 0, count, width

    best = max(heads, key=fit) if len(heads) > 1 else next(iter(heads))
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
            if file and reader.line_num > number and swallows_rows(cells, separator):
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
        message = (
            f"from about here, the text is not all in one encoding ({error}); save it as UTF-8, or give --encoding"
        )
        raise refusal("bad-encoding", message, file, row=number) from None


def _long_cell(file: str, number: int) -> InputError:
    message = f"a cell has over {limits.CELL_CHARACTERS:,} characters, or a quotation mark never closes"
    return refusal("too-large", message, file, row=number)
