"""The day of a file of static data, where a column holds one date on every row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from frtb.loaders.context import Load, Rows
from frtb.loaders.values.kinds import read_days
from frtb.loaders.values.words import fold

_OF_THE_SECURITY = re.compile("issu|matur|expir|incept|launch|coupon|call|accru|settle")
"""Headings of dates that are the same on every row only by chance, as in a fund with one bond."""
_SERIAL = re.compile("[0-9]{5}([.,][0-9]+)?")
"""A bare number, which under an unknown heading is likelier a price than a date."""


def sole_date(load: Load, rows: Rows, listed: Sequence[Mapping[str, Any]]) -> tuple[int, date] | None:
    """The position and the day of the further column that dates the file. Of several, the latest day counts."""
    found = []
    for at in rows.header.further:
        texts = {row[f"c{at}"] or "" for row in listed}
        if _OF_THE_SECURITY.search(fold(rows.header.titles[at])) or any(map(_SERIAL.fullmatch, texts)):
            continue
        # Many texts may be one day, each with its own time. The first tells cheaply whether they are dates at all.
        conventions = load.conventions(rows.table)
        if texts and all(read_days([min(texts)], conventions)[0].values()):
            day, *others = set(read_days(texts, conventions)[0].values())
            if day and not others and day <= load.as_of:
                found.append((day, at))
    if not found:
        return None
    day, at = max(found)
    load.note_use(rows.first_id, rows.header.titles[at], "date")
    return at, day
