"""Which steps of a database have their rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from frtb import sql
from frtb.store.workers import fill_steps

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass
class Steps:
    db: DuckDBPyConnection
    announce: Callable[[str, float], None] = lambda *_: None
    _done: set[str] = field(default_factory=set)
    _carried: dict[str, str] = field(default_factory=dict)

    def calculate(self, wanted: Iterable[str]) -> None:
        """Fill these steps and those that they read, unless they have been."""

        def add_carried(step: str) -> None:
            if step in self._carried:
                self.db.execute(f"insert into {step} by name {self._carried.pop(step)}")

        steps = [step for step in sql.needed_for(wanted) if step.name not in self._done]
        fill_steps(self.db, steps, self.announce, add_carried)
        self._done.update(step.name for step in steps)

    def carry(self, step: str, query: str) -> None:
        """When this stored step is next calculated, it also gets these rows, before any other step reads it."""
        self._carried[step] = query

    def give(self, step: str, statement: str, *parameters: object) -> None:
        """Fill a stored step by this statement, in place of its own SQL."""
        self.db.execute(statement, parameters)
        self._done.add(step)

    def forget_from(self, first: str) -> None:
        """Empty this step and all that read it, so that they can be calculated again."""
        later = {name for name in self._done if sql.steps()[first] in sql.needed_for([name])}
        for name in (name for name in sorted(later) if sql.steps()[name].stored):
            self.db.execute(f"create or replace table {name} as from {name} limit 0")
        self._done -= later
