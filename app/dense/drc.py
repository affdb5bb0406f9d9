"""The default risk charge, issuer by issuer."""

from __future__ import annotations

from collections import defaultdict
from math import fsum

from .book import Risk
from .parameters import Parameters


def default_risk(p: Parameters, risk_class: str, buckets: dict[str, list[tuple[Risk, float]]]) -> float:
    (rule,) = p.rows("drc_class", risk_class=risk_class)
    netted = {name: _net_issuers(p, amounts) for name, amounts in buckets.items()}
    everyone = [issuer for issuers in netted.values() for issuer in issuers]
    total = []
    for issuers in netted.values():
        pool = issuers if rule["hedge_scope"] == "bucket" else everyone
        longs, shorts = fsum(long for _, long, _ in pool), fsum(short for _, _, short in pool)
        ratio = longs / (longs + shorts) if longs else 0
        charge = fsum(weight * (long - ratio * short) for weight, long, short in issuers)
        total.append(charge if charge > 0 else rule["negative_bucket_share"] * charge)
    return max(fsum(total), 0)


def _tranche_weight(p: Parameters, risk: Risk) -> float:
    (row,) = p.rows("tranche_weight", risk_class=risk.risk_class, notch=risk.notch)
    weight: float = row["senior_weight"]
    if risk.seniority == "non_senior" and row["non_senior_weight"] is not None:
        thickness = min((risk.detachment or 0) - (risk.attachment or 0), p.number("tranche_thickness_cap"))
        weight = max(weight, row["non_senior_weight"] * (1 - thickness))
    return round(weight * p.number("tranche_capital_ratio"), 15)


def _net_issuers(p: Parameters, amounts: list[tuple[Risk, float]]) -> list[tuple[float, float, float]]:
    """Each issuer's weight, net long and the size of its net short."""
    issuers: dict[tuple[str, float], dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for risk, amount in amounts:
        weight = risk.risk_weight
        if risk.notch:
            issuers[risk.name, _tranche_weight(p, risk)][0].append(amount)
            continue
        if weight is None:
            weight = p.rows("rating", rating=risk.rating)[0]["risk_weight"]
        rank = p.rows("seniority", seniority=risk.seniority)[0]["seniority_rank"] if risk.seniority else 0
        issuers[risk.name, weight][rank].append(amount)
    netted = []
    for (_, weight), levels in issuers.items():
        long = short = 0.0
        for rank in sorted(levels):
            left = fsum([long, *levels[rank]])
            long, short = max(left, 0), short + max(-left, 0)
        netted.append((weight, long, short))
    return netted
