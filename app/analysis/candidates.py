"""`frtb what-if --each`: the exact capital with each candidate added alone, for many candidates in one pass.

Each candidate is a portfolio of the ordinary steps. A bucket's charge follows from a few sums over its names, and a
candidate changes only some of their terms. So each file of sql/queries/each/ replaces one step of sums by

    the book's sum - the terms that the candidate touches, as they were + those terms with the candidate added

and the steps after it run as always.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from frtb import sql
from frtb.base.database import one_row
from frtb.base.findings import Finding, list_findings, refusal
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import Scratch
from frtb.loaders.schema import WHOLE
from frtb.reports.edges import Edge, crossed_edges, sides_query
from frtb.reports.summary import LISTED

BATCH_SIZE = 200_000
Findings = tuple[list[Finding], Counter[tuple[str, str]]]


class Outcome(NamedTuple):
    """What a candidate does to the book."""

    change: float
    edges_crossed: list[Edge]


def net_added(scratch: Scratch, base: str) -> Findings:
    """Fill candidate_net with the candidates that are loaded, for the book in the database `base`."""
    db, steps = scratch.load.db, scratch.steps
    if one_row(db, f"select count(*) > (select count(*) from {base}.main.input_parameter) from input_parameter")[0]:
        raise refusal("bad-input", "with --each the run's own parameters hold; leave out the parameter sheets")
    steps.carry("risk_sheet_row", _text("bond_terms", base))
    settle_entries(scratch.load, steps)
    db.execute(f"insert into risk_entry by name {_text('same_names', base)}")
    steps.calculate(["risk_cvr", "risk_jtd"])
    db.execute(sql.query("queries/each/candidate_net", rows="risk_amount", batch_size=BATCH_SIZE))
    steps.give("risk_net", sql.query("queries/each/split"), None)
    steps.calculate(["audit_finding"])
    return list_findings(db, "(from audit_finding where file is not null)", LISTED)


def net_removed(scratch: Scratch, base: str) -> None:
    """Fill candidate_net with the opposites of the rows in the temporary table candidate_row, which take those out."""
    db = scratch.load.db
    scratch.steps.carry("risk_entry", _text("removed_entries", base))
    db.execute("create table removed_entry as select distinct entry_id from candidate_row")
    scratch.steps.calculate(["risk_entry", "risk_cvr", "risk_jtd"])
    opposites = f"({_text('opposites', base)})"
    db.execute(sql.query("queries/each/candidate_net", rows=opposites, batch_size=BATCH_SIZE))


def _text(name: str, base: str) -> str:
    return sql.query(f"queries/each/{name}", base=f"{base}.main")


def in_batches(scratch: Scratch) -> Iterator[None]:
    """Fill risk_net with one batch of candidate_net after another, and empty the steps that read it."""
    query = "select distinct batch from candidate_net where batch is not null order by 1"
    batches = scratch.load.db.execute(query).fetchall()
    for done, (batch,) in enumerate(batches):
        scratch.load.announce(f"Calculating batch {done + 1:,} of {len(batches):,}")
        scratch.steps.forget_from("risk_net")
        scratch.steps.give("risk_net", sql.query("queries/each/split"), batch)
        yield


def outcomes(scratch: Scratch, base: str) -> dict[str, Outcome]:
    """Calculate what each candidate in candidate_net does to the book. Each sum is replaced before a step reads it."""
    db, steps, found = scratch.load.db, scratch.steps, {}
    for _ in in_batches(scratch):
        db.execute(_text("start", base))
        steps.calculate(["sbm_factor"])
        for name in ("delta_and_vega", "curvature", "obligors"):
            db.execute(_text(name, base))
        steps.calculate(["drc_waterfall"])
        steps.give("drc_bucket_total", _text("default_risk", base))
        steps.carry("sbm_bucket", _text("other_buckets", base))
        steps.carry("capital_group_charge", _text("other_charges", base))
        steps.calculate(["capital_multiplier"])
        crossed = crossed_edges(db, sides_query(base), WHOLE)
        for key, change in db.execute(_text("changes", base)).fetchall():
            found[key] = Outcome(change, crossed[key])
    return found
