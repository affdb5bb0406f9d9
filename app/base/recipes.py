"""The maps and lookups of a run, and how those of two runs differ."""

from __future__ import annotations

from collections.abc import Sequence

RECIPES = """(
    select coalesce(list([layout, file, sha256] order by source_id), []) from input_source
    where layout in ('map', 'lookup') and sha256 is not null
)"""
"""SQL for a run's list of them."""


def changed_recipes(old: Sequence[Sequence[str]], new: Sequence[Sequence[str]]) -> list[dict[str, str]]:
    """Each with the start of its hashes. A file that is only renamed is no change."""
    before, after = (
        {f"the {kind} {file}": digest[:12] for kind, file, digest in own if digest not in {each[2] for each in other}}
        for own, other in ((old, new), (new, old))
    )
    return [{"what": what, "old": before.get(what, "none"), "new": after.get(what, "none")} for what in before | after]
