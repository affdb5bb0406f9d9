"""The first sheet, for a manager with one minute. A part with nothing to show is left out."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from frtb.base.remarks import adjustment_reason
from frtb.reports.overview import Overview
from frtb.reports.summary import SCENARIOS, adjustment_sentence, by_title, idle_columns, multiplier_sentence
from frtb.reports.text import breach_mark, charge_name

from .front import FIRST_CHARGE
from .pen import HEADER_ROW, Pen

_WIDTHS = 34.0, 16.0


def write_first_sheet(pen: Pen, overview: Overview) -> None:
    figures, (classes, desks) = overview.figures, overview.desks_by_class()
    last = max(len(classes) + 1, 4)
    pen.set_widths([_WIDTHS[0], *[_WIDTHS[1]] * last])
    pen.put(0, 0, f"Market-risk capital as of {figures['as_of']}, {figures['rules']} rules", "title")
    pen.put(2, 0, f"Capital, {figures['currency']}", "section")
    pen.sheet.merge_range(2, 1, 2, 2, "", pen.look("money large left"))
    pen.put(2, 1, figures["total"], "money large left", "Summary!B3")
    pen.sheet.set_row(2, 28)
    row = 3
    if previous := figures["previous"]:
        pen.put(row, 0, f"Change since {previous['as_of']}")
        pen.put(row, 1, previous["change"], "money bold left", f"B3-{previous['total']!r}")
        row += 1
    pen.link(row, 0, "Summary and the calculation", "Summary")
    for sentence in overview.origin:
        pen.paragraph(row := row + 1, last, _WIDTHS[0] + last * _WIDTHS[1], sentence, "wrapped bold")

    def part(titles: Sequence[str], lines: Sequence[Sequence[object]]) -> None:
        nonlocal row
        for at, line in enumerate([titles, *lines] if lines else (), row + 2):
            for column, value in enumerate(line):
                look = "count" if isinstance(value, float | int) else "text right" if column else "text"
                if line is titles:
                    look = "header right" if column else "header"
                pen.put(at, column, value, look)
            row = at

    pen.put(row := row + 2, 0, "Charges", "header")
    for column, scenario in enumerate(SCENARIOS, 1):
        title, binds = scenario.capitalize(), f"{scenario.capitalize()} (binds)"
        shown = binds if scenario == figures["sbm"]["scenario"] else title
        pen.put(row, column, shown, "header right", f'IF(Summary!B5="{scenario}","{binds}","{title}")')
    for at, charge in enumerate(overview.charges, FIRST_CHARGE + 1):
        pen.put(row := row + 1, 0, charge_name(charge["risk_class"], charge["measure"]))
        for column, scenario in enumerate(SCENARIOS, 1):
            pen.put(row, column, charge[scenario], "money", f"Summary!{'BCD'[column - 1]}{at}")
    if sentence := multiplier_sentence(figures):
        pen.paragraph(row := row + 1, last, _WIDTHS[0] + last * _WIDTHS[1], sentence, "caption")
    part([f"Contributions by {by_title(figures)}", *classes, "Total"], [[name, *amounts] for name, amounts in desks])
    limits = [
        [f"{each['portfolio']} {each['risk_class'] or ''}", each["used"], each["limit"], breach_mark(each)]
        for each in overview.limits
    ]
    part(["Limits", "Used", "Limit", " "], limits)
    if limits:
        pen.alarm(row - len(limits), row, 3, '"BREACHED"')
    largest = [
        [each["name"] or each["bucket"], each["charge"], each["contribution"]] for each in overview.largest_contributors
    ]
    part(["The ten largest contributors", "Charge", "Contribution"], largest)
    edges = [
        [each["place"], each["scenario"], each["charge"], each["charge_beyond"], each["capital_beyond"]]
        for each in overview.edges
    ]
    part(["Near an edge, where a charge jumps", "Scenario", "Charge", "Charge beyond", "Capital beyond"], edges)
    assumed = [[each["code"], each["row_count"], each["contribution"]] for each in overview.assumptions]
    part(["What was assumed", "Rows", "Contribution"], assumed)
    for at, each in enumerate(overview.assumptions, row + 1 - len(assumed)):
        pen.sheet.merge_range(at, 3, at, last, "", pen.look("caption indent"))
        pen.put(at, 3, each["meaning"], "caption indent")
        pen.fit_height(at, len(each["meaning"]) / ((last - 2) * _WIDTHS[1]))
    adjusted = [
        f"{each['rows']:,} rows × {each['factor']:g}: {adjustment_reason(each)}"
        for each in figures["adjustments"]
        if each["rows"]
    ]
    width = _WIDTHS[0] + last * _WIDTHS[1]
    if idle := idle_columns(figures):
        pen.put(row := row + 2, 0, "Columns that played no part", "section")
        more = ["The view audit_column has more."] if idle[12:] else []
        for text in (*(f"{files}: {columns}" for files, columns in idle[:12]), *more):
            pen.paragraph(row := row + 1, last, width, text, "wrapped")
    if adjusted:
        pen.put(row := row + 2, 0, "Adjustments", "section")
        for text in (adjustment_sentence(figures), *adjusted):
            pen.paragraph(row := row + 1, last, width, text, "wrapped")
    if overview.open_warnings:
        pen.put(row := row + 2, 0, "Open warnings", "section")
    for count, (first, *_) in overview.open_warnings:
        text = f"{first.code} ({count:,}): {first.message}" if count > 1 else f"{first.code}: {first.message}"
        whole = next(at for at, each in enumerate(figures["findings"], HEADER_ROW + 1) if each["code"] == first.code)
        pen.link(row := row + 1, 0, textwrap.shorten(text, int(width), placeholder=" …"), "Findings", whole)
    pen.sheet.fit_to_pages(1, 1)
