"""A rulebook once read: its rows, table by table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any


@dataclass(frozen=True)
class Rulebook:
    name: str
    tables: Mapping[str, list[RuleRow]]
    lacked: frozenset[str] = frozenset()
    """The tables and settings that an older run did not store, and that were filled in."""

    def __getitem__(self, table: str) -> list[RuleRow]:
        return self.tables[table]

    @property
    def settings(self) -> dict[str, str]:
        return {row["key"]: row["value"] for row in self["setting"]}

    def notice(self, code: str, day: date) -> RuleRow | None:
        """The row that asks for this finding on that day, if any does."""
        rows = (row for row in self["notice"] if (row["first_day"] or day) <= day <= (row["last_day"] or day))
        return next((row for row in rows if row["code"] == code), None)


RuleRow = dict[str, Any]
