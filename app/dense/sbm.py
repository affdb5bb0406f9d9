"""Delta, vega and curvature, by the standard's double sums: over every pair, or in a large bucket by kinds of pair."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum, sqrt

import numpy as np

from .book import Amounts, Codes, Floats, Numbering, Risk, add_up
from .parameters import Parameters, Point

SCENARIOS = ("low", "medium", "high")
PAIR_BY_PAIR = 200
"""The most factors of a bucket whose every pair is written out."""


@dataclass(frozen=True)
class Bucket:
    k: dict[str, float]
    s: dict[str, float]
    sum_of_squares: float


def _names(p: Parameters, risk: Risk, amounts: Amounts) -> Codes:
    rule = p.rows("charge", risk_class=risk.risk_class, measure=risk.measure.partition("_")[0])[0]
    return amounts.name if rule["name_use"] != "unused" and p.keeps_names_apart else np.zeros_like(amounts.name)


def _factors(p: Parameters, risks: list[Risk], amounts: Amounts) -> tuple[Floats, Codes, Codes, Codes, list[Point]]:
    """Each factor's weighted sensitivity, name, location and point, and the points."""
    used, of_row = np.unique(amounts.risk, return_inverse=True)
    locations, points = Numbering(), Numbering()
    spread = [p.spread(risks[at]) for at in used]
    widest = max(map(len, spread))
    # Padded with no weight at its first point, so that every row spreads over as many.
    padded = [each + [(each[0][0], 0.0)] * (widest - len(each)) for each in spread]
    point = np.array([[points[place] for place, _ in each] for each in padded])[of_row]
    weighted = np.array([[weight for _, weight in each] for each in padded])[of_row] * amounts.amount[:, None]
    is_named = np.array([p.has_names(risks[at]) for at in used])[of_row]
    location = locations.of(risks[at].location for at in used)[of_row]
    place = np.where(is_named, _names(p, risks[used[0]], amounts), 0) * len(locations) + location
    factors, of_term = np.unique((place[:, None] * len(points) + point).ravel(), return_inverse=True)
    name, location = np.divmod(factors // len(points), len(locations))
    return add_up(of_term, weighted.ravel()), name, location, factors % len(points), list(points)


def _products(ws: Floats, within: Codes, point: Codes, size: int) -> Floats:
    """For every two points, the sum of WS x WS over the pairs of factors that have the same `within`."""
    distinct, row = np.unique(within, return_inverse=True)
    totals = add_up(row * size + point, ws, len(distinct) * size).reshape(-1, size)
    return totals.T @ totals


def linear_bucket(p: Parameters, risks: list[Risk], amounts: Amounts) -> Bucket:
    risk_class, measure, bucket = risks[amounts.risk[0]][:3]
    ws, name, location, point, points = _factors(p, risks, amounts)
    squares, s = fsum((ws * ws).tolist()), dict.fromkeys(SCENARIOS, fsum(ws.tolist()))
    rule = p.bucket(risk_class, bucket)
    if rule["aggregation"] != "correlated":
        return Bucket(dict.fromkeys(SCENARIOS, fsum(np.abs(ws))), s, squares)

    by_tenor, by_curve, own = p.among_points(risk_class, measure, rule["bucket"], tuple(points))
    by_name = np.where(np.isnan(own), rule["name_correlation"], own)
    stated = p.component(risk_class, measure, "location")
    by_location = 1.0 if stated is None else stated
    if len(ws) <= PAIR_BY_PAIR:
        pairs = np.ix_(point, point)
        names = np.where(name[:, None] == name, 1, by_name[pairs])
        basis = by_curve[pairs] * np.where(location[:, None] == location, 1, by_location)
        others = np.outer(ws, ws) * (1 - np.eye(len(ws)))
        terms = [(names, by_tenor[pairs], basis, others)]
    else:
        size, one = len(points), np.ones_like(by_name)
        both, same_name, same_location, every = (
            _products(ws, within, point, size)
            for within in (name * (location.max() + 1) + location, name, location, 0 * name)
        )
        terms = [
            (one, by_tenor, by_curve, both * (1 - np.eye(size))),
            (by_name, by_tenor, by_curve, same_location - both),
            (one, by_tenor, by_curve * by_location, same_name - both),
            (by_name, by_tenor, by_curve * by_location, (every - same_name) - (same_location - both)),
        ]
    k = {}
    for scenario in SCENARIOS:
        cross = fsum(
            (p.rho(of_name, of_tenor, of_basis, scenario) * sums).sum() for of_name, of_tenor, of_basis, sums in terms
        )
        k[scenario] = sqrt(max(0, squares + p.pair_share * cross))
    return Bucket(k, s, squares)


def curvature_bucket(p: Parameters, risks: list[Risk], amounts: Amounts) -> Bucket:
    first = risks[amounts.risk[0]]
    rule, divisor = (
        p.bucket(first.risk_class, first.bucket),
        p.number("fx_curvature_divisor") if first.risk_class == "FX" else 1,
    )
    used, of_row = np.unique(amounts.risk, return_inverse=True)
    is_down = np.array([risks[at].measure == "curvature_down" for at in used])[of_row]
    names, factor = np.unique(_names(p, first, amounts), return_inverse=True)
    up, down = (add_up(factor[side], amounts.amount[side], len(names)) / divisor for side in (~is_down, is_down))

    def side_k(cvr: Floats) -> list[float]:
        losses = np.maximum(cvr, 0)
        if first.risk_class == "GIRR" and not p.is_on("girr_curvature_floor"):
            return [fsum(cvr)] * 3
        if rule["aggregation"] != "correlated":
            return [fsum(losses)] * 3
        if len(cvr) <= PAIR_BY_PAIR:
            psi = ~((cvr[:, None] < 0) & (cvr < 0)) & ~np.eye(len(cvr), dtype=bool)
            cross = float((psi * np.outer(cvr, cvr)).sum())
        else:
            # A loss meets every other factor, and a gain meets only the losses.
            cross = fsum(cvr * np.where(cvr < 0, fsum(losses), fsum(cvr) - cvr))
        rhos = (float(p.squared(np.array(rule["name_correlation"]), scenario)) for scenario in SCENARIOS)
        return [sqrt(max(0, fsum(losses * losses) + p.pair_share * rho * cross)) for rho in rhos]

    k, s = {}, {}
    for scenario, k_up, k_down in zip(SCENARIOS, side_k(up), side_k(down), strict=True):
        is_up = k_up > k_down or (k_up == k_down and fsum(up) > fsum(down))
        k[scenario], s[scenario] = (k_up, fsum(up)) if is_up else (k_down, fsum(down))
    return Bucket(k, s, max(fsum(up * up), fsum(down * down)))


def _under_root(k: Floats, s: Floats, gamma: Floats) -> float:
    return fsum(np.append(k * k, gamma * np.outer(s, s)).tolist())


def across_buckets(
    p: Parameters, risk_class: str, measure: str, buckets: dict[str, Bucket], sectors: dict[str, set[str]]
) -> dict[str, float]:
    inside = [name for name in buckets if p.bucket(risk_class, name)["aggregation"] != "outside_root"]
    medium = np.array([[p.gamma(risk_class, b, c, sectors) if b != c else 0 for c in inside] for b in inside])
    charges = {}
    for scenario in SCENARIOS:
        k = np.array([buckets[name].k[scenario] for name in inside])
        s = np.array([buckets[name].s[scenario] for name in inside])
        gamma = (p.squared if measure == "curvature" else p.scaled)(medium, scenario) * (1 - np.eye(len(inside)))
        if measure == "curvature":
            gamma = gamma * ~((s[:, None] < 0) & (s < 0))
        under_root = _under_root(k, s, gamma)
        if measure != "curvature" and p.takes_alternative(under_root):
            under_root = _under_root(k, np.clip(s, -k, k), gamma)
        outside = fsum(bucket.k[scenario] for name, bucket in buckets.items() if name not in inside)
        charges[scenario] = sqrt(max(0, under_root)) + outside
    return charges
