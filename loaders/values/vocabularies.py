"""The vocabularies of a rulebook."""

from __future__ import annotations

import re

from frtb.base.findings import CellError, quoted
from frtb.base.rulebook import Rulebook

from .buckets import Buckets
from .words import Vocabulary

TRANCHE_SENIORITY = Vocabulary.of(
    "seniority", {"senior": ("super senior",), "non_senior": ("mezzanine", "mezz", "junior", "subordinated")}
)
STANDARD = "standard"
TRUE_FALSE = Vocabulary.of("switch", {"true": ("yes", "y", "t", "1"), "false": ("no", "n", "f", "0")})
_RATING_SUFFIX = re.compile(r"(?i)(\s*\((?!high|low|h\)|l\))[^()]*\)|[ .]?sf)+$")
"""A suffix that can be dropped, such as (sf). A (high) or (low) is a notch, and must stay."""


class Words:
    def __init__(self, rules: Rulebook) -> None:
        def spelled(what: str, table: str, key: str) -> Vocabulary:
            own = {row[key]: filter(None, row["spellings"].split("|")) for row in rules[table]}
            return Vocabulary.of(what, own).with_vendors()

        named = {row["risk_class"]: [row["description"], *row["spellings"].split("|")] for row in rules["risk_class"]}
        classes = {row["risk_class"]: filter(None, named.get(row["risk_class"], ())) for row in rules["charge"]}
        self.risk_class = Vocabulary.of("risk class", classes).with_vendors()
        self.seniority, self.rating = (
            spelled("seniority", "seniority", "seniority"),
            spelled("rating", "rating", "rating"),
        )
        self.issuer_sector = spelled("sector", "issuer_sector", "sector")
        self.has_basel_numbers = rules.settings["bucket_numbers"] == "basel"
        self.exemption = spelled("exemption", "exemption", "exemption")
        units = {row["unit"]: filter(None, row["spellings"].split("|")) for row in rules["unit"]}
        self.unit = Vocabulary.of("unit", {STANDARD: (), **units})
        self._notch = spelled("rating", "tranche_weight", "notch")
        self._buckets = {name: Buckets(rules, name) for name in {row["risk_class"] for row in rules["bucket"]}}
        self.grades: dict[str, str] = {row["rating"]: row["grade"] for row in rules["grade"]}
        self.currencies: set[str] = {row["currency"] for row in rules["currency"]}
        self.onshore: dict[str, str] = {
            row["currency"]: row["variant_of"] for row in rules["currency"] if row["variant_of"]
        }
        """The currency of which each offshore code is a variant."""

    def buckets(self, risk_class: str) -> Buckets:
        if risk_class not in self._buckets:
            raise CellError("unknown-bucket", f"the rulebook has no buckets for {risk_class}")
        return self._buckets[risk_class]

    def bucket(self, risk_class: str, text: str) -> str:
        """Read the bucket of a workbook layout, which always has Basel's numbers."""
        return self.buckets(risk_class).numbered(text, is_basel=True)

    def same_ratings(self, text: str) -> list[str]:
        """Every spelling of this rating's notch, such as Baa1 for BBB+. One that has no notch is only its class."""
        notch = self._notch.get(text)
        same = [spelled for spelled, own in self._notch.values.items() if own == notch]
        return same or list(filter(None, [self.rating.get(text)]))

    def notch(self, text: str) -> str:
        notch = self._notch.get(_RATING_SUFFIX.sub("", text))
        if notch is None:
            advice = "give an agency's rating with its notch, such as BBB+, Baa1 or A-1, or else state a risk_weight"
            raise CellError("unknown-rating", f"the rating {quoted(text)} gives a tranche no weight; {advice}")
        return notch
