"""The default risk charge, issuer by issuer, and the residual risk add-on. Each gives its charge and its buckets'."""

from __future__ import annotations

from math import fsum

import numpy as np

from .book import Amounts, Codes, Floats, Numbering, Risk, add_up
from .parameters import Parameters


def default_risk(
    p: Parameters, risks: list[Risk], risk_class: str, buckets: dict[str, Amounts]
) -> tuple[float, dict[str, float]]:
    (rule,) = p.rows("drc_class", risk_class=risk_class)
    netted = {name: _net_issuers(p, risks, amounts) for name, amounts in buckets.items()}
    totals = {name: (fsum(longs), fsum(shorts)) for name, (_, longs, shorts) in netted.items()}
    everyone = fsum(long for long, _ in totals.values()), fsum(short for _, short in totals.values())
    charges = {}
    for name, (weights, longs, shorts) in netted.items():
        long, short = totals[name] if rule["hedge_scope"] == "bucket" else everyone
        charge = fsum(weights * (longs - (long / (long + short) if long else 0) * shorts))
        charges[name] = charge if charge > 0 else rule["negative_bucket_share"] * charge
    return max(fsum(charges.values()), 0), charges


def residual_risk(
    p: Parameters, _risks: list[Risk], risk_class: str, buckets: dict[str, Amounts]
) -> tuple[float, dict[str, float]]:
    charges = {
        name: p.rows("weight", risk_class=risk_class, bucket=name)[0]["risk_weight"] * fsum(p.notionals(amounts.amount))
        for name, amounts in buckets.items()
    }
    return fsum(charges.values()), charges


def _weight_and_rank(p: Parameters, risk: Risk) -> tuple[float, float]:
    if risk.notch:
        table = risk.risk_class if p.rows("tranche_weight", risk_class=risk.risk_class) else "DRC_SNC"
        (row,) = p.rows("tranche_weight", risk_class=table, notch=risk.notch)
        weight = row["senior_weight"]
        if risk.seniority == "non_senior" and row["non_senior_weight"] is not None:
            thickness = min((risk.detachment or 0) - (risk.attachment or 0), p.number("tranche_thickness_cap"))
            weight = max(weight, row["non_senior_weight"] * (1 - thickness))
        return round(weight * p.number("tranche_capital_ratio"), 15), 0
    weight = p.rows("rating", rating=risk.rating)[0]["risk_weight"] if risk.risk_weight is None else risk.risk_weight
    if not p.rows("drc_class", risk_class=risk.risk_class)[0]["has_seniority"]:
        return weight, 0
    return weight, p.rows("seniority", seniority=risk.seniority)[0]["seniority_rank"]


def _with_points(p: Parameters, risks: list[Risk], of_row: Codes, names: Codes) -> Codes:
    """Other points are another tranche. In DRC_SNC, a row with none joins its name's only tranche."""
    pairs = Numbering({None: 0})
    points = pairs.of(None if None in (pair := (each.attachment, each.detachment)) else pair for each in risks)[of_row]
    if len(pairs) == 1 or not p.tells_tranches_apart:
        return names
    if not p.rows("drc_class", risk_class=risks[0].risk_class)[0]["has_rating_weight"]:
        for name in np.unique(names[points == 0]):
            if len(given := np.unique(points[(names == name) & (points > 0)])) == 1:
                points[names == name] = given[0]
    return names * len(pairs) + points


def _with_seniority(p: Parameters, risks: list[Risk], of_row: Codes, tranches: Codes) -> Codes:
    """Number the tranches so that a senior and a non-senior one are two.

    A row that gives only points goes with a row that gives both.
    """
    if p.rows("drc_class", risk_class=risks[0].risk_class)[0]["has_seniority"] or not p.tells_seniorities_apart:
        return tranches
    levels = np.array([(None, "non_senior", "senior").index(each.seniority) for each in risks])[of_row]
    has_points = np.array([None not in (each.attachment, each.detachment) for each in risks])[of_row]
    is_mixed = np.isin(tranches, np.intersect1d(tranches[levels == 1], tranches[levels == 2]))
    for tranche in np.unique(tranches[is_mixed & has_points]):
        with_points = (tranches == tranche) & has_points
        levels[with_points & (levels == 0)] = levels[with_points].max()
    return np.asarray(tranches * 3 + np.where(is_mixed, levels, 0), np.int64)


def _net_issuers(p: Parameters, risks: list[Risk], amounts: Amounts) -> tuple[Floats, Floats, Floats]:
    """Each issuer's weight, net long and the size of its net short."""
    used, of_row = np.unique(amounts.risk, return_inverse=True)
    weights, ranks = np.array([_weight_and_rank(p, risks[at]) for at in used], np.float64)[of_row].T
    counts = np.array([risks[at].sheet != "tranche" or p.is_on("securitisation_sheet") for at in used])[of_row]
    scaled = amounts.amount * p.year_fractions(amounts.days, amounts.years) * counts
    distinct, weight_codes = np.unique(weights, return_inverse=True)
    own = [risks[at] for at in used]
    together = p.obligors(_with_points(p, own, of_row, amounts.name)) * len(distinct) + weight_codes
    together = _with_seniority(p, own, of_row, together)
    _, first, issuer = np.unique(together, return_index=True, return_inverse=True)
    long, short = np.zeros(len(first)), np.zeros(len(first))
    for rank in np.unique(ranks):
        left = long + add_up(issuer[ranks == rank], scaled[ranks == rank], len(first))
        long, short = np.maximum(left, 0), short + np.maximum(-left, 0)
    return weights[first], long, short
