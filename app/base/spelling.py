"""The one rule for when two names, labels or buckets are the same."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING

from .database import temp_table

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_INVISIBLE = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")


def tidy(text: str) -> str:
    """Fold look-alike characters, drop invisible ones and make every run of white space one space."""
    return " ".join(unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).split())


def spelling(text: str) -> str:
    """Reduce a text to the form in which it is compared. Two texts are the same if their forms are."""
    return tidy(text).casefold()


def with_spellings(db: DuckDBPyConnection, query: str, parameters: list[object] | None = None) -> str:
    """SQL for the rows of a query that has a column `text`, each with that text `tidied` and its `spelling`.

    Plain ASCII needs only lower case, so Python sees just the other texts.
    """
    db.execute(f"create or replace temp table to_spell as {query}", parameters)
    odd = "select distinct text from to_spell where not regexp_full_match(text, '[!-~]+( [!-~]+)*')"
    rows = [(text, tidy(text), spelling(text)) for (text,) in db.execute(odd).fetchall()]
    temp_table(db, "spelled", "text varchar, tidied varchar, spelling varchar", rows)
    return """(
        select t.*, coalesce(s.tidied, t.text) as tidied, coalesce(s.spelling, lower(t.text)) as spelling
        from to_spell as t left join spelled as s using (text)
    )"""
