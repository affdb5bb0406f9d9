"""Every charge of every portfolio."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb.base.database import one_row, records
from frtb.base.rulebook import Rulebook

from .book import Portfolio, Risk, read_portfolios
from .drc import default_risk
from .parameters import Parameters
from .sbm import SCENARIOS, Bucket, across_buckets, curvature_bucket, linear_bucket

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Amounts = list[tuple[Risk, float]]


@dataclass(frozen=True)
class Charge:
    values: dict[str, float]
    sum_of_squares: float
    """The size of what was added up, against which rounding is judged."""
    buckets: dict[str, Bucket] = field(default_factory=dict)


def dense_charges(
    db: DuckDBPyConnection, rules: Rulebook, announce: Callable[[str, float], None] = lambda *_: None
) -> dict[tuple[str, str, str], Charge]:
    """By portfolio, risk class and measure."""
    currency, run_format = one_row(db, "select r.currency, a.format_version from input_run as r, audit_run as a")
    p = Parameters(rules, currency, records(db, "from input_parameter"), run_format)
    portfolios = read_portfolios(db, rules)
    work, done = sum(len(portfolio.amounts) for portfolio in portfolios.values()), 0
    charges = {}
    for name, portfolio in portfolios.items():
        for (risk_class, measure), buckets in _by_charge(p, portfolio):
            if measure in ("jtd", "notional"):
                value = (default_risk if measure == "jtd" else _residual_risk)(p, risk_class, buckets)
                charges[name, risk_class, measure] = Charge(dict.fromkeys(SCENARIOS, value), 0)
                done += sum(map(len, buckets.values()))
                continue
            results = {}
            for bucket, amounts in buckets.items():
                stage = f"Recomputing {risk_class} {measure} {bucket} of {name}"

                def tick(share: float, stage: str = stage, done: int = done, size: int = len(amounts)) -> None:
                    announce(stage, (done + share * size) / work)

                results[bucket] = (curvature_bucket if measure == "curvature" else linear_bucket)(p, amounts, tick)
                done += len(amounts)
            values = across_buckets(p, risk_class, measure, results, portfolio.sectors)
            size = fsum(each.sum_of_squares + each.s["medium"] ** 2 for each in results.values())
            charges[name, risk_class, measure] = Charge(values, size, results)
    return charges


def dense_total(rules: Rulebook, charges: list[dict[str, Any]]) -> float:
    """Capital from one book's charges, each with its measure and its three figures."""
    flat = [row["medium"] for row in charges if row["measure"] in ("jtd", "notional")]
    varying = [row for row in charges if row["measure"] not in ("jtd", "notional")]
    sbm = max(fsum(row[scenario] for row in varying) for scenario in SCENARIOS)
    return float(rules.settings["capital_multiplier"]) * fsum([float(rules.settings["sbm_multiplier"]) * sbm, *flat])


def _by_charge(p: Parameters, portfolio: Portfolio) -> Iterator[tuple[tuple[str, str], dict[str, Amounts]]]:
    charges: dict[tuple[str, str], dict[str, Amounts]] = defaultdict(lambda: defaultdict(list))
    for risk, amount in portfolio.amounts:
        measure = risk.measure.partition("_")[0]
        (rule,) = p.rows("charge", risk_class=risk.risk_class, measure=measure)
        is_own = rule["bucket_kind"] == "foreign_currency" and risk.bucket == p.currency
        if is_own and not (measure == "curvature" and p.shocks_own_currency):
            continue
        if not p.rows("exclusion", risk_class=risk.risk_class, measure=measure, curve=risk.curve):
            charges[risk.risk_class, measure][risk.bucket].append((risk, amount))
    return iter(charges.items())


def _residual_risk(p: Parameters, risk_class: str, buckets: dict[str, Amounts]) -> float:
    return fsum(
        p.rows("weight", risk_class=risk_class, bucket=bucket)[0]["risk_weight"] * amount
        for bucket, amounts in buckets.items()
        for _, amount in amounts
    )
