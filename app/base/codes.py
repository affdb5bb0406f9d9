"""Every finding's code, as codes.csv declares it. docs/findings.md is written from that file."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Code(NamedTuple):
    topic: str
    code: str
    """Capitals stand for any word, as in own-NAME."""
    levels: str
    """The levels that it may have, with spaces between them."""
    said_again: str
    """When a rerun judges it anew, and drops what the run said: always, `with rules` if those change, or never."""
    meaning: str
    cure: str


@cache
def declared() -> dict[str, Code]:
    with Path(__file__).with_name("codes.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: Code(**row) for row in csv.DictReader(file)}


def acceptable() -> list[str]:
    """The codes that --accept knows, but for those of a bank's own checks."""
    return [code for code, each in declared().items() if each.levels != "error" and code.islower()]


def said_again(has_other_rules: bool) -> list[str]:
    occasions = ("always", "with rules") if has_other_rules else ("always",)
    return [code for code, each in declared().items() if each.said_again in occasions]
