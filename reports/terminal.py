"""Results as lines for a terminal, or as CSV and JSON for a pipe."""

from __future__ import annotations

import csv
import json
import math
import re
import shutil
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TextIO

from rich.cells import cell_len

from frtb.base.findings import Finding
from frtb.reports.text import breach_mark

from .summary import (
    SCENARIOS,
    adjustment_sentence,
    binding_words,
    by_kind,
    by_title,
    desk_tree,
    idle_columns,
    multiplier_sentence,
    origin_sentences,
    whole_charges,
)
from .text import charge_name, money, plain, several, signed

if TYPE_CHECKING:
    from .nodes import Node

_SHOWN = {"error": 20, "warning": 3, "note": 3}
_LEVELS = ("note", "warning", "error")
_MOST_PLACES = 3
_MOST_INPUTS = 12
_MOST_DESKS = 20
_NUMBER = re.compile(r"[-+]?[0-9][0-9,]*(\.[0-9]+)?(e[-+]?[0-9]+)?%?")


def table(header: Sequence[str], rows: Iterable[Sequence[str]], texts: int | None = 1) -> list[str]:
    """The first `texts` columns stand left and the others right. With None, those that hold no numbers stand left."""
    lines = [[plain(cell) for cell in row] for row in (header, *rows)]
    padded = []
    for at, cells in enumerate(zip(*lines, strict=True)):
        width = max(map(cell_len, cells))
        is_left = at < texts if texts is not None else not all(_NUMBER.fullmatch(cell) for cell in cells[1:] if cell)
        gaps = (" " * (width - cell_len(cell)) for cell in cells)
        column = [cell + gap if is_left else gap + cell for cell, gap in zip(cells, gaps, strict=True)]
        padded.append([column[0], "-" * width, *column[1:]])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def finding_lines(findings: Iterable[dict[str, Any]], where_all: str, accepted: Sequence[str] = ()) -> Iterator[str]:
    """One line for each message, however many rows it is said of. The gravest come last, where they are seen."""
    kinds = sorted(by_kind(findings), key=lambda kind: _LEVELS.index(kind[1][0].level))
    seen = {
        listed[0].code: count for count, listed in kinds if listed[0].level == "warning" and listed[0].code in accepted
    }
    if seen:
        yield plain("accepted: " + ", ".join(f"{code} ({count:,})" for code, count in seen.items()))
    for count, listed in kinds:
        level, code = listed[0].level, listed[0].code
        if level == "warning" and code in seen:
            continue
        messages: dict[str, list[Finding]] = {}
        for finding in listed:
            messages.setdefault(finding.message, []).append(finding)
        shown = list(messages.values())[: _SHOWN[level]]
        for same in shown:
            line = f"{level}: {same[0]}{_other_places(same, are_all=len(listed) == count)}"
            yield plain(f"{line} [{code}]" if level == "warning" else line)
        if rest := count - sum(map(len, shown)):
            yield plain(f"  ... and {rest:,} more of the kind {code}, {count:,} in all ({where_all})")


def _other_places(findings: Sequence[Finding], are_all: bool) -> str:
    """Where else the message of the first is said, in brackets."""
    _, *places = dict.fromkeys(_place_beside(findings[0], other) for other in findings)
    if not places:
        return ""
    total = f"{len(findings):,} in all" if are_all else f"{len(findings):,} or more"
    more = f" and {len(places) - _MOST_PLACES:,} more" if len(places) > _MOST_PLACES else ""
    return f" ({total}: also {'; '.join(places[:_MOST_PLACES])}{more})"


def _place_beside(first: Finding, other: Finding) -> str:
    if (other.file, other.sheet) != (first.file, first.sheet):
        return other.place
    return replace(other, file=None, sheet=None, column=None).place if not (other.sheet and other.cell) else other.cell


