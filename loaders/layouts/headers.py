"""Know a table by its headers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

from frtb.base.findings import CellError
from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Row, cell_text
from frtb.loaders.values.dates import DAY_FIRST, parse_date
from frtb.loaders.values.kinds import Kind
from frtb.loaders.values.numbers import parse_tenor
from frtb.loaders.values.words import fold

from .columns import UNKNOWN, Column, Layout
from .matrices import find_matrix
from .reference import FX_COLUMNS, FX_RATES
from .risk import MONEY_OPERANDS, RISK_TABLE
from .workbooks import CSR_SENSITIVITIES, GIRR_POSITIONS, GIRR_SENSITIVITIES, GIRR_WEIGHTS, HOLDINGS, MISC_WEIGHTS

INPUT_LAYOUTS = (
    RISK_TABLE,
    HOLDINGS,
    CSR_SENSITIVITIES,
    GIRR_POSITIONS,
    GIRR_SENSITIVITIES,
    GIRR_WEIGHTS,
    MISC_WEIGHTS,
)
AMOUNT_WORDS = re.compile(r"notional|marketvalue|amount|sensitivit|exposure|jtd|pv01|cs01|dv01|delta|vega|cvr|quantity")
_VALUE_WORDS = ("pv", "npv", "mtm", "mv", "nominal", "bpv", "ir01", "pvbp", "gamma")


@dataclass(frozen=True)
class Header:
    layout: Layout
    row: Row
    positions: dict[str, int]
    """Where each of the layout's columns stands."""
    missing: tuple[Column, ...] = ()
    repeated: tuple[tuple[Column, int], ...] = ()
    borrowed: tuple[int, ...] = ()
    """The labels that are also read as one of the layout's columns."""
    in_percent: frozenset[str] = frozenset()
    """The ratios whose headings add a percent sign."""

    @cached_property
    def titles(self) -> list[str]:
        return titles(self.row)

    @property
    def score(self) -> tuple[int, int]:
        """How well the header fits. A better fit has more of the columns that its layout needs, or else lacks fewer."""
        return sum(column.is_needed for column in self.layout.columns) - len(self.missing), -len(self.missing)

    @cached_property
    def columns(self) -> dict[int, Column]:
        """The layout's columns that the table has, by position."""
        return {self.positions[each.name]: each for each in self.layout.columns if each.name in self.positions}

    def kind_of(self, column: Column) -> Kind:
        return column.kind.in_percent() if column.name in self.in_percent else column.kind

    @cached_property
    def further(self) -> list[int]:
        """The positions of headed columns that are kept as labels."""
        known = {self.positions.get(column.name) for column in self.layout.columns if not column.is_label_too}
        return [at for at, title in enumerate(self.titles) if title and (at not in known or at in self.borrowed)]


def titles(row: Row) -> list[str]:
    return [tidy(cell_text(cell)) for cell in row[1]]


@cache
def spellings(column: Column) -> frozenset[str]:
    return frozenset(map(fold, (column.header, *column.aliases)))


def find_header(head: list[Row], candidates: Sequence[Layout] = INPUT_LAYOUTS) -> Header | None:
    """The row and layout that fit best, even if one or two needed columns are missing."""
    best = None
    # Most rows are data, and have no heading that any layout needs.
    known = _needed_headings(tuple(candidates))
    for row in (row for row in head if not known.isdisjoint(_headings(row))):
        near = (fit for layout in candidates if len((fit := _fit(layout, row)).missing) < min(3, fit.score[0]))
        best = max([*filter(None, [best]), *near], key=lambda fit: fit.score, default=None)
        if (best is None or best.missing) and RISK_TABLE in candidates:
            best = _as_feed(row) or best
        if best and not best.missing and best.score[0] > 2:
            break
    if best is None and GIRR_WEIGHTS in candidates and (matrix := find_matrix(head)):
        spare = [None] * (matrix.label_column + 1 - len(matrix.header[1]))
        return Header(matrix.layout, (matrix.header[0], [*matrix.header[1], *spare]), {})
    return best and _with_currency(best)


