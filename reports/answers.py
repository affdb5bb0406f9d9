"""The rows of a user's query, as values that a sheet or a page can show."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from frtb.base.database import columns_of, identifier

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_KINDS = {"BOOLEAN": "truth", "DATE": "date", "FLOAT": "number", "DOUBLE": "number"}
_CASTS = {"number": "double", "time": "timestamp", "text": "varchar"}


@dataclass(frozen=True)
class Answer:
    title: str
    caption: str
    relation: str
    """The view or table that the rows are of."""
    kinds: dict[str, str]
    """By its heading, what each column holds: text, whole, number, truth, date or time."""
    rows: list[tuple[Any, ...]]
    is_cut: bool
    """Whether there are more rows than these."""


def read_answer(db: DuckDBPyConnection, relation: str, most: int, title: str, caption: str) -> Answer:
    kinds = {name: _kind(stored) for name, stored in columns_of(db, relation).items()}
    values = []
    for name, kind in kinds.items():
        values.append(f"{identifier(name)}::{_CASTS[kind]}" if kind in _CASTS else identifier(name))
    rows = db.execute(f"select {', '.join(values)} from {relation} limit {most + 1}").fetchall()
    return Answer(title, caption, relation, kinds, rows[:most], len(rows) > most)


def _kind(stored: str) -> str:
    """The kind of a DuckDB type. A list, a struct and whatever else a cell cannot hold is text."""
    if stored.endswith("]"):
        return "text"
    if stored.endswith(("INT", "INTEGER")):
        return "whole"
    if stored.startswith("DECIMAL"):
        return "number"
    if stored.startswith("TIMESTAMP"):
        return "time"
    return _KINDS.get(stored, "text")


def is_money(answer: Answer, at: int) -> bool:
    """Whether a column of numbers is best shown with two decimals. Shares and weights are small, and need more."""
    return any(abs(row[at]) >= 100 for row in answer.rows if row[at] is not None)


def cut_note(answer: Answer, shown: int) -> str:
    if shown >= len(answer.rows) and not answer.is_cut:
        return ""
    return f"Cut after the first {shown:,} rows. For all: frtb sql RUN 'from {answer.relation}' --out FILE.parquet"
