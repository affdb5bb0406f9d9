"""Sheets of .xlsx and .xlsm workbooks.

The XML is streamed here because one pass must see a cell's value and format, hidden rows and formulas that have no
cached value, and must stop at the limits. openpyxl's streaming reader shows neither hidden rows nor such formulas.
On 14 awkward workbooks, a reader built on openpyxl read 5 where this one reads 13, and took four times as long.
"""

from __future__ import annotations

import posixpath
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import cache, partial
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser, fromstring
from zipfile import BadZipFile, ZipFile

from frtb.base import limits
from frtb.base.findings import InputError, refusal
from frtb.loaders.values.dates import EPOCH_1900, EPOCH_1904
from frtb.loaders.values.words import NO_CACHED_VALUE

from .cell_formats import number_reader
from .tables import Cell, Merge, Part, Row, Table, column_letter, is_blank, sheet_table

_CHUNK = 1 << 16
_ROW_START = b'<row r="'
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']\$?([A-Z]+)\$?([0-9]+):\$?[A-Z]+\$?([0-9]+)["']""")
_ROWS_END = re.compile(rb"</(\w+:)?sheetData\s*>|<(\w+:)?sheetData\s*/>")
_CONTENT = (b"</v>", b"<is", b"<f", b"sheetData")
_ESCAPE = re.compile(r"_x([0-9A-Ca-c][0-9A-Fa-f]{3})_")

Readers = dict[str | None, Callable[[float], Cell]]


def read_xlsx(archive: ZipFile, part: Part) -> list[Table]:
    file = part.file
    with broken_workbook(file):
        # A package's part names ignore case, and some writers part them with backslashes.
        archive.NameToInfo.update({_part_name(member.filename): member for member in archive.infolist()})
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise refusal("too-large", f"the workbook unpacks to over {limits.UNPACKED_BYTES >> 20} MiB; use CSV", file)
        main = _related(archive, "", file).get("officeDocument", "") if "_rels/.rels" in archive.NameToInfo else ""
        if not main.endswith(".xml") or not (book := _parse(archive, main, file)).tag.endswith("workbook"):
            raise refusal("not-a-workbook", "this is no .xlsx workbook; save it as .xlsx, .xls or CSV", file)
        related = _related(archive, main, file)
        is_1904 = any(each.get("date1904") in ("1", "true") for each in book.iterfind("{*}workbookPr"))
        epoch = EPOCH_1904 if is_1904 else EPOCH_1900
        is_uncalculated = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        if related.get("styles") not in archive.NameToInfo:
            related.pop("styles", None)
        readers = _readers(_parse(archive, related["styles"], file), epoch) if "styles" in related else {}
        strings = []
        if related.get("sharedStrings") in archive.NameToInfo:
            strings = [_text(item, file) for item in _stream(archive, related["sharedStrings"], "{*}sst", file, None)]
        tables = []
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            name, hidden = sheet.attrib["name"], list[int]()
            link = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            if not link or ("macrosheet" in related[link] and related[link] not in archive.NameToInfo):
                tables.append(sheet_table(part, name, iter(()), epoch, hidden))
                continue
            elements = _stream(archive, related[link], "*/{*}sheetData", file, name)
            rows = _rows(elements, strings, readers, hidden, file, name, is_uncalculated)
            tables.append(sheet_table(part, name, rows, epoch, hidden))
            tables[-1].merges = partial(_merges, archive, related[link], file, name)
            if sheet.get("state", "visible") != "visible":
                tables[-1].notes.append(("hidden-sheet", "the sheet is hidden; it counts all the same"))
        return tables


@contextmanager
def broken_workbook(file: str, sheet: str | None = None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        BadZipFile,
        ParseError,
        zlib.error,
        EOFError,
        LookupError,
        ValueError,
        RuntimeError,
        StopIteration,
    ) as error:
        raise refusal(
            "broken-file", f"the workbook is damaged or cut off ({error}); save it again", file, sheet
        ) from None


def _part_name(name: str) -> str:
    return unquote(name).replace("\\", "/").lstrip("/").lower()


def _merges(archive: ZipFile, member: str, file: str, sheet: str) -> list[Merge]:
    """Read a sheet's merged cells. They stand after the rows, so the sheet is unpacked once more, but not parsed."""
    found, tail = set[tuple[bytes, bytes, bytes]](), b""
    with broken_workbook(file, sheet), archive.open(member) as stream:
        while chunk := stream.read(1 << 20):
            data = tail + chunk
            found.update(_MERGE.findall(data) if b"mergeCell" in data else ())
            tail = data[-200:]
    merges = (Merge(_positions().get(left.decode(), -1), int(top), int(bottom)) for left, top, bottom in sorted(found))
    return [merge for merge in merges if merge.position >= 0 and merge.bottom > merge.top]


def _parse(archive: ZipFile, member: str, file: str) -> Element:
    if archive.getinfo(member).file_size > limits.PART_BYTES:
        raise refusal("too-large", f"the workbook's part {member} is over {limits.PART_BYTES >> 20} MiB", file)
    return fromstring(_without_doctype(archive.read(member)))


def _without_doctype(xml: bytes) -> bytes:
    if b"<!DOCTYPE" in xml:
        raise ValueError("its XML declares a document type, which no spreadsheet writes")
    return xml


def _related(archive: ZipFile, member: str, file: str) -> dict[str, str]:
    """The parts that one part refers to, by id and by type."""
    folder, name = posixpath.split(member)
    found = {}
    for link in _parse(archive, posixpath.join(folder, "_rels", f"{name}.rels"), file):
        target = _part_name(posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))))
        found[link.attrib["Id"]] = found[link.attrib["Type"].rpartition("/")[2]] = target
    return found


