"""The regulatory templates as filled in, and as a terminal shows them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

from frtb.base.database import records

from .summary import adjustment_sentence
from .terminal import table
from .text import money, plain

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TITLES = {
    "MR1": "Market risk under the standardised approach (Basel Pillar 3, DIS50)",
    "C 91.00": "Alternative standardised approach: summary (Regulation 2021/453)",
    "EU MR1": "Market risk under the alternative standardised approach (EU Pillar 3, K_14.00)",
}
_VIEWS = {"MR1": "return_mr1", "C 91.00": "return_c91", "EU MR1": "return_eu_mr1"}


@dataclass(frozen=True)
class Template:
    name: str
    rows: dict[str, dict[str, Any]]
    columns: dict[str, dict[str, Any]]
    cells: dict[tuple[str, str], float]
    """The open ones, by row and column code."""

    @property
    def title(self) -> str:
        return f"{self.name}: {_TITLES[self.name]}"

    @property
    def view(self) -> str:
        return _VIEWS[self.name]

    def label(self, row: str, column: str) -> str:
        of_row, of_column = self.rows[row]["label"], self.columns[column]
        return f"{of_row}; {of_column['heading']}: {of_column['label']}" if len(self.columns) > 1 else str(of_row)

    def headings(self) -> list[tuple[str, list[str]]]:
        """Each heading with the codes of the columns under it."""
        return [
            (heading, list(codes))
            for heading, codes in groupby(self.columns, lambda code: self.columns[code]["heading"])
        ]


def template_names(db: DuckDBPyConnection) -> list[str]:
    query = "select template from input_template_row group by 1 order by min(position)"
    return [name for (name,) in db.execute(query).fetchall()]


def read_templates(db: DuckDBPyConnection) -> list[Template]:
    rows, columns = (records(db, f"from input_template_{part} order by position") for part in ("row", "column"))
    cells = records(db, "from return_cell order by row_position, column_position")
    return [
        Template(
            name,
            {row["row_code"]: row for row in rows if row["template"] == name},
            {row["column_code"]: row for row in columns if row["template"] == name},
            {(row["row_code"], row["column_code"]): row["value"] for row in cells if row["template"] == name},
        )
        for name in template_names(db)
    ]


def run_caption(figures: dict[str, Any]) -> str:
    apart = f", separate by {' / '.join(figures['separate'])}" if figures["separate"] else ""
    adjusted = f". {sentence.removesuffix('.')}" if (sentence := adjustment_sentence(figures)) else ""
    return f"As of {figures['as_of']}, {figures['rules']} rules{apart}, in {figures['currency']}{adjusted}"


def template_lines(templates: Iterable[Template], figures: dict[str, Any]) -> Iterator[str]:
    """A template as lines of text. A wide one goes heading by heading, each with the rows that are open under it."""
    yield plain(run_caption(figures))
    for template in templates:
        yield from ("", template.title)
        for heading, codes in template.headings():
            header = ["row", heading, *(f"{code} {template.columns[code]['label']}" for code in codes)]
            lines = [
                [
                    code,
                    row["label"],
                    *(money(template.cells[code, at]) if (code, at) in template.cells else "" for at in codes),
                ]
                for code, row in template.rows.items()
                if any((code, at) in template.cells for at in codes)
            ]
            yield from ("", *table(header, lines, texts=2))
