"""`frtb what-if --each`: the exact capital with each candidate added alone, for many candidates in one pass.

Each candidate is a portfolio of the ordinary steps. A bucket's charge follows from a few sums over its names, and a
candidate changes only some of their terms. So each file of sql/queries/each/ replaces one step of sums by

    the book's sum - the terms that the candidate touches, as they were + those terms with the candidate added

and the steps after it run as always.
"""

from __future__ import annotations

from collections import Counter

from frtb import sql
from frtb.base.database import one_row
from frtb.base.findings import Finding, list_findings, refusal
from frtb.engine.entries import settle_entries
from frtb.engine.scratch import Scratch
from frtb.reports.summary import LISTED

BATCH_SIZE = 200_000


def each_added(scratch: Scratch, base: str) -> tuple[dict[str, float], tuple[list[Finding], Counter[tuple[str, str]]]]:
    """What each candidate loaded adds to the capital of the book in the database `base`, and their findings."""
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
    findings = list_findings(db, "(from audit_finding where file is not null)", LISTED)
    return _changes(scratch, base), findings


def each_removed(scratch: Scratch, base: str) -> dict[str, float]:
    """The same for the rows of the temporary table candidate_row. To take rows out is to add their opposites."""
    db = scratch.load.db
    scratch.steps.carry("risk_entry", _text("removed_entries", base))
    db.execute("create table removed_entry as select distinct entry_id from candidate_row")
    scratch.steps.calculate(["risk_entry", "risk_cvr", "risk_jtd"])
    opposites = f"({_text('opposites', base)})"
    db.execute(sql.query("queries/each/candidate_net", rows=opposites, batch_size=BATCH_SIZE))
    return _changes(scratch, base)


def _text(name: str, base: str) -> str:
    return sql.query(f"queries/each/{name}", base=f"{base}.main")


def _changes(scratch: Scratch, base: str) -> dict[str, float]:
    """Batch by batch. The order is that of the steps: each replaced sum is in place before a step reads it."""
    db, steps, changes = scratch.load.db, scratch.steps, dict[str, float]()
    batches = db.execute("select distinct batch from candidate_net where batch is not null order by 1").fetchall()
    for done, (batch,) in enumerate(batches):
        scratch.load.announce(f"Calculating batch {done + 1:,} of {len(batches):,}")
        steps.forget_from("risk_net")
        steps.give("risk_net", sql.query("queries/each/split"), batch)
        db.execute(_text("start", base))
        steps.calculate(["sbm_factor"])
        for name in ("delta_and_vega", "curvature", "obligors"):
            db.execute(_text(name, base))
        steps.calculate(["drc_waterfall"])
        steps.give("drc_bucket_total", _text("default_risk", base))
        steps.carry("sbm_bucket", _text("other_buckets", base))
        steps.carry("capital_group_charge", _text("other_charges", base))
        steps.calculate(["capital_multiplier"])
        changes |= dict(db.execute(_text("changes", base)).fetchall())
    return changes
