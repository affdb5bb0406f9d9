"""A row's bucket once more, from the words that its file gave, its issuer and its index."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import fsum
from typing import TYPE_CHECKING, Any, NamedTuple

from frtb.base.database import records
from frtb.base.releases import Release
from frtb.base.rulebook import Rulebook

from .issuers import Issuers

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class Place(NamedTuple):
    """Where a key's amounts go, or a share of them."""

    bucket: str
    name: str
    rating: str | None
    weight: float = 1.0


class Classes:
    def __init__(self, db: DuckDBPyConnection, rules: Rulebook, release: Release, rates: dict[str, float]) -> None:
        self.release = release
        self._issuers = Issuers(db, rules, release, rates)
        self._indices: dict[str, list[dict[str, Any]]] = {}
        for row in records(db, "from input_constituent"):
            self._indices.setdefault(row["index_spelling"], []).append(row)
        self._index_rules, self._whole = rules["index_bucket"], dict[tuple[str, str], str | None]()
        self._buckets = {(row["risk_class"], row["bucket"]): row for row in rules["bucket"]}
        covered = (row for row in rules["sector"] if row["sector"].endswith("covered_bond"))
        self._covered = {(row["risk_class"], row["bucket"]) for row in covered if row["grade"] != "high_yield"}
        self._onshore = {row["currency"]: row["variant_of"] for row in rules["currency"] if row["variant_of"]}
        self._grades = {row["rating"]: row["grade"] for row in rules["grade"]}
        self._sectors = {(row["risk_class"], row["sector"], row["grade"]): row["bucket"] for row in rules["sector"]}
        self._from_basel = {
            (row["risk_class"], row["basel_bucket"] or row["bucket"]): row["bucket"]
            for row in rules["bucket"]
            if row["takes_basel_number"] is not False
        }

    def place(self, key: Mapping[str, Any], name: str, spelling: str | None) -> list[Place]:
        risk_class = key["risk_class"]
        is_open = key["measure"] == "delta" and key["bucket"] is None and risk_class in ("CSR_NS", "EQ", "COMM")
        if spelling not in self._indices or not (is_open or risk_class == "DRC_NS"):
            if spelling in self._indices and key["bucket"] in (None, "index") and self.release.buckets_indices:
                if (risk_class, spelling) not in self._whole:
                    self._whole[risk_class, spelling] = self._index_bucket(risk_class, self._indices[spelling])
                if bucket := self._whole[risk_class, spelling]:
                    key = {**key, "numbering": "own", "bucket": bucket}
            return [self._named(risk_class, key, name, spelling)]
        return [
            self._named(
                risk_class, row | {"bucket": None} if risk_class == "DRC_NS" else row, row["name"], row["name_spelling"]
            )._replace(weight=row["weight"])
            for row in self._indices[spelling]
        ]

    def _index_bucket(self, risk_class: str, members: list[dict[str, Any]]) -> str | None:
        """The bucket that an index's members put it in, or None if one of them has no bucket."""
        weights: dict[str, list[float]] = defaultdict(list)
        of_quality = []
        for row in members:
            issuer = self._issuers.by_spelling.get(row["name_spelling"])
            if not (issuer or row["bucket"]):
                return None
            try:
                place = self._named(risk_class, row, row["name"], row["name_spelling"])
                listed = self._buckets[risk_class, place.bucket]
            except (LookupError, TypeError, ValueError):
                return None
            weights[place.bucket].append(row["weight"])
            if risk_class == "EQ":
                is_good = self._issuers.is_large_and_advanced(listed["basel_bucket"] or place.bucket, issuer)
            else:
                takes_any = any(
                    key[::2] == (risk_class, "") and each == place.bucket for key, each in self._sectors.items()
                )
                grade = listed["grade"] if listed["grade"] and not takes_any else self._grades.get(place.rating)
                is_good = grade == "investment"
            of_quality.append(row["weight"] if is_good else 0)
        (rule,) = (row for row in self._index_rules if row["risk_class"] == risk_class)
        whole = fsum(row["weight"] for row in members)
        for bucket, listed_weights in weights.items():
            share = round(fsum(listed_weights) / whole, 9)
            if share > rule["sector_share"] or (rule["is_inclusive"] and share == rule["sector_share"]):
                return bucket
        quality, needed = round(fsum(of_quality) / whole, 9), rule["quality_share"]
        is_good = rule["quality_bucket"] and (quality > needed or (quality == needed and rule["is_quality_inclusive"]))
        return str(self._from_basel[risk_class, rule["quality_bucket" if is_good else "other_bucket"]])

    def _named(self, risk_class: str, words: Mapping[str, Any], name: str, spelling: str | None) -> Place:
        numbering, word, rating = words["numbering"], words["bucket"], words["rating"]
        is_looked_up = spelling is not None and risk_class in ("CSR_NS", "CSR_SC", "EQ", "DRC_NS")
        if issuer := self._issuers.by_spelling.get(spelling or "") if is_looked_up else None:
            name = issuer["issuer"]
            if not (word and (risk_class, self.bucket(risk_class, numbering, word, "AAA")) in self._covered):
                rating = self._issuers.rating(issuer, risk_class, rating)
        if word is None:
            numbering, word = self._issuers.word(issuer, risk_class)
            rating = rating or "unrated"
        suffix = self.suffix(numbering, word)
        return Place(
            self.bucket(risk_class, numbering, word, rating), f"{name} {suffix}".strip() if suffix else name, rating
        )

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

    def underlying(self, key: Mapping[str, Any]) -> str:
        """What a trade's delta and curvature rows have in common: an onshore currency, an issuer or a name."""
        if key["risk_class"] in ("GIRR", "FX"):
            return str(self._onshore.get(key["bucket"], key["bucket"]))
        is_looked_up = key["risk_class"] in ("CSR_NS", "CSR_SC", "EQ")
        issuer = self._issuers.by_spelling.get(key["name_spelling"]) if is_looked_up else None
        return str(issuer["issuer"] if issuer else key["name"])

    def suffix(self, numbering: str | None, word: str) -> str:
        """What is added to a curve's name, so that an offshore currency's curves stay apart from the onshore ones."""
        return f"({word})" if numbering == "currency" and word in self._onshore else ""