def read_lines(inputs: Sequence[dict[str, Any]]) -> list[str]:
    """Each file and sheet that counts. Of a long list, the first, and then the others by layout."""

    def line(place: str, layout: str, rows: Sequence[dict[str, Any]]) -> list[str]:
        left_out = sum(row["rows_left_out"] for row in rows)
        counted = f"{sum(row['rows_read'] for row in rows) - left_out:,}"
        return [place, layout, counted + (f" ({left_out:,} more left out)" if left_out else "")]

    shown = inputs if len(inputs) <= _MOST_INPUTS else inputs[: _MOST_INPUTS // 2]
    lines = [line(Finding("", "", "", row["file"], row["sheet"]).place, row["layout"], [row]) for row in shown]
    for layout in dict.fromkeys(row["layout"] for row in inputs[len(shown) :]):
        rest = [row for row in inputs[len(shown) :] if row["layout"] == layout]
        lines.append(line(f"... and {len(rest):,} more (summary.json has all)", layout, rest))
    return table(["read", "as", "rows"], lines, texts=2)


def summary_lines(figures: dict[str, Any]) -> Iterator[str]:
    yield from read_lines(figures["inputs"])
    if idle := idle_columns(figures):
        yield ""
        yield from table(["in", "columns that played no part"], idle[:_MOST_INPUTS], texts=2)
        if len(idle) > _MOST_INPUTS:
            yield "... and more, which audit_column lists"
    yield ""
    yield plain(f"As of {figures['as_of']}, {figures['rules']} rules, in {figures['currency']}")
    yield from map(plain, origin_sentences(figures))
    yield ""
    charges = whole_charges(figures)
    rows = [[charge_name(row["risk_class"], row["measure"]), *(money(row[s]) for s in SCENARIOS)] for row in charges]
    sbm = sum(row["measure"] not in ("jtd", "notional") for row in charges)
    if sbm:
        rows.insert(sbm, ["SBM, the sum of these", *(money(figures["sbm"][name]) for name in SCENARIOS)])
    yield from table(["charge", *SCENARIOS], rows)
    yield from _desk_lines(figures)
    if groups := sorted(figures["groups"], key=lambda row: -row["total"]):
        yield ""
        listed = [([row["group"], row["scenario"]], row["total"]) for row in groups]
        header = [" / ".join(figures["separate"]), "scenario", "separate capital"]
        yield from largest_lines(header, listed, _MOST_DESKS, figures["total"])
    yield ""
    if line := multiplier_sentence(figures):
        yield line
    parts = f"SBM {money(figures['sbm']['capital'])} ({binding_words(figures['sbm']['scenario'])})"
    yield f"Capital {money(figures['total'])} = {parts} + DRC {money(figures['drc'])} + RRAO {money(figures['rrao'])}"
    yield f"Risk-weighted assets {money(figures['rwa'])}"
    if previous := figures["previous"]:
        yield f"Change since {previous['as_of']}: {signed(previous['change'])}"
    if line := adjustment_sentence(figures):
        yield line
    yield from limit_lines(figures["limits"])


def limit_lines(limits: Sequence[dict[str, Any]]) -> list[str]:
    """The breaches first."""
    rows = [
        [
            row["portfolio"],
            row["risk_class"] or "",
            breach_mark(row),
            money(row["used"]),
            money(row["limit"]),
        ]
        for row in sorted(limits, key=lambda row: not row["breached"])[:_MOST_DESKS]
    ]
    more = [f"... and {len(limits) - len(rows):,} more limits (--json has all)"] if len(limits) > len(rows) else []
    return ["", *table(["limit on", "class", "", "used", "limit"], rows, texts=3), *more] if rows else []


def across_lines(answer: dict[str, Any], most: int) -> list[str]:
    """A two-way table with totals. Beyond the `most` largest keys of either side, the others are added up."""
    kept = []
    for side, count in (("key", most), ("across", min(most, _MOST_INPUTS))):
        sums: dict[str, float] = {}
        for row in answer["contributions"]:
            sums[row[side]] = sums.get(row[side], 0) + row["contribution"]
        names = sorted(sorted(sums, key=lambda name: -abs(sums[name]))[:count], key=lambda name: -sums[name])
        further = ["(others)", "Total"] if len(sums) > count else ["Total"]
        kept.append(({name: at for at, name in enumerate(names)}, names + further))
    (downs, labels), (acrosses, titles) = kept
    cells = [[0.0] * len(titles) for _ in labels]
    for row in answer["contributions"]:
        for down in (downs.get(row["key"], -2), -1):
            for across in (acrosses.get(row["across"], -2), -1):
                cells[down][across] += row["contribution"]
    return table(
        [answer["by"], *titles], [[label, *map(money, line)] for label, line in zip(labels, cells, strict=True)]
    )


def _desk_lines(figures: dict[str, Any]) -> Iterator[str]:
    desks = desk_tree(figures)
    if not desks:
        return
    is_nested = isinstance(figures["by"], list)
    # A parent may be smaller than its children, so the upper levels go first.
    most = 2 * _MOST_DESKS if is_nested else _MOST_DESKS
    shown = sorted(desks, key=lambda row: (row["depth"], -row["total"]))[:most]
    names = {row["portfolio"] for row in shown}
    rows = [row for row in desks if row["portfolio"] in names]
    if is_nested:
        benefit = math.fsum(row["total"] for row in desks if not row["depth"]) - figures["total"]
        rows.insert(0, figures["portfolios"][0] | {"depth": -1, "label": "(all)", "benefit": benefit})
    header = [by_title(figures), "scenario", "standalone capital"]
    lines = [[row["label"], row["scenario"], money(row["total"])] for row in rows]
    if is_nested:
        header.append("diversification")
        for line, row in zip(lines, rows, strict=True):
            line[0] = "  " * (row["depth"] + 1) + line[0]
            line.append("" if row["benefit"] is None else money(row["benefit"]))
    yield ""
    yield from table(header, lines, texts=2)
    if len(desks) > len(shown):
        yield f"... and {len(desks) - len(shown):,} smaller ones in summary.json"


def tree_lines(node: Node, lead: str = "", branch: str = "", indent: str = "") -> Iterator[str]:
    cited = f"  [{node.paragraph}; {node.view}]" if node.view else ""
    named = f"  {node.description}" if node.description else ""
    yield plain(f"{lead}{branch}{node.title}: {money(node.value)}{cited}{named}")
    lead += indent
    for line in filter(None, (node.formula, *node.notes)):
        yield plain(f"{lead}{'│' if node.children else ' '}  {line}")
    for child in node.children:
        is_last = child is node.children[-1]
        yield from tree_lines(child, lead, "└─ " if is_last else "├─ ", "   " if is_last else "│  ")


def largest_lines(
    header: Sequence[str], rows: Sequence[tuple[Sequence[str], float]], most: int, total: float, form: Any = money
) -> list[str]:
    """Labels and an amount: the `most` largest in their given order, then the rest in one line, then the total."""
    kept = set(sorted(range(len(rows)), key=lambda at: -abs(rows[at][1]))[:most])
    listed = [[*labels, form(amount)] for at, (labels, amount) in enumerate(rows) if at in kept]
    gap = [""] * (len(header) - 2)
    if len(rows) > most:
        rest = math.fsum(amount for at, (_, amount) in enumerate(rows) if at not in kept)
        listed.append([several(len(rows) - most, "other"), *gap, form(rest)])
    return table(header, [*listed, ["Total", *gap, form(total)]], texts=len(header) - 1)


def reconciliation_lines(steps: Iterable[dict[str, Any]]) -> list[str]:
    rows = []
    for step in steps:
        for unit, form in (("rows", "{:,}".format), ("amount", money)):
            if step[f"{unit}_in"] is not None:
                sides = [step[f"{unit}_{side}"] or 0 for side in ("in", "used", "left_out")]
                left_out = f"{form(sides[2])} ({step['reason']})" if sides[2] else ""
                rows.append([step["step"], unit, form(sides[0]), form(sides[1]), left_out])
    return table(["step", "", "in", "used", "left out"], rows, texts=2)


def shown_value(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value) and abs(value) < 1e15:
        return f"{value:z,.2f}" if abs(value) >= 100 else f"{value:z.6g}"
    return "" if value is None else str(value)


def write_csv(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe in front."""

    def safe(value: object) -> object:
        is_risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        if isinstance(value, str) and not _NUMBER.fullmatch(value) and (is_risky or value.startswith(("\t", "\r"))):
            value = f"'{value}"
        return plain(value) if isinstance(value, str) and stream.isatty() else value

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(safe, header))
    writer.writerows(map(safe, row) for row in rows)


def write_json(stream: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a list of objects. A name that a query gives twice gets a number, so that no column is lost."""
    names: list[str] = []
    for name in header:
        names.append(next(free for at in range(len(header)) if (free := f"{name}_{at}" if at else name) not in names))
    stream.write("[")
    for number, row in enumerate(rows):
        if number:
            stream.write(",\n")
        stream.write(json.dumps(_json_value(dict(zip(names, row, strict=True))), default=str))
    stream.write("]\n")


def _json_value(value: object) -> object:
    if isinstance(value, dict):
        return {str(key): _json_value(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(each) for each in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else str(value)
    return value


def view_lines(views: Sequence[tuple[str, str | None]], lists_all: bool) -> Iterator[str]:
    """List views, each with the first sentence of its meaning, within the terminal's width."""
    # A run of an earlier release has no guide.
    shown = views if lists_all else views[: 7 if views[0][0] == "guide" else 6]
    width, room = max(len(name) for name, _ in shown) + 2, shutil.get_terminal_size().columns - 1
    if views[0][0] == "guide":
        yield 'Start with the steps of each charge: frtb sql RUN "select calculation, step, title, view from guide"'
        yield from ("docs/four-calculations.md follows a worked example through them.", "")
    for name, meaning in shown:
        sentence = plain(f"{name:{width}}{(meaning or '').partition('. ')[0].rstrip('.')}")
        yield from textwrap.wrap(sentence, max(room, width + 20), subsequent_indent=" " * width)
    if not lists_all:
        yield from ("", f"--all lists the other {len(views) - len(shown)}.")
