"""--previous: the columns that a file has lost or gained since the last run."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from frtb.base.findings import Finding
from frtb.loaders.checks.columns import IDLE
from frtb.loaders.values.words import fold

_Input = dict[str, Any]
"""One of the `inputs` of a summary."""


def column_findings(previous: dict[str, Any], today: list[_Input]) -> Iterator[Finding]:
    before, after = _by_name(previous["inputs"]), _by_name(today)
    for name in (name for name in after if name in before):
        same_name = {each["file"]: [each] for each in before[name]}
        for at, source in enumerate(after[name]):
            in_order = before[name][at : at + 1] if len(before[name]) == len(after[name]) else []
            yield from _compare(same_name.get(source["file"]) or in_order or before[name], source, previous["as_of"])


def _by_name(inputs: list[_Input]) -> dict[str, list[_Input]]:
    """Group files by their names with the digits left out, since a name often has the file's date."""
    named: dict[str, list[_Input]] = defaultdict(list)
    for source in (source for source in inputs if source["columns"]):
        named[re.sub("[0-9]", "", f"{source['file']}::{source['sheet']}").lower()].append(source)
    return named


def _compare(earlier: list[_Input], source: _Input, day: str) -> Iterator[Finding]:
    """Compare a file with the earlier ones that it may be. Only what all of those say counts."""
    now = {fold(heading): use for heading, use in source["columns"].items()}
    in_each = [set(map(fold, each["columns"])) for each in earlier]
    in_all, in_any = set.intersection(*in_each), set.union(*in_each)
    # A column under a new heading is not lost if it is still read as the same thing.
    renamed = {use for heading, use in now.items() if heading not in in_any} - {"map"}
    gone = in_all - now.keys()
    lost = [name for name, use in earlier[0]["columns"].items() if fold(name) in gone and use not in (*IDLE, *renamed)]
    gained = [heading for heading in source["columns"] if fold(heading) not in in_any]
    place = source["file"], source["sheet"]
    if lost:
        message = f"the file has lost columns that were calculated with on {day}: {', '.join(lost)}; check its export"
        yield Finding("warning", "columns-since-previous", message, *place)
    if gained:
        yield Finding(
            "note", "columns-since-previous", f"these columns are new since {day}: {', '.join(gained)}", *place
        )
