"""The rulebook's plain names for risk classes and buckets."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class PlainNames:
    classes: Mapping[str, str]
    buckets: Mapping[tuple[str, str], str]

    def of_class(self, risk_class: str | None) -> str:
        return self.classes.get(risk_class or "", "")

    def of_bucket(self, risk_class: str | None, bucket: str | None) -> str:
        """Blank where the bucket's own name says it all."""
        name = self.buckets.get((risk_class or "", bucket or ""), "")
        return "" if name.lower() == bucket else name.replace(": ", ", ")

    def added_to(self, row: Mapping[str, Any]) -> dict[str, Any]:
        names = self.of_class(row["risk_class"]), self.of_bucket(row["risk_class"], row.get("bucket"))
        return {**row, "class_name": names[0], "bucket_name": names[1]}


def read_names(db: DuckDBPyConnection) -> PlainNames:
    classes = db.execute("select risk_class, description from rule_risk_class").fetchall()
    buckets = db.execute("select risk_class, bucket, description from rule_bucket").fetchall()
    return PlainNames(dict(classes), {(risk_class, bucket): name for risk_class, bucket, name in buckets})
