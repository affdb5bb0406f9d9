"""Ids for distinct rows that are proven distinct."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .findings import refusal


def id_expressions(texts: Sequence[str]) -> Iterator[str]:
    """SQL for an even id of these values, the cheapest first. The odd one after it is for curvature's second side.

    DuckDB's hash() is fast but collides on ordinary names. So an id is never trusted: the caller groups by the values
    themselves, checks that no two groups share an id, and takes the next expression if any do.
    """
    yield f"(hash({', '.join(texts)}) >> 2)::bigint * 2"
    listed = ", ".join(f"({text})::varchar" for text in texts)
    for salt in range(3):
        yield f"(md5_number_lower(to_json(['{salt}', {listed}])::varchar) >> 2)::bigint * 2"
    raise refusal("key-collision", "two risk-table keys have the same id under every hash; split the file in two")
