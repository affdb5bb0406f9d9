"""Delta, vega and curvature, by the standard's double sums over every pair."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from math import fsum, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .book import Risk
from .parameters import Floats, Parameters, Point

SCENARIOS = ("low", "medium", "high")
_BLOCK = 192
"""Pairs are taken in squares of this side, so that memory does not grow with a bucket."""


@dataclass(frozen=True)
class Bucket:
    k: dict[str, float]
    s: dict[str, float]
    sum_of_squares: float


def _codes(values: Iterable[Hashable]) -> tuple[NDArray[np.intp], list[Any]]:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(value, len(seen)) for value in values], dtype=np.intp), list(seen)


def _pair_sum(
    values: Floats, correlations: Callable[[slice, slice], Iterable[Floats]], tick: Callable[[float], None]
) -> list[float]:
    """For each scenario, the sum of correlation x value x value over all ordered pairs of different factors."""
    sums: list[list[float]] = [[] for _ in SCENARIOS]
    for top in range(0, len(values), _BLOCK):
        rows = slice(top, top + _BLOCK)
        for left in range(top, len(values), _BLOCK):
            columns = slice(left, left + _BLOCK)
            for terms, rho in zip(sums, correlations(rows, columns), strict=True):
                if left == top:
                    np.fill_diagonal(rho, 0)
                terms.append((1 if left == top else 2) * float(values[rows] @ rho @ values[columns]))
        tick(1 - (1 - min(1, (top + _BLOCK) / len(values))) ** 2)
    return [fsum(terms) for terms in sums]


def linear_bucket(p: Parameters, amounts: list[tuple[Risk, float]], tick: Callable[[float], None]) -> Bucket:
    risk_class, measure, bucket = amounts[0][0][:3]
    is_named = p.rows("charge", risk_class=risk_class, measure=measure)[0]["name_use"] != "unused"
    nameless = {row["curve"] for row in p.rows("curve", risk_class=risk_class, measure=measure, has_name=False)}
    weighted: dict[tuple[str, str, Point], list[float]] = defaultdict(list)
    for risk, amount in amounts:
        for tenor, share in p.split(risk, risk.tenor):
            for underlying, underlying_share in p.split(risk, risk.underlying_tenor):
                factor = (
                    risk.name if is_named and risk.curve not in nameless else "",
                    risk.location,
                    Point(risk.curve, tenor, underlying),
                )
                weighted[factor].append(amount * share * underlying_share * p.weight(risk, tenor))
    ws = np.array([fsum(terms) for terms in weighted.values()])
    squares, s = fsum(ws * ws), dict.fromkeys(SCENARIOS, fsum(ws))
    rule = p.bucket(risk_class, bucket)
    if rule["aggregation"] != "correlated":
        return Bucket(dict.fromkeys(SCENARIOS, fsum(np.abs(ws))), s, squares)

    (names, _), (locations, places), (points, distinct) = (_codes(part) for part in zip(*weighted, strict=True))
    pairs = [[p.between_points(risk_class, measure, a, b) for b in distinct] for a in distinct]
    by_point = np.array([[rho for rho, _ in row] for row in pairs])
    by_name = np.array([[rule["name_correlation"] if own is None else own for _, own in row] for row in pairs])
    by_location = p.component(risk_class, measure, "location")

    def correlations(rows: slice, columns: slice) -> Iterable[Floats]:
        rho = by_point[points[rows]][:, points[columns]]
        rho *= np.where(names[rows, None] == names[columns], 1, by_name[points[rows]][:, points[columns]])
        if len(places) > 1 and by_location is not None:
            rho *= np.where(locations[rows, None] == locations[columns], 1, by_location)
        return (p.scaled(rho, scenario) for scenario in SCENARIOS)

    k = [sqrt(max(0, squares + cross)) for cross in _pair_sum(ws, correlations, tick)]
    return Bucket(dict(zip(SCENARIOS, k, strict=True)), s, squares)


def curvature_bucket(p: Parameters, amounts: list[tuple[Risk, float]], tick: Callable[[float], None]) -> Bucket:
    risk_class, _, bucket = amounts[0][0][:3]
    is_named = p.rows("charge", risk_class=risk_class, measure="curvature")[0]["name_use"] != "unused"
    divisor = p.number("fx_curvature_divisor") if risk_class == "FX" else 1
    factors: dict[str, tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for risk, amount in amounts:
        factors[risk.name if is_named else ""][risk.measure == "curvature_down"].append(amount)
    up, down = (np.array([fsum(sides[side]) / divisor for sides in factors.values()]) for side in (0, 1))
    rule = p.bucket(risk_class, bucket)

    def side_k(cvr: Floats) -> list[float]:
        losses = np.maximum(cvr, 0)
        if risk_class == "GIRR" and not p.is_on("girr_curvature_floor"):
            return [fsum(cvr)] * 3
        if rule["aggregation"] != "correlated":
            return [fsum(losses)] * 3

        def correlations(rows: slice, columns: slice) -> Iterable[Floats]:
            psi = ~((cvr[rows, None] < 0) & (cvr[columns] < 0))
            return (psi * p.scaled(np.array(rule["name_correlation"] ** 2), scenario) for scenario in SCENARIOS)

        return [sqrt(max(0, fsum(losses * losses) + cross)) for cross in _pair_sum(cvr, correlations, tick)]

    k, s = {}, {}
    for scenario, k_up, k_down in zip(SCENARIOS, side_k(up), side_k(down), strict=True):
        is_up = k_up > k_down or (k_up == k_down and fsum(up) > fsum(down))
        k[scenario], s[scenario] = (k_up, fsum(up)) if is_up else (k_down, fsum(down))
    return Bucket(k, s, max(fsum(up * up), fsum(down * down)))


def across_buckets(
    p: Parameters, risk_class: str, measure: str, buckets: dict[str, Bucket], sectors: dict[str, set[str]]
) -> dict[str, float]:
    inside = [name for name in buckets if p.bucket(risk_class, name)["aggregation"] != "outside_root"]
    medium = np.array([[p.gamma(risk_class, b, c, sectors) if b != c else 0 for c in inside] for b in inside])
    charges = {}
    for scenario in SCENARIOS:
        k = np.array([buckets[name].k[scenario] for name in inside])
        s = np.array([buckets[name].s[scenario] for name in inside])
        gamma = p.scaled(medium**2 if measure == "curvature" else medium, scenario) * (1 - np.eye(len(inside)))
        if measure == "curvature":
            gamma = gamma * ~((s[:, None] < 0) & (s < 0))
        under_root = fsum([*(k * k), *(gamma * np.outer(s, s)).ravel()])
        if under_root < 0 and measure != "curvature":
            s = np.clip(s, -k, k)
            under_root = fsum([*(k * k), *(gamma * np.outer(s, s)).ravel()])
        outside = fsum(bucket.k[scenario] for name, bucket in buckets.items() if name not in inside)
        charges[scenario] = sqrt(max(0, under_root)) + outside
    return charges
