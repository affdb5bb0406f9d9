"""The first sheet, for a manager with one minute. A part with nothing to show is left out."""

from __future__ import annotations

from collections.abc import Sequence

from frtb.reports.overview import Overview
from frtb.reports.summary import adjustment_sentence, by_title

from .pen import Pen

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

    def part(titles: Sequence[str], lines: Sequence[Sequence[object]]) -> None:
        nonlocal row
        for at, line in enumerate([titles, *lines] if lines else (), row + 2):
            for column, value in enumerate(line):
                look = "count" if isinstance(value, float | int) else "text right" if column else "text"
                pen.put(row := at, column, value, "header" + " right" * bool(column) if line is titles else look)

    part([f"Contributions by {by_title(figures)}", *classes, "Total"], [[name, *amounts] for name, amounts in desks])
    limits = [
        [f"{each['portfolio']} {each['risk_class'] or ''}", each["used"], each["limit"], "BREACHED" * each["breached"]]
        for each in overview.limits
    ]
    part(["Limits", "Used", "Limit", " "], limits)
    if limits:
        pen.alarm(row - len(limits), row, 3, '"BREACHED"')
    largest = [
        [each["name"] or each["bucket"], each["charge"], each["contribution"]] for each in overview.largest_contributors
    ]
    part(["The ten largest contributors", "Charge", "Contribution"], largest)
    assumed = [[each["code"], each["row_count"], each["contribution"]] for each in overview.assumptions]
    part(["What was assumed", "Rows", "Contribution"], assumed)
    for at, each in enumerate(overview.assumptions, row + 1 - len(assumed)):
        pen.put(at, 3, "  " + each["meaning"])
    adjusted = [
        f"{each['rows']:,} rows × {each['factor']:g}: {each['reason']}"
        for each in figures["adjustments"]
        if each["rows"]
    ]
    warnings = [
        f"{listed[0]}" + f" (and {count - 1:,} more of this kind)" * (count > 1)
        for count, listed in overview.open_warnings
    ]
    for title, texts in (
        ("Adjustments", adjusted and [adjustment_sentence(figures), *adjusted]),
        ("Open warnings", warnings),
    ):
        if texts:
            pen.put(row := row + 2, 0, title, "section")
        for text in texts:
            pen.paragraph(row := row + 1, last, _WIDTHS[0] + last * _WIDTHS[1], text, "wrapped")
    pen.sheet.fit_to_pages(1, 1)
