"""The maps, lookups and own SQL of a run, and how those of two runs differ."""

from __future__ import annotations

from collections.abc import Sequence

RECIPES = """(
    select coalesce(list([layout, file, sha256] order by source_id), []) from input_source
    where layout in ('map', 'lookup', 'own sql') and sha256 is not null
)"""
"""SQL for a run's list of them."""


def changed_recipes(old: Sequence[Sequence[str]], new: Sequence[Sequence[str]]) -> list[dict[str, str]]:
    """List the files that differ, each with the start of its two hashes. One that is only renamed is no change."""
    before, after = _not_in(old, new), _not_in(new, old)
    return [{"what": what, "old": before.get(what, "none"), "new": after.get(what, "none")} for what in before | after]


def _not_in(own: Sequence[Sequence[str]], other: Sequence[Sequence[str]]) -> dict[str, str]:
    known = {digest for _, _, digest in other}
    return {
        f"the {kind.replace('sql', 'SQL')} {file}": digest[:12] for kind, file, digest in own if digest not in known
    }
