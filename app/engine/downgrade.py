"""--downgrade: move every rating of a run's stored rows down some notches."""

from __future__ import annotations

import re

from frtb import sql
from frtb.base.database import has_rows, one_row, temp_table
from frtb.base.findings import CellError, refusal
from frtb.loaders.context import Load
from frtb.loaders.layouts.reference import RATINGS
from frtb.reports.text import several

SCALE = ("AAA", *(grade + sign for grade in ("AA", "A", "BBB", "BB", "B", "CCC") for sign in ("+", "", "-")))
OF_KEY = "coalesce((select d.lowered from downgraded as d where d.text = k.given_rating), k.given_rating)"
"""SQL for the rating of a stored key `k`."""
_GRADES = {"BAA": "BBB", "BA": "BB", "CAA": "CCC"}
_SIGNS = {"1": "+", "(H": "+", "2": "", "3": "-", "(L": "-", "−": "-", "–": "-"}
_NOTCH = re.compile(
    r"(?:\(P\) ?)?(AAA|AA|A|BBB|BAA|BB|BA|B|CCC|CAA)(?![A-C]) ?([-−–+123]|\([HL](?=IGH\)|OW\)|\)))?(.*)"
)
_OTHER_SCALE = re.compile(r"\d|(?!SF|U\b|PI\b|IGH\)|OW\))[A-Z]")
_RATED = (
    *(("input_issuer", name, f"given_{name}") for name in RATINGS),
    *((table, "rating", "given_rating") for table in ("input_constituent", "input_holding")),
    ("input_tranche", "notch", "given_rating"),
)
"""Each table that holds ratings, with its column of them as read, and its column of them as written."""


def lowered(text: str, notches: int) -> str | None:
    """The rating so many notches down, or None for one that is not on the scale, such as A-1, CQS3 or unrated."""
    match = _NOTCH.fullmatch(text.strip().upper())
    if not match or _OTHER_SCALE.match(match[3]):
        return None
    notch = _GRADES.get(match[1], match[1]) + _SIGNS.get(match[2], match[2] or "")
    return SCALE[min(SCALE.index(notch) + notches, len(SCALE) - 1)] if notch in SCALE else None


def store_scale(load: Load, run: str, notches: int) -> None:
    """The temporary table `downgraded` gets each rating that moves, with what it becomes."""
    selects = [f"select given_rating from {run}.main.input_key"]
    for table, read, given in _RATED:
        # The static data has been copied by now, but the positions have not.
        place = table if table in ("input_issuer", "input_constituent") else f"{run}.main.{table}"
        if has_rows(load.db, f"{place} where {read} is not null and {given} is null"):
            message = "the run is of an earlier release, which kept no notches; give --issuers again, or run it anew"
            raise refusal("older-run", message)
        selects.append(f"select {given} from {place}")
    listed = " union ".join(selects)
    moved = {text: lowered(text, notches) for (text,) in load.db.execute(listed).fetchall() if text}
    temp_table(
        load.db,
        "downgraded",
        "text varchar, lowered varchar, rating varchar, notch varchar",
        [(text, new, *_as_read(load, new)) for text, new in moved.items() if new],
    )


def _as_read(load: Load, rating: str) -> tuple[str, str | None]:
    try:
        return load.words.rating.parse(rating), load.words.notch(rating)
    except CellError:
        return load.words.rating.parse(rating), None


def downgrade_tables(load: Load, notches: int) -> None:
    """Lower the ratings in every table but the keys, which were read with their new ones. A note counts what stays."""
    for table, read, given in _RATED:
        value = "notch" if read == "notch" else "rating"
        load.db.execute(
            f"update {table} as t set {read} = d.{value}, {given} = d.lowered "
            f"from downgraded as d where t.{given} = d.text"
        )
    numbered, weighted, others = one_row(load.db, sql.query("queries/again/not_downgraded"))
    stay = f"{several(numbered, 'row')} with a numbered bucket, {weighted:,} with a stated weight"
    distance = "1 notch" if notches == 1 else f"{notches} notches"
    message = f"ratings are {distance} down, but for {stay}, and {others:,} off the scale"
    load.report("note", "downgraded", message)
