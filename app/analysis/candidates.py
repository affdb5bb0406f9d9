"""`frtb what-if --each`: the exact capital with each candidate added alone, for all candidates in one pass.

Each candidate is two small portfolios of the ordinary steps. One has its rows and the book's rows of the same names;
the other has only the latter. All other names of a bucket meet these in the same way, so one summed name stands for
them. A bucket's new figure is then the book's, less the second portfolio's, plus the first's.
"""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import columns_of, one_row
from frtb.base.findings import Finding, list_findings, refusal
from frtb.loaders.checks.names import unify_names
from frtb.loaders.schema import column_names
from frtb.reports.summary import LISTED

from .scratch import Scratch, calculate

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def each_candidate(load: Scratch, base: str) -> tuple[dict[str, float], tuple[list[Finding], Counter[tuple[str, str]]]]:
    """What each candidate loaded adds to the capital of the book in the database `base`, and their findings."""
    db = load.db
    if one_row(db, f"select count(*) > (select count(*) from {base}.main.input_parameter) from input_parameter")[0]:
        raise refusal("bad-input", "with --each the run's own parameters hold; leave out the parameter sheets")

    def run(name: str) -> DuckDBPyConnection:
        return db.execute(sql.query(f"queries/each/{name}", base=f"{base}.main", columns=columns))

    # An older run's entries have fewer columns.
    stored = columns_of(db, f"{base}.main.risk_entry")
    columns = ", ".join(f"e.{name}" for name in column_names("input_risk_key") if name in stored)
    if one_row(db, "select exists (from input_girr_position) or exists (from input_girr_sensitivity)")[0]:
        run("bond_terms")
    calculate(load, ["risk_sheet_row"])
    run("keys")
    unify_names(load, ("risk_sheet_row", "name"))
    calculate(load, ["risk_net", "risk_entry"])
    run("same_names")
    calculate(load, ["sbm_factor", "sbm_curvature_sum"])
    run("other_names")
    calculate(load, ["sbm_bucket", "drc_bucket_total", "audit_finding"])
    findings = list_findings(db, "(from audit_finding where file is not null)", LISTED)
    run("buckets")
    calculate(load, ["capital_group_charge"])
    run("charges")
    calculate(load, ["capital_multiplier"])
    return dict(run("changes").fetchall()), findings
