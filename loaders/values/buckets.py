"""A listed bucket from what a feed says: the rulebook's own number, Basel's number, or a sector word and a rating."""

from __future__ import annotations

import re
from collections import defaultdict

from frtb.base.findings import CellError, one_of
from frtb.base.rulebook import Rulebook

from .words import Vocabulary

_SPELLINGS = {
    "corporates": ("corporate", "corp"),
    "sovereigns": ("sovereign",),
    "local_governments": (
        "local government",
        "local governments and municipalities",
        "local governments & municipalities",
        "local government and municipality",
        "municipalities",
        "municipal",
        "municipality",
        "local authority",
        "local authorities",
        "regional government",
        "regional governments",
    ),
    "exotic": ("exotics", "exotic underlying", "exotic underlyings"),
    "other": ("others", "other residual risk", "other residual risks", "other residual"),
}


class Buckets:
    """The buckets of one risk class."""

    def __init__(self, rules: Rulebook, risk_class: str) -> None:
        rows = [row for row in rules["bucket"] if row["risk_class"] == risk_class]
        self._grades = {row["bucket"]: row["grade"] for row in rows}
        self._basel = {row["bucket"]: row["basel_bucket"] or row["bucket"] for row in rows}
        self._own = {
            self._basel[row["bucket"]]: row["bucket"] for row in rows if row["takes_basel_number"] is not False
        }
        spelled = {
            row["bucket"]: (*_SPELLINGS.get(row["bucket"], ()), *filter(None, row["spellings"].split("|")))
            for row in rows
        }
        self._own_numbers, self._basel_numbers = (
            Vocabulary.of("bucket", {name: spelled.get(name, ()) for name in sorted(names, key=_in_order)})
            for names in (self._grades, self._own)
        )
        self._sectors: dict[str, dict[str, str]] = defaultdict(dict)
        for row in rules["sector"]:
            if row["risk_class"] == risk_class:
                self._sectors[row["sector"]][row["grade"]] = row["bucket"]
        self._words = Vocabulary.of("bucket", {word: (f"{word}s",) for word in self._sectors})

    @property
    def is_renumbered(self) -> bool:
        """Whether one of its numbers means something else in Basel."""
        return any(own in self._own and own != basel for own, basel in self._basel.items())

    def sector(self, text: str) -> str | None:
        return None if self._own_numbers.get(text) else self._words.get(text)

    def of_sector(self, sector: str) -> dict[str, str]:
        """A sector's bucket for each grade, or for the blank grade if it needs none."""
        return self._sectors[sector]

    def numbered(self, text: str, is_basel: bool) -> str:
        """The rulebook's own number, for a check or a parameter sheet. risk_key chooses a row's bucket."""
        return self._own[self.number(text, is_basel)] if is_basel else self.number(text, is_basel)

    def number(self, text: str, is_basel: bool, offers_words: bool = False) -> str:
        try:
            return (self._basel_numbers if is_basel else self._own_numbers).parse(text)
        except CellError as error:
            words = f", or a sector: {one_of(self._sectors)}" if offers_words and self._sectors else ""
            raise CellError(error.code, f"{error}{words}") from None

    def split(self, bucket: str) -> str | None:
        """What to say if Basel's number for this bucket stands for others too."""
        parts = [own for own, basel in self._basel.items() if basel == self._basel[bucket]]
        if len(parts) < 2:
            return None
        words = [word for word, buckets in self._sectors.items() if not set(buckets.values()).isdisjoint(parts)]
        return (
            f"Basel's bucket {self._basel[bucket]} is {one_of(parts)} under these rules, and is read as {bucket}; "
            f"the sector words are more exact{': ' + one_of(words) if words else ''}"
        )

    def grade(self, bucket: str) -> str:
        """Blank for a bucket that takes any rating."""
        return "" if any(buckets.get("") == bucket for buckets in self._sectors.values()) else self._grades[bucket]


def _in_order(name: str) -> tuple[int, str]:
    number = re.match("[0-9]+", name)
    return (int(number[0]), name) if number else (0, "")