def _readers(styles: Element, epoch: date) -> Readers:
    codes = {each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    readers: Readers = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        format_id = style.get("numFmtId", "0")
        if reader := number_reader(int(format_id), codes.get(format_id), epoch):
            readers[str(index)] = reader
    return readers


def _stream(archive: ZipFile, member: str, parent: str, file: str, sheet: str | None) -> Iterator[Element]:
    """Yield each child of the element at `parent`.

    Stretches of rows that hold only formatting are passed over unparsed.
    """
    # The tree grows under `top` and is pruned after each chunk, which is far quicker than an event for each element.
    builder = TreeBuilder()
    top, parser = builder.start("top", {}), XMLParser(target=builder)
    pending, unfinished = b"", 0
    with archive.open(member) as stream:
        while chunk := stream.read(_CHUNK) or pending:
            is_last = chunk is pending
            data = pending if is_last else pending + chunk
            cut = len(data) if is_last else data.rfind(_ROW_START)
            if cut <= 0 and not is_last and sheet:
                cut = data.rfind(b"<")
            is_whole_rows = cut > 0 and data.startswith(_ROW_START) and data.startswith(_ROW_START, cut)
            data, pending = (data[:cut], data[cut:]) if cut > 0 else (data, b"")
            if is_whole_rows and not any(mark in data for mark in _CONTENT):
                continue
            parser.feed(data if is_whole_rows else _without_doctype(data))
            unfinished += len(data)
            holder = top.find(parent)
            if holder is not None and b"sheetData" in data and _ROWS_END.search(data):
                # What follows the rows, such as conditional formats, may run to megabytes. Closing makes the
                # parser hand over anything that it holds back.
                with suppress(ParseError):
                    parser.close()
                yield from holder
                return
            if holder is not None and len(holder) > 1:
                unfinished = 0
                yield from holder[:-1]
                del holder[:-1]
            if unfinished > limits.ROW_BYTES:
                raise refusal("too-large", f"a row or cell is over {limits.ROW_BYTES >> 20} MiB", file, sheet)
    builder.end("top")
    parser.close()
    yield from top.iterfind(f"{parent}/*")


def _text(item: Element, file: str, sheet: str | None = None, row: int | None = None) -> str:
    """A string's text, without its phonetic guide."""
    if len(item) == 1 and item[0].text and not len(item[0]):
        text = item[0].text
    else:
        text = "".join(piece.text or "" for piece in (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")))
    if len(text) > limits.CELL_CHARACTERS:
        raise refusal("too-large", f"a cell has over {limits.CELL_CHARACTERS:,} characters", file, sheet, row)
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


@cache
def _positions() -> dict[str, int]:
    return {column_letter(position): position for position in range(limits.COLUMNS)}


def _is_placeholder(cell: Element, kind: str | None, text: str | None, prefix: str, strings: list[str]) -> bool:
    """Whether a formula's stored value is a mere placeholder.

    A writer that does not calculate stores 0 or nothing, and asks for a full calculation on load.
    """
    stored = strings[int(text)] if kind == "s" and text else text or ""
    return cell.find(prefix + "f") is not None and re.fullmatch(r"\s*(0(\.0*)?)?\s*", stored) is not None


def _rows(
    elements: Iterator[Element],
    strings: list[str],
    readers: Readers,
    hidden: list[int],
    file: str,
    sheet: str,
    is_uncalculated: bool,
) -> Iterator[Row]:
    number, positions = 0, _positions()
    with broken_workbook(file, sheet):
        for row in elements:
            number = int(row.get("r") or number + 1)
            prefix = row.tag.removesuffix("row")
            value_tag, position = prefix + "v", -1
            cells: list[Cell] = []
            for cell in row:
                reference = cell.get("r")
                position = positions.get(reference.rstrip("0123456789"), limits.COLUMNS) if reference else position + 1
                if not len(cell):
                    continue
                kind, text = cell.get("t"), cell.findtext(value_tag)
                value: Cell
                if is_uncalculated and len(cell) > 1 and _is_placeholder(cell, kind, text, prefix, strings):
                    value = NO_CACHED_VALUE
                elif not text or (kind == "inlineStr" and cell.find(prefix + "is") is not None):
                    inline = cell.find(prefix + "is")
                    is_uncached = cell.find(prefix + "f") is not None and (kind != "str" or text is None)
                    value = NO_CACHED_VALUE if is_uncached else None
                    if inline is not None:
                        value = _text(inline, file, sheet, number)
                elif kind == "s":
                    value = strings[int(text)]
                elif kind is None or kind == "n":
                    reader = readers.get(cell.get("s", "0"))
                    value = reader(float(text)) if reader else float(text)
                else:
                    value = ("FALSE", "TRUE")[text == "1"] if kind == "b" else text
                if position != len(cells):
                    if position >= limits.COLUMNS:
                        raise refusal(
                            "too-large", f"the sheet has over {limits.COLUMNS:,} columns", file, sheet, number
                        )
                    cells += [None] * (position + 1 - len(cells))
                    cells[position] = value
                else:
                    cells.append(value)
            if len(cells) > limits.COLUMNS:
                raise refusal("too-large", f"the sheet has over {limits.COLUMNS:,} columns", file, sheet, number)
            if not is_blank(cells):
                if row.get("hidden") in ("1", "true"):
                    hidden.append(number)
                yield number, cells
