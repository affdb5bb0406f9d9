"""A row's bucket once more, from the words that its file gave."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from frtb.base.rulebook import Rulebook


class Place(NamedTuple):
    """Where a key's amounts go, or a share of them."""

    bucket: str
    name: str
    rating: str | None
    weight: float = 1.0


class Classes:
    def __init__(self, rules: Rulebook) -> None:
        self._onshore = {row["currency"]: row["variant_of"] for row in rules["currency"] if row["variant_of"]}
        self._grades = {row["rating"]: row["grade"] for row in rules["grade"]}
        self._sectors = {(row["risk_class"], row["sector"], row["grade"]): row["bucket"] for row in rules["sector"]}
        self._from_basel = {
            (row["risk_class"], row["basel_bucket"] or row["bucket"]): row["bucket"]
            for row in rules["bucket"]
            if row["takes_basel_number"] is not False
        }

    def place(self, key: Mapping[str, Any], name: str) -> list[Place]:
        bucket = self.bucket(key["risk_class"], key["numbering"], key["bucket"], key["rating"])
        suffix = self.suffix(key["numbering"], key["bucket"])
        return [Place(bucket, f"{name} {suffix}".strip() if suffix else name, key["rating"])]

    def bucket(self, risk_class: str, numbering: str | None, word: str, rating: str | None) -> str:
        if numbering == "sector":
            any_grade = self._sectors.get((risk_class, word, ""))
            return str(any_grade or self._sectors[risk_class, word, self._grades[rating]])
        if numbering == "basel":
            return str(self._from_basel[risk_class, word])
        if numbering == "pair":
            pair = {self._onshore.get(code, code) for code in (word[:3], word[3:])}
            return "".join(sorted(pair)) if len(pair) == 2 else word
        return str(self._onshore.get(word, word)) if numbering == "currency" else word

    def suffix(self, numbering: str | None, word: str) -> str:
        """An offshore currency's curves are its own."""
        return f"({word})" if numbering == "currency" and word in self._onshore else ""
