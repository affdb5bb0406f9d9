"""The sheets Summary and Contents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date

from frtb.base.database import records
from frtb.reports.overview import Overview
from frtb.reports.summary import NETTED, SCENARIOS, by_kind, by_title, desk_tree, multiplier_sentence
from frtb.reports.text import charge_name

from .book import CHARGE, Book
from .pen import DIFFERS, HEADER_ROW, INK, OK, Pen, agrees, check
from .tables import Row, Sheet

_WIDTHS = [34.0, 19, 19, 19, 8, 38, 18, 18, 18]
_TEXT_WIDTH = sum(_WIDTHS[:6])
FIRST_CHARGE = 11
_COLOURS = ("#9DB8D9", "#4F7FB8", INK)
_MOST_DESKS = 12
_ROWS_ON_A_PAGE = 72


def write_contents(pen: Pen, sheets: Sequence[Sheet]) -> None:
    pen.put(0, 0, "Contents", "title")
    pen.paragraph(
        1,
        2,
        150,
        "Blue cells are inputs: change one, and the formulas carry it to the Summary. Each Check column compares its "
        "row's formulas with the SQL's values, which stand in grey beside it. Filter freely, but do not sort: formulas "
        "refer to rows by place.",
        "caption",
    )
    pen.link(3, 0, "Summary", "Summary")
    for column, title in enumerate(("Sheet", "What it holds", "View in run.duckdb", "Charges that it serves")):
        pen.put(HEADER_ROW, column, title, "header")
    for row, sheet in enumerate(sheets, HEADER_ROW + 1):
        text = sheet.caption.partition(" View")[0]
        pen.link(row, 0, sheet.name, sheet.name)
        pen.put(row, 1, text, "wrapped")
        pen.put(row, 2, sheet.view)
        served = ", ".join(_served(sheet))
        pen.put(row, 3, served, "wrapped")
        pen.fit_height(row, max(len(text) / 90, len(served) / 45))
    pen.set_widths([24, 90, 26, 48])
    pen.sheet.freeze_panes(HEADER_ROW + 1, 0)


def _served(sheet: Sheet) -> list[str]:
    keys = [key[:2] for key in getattr(sheet, "matrices", ())]
    flat = {"DRC buckets": "jtd", "RRAO": "notional"}.get(sheet.name)
    keys += [
        (row["risk_class"], flat or row.get("measure"))
        for row in sheet.rows
        if "is_live" in row and "risk_class" in row
    ]
    return [charge_name(*key) for key in dict.fromkeys((name, measure.partition("_")[0]) for name, measure in keys)]


def write_summary(pen: Pen, book: Book, overview: Overview, sheets: Mapping[str, Sheet]) -> None:
    figures = overview.figures
    pen.sheet.set_portrait()
    pen.set_widths(_WIDTHS)
    pen.put(0, 0, "Market-risk capital: FRTB standardised approach", "title")
    sums_row, total_row = _write_charges(pen, book, overview, sheets)
    pen.put(2, 0, f"Capital, {figures['currency']}", "section")
    pen.sheet.merge_range(2, 1, 2, 2, "", pen.look("money large left"))
    pen.put(2, 1, figures["total"], "money large left", f"B{total_row + 1}")
    pen.sheet.set_row(2, 28)
    low, medium, high = (f"{letter}{sums_row + 1}" for letter in "BCD")
    binding = f'IF({high}>=MAX({low},{medium}),"high",IF({medium}>={low},"medium","low"))'
    if book.is_separate:
        names, amounts = (book["Groups"].cells(key, {}, "") for key in ("scenario", "sbm_before"))
        binding = '"mixed"'
        for scenario in SCENARIOS:
            binding = f'IF(SUMPRODUCT(({names}<>"{scenario}")*({amounts}<>0))=0,"{scenario}",{binding})'
    differing = "+".join(f'COUNTIF({cells},"{DIFFERS}")' for cells in pen.checks)
    facts = (
        ("Binding scenario", figures["sbm"]["scenario"], "bold", binding),
        ("As of", date.fromisoformat(figures["as_of"]), "date left", None),
        ("Rules", figures["rules"] + "".join(f", {each}" for each in overview.changed_settings), "text", None),
        ("Rows that differ from the SQL", 0, "count left", differing),
    )
    rwa = ("Risk-weighted assets", figures["rwa"], "money bold left", f"B{total_row + 2}")
    for row, (label, value, look, formula) in enumerate((rwa, *facts), 3):
        pen.put(row, 0, label)
        pen.put(row, 1, value, look, formula)
    pen.alarm(7, 7, 1, "0", ">")
    pen.link(8, 0, "Contents", "Contents")

    row = total_row + 3
    if overview.netted_capital is not None:
        row = _write_groups(pen, overview, overview.netted_capital, row)
    row = _write_chart(pen, overview, row)
    if overview.diversification:
        row = _write_desks(pen, overview, row)
    pen.put(row, 0, "Findings", "section")
    lines = [] if figures["grain"] == "input row" else [NETTED]
    for count, listed in by_kind(figures["findings"]):
        more = f" (and {count - 1:,} more of this kind)" if count > 1 else ""
        lines.append(f"{listed[0].level.capitalize()}: {listed[0]}{more}")
    for line in lines or ["None."]:
        row += 1
        pen.paragraph(row, 5, _TEXT_WIDTH, line, "wrapped")
    if figures["findings"]:
        pen.link(row + 1, 0, "All findings", "Findings")
    pen.sheet.print_area(0, 0, row + 1, 5)


def _write_charges(pen: Pen, book: Book, overview: Overview, sheets: Mapping[str, Sheet]) -> tuple[int, int]:
    """Write each charge, and then the sums. Returns the rows of the scenarios' sums and of the total."""
    figures = overview.figures

    def line(row: int, values: Sequence[float], formulas: Sequence[str], look: str = "money") -> None:
        for at, (value, formula) in enumerate(zip(values, formulas, strict=True)):
            pen.put(row, 1 + at, value, look, formula)
            pen.put(row, 6 + at, value, "money quiet")
        conditions = [agrees(f"{'BCD'[at]}{row + 1}", f"{'GHI'[at]}{row + 1}", "money") for at in range(len(values))]
        pen.put(row, 4, OK, "text right", check(conditions))

    def formula(charge: Row, scenario: str) -> str:
        if book.is_separate and charge["measure"] == "jtd":
            return book["Groups"].total(charge["risk_class"], {}, "")
        if book.is_separate and charge["measure"] != "notional":
            wanted = {"risk_class": charge["risk_class"], "measure": charge["measure"], "scenario": scenario}
            conditions = ",".join(f'{book["Charges"].cells(key, {}, "")},"{value}"' for key, value in wanted.items())
            return f"SUMIFS({book['Charges'].cells('charge', {}, '')},{conditions})"
        if charge["measure"] == "jtd":
            return f"MAX({book['DRC buckets'].total('charge', charge, 'risk_class')},0)"
        if charge["measure"] == "notional":
            return book["RRAO"].total("charge", charge, "" if book.is_separate else "risk_class")
        return book["Charges"].cells("charge", charge, CHARGE, scenario=scenario)

    header = FIRST_CHARGE - 1
    pen.put(header, 0, "Charge (click for its largest factors)", "header")
    for at, scenario in enumerate(SCENARIOS):
        pen.put(header, 1 + at, scenario.capitalize(), "header right")
        pen.put(header, 6 + at, f"SQL: {scenario}", "header grey right")
    pen.put(header, 4, "Check", "header right")
    pen.put(header, 5, "Risk class", "header indent")
    rows: dict[str, list[int]] = {"sbm": [], "jtd": [], "notional": []}
    for row, charge in enumerate(overview.charges, FIRST_CHARGE):
        name = charge_name(charge["risk_class"], charge["measure"])
        if largest := sheets.get("Largest factors"):
            pen.link(row, 0, name, largest.name, next(iter(largest.numbers({}, "", charge=name)), 1) - 1)
        else:
            pen.put(row, 0, name)
        pen.put(row, 5, overview.names.of_class(charge["risk_class"]), "text indent")
        line(row, [charge[s] for s in SCENARIOS], [formula(charge, s) for s in SCENARIOS])
        rows.get(charge["measure"], rows["sbm"]).append(row + 1)

    def summed(letter: str, kind: str) -> str:
        return f"SUM({','.join(f'{letter}{number}' for number in rows[kind]) or 0})"

    row = FIRST_CHARGE + len(overview.charges)
    pen.put(row + 1, 0, "Sum of delta, vega and curvature")
    line(row + 1, [figures["sbm"][s] for s in SCENARIOS], [summed(letter, "sbm") for letter in "BCD"])
    sums = ", ".join(f"exact_sum({name}) as {name}" for name in ("sbm_before", "sbm_multiplied", "total_before"))
    query = f"select columns('_multiplier$'), {sums} from capital_multiplier where portfolio = '(all)' group by all"
    (steps,) = records(book.db, query)
    sbm, drc, rrao = f"MAX(B{row + 2}:D{row + 2})", summed("B", "jtd"), summed("B", "notional")
    if book.is_separate:
        sbm = book["Groups"].total("sbm_before", {}, "")
    parts = []
    if multiplier_sentence(figures):
        parts = [
            ("Before the multipliers: SBM", steps["sbm_before"], sbm),
            (f"SBM × {steps['sbm_multiplier']:g}", steps["sbm_multiplied"], f"B{row + 5}*sbm_multiplier"),
            (
                f"+ DRC + RRAO, then × {steps['capital_multiplier']:g} below",
                steps["total_before"],
                f"B{row + 6}+{drc}+{rrao}",
            ),
        ]
    for at, title in enumerate(("Capital", "Amount", " ", " ", "Check", " ")):
        pen.put(row + 3, at, title, "header right" if at else "header")
    total_row = row + 7 + len(parts)
    parts += [
        ("SBM, in the binding scenario", figures["sbm"]["capital"], f"{sbm}*sbm_multiplier*capital_multiplier"),
        ("Default risk charge", figures["drc"], f"{drc}*capital_multiplier"),
        ("Residual risk add-on", figures["rrao"], f"{rrao}*capital_multiplier"),
        ("Total capital", figures["total"], f"SUM(B{total_row - 2}:B{total_row})"),
        (
            f"Risk-weighted assets, total × {steps['rwa_multiplier']:g}",
            figures["rwa"],
            f"B{total_row + 1}*rwa_multiplier",
        ),
    ]
    for at, (label, value, text) in enumerate(parts, row + 4):
        pen.put(at, 0, label, "total" if at == total_row else "text")
        line(at, [value], [text], "money total" if at == total_row else "money")
    pen.mark_checks(FIRST_CHARGE, total_row + 1, 4)
    return row + 1, total_row