@cache
def _needed_headings(layouts: tuple[Layout, ...]) -> frozenset[str]:
    columns = [column for layout in layouts for column in layout.columns if column.is_needed]
    return frozenset(column.stand_in for column in columns).union(*map(spellings, columns)) - {""}


def _as_feed(row: Row) -> Header | None:
    """A risk table whose amounts have another heading, stand under tenors, or are worked out from other columns.

    Whether issuers can stand in for its buckets is judged when it is loaded.
    """
    header = _fit(RISK_TABLE, row, with_stand_ins=True)
    has_money = not header.positions.keys().isdisjoint({*MONEY_OPERANDS} - {"delta"})
    excused = {"bucket", "amount"} if has_money or tenor_columns(header) else {"bucket"}
    return replace(header, missing=()) if {column.name for column in header.missing} <= excused else None


def tenor_columns(header: Header) -> list[int]:
    """The positions that are headed by a tenor, if there are enough of them for a ladder."""
    titles = header.titles
    found = [at for at in header.further if _is_tenor(titles[at])]
    return found if len(found) > 1 else []


@cache
def _is_tenor(title: str) -> bool:
    with suppress(CellError):
        return parse_tenor(title) is not None
    with suppress(CellError):
        return parse_date(title, DAY_FIRST) is not None
    return False


def figure_columns(header: Header) -> list[int]:
    """Where a subtotal would have its sums. In a table of no known layout, that may be anywhere."""
    own = [at for at, column in header.columns.items() if column.adds_up]
    return header.further if header.layout is UNKNOWN else own + tenor_columns(header) * header.layout.may_be_ladder


def _with_currency(header: Header) -> Header:
    """The amount's currency may be headed as the amount is, such as sensitivity_currency."""
    if "amount_currency" in header.positions or all(each.name != "amount_currency" for each in header.layout.columns):
        return header
    folded = _headings(header.row)
    amounts = ["amount", *(folded[at] for name, at in header.positions.items() if name in ("amount", "sensitivity"))]
    wanted = {amount + word for amount in amounts for word in ("currency", "ccy", "cur", "curr", "currencycode")}
    wanted |= {word + amount for amount in amounts for word in ("currencyof", "ccyof")}
    at = next((at for at, title in enumerate(folded) if title in wanted), None)
    return (
        header if at is None else replace(header, positions=header.positions | {"amount_currency": at}, borrowed=(at,))
    )


def best_fit(head: list[Row], layout: Layout) -> Header:
    """The row that has the most columns of a layout that the table is known to have."""
    return max((_fit(layout, row) for row in head), key=lambda fit: len(fit.positions))


def whole_fit(head: list[Row], layouts: Sequence[Layout]) -> Header | None:
    """The first of these layouts that has all its needed columns."""
    fits = (_with_a_column_each(head) if layout is FX_COLUMNS else best_fit(head, layout) for layout in layouts)
    return next((fit for fit in fits if fit and not fit.missing), None)


def currency_columns(header: Header) -> list[int]:
    return [at for at in header.further if re.fullmatch("[A-Z]{3}", header.titles[at])]


def _with_a_column_each(head: list[Row]) -> Header | None:
    fits = (best_fit([row], FX_COLUMNS) for row in head)
    return next((fit for fit in fits if not fit.missing and currency_columns(fit)), None)


def nearest_layout(head: list[Row], candidates: Sequence[Layout]) -> Header | None:
    """The layout of which a table that fits none has the most needed columns, if it has at least two."""
    fits = (fit for row in head[:10] for layout in candidates if (fit := _fit(layout, row)).score[0] > 1)
    return max(fits, key=lambda fit: fit.score, default=None)


def table_beside(header: Header, candidates: Sequence[Layout]) -> Header | None:
    """Find a second table, which stands beyond a blank column and would pass for labels."""
    first, last = min(header.positions.values(), default=0), max(header.positions.values(), default=0)
    gaps = [at for at, title in enumerate(header.titles) if not title]
    left, right = (
        max((at for at in gaps if at < first), default=-1),
        min((at for at in gaps if at > last), default=None),
    )
    outside = [cell if at < left or (right and at > right) else None for at, cell in enumerate(header.row[1])]
    return find_header([(header.row[0], outside)], candidates) if any(outside) else None


