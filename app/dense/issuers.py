"""An issuer's rating and bucket words once more, from the stored rows of the issuers file."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from frtb.base.database import one_row, records
from frtb.base.releases import Release
from frtb.base.rulebook import Rulebook

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Issuer = dict[str, Any]
_RATINGS = ("rating", "rating_2", "rating_3")


class Issuers:
    def __init__(self, db: DuckDBPyConnection, rules: Rulebook, release: Release, rates: dict[str, float]) -> None:
        self._rules, self._rates = rules, rates | {one_row(db, "select currency from input_run")[0]: 1.0}
        self._release = release
        self._sectors = {row["sector"]: row for row in rules["issuer_sector"]}
        self._economies = {row["country"]: row for row in rules["economy"]}
        ratings = sorted(rules["rating"], key=lambda row: row["risk_weight"])
        self._ranks = {row["rating"]: at for at, row in enumerate(ratings)}
        named: dict[str, Issuer] = {}
        ids: dict[Any, Issuer] = {}
        for row in records(db, "from input_issuer order by source_id, source_row"):
            issuer = named.setdefault(row["issuer_spelling"], dict(row))
            for merged in (issuer, ids.setdefault(row["id_spelling"], row)):
                merged |= {key: value for key, value in row.items() if value and merged[key] in (None, "unrated")}
                merged |= {key: value for key, value in row.items() if merged[key] is None}
        ids.pop(None, None)
        self.by_spelling = dict(named)
        for spelling, own in ids.items():
            rated = {f"own_{key}": own[key] for key in _RATINGS} if release.rates_each_id else {}
            self.by_spelling[spelling] = named[own["issuer_spelling"]] | rated

    def rating(self, issuer: Issuer, risk_class: str, own: str | None) -> str:
        """The rating that counts for a row whose own cell says `own`."""
        is_graded = risk_class.startswith("CSR") and self._release.zero_is_no_grade
        if own and not (is_graded and own == "zero"):
            return own
        if risk_class == "DRC_NS" and issuer["exempt"] and "zero" in self._ranks:
            return "zero"
        passed = (None, "unrated", "zero") if is_graded else (None, "unrated")
        given = [issuer[f"own_{key}"] for key in _RATINGS if issuer.get(f"own_{key}") not in passed]
        given = given or [issuer[key] for key in _RATINGS if issuer[key] not in (None, "unrated")]
        if is_graded:
            given = [rating for rating in given if rating != "zero"] or given
        best_first = sorted(given, key=self._ranks.__getitem__)
        return str(best_first[:2][-1]) if given else own or "unrated"

    def word(self, issuer: Issuer | None, risk_class: str) -> tuple[str, str]:
        """The numbering and the word of its bucket. With no issuer, those of the sector "other"."""
        sector = self._sectors[issuer["sector"] if issuer else "other"]
        economy = self._economies.get(issuer["country"] if issuer else "", {})
        if risk_class == "DRC_NS":
            is_home = issuer and issuer["country"] and issuer["country"] == sector["home_country"]
            return "basel", sector["home_default_bucket" if is_home else "default_bucket"]
        if issuer and not issuer["country"] and self._needs_country(sector, risk_class):
            raise LookupError(f"{issuer['issuer']} has no country")
        if risk_class != "EQ":
            own = economy.get("sovereign_sector") if self._needs_country(sector, risk_class) else None
            return "sector", own or sector["credit_sector"]
        facts = ("", "")
        if issuer and sector["equity_group"]:
            facts = self._size(issuer), "advanced" if economy.get("is_advanced") else "emerging"
        (row,) = (
            row
            for row in self._rules["equity_bucket"]
            if (row["size"], row["economy"]) == facts and row["equity_group"] in ("", sector["equity_group"])
        )
        return "basel", row["basel_bucket"]

    def _needs_country(self, sector: dict[str, Any], risk_class: str) -> bool:
        if risk_class == "EQ":
            return bool(sector["equity_group"])
        is_national = sector["credit_sector"] == "sovereign" and not sector["is_supranational"]
        return is_national and any(row["sovereign_sector"] for row in self._economies.values())

    def is_large_and_advanced(self, basel_bucket: str, issuer: Issuer | None) -> bool:
        """Whether a share is of a large company in an advanced economy.

        Its bucket tells, unless it is the other sector's.
        """
        for row in self._rules["equity_bucket"]:
            if row["basel_bucket"] == basel_bucket and row["size"]:
                return bool((row["size"], row["economy"]) == ("large", "advanced"))
        with suppress(LookupError, TypeError):
            return bool(issuer and self._economies[issuer["country"]]["is_advanced"] and self._size(issuer) == "large")
        return False

    def _size(self, issuer: Issuer) -> str:
        if issuer["size"]:
            return str(issuer["size"])
        (rule,), currency = self._rules["size"], issuer["market_cap_currency"]
        worth = issuer["market_cap"] * (self._rates[currency] if currency else 1)
        threshold = rule["threshold"] * self._rates[rule["currency"]]
        return "large" if worth > threshold or (worth == threshold and rule["is_inclusive"]) else "small"