def _write_chart(pen: Pen, overview: Overview, row: int) -> int:
    count = len(overview.charges)
    if not count:
        return row
    chart, last = pen.workbook.add_chart({"type": "bar"}), FIRST_CHARGE + count - 1
    for at, (scenario, colour) in enumerate(zip(SCENARIOS, _COLOURS, strict=True), 1):
        chart.add_series(
            {
                "name": scenario.capitalize(),
                "categories": [pen.name, FIRST_CHARGE, 0, last, 0],
                "values": [pen.name, FIRST_CHARGE, at, last, at],
                "values_data": [charge[scenario] for charge in overview.charges],
                "fill": {"color": colour},
                "gap": 40,
                # A small charge's bar cannot be seen beside a large one.
                "data_labels": {"value": True, "num_format": "#,##0", "font": {"size": 8}},
            }
        )
    height = 7 + count * 2
    if row + height > _ROWS_ON_A_PAGE:
        pen.sheet.set_h_pagebreaks([row])
    title = f"Charges by correlation scenario, {overview.figures['currency']}"
    chart.set_title({"name": title, "name_font": {"size": 11, "color": INK}})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    grid = {"visible": True, "line": {"color": "#E3E7EC"}}
    chart.set_x_axis({"num_format": "#,##0", "major_gridlines": grid, "label_position": "high"})
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 7 * _TEXT_WIDTH, "height": 20 * height})
    pen.sheet.insert_chart(row, 0, chart, {"description": title})
    return row + height + 1


