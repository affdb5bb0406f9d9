"""report.html: one file with no script, so that it opens anywhere and survives a mail filter."""

from __future__ import annotations

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .overview import Overview
from .summary import NETTED, SCENARIOS, by_kind, largest_desks, multiplier_sentence
from .text import charge_name, money, plain

_LONGEST_TEXT = 600


def write_page(overview: Overview, path: Path) -> None:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("page")),
        undefined=StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shortened,
    )
    environment.filters["money"] = money
    figures = overview.figures
    page = environment.get_template("report.html.jinja").render(
        overview=overview,
        figures=figures,
        scenarios=SCENARIOS,
        charge_name=charge_name,
        desks=largest_desks(figures),
        findings=by_kind(figures["findings"]),
        netted=NETTED,
        multipliers=multiplier_sentence(figures),
    )
    path.write_text(page, encoding="utf-8")


def _shortened(value: object) -> object:
    """Users' text, which may fill a whole cell of 32,767 characters. Markup that a macro returns is no plain str."""
    if type(value) is not str:
        return "" if value is None else value
    return plain(value if len(value) <= _LONGEST_TEXT else value[:_LONGEST_TEXT] + "…")
