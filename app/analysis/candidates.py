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
from frtb.engine.scratch import Scratch, calculate
from frtb.reports.summary import LISTED

BATCH_SIZE = 200_000


def each_candidate(load: Scratch, base: str) -> tuple[dict[str, float], tuple[list[Finding], Counter[tuple[str, str]]]]:
    """What each candidate loaded adds to the capital of the book in the database `base`, and their findings."""
    db = load.db
    if one_row(db, f"select count(*) > (select count(*) from {base}.main.input_parameter) from input_parameter")[0]:
        raise refusal("bad-input", "with --each the run's own parameters hold; leave out the parameter sheets")

    def text(name: str) -> str:
        return sql.query(f"queries/each/{name}", base=f"{base}.main")

    settle_entries(load, lambda wanted: calculate(load, wanted, {"risk_sheet_row": text("bond_terms")}))
    db.execute(f"insert into risk_entry {text('same_names')}")
    calculate(load, ["risk_cvr", "risk_jtd"])
    db.execute(sql.query("queries/each/candidate_net", batch_size=BATCH_SIZE))
    _net(load, None)
    calculate(load, ["audit_finding"])
    findings = list_findings(db, "(from audit_finding where file is not null)", LISTED)
    changes: dict[str, float] = {}
    batches = db.execute("select distinct batch from candidate_net where batch is not null order by 1").fetchall()
    for done, (batch,) in enumerate(batches):
        load.announce(f"Calculating batch {done + 1:,} of {len(batches):,}")
        _net(load, batch)
        db.execute(text("start"))
        calculate(load, ["sbm_factor"])
        for name in ("delta_and_vega", "curvature", "obligors"):
            db.execute(text(name))
        calculate(load, ["drc_waterfall"])
        db.execute(text("default_risk"))
        calculate(load, ["sbm_bucket"], {"sbm_bucket": text("other_buckets")})
        load.calculated.add("drc_bucket_total")
        calculate(load, ["capital_multiplier"], {"capital_group_charge": text("other_charges")})
        changes |= dict(db.execute(text("changes")).fetchall())
    return changes, findings


def _net(load: Scratch, batch: int | None) -> None:
    """Empty the steps from netting on, and give risk_net this batch of candidates, or all as one book."""
    later = {step.name for step in sql.steps().values() if sql.steps()["risk_net"] in sql.needed_for([step.name])}
    for name in sorted(later & load.calculated):
        if sql.steps()[name].stored:
            load.db.execute(f"create or replace table {name} as from {name} limit 0")
    load.calculated = load.calculated - later | {"risk_net"}
    load.db.execute(sql.query("queries/each/split"), [batch])