def _write_groups(pen: Pen, overview: Overview, netted: float, row: int) -> int:
    figures = overview.figures
    groups = sorted(figures["groups"], key=lambda group: -group["total"])
    lines = [(group["group"], group["total"], group["scenario"], "text") for group in groups[:_MOST_DESKS]]
    if rest := groups[_MOST_DESKS:]:
        lines.append((f"{len(rest):,} more: see Groups", sum(group["total"] for group in rest), "", "text"))
    lines += [
        ("Sum of the groups", figures["total"], "", "total"),
        ("As one netted book", netted, "", "text"),
        ("Cost of separation", figures["total"] - netted, "", "total"),
    ]
    return _write_list(pen, (" / ".join(figures["separate"]), "Separate capital"), lines, row)


def _write_list(pen: Pen, titles: tuple[str, str], lines: Sequence[tuple[str, float, str, str]], row: int) -> int:
    for column, title in enumerate((*titles, "Binding scenario")):
        pen.put(row, column, title, "header right" if column else "header")
    for at, (label, amount, scenario, look) in enumerate(lines, row + 1):
        pen.put(at, 0, label, look)
        pen.put(at, 1, amount, "money total" if look == "total" else "money")
        pen.put(at, 2, scenario, "text right")
    return row + len(lines) + 2


def _write_desks(pen: Pen, overview: Overview, row: int) -> int:
    tree, sums = desk_tree(overview.figures), overview.diversification or {}
    desks = tree if len(tree) <= 2 * _MOST_DESKS else [desk for desk in tree if not desk["depth"]]
    lines = []
    for desk in desks[: 2 * _MOST_DESKS]:
        lines.append(("    " * desk["depth"] + desk["label"], desk["total"], desk["scenario"], "text"))
        if desk["benefit"] is not None:
            lines.append(("    " * (desk["depth"] + 1) + "diversification within", desk["benefit"], "", "quiet"))
    if rest := desks[2 * _MOST_DESKS :]:
        lines.append((f"{len(rest):,} more: see Desks", sum(desk["total"] for desk in rest), "", "text"))
    lines += [
        ("Sum of standalone capital", sums["standalone_sum"], "", "total"),
        ("Diversification benefit", sums["benefit"], "", "text"),
        ("Whole portfolio", sums["whole_portfolio"], "", "total"),
    ]
    return _write_list(pen, (by_title(overview.figures), "Standalone capital"), lines, row)
