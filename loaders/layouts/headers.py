"""Know a table by its headers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from frtb.loaders.formats.tables import Row, cell_text
from frtb.loaders.layouts import columns as layouts
from frtb.loaders.values.words import fold, tidy

from .columns import Column, Layout
from .holdings import HOLDINGS
from .matrices import find_matrix

INPUT_LAYOUTS = (
    layouts.RISK_TABLE,
    HOLDINGS,
    layouts.CSR_SENSITIVITIES,
    layouts.GIRR_POSITIONS,
    layouts.GIRR_SENSITIVITIES,
    layouts.GIRR_WEIGHTS,
    layouts.MISC_WEIGHTS,
)
AMOUNT_WORDS = re.compile(r"notional|marketvalue|amount|sensitivit|exposure|jtd|pv01|cs01|dv01|delta|vega|cvr|quantity")


@dataclass(frozen=True)
class Header:
    layout: Layout
    row: Row
    positions: dict[str, int]
    """Where each of the layout's columns stands."""
    missing: tuple[Column, ...] = ()
    repeated: tuple[tuple[Column, int], ...] = ()

    @property
    def titles(self) -> list[str]:
        return titles(self.row)

    @property
    def further(self) -> list[int]:
        """The positions of headed columns that are kept as labels."""
        known = {self.positions.get(column.name) for column in self.layout.columns if not column.is_label_too}
        return [at for at, title in enumerate(self.titles) if title and at not in known]


def titles(row: Row) -> list[str]:
    return [tidy(cell_text(cell)) for cell in row[1]]


@cache
def spellings(column: Column) -> frozenset[str]:
    return frozenset(map(fold, (column.header, *column.aliases)))


def find_header(head: list[Row], candidates: Sequence[Layout] = INPUT_LAYOUTS) -> Header | None:
    """The row and layout that fit best, even if one or two needed columns are missing."""
    best, best_fit = None, (0, 0)
    for row in head:
        folded = [_folded(cell) if isinstance(cell, str) else "" for cell in row[1]]
        for layout in candidates:
            header = _fit(layout, row, folded)
            needed = sum(column.is_needed for column in layout.columns)
            present = needed - len(header.missing)
            if len(header.missing) <= 2 and 2 * present > needed and (present, -len(header.missing)) > best_fit:
                best, best_fit = header, (present, -len(header.missing))
        if best and not best.missing and best_fit[0] > 2:
            break
    if best is None or best.missing:
        best = next((whole for row in head if (whole := _with_stand_ins(row, candidates))), best)
    if best is None and layouts.GIRR_WEIGHTS in candidates and (matrix := find_matrix(head)):
        return Header(matrix.layout, matrix.header, {})
    return best


def _with_stand_ins(row: Row, candidates: Sequence[Layout]) -> Header | None:
    """A layout that the row has whole once another header stands in for a missing one."""
    folded = [_folded(cell) if isinstance(cell, str) else "" for cell in row[1]]
    for layout in candidates:
        proper = {
            column.stand_in: fold(column.header)
            for column in layout.columns
            if column.stand_in and column.stand_in in folded and spellings(column).isdisjoint(folded)
        }
        if proper and not (header := _fit(layout, row, [proper.get(title, title) for title in folded])).missing:
            return header
    return None


def header_score(head: list[Row]) -> int:
    header = find_header(head) or find_header(head, (layouts.FX_RATES,))
    return 0 if header is None else 1 + len(header.positions)


@cache
def _folded(text: str) -> str:
    return fold(text) if len(text) < 80 else ""


def _fit(layout: Layout, row: Row, folded: list[str]) -> Header:
    positions: dict[str, int] = {}
    repeated = []
    present = set(folded)
    for column in layout.columns:
        if not present.isdisjoint(spellings(column)):
            first, *others = (at for at, title in enumerate(folded) if title in spellings(column))
            positions[column.name] = first
            repeated += [(column, at) for at in others if not column.is_label_too]
    missing = tuple(column for column in layout.columns if column.is_needed and column.name not in positions)
    return Header(layout, row, positions, missing, tuple(repeated))


def widest_row(head: list[Row]) -> Row:
    """The header of a table in no known layout: the first of the rows with the most filled cells."""
    return max(head, key=lambda row: sum(map(bool, titles(row))))


def unused_advice(head: list[Row]) -> str | None:
    """What to say of an unused sheet that looks like positions, or None if it does not."""
    for row in head[:10]:
        folded = [fold(title) for title in titles(row) if title]
        if len(folded) >= 3 and any(AMOUNT_WORDS.search(title) for title in folded if len(title) < 40):
            if any("tranche" in title or "attachment" in title for title in folded):
                return (
                    "to include these securitisations, give --set securitisation_sheet=true if it has that sheet's "
                    "columns, or add risk-table rows with risk_class DRC_SNC, measure jtd, "
                    "the asset class and region as bucket, the tranche as name, its maturity and risk_weight, "
                    "and its market value as amount"
                )
            return "to include it, give it the headers of a known layout, or load it with --map"
    return None


def is_side_column(title: str) -> bool:
    """Buy/Sell is none, since to buy protection is to be short."""
    return (
        re.fullmatch(r"(long(or)?short|shortlong|ls)(flag|ind|indicator)?|side|direction|position", fold(title))
        is not None
    )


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