def header_score(head: list[Row]) -> int:
    header = find_header(head) or find_header(head, (FX_RATES,))
    return 0 if header is None else 1 + len(header.positions)


@cache
def _folded(text: str) -> str:
    """Folding would drop the sign that tells CVR+ from CVR-."""
    signed = re.sub(
        r"(?i)^\s*cvr[ _]*([-+\u2212])\s*$", lambda match: "cvr up" if match[1] == "+" else "cvr down", text
    )
    return fold(signed) if len(text) < 80 else ""


def _headings(row: Row) -> list[str]:
    return [_folded(cell) if isinstance(cell, str) else "" for cell in row[1]]


def _fit(layout: Layout, row: Row, with_stand_ins: bool = False) -> Header:
    positions, repeated, folded = dict[str, int](), list[tuple[Column, int]](), _headings(row)
    in_percent = set()
    for column in layout.columns:
        wanted = spellings(column)
        if column.kind.is_decimal and wanted.isdisjoint(folded):
            wanted = frozenset(heading + "%" for heading in wanted)
            in_percent.add(column.name)
        if with_stand_ins and column.stand_in and wanted.isdisjoint(folded):
            wanted = frozenset([column.stand_in])
        if not wanted.isdisjoint(folded):
            positions[column.name], *others = (at for at, title in enumerate(folded) if title in wanted)
            repeated += [(column, at) for at in others if not column.is_label_too]
    missing = tuple(column for column in layout.columns if column.is_needed and column.name not in positions)
    return Header(layout, row, positions, missing, tuple(repeated), in_percent=frozenset(in_percent & set(positions)))


def widest_row(head: list[Row]) -> Row:
    """The header of a table in no known layout: the first of the rows with the most filled cells."""
    return max(head, key=lambda row: sum(map(bool, titles(row))))


def unused_advice(head: list[Row], nearest_hint: str) -> str | None:
    """What to say of an unused sheet that looks like positions, or None if it does not."""
    for row in head[:10]:
        folded = [fold(title) for title in titles(row) if title]
        has_amounts = any(AMOUNT_WORDS.search(title) or title in _VALUE_WORDS for title in folded if len(title) < 40)
        is_ladder = sum(re.fullmatch("[0-9]+[dwmy](rs?|ears?|onths?)?", title) is not None for title in folded) > 1
        if len(folded) >= 3 and (has_amounts or is_ladder or "riskclass" in folded):
            if any("tranche" in title or "attachment" in title for title in folded):
                return "to include these securitisations, give --set securitisation_sheet=true, or DRC_SNC rows"
            return f"give it a known layout's headers, or a --map, which `frtb map FILE` drafts{nearest_hint}"
    return None


def is_side_column(title: str) -> bool:
    """Buy/Sell is none, since to buy protection is to be short."""
    return (
        re.fullmatch(r"(long(or)?short|shortlong|ls)(flag|ind|indicator)?|side|direction|position", fold(title))
        is not None
    )


def is_trade_column(title: str) -> bool:
    return (
        re.fullmatch("(trade|deal|position|ticket|transaction)(id|no|number|ref|reference)?", fold(title)) is not None
    )


def may_date_snapshot(title: str) -> bool:
    """Whether a heading such as Date or dt could date the snapshot, or as well the trade."""
    which = "run|file|extract|export|load|batch|eod|calc|calculation|pricing|process|processing|partition|risk|position"
    day = "date|dt|ds|day|datum|datetime|timestamp|ts|ymd|yyyymmdd|period|stichtag|fecha"
    return re.fullmatch(f"({which}|data|market|p)?({day})(utc|id|key)?|eod", fold(title)) is not None


def is_snapshot_column(title: str) -> bool:
    """Whether a heading says of which day the rows are. A trade, value or settlement date does not."""
    own, day = "as(of|at)|cob|closeofbusiness|snapshot", "(date|dt|day|time|datetime|timestamp)"
    named = f"({own}|bus(iness)?|valuation|report(ing)?)"
    return (
        re.fullmatch(
            f"(risk|position|data)?({own}|{named}+{day}|{day}(of)?{named})(utc|id|key)?",
            fold(re.sub(r"\(.*\)", "", title)),
        )
        is not None
    )
