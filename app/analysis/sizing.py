"""`frtb what-if --size`: the multiple of a candidate's rows that gives the least capital.

A candidate at one size is a candidate of `--each` like any other, so a round of many sizes takes one pass. Capital is
neither convex nor continuous in the size. The first round therefore scans the whole range, and each later one looks
closer wherever the scan may have missed something: around a low point, and where an edge is crossed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from frtb import sql
from frtb.base.database import temp_table
from frtb.base.findings import refusal
from frtb.engine.scratch import Scratch
from frtb.loaders.context import Load
from frtb.reports.edges import crossings_between

from .candidates import BATCH_SIZE, Outcome, in_batches, outcomes

_LARGEST_IF_FREE = 100
"""The end of the range for rows that cost nothing alone."""
_NEARBY = 0.05
_TIE = 1e-11
"""Capitals that differ by less than this share of the book's are equal but for rounding."""
_STEEPEST = 3
"""Towards an edge a charge falls like a square root, and so by less than this many times the step before."""
_FEW = 4
"""With more candidates than this, each round has fewer sizes for each, and there are more rounds."""


@dataclass
class Search:
    """The sizes of one candidate that have been tried."""

    start: float
    """The capital at size 0."""
    scan: list[float]
    parts: int
    """Into how many parts a round cuts an interval."""
    tried: dict[float, Outcome] = field(default_factory=lambda: {0.0: Outcome(0.0, [])})

    @property
    def best(self) -> float:
        """The smallest size of four significant figures that gives the least capital."""
        changes = {size: outcome.change for size, outcome in self.tried.items() if size == rounded(size)}
        changes = {size: change for size, change in changes.items() if size <= self.scan[-1]}
        least = min(changes.values())
        return min(size for size, change in changes.items() if change <= least + _TIE * self.start)

    def next_sizes(self) -> set[float]:
        """The sizes to try in the next round. There are none once the search is done."""
        if untried := set(self.scan) - self.tried.keys():
            return untried
        closer = {rounded(size) for low, high in self._doubtful() for size in _spaced(low, high, self.parts + 1)}
        if untried := closer - self.tried.keys():
            return untried
        return set(_spaced(*self._nearby, 11)) - self.tried.keys()

    @property
    def _nearby(self) -> tuple[float, float]:
        return self.best * (1 - _NEARBY), self.best * (1 + _NEARBY)

    def _doubtful(self) -> Iterator[tuple[float, float]]:
        """The intervals between tried sizes that may hold a lower capital, or a jump near the best size."""
        sizes = sorted(size for size in self.tried if size == rounded(size))
        changes = [self.tried[size].change for size in sizes]
        steps = [after - before for before, after in pairwise(changes)]
        noise, least, (first, last) = _TIE * self.start, min(changes), self._nearby
        # At a low point capital has fallen, and falls no further.
        has_fallen = [True, *(step < -noise for step in steps)]
        falls_on = [*has_fallen[1:], False]
        is_low = [came and not goes for came, goes in zip(has_fallen, falls_on, strict=True)]
        for at, (low, high) in enumerate(pairwise(sizes)):
            if low == 0 and high < self.scan[-1] / 10_000:
                continue
            has_edge = self.tried[low].edges_crossed != self.tried[high].edges_crossed
            steepest = max(map(abs, steps[max(at - 1, 0) : at + 2]))
            may_be_lower = min(changes[at : at + 2]) - _STEEPEST * steepest < least - noise
            if (may_be_lower and (has_edge or is_low[at] or is_low[at + 1])) or (
                has_edge and low < last and high > first
            ):
                yield low, high

    def shape(self) -> dict[str, Any]:
        """What the answer says of the capital at other sizes than the best."""
        first, last = self._nearby
        nearby = [outcome.change for size, outcome in self.tried.items() if first <= size <= last]
        edges = []
        for low, high in pairwise(sorted(self.tried)):
            crossed = crossings_between(self.tried[low].edges_crossed, self.tried[high].edges_crossed)
            edges += [{"size": rounded(high), **edge} for edge in crossed]
        return {
            "worst_nearby": self.start + max(nearby),
            "curve": [{"size": size, "capital": self.start + self.tried[size].change} for size in self.scan],
            "edges": edges,
        }


def rounded(size: float) -> float:
    return float(f"{size:.4g}")


def _spaced(first: float, last: float, count: int) -> list[float]:
    return [first + (last - first) * at / (count - 1) for at in range(count - 1)] + [last]


def refuse_unscalable(load: Load, base: str) -> None:
    db = load.db
    sheets = "select file, sheet from input_source where input_table = 'input_parameter' and source_id >= ? limit 1"
    for file, sheet in db.execute(sheets, [load.first_id]).fetchall():
        message = "a parameter sheet cannot be scaled; give only the sheets of positions, as FILE::SHEET"
        raise refusal("bad-input", message, file, sheet)
    for (currency,) in db.execute(sql.query("queries/each/unscalable", base=f"{base}.main")).fetchall():
        message = (
            f"the GIRR positions in {currency} cannot be scaled: the run has none in that currency, so at any size "
            "they would bring its Bonds' deltas into curvature; ask without --size"
        )
        raise refusal("bad-input", message)


def search_sizes(scratch: Scratch, base: str, start: float) -> dict[str, Search]:
    """Search the sizes of each candidate in candidate_net. The book is in the database `base`, and costs `start`."""
    db = scratch.load.db
    ranges = _largest_sizes(scratch, base)
    points, parts = (500, 64) if len(ranges) <= _FEW else (200, 10)
    searches = {
        key: Search(start, sorted({rounded(size) for size in _spaced(0, largest, points)}), parts)
        for key, largest in ranges.items()
    }
    db.execute("create table unit_net as from candidate_net")
    db.execute(
        "create table unit_sector as select distinct by_value, netting_group, bucket, sector from input_csr_sensitivity"
    )
    while wanted := [(key, size) for key, search in searches.items() for size in search.next_sizes()]:
        trials = {f"{number:09}": trial for number, trial in enumerate(wanted)}
        columns = "trial varchar, candidate varchar, size double"
        temp_table(db, "trial", columns, [(name, *trial) for name, trial in trials.items()])
        db.execute(sql.query("queries/each/scaled", batch_size=BATCH_SIZE))
        found = outcomes(scratch, base)
        for name, (key, size) in trials.items():
            searches[key].tried[size] = found.get(name, Outcome(0.0, []))
    return searches


def _largest_sizes(scratch: Scratch, base: str) -> dict[str, float]:
    """The size at which each candidate alone would cost twice the book's charges that it touches."""
    db = scratch.load.db
    keys = db.execute("select portfolio from input_portfolio where depth = 1").fetchall()
    largest: dict[str, float] = {key: _LARGEST_IF_FREE for (key,) in keys}
    for _ in in_batches(scratch):
        scratch.steps.calculate(["capital_multiplier"])
        for key, alone, touched in db.execute(sql.query("queries/each/reach", base=f"{base}.main")).fetchall():
            if alone > 1e-9 * touched:
                largest[key] = 2 * touched / alone
    return largest
