"""report.html: one file with no script, so that it opens anywhere and survives a mail filter."""

from __future__ import annotations

from pathlib import Path

import jinja2

from frtb.base.remarks import adjustment_reason
from frtb.reports.answers import Answer, cut_note, is_money
from frtb.reports.overview import Overview
from frtb.reports.summary import (
    NETTED,
    SCENARIOS,
    adjustment_sentence,
    by_kind,
    by_title,
    idle_columns,
    multiplier_sentence,
)
from frtb.reports.text import charge_name, money, plain, signed
from frtb.sql.rendering import compiled_templates

_LONGEST_TEXT = 600
_MOST_OWN_ROWS = 200
_MOST_DESKS = 600
"""With every charge in each, these take about 2.5 MB."""


def render_page(name: str, path: Path, **context: object) -> None:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shortened,
        bytecode_cache=compiled_templates(),
    )
    environment.filters["money"] = money
    path.write_text(environment.get_template(name).render(context), encoding="utf-8")


def write_page(overview: Overview, path: Path) -> None:
    figures, desks = overview.figures, overview.desks()
    shown = {row["portfolio"] for row in sorted(desks, key=lambda row: (row["depth"], -row["total"]))[:_MOST_DESKS]}
    render_page(
        "report.html.jinja",
        path,
        overview=overview,
        figures=figures,
        scenarios=SCENARIOS,
        charge_name=charge_name,
        desks=[row for row in desks if row["portfolio"] in shown],
        unlisted=len(desks) - len(shown),
        by=by_title(figures),
        names=overview.names,
        findings=by_kind(figures["findings"]),
        netted=NETTED,
        own_tables=[_own_table(answer) for answer in overview.own_sheets],
        idle_columns=idle_columns(figures),
        signed=signed,
        adjustment_reason=adjustment_reason,
        adjusted=adjustment_sentence(figures),
        multipliers=multiplier_sentence(figures),
    )


def _own_table(answer: Answer) -> dict[str, object]:
    forms = []
    for at, kind in enumerate(answer.kinds.values()):
        if kind == "number":
            forms.append("{:z,.2f}" if is_money(answer, at) else "{:z.6g}")
        else:
            forms.append("{}")
    rows = []
    for row in answer.rows[:_MOST_OWN_ROWS]:
        rows.append([None if value is None else form.format(value) for form, value in zip(forms, row, strict=True)])
    return {"answer": answer, "rows": rows, "note": cut_note(answer, len(rows))}


def _shortened(value: object) -> object:
    """Users' text, which may fill a whole cell of 32,767 characters. Markup that a macro returns is no plain str."""
    if type(value) is not str:
        return "" if value is None else value
    return plain(value if len(value) <= _LONGEST_TEXT else value[:_LONGEST_TEXT] + "…")
