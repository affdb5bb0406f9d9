"""The rows and columns of the regulatory templates, as tables."""

from __future__ import annotations

import csv

from frtb import sql
from frtb.base.database import Script, create_table, insert_rows

_TABLES = {
    "input_template_row": ("rows", "Each template's rows, and the class or bucket of each. Grain: template, row_code."),
    "input_template_column": (
        "columns",
        "Each template's columns, with the figure and the open kinds of row. Grain: template, column_code.",
    ),
}


def create_template_tables(db: Script) -> None:
    for name, (file, comment) in _TABLES.items():
        create_table(
            db, name, comment, "".join(f"{column} varchar, " for column in _read(file)[0]) + "position integer"
        )


def store_templates(db: Script, base: str) -> None:
    """Store the templates of runs under the built-in rulebook `base`."""
    rows = [row for row in _read("rows") if row["only_under"] in ("", base)]
    names = {row["template"] for row in rows}
    for name, (file, _) in _TABLES.items():
        kept = [row for row in _read(file) if row["template"] in names]
        insert_rows(db, name, [(*(cell or None for cell in row.values()), at) for at, row in enumerate(kept, 1)])


def _read(file: str) -> list[dict[str, str]]:
    with (sql.FOLDER / "templates" / f"{file}.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))
