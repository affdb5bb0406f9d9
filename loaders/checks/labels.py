"""Labels: the columns that a layout does not know. They are stored as written, and checks look at what they hold."""

from __future__ import annotations

from dataclasses import dataclass

from frtb import sql
from frtb.base.database import identifier, sample_of
from frtb.loaders.context import Load
from frtb.loaders.schema import RECORDS, WITH_LABELS, placed_rows


@dataclass(frozen=True)
class Label:
    table: str
    column: str
    header: str
    sources: dict[int, list[str]]
    """Each source that has it, with all of that source's columns."""
    sample: list[str]

    def sources_without(self, column: str) -> list[int]:
        return [number for number, columns in self.sources.items() if column not in columns]

    def rows(self, lacking: str = "") -> str:
        """SQL for its filled cells, in the sources without the column `lacking`. A risk table's have their keys."""
        given = {"column": identifier(self.column), "sources": self.sources_without(lacking)}
        return sql.query(
            "queries/load/label_cells", rows=placed_rows(self.table), is_keyed=self.table == RECORDS, **given
        )


def loaded_labels(load: Load) -> list[Label]:
    """The labels of the sources that were just loaded."""
    listed = load.db.execute(sql.query("queries/load/labels"), [load.first_id, list(WITH_LABELS)]).fetchall()
    return [
        Label(table, column, header, sources, sample_of(load.db, table, identifier(column)))
        for table, column, header, sources in listed
    ]
