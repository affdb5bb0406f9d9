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


def store_templates(db: Script) -> None:
    for name, (file, comment) in _TABLES.items():
        with (sql.FOLDER / "templates" / f"{file}.csv").open(encoding="utf-8", newline="") as stream:
            header, *rows = csv.reader(stream)
        columns = "".join(f"{column} varchar, " for column in header) + "position integer"
        create_table(db, name, comment, columns)
        insert_rows(db, name, [(*(cell or None for cell in row), at) for at, row in enumerate(rows, 1)])
