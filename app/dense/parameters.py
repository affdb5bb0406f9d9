"""Weights and correlations, worked out from a run's rulebook rows and parameter sheets."""

from __future__ import annotations

from functools import cache
from math import exp, sqrt
from typing import Any, NamedTuple

import numpy as np

from frtb.base.releases import Release
from frtb.base.rulebook import Rulebook, RuleRow

from .book import Codes, Floats, Risk


class Point(NamedTuple):
    curve: str
    tenor: float | None
    underlying_tenor: float | None


class Parameters:
    """The rules' numbers, and each choice of method that another engine might make otherwise.

    A subclass says how it does.
    """

    pair_share = 1.0
    """The share of the double sum within a bucket that counts. That sum meets each pair twice."""
    keeps_names_apart = True

    def __init__(self, rules: Rulebook, currency: str, sheets: list[dict[str, Any]], release: Release) -> None:
        self.rules, self.currency, self.settings = rules, currency, rules.settings
        # Formats 1 and 2 netted a name's tranches. Format 1 also knew no offshore currency, nor shocked its own.
        self.tells_tranches_apart = release.tells_tranches_apart
        self.tells_seniorities_apart = release.tells_seniorities_apart
        self.shocks_own_currency = release.shocks_own_currency and self.number("fx_curvature_divisor") != 1
        for row in rules["currency"] if release.knows_offshore_currencies else ():
            if row["currency"] == currency and row["variant_of"]:
                self.currency = row["variant_of"]
        self._sheet = {
            (row["parameter"], row["bucket_a"] or row["tenor_a"], row["bucket_b"] or row["tenor_b"]): row["value"]
            for row in sheets
            if self.is_on("parameter_sheets")
        }
        self.spread, self.between_points = cache(self._spread), cache(self._between_points)
        self.among_points, self._gamma = cache(self._among_points), cache(self._stated_gamma)
        self._rows: dict[tuple[object, ...], list[RuleRow]] = {}

    def rows(self, table: str, **where: object) -> list[RuleRow]:
        key = (table, *where.items())
        if key not in self._rows:
            self._rows[key] = [row for row in self.rules[table] if all(row[k] == v for k, v in where.items())]
        return self._rows[key]

    def is_on(self, switch: str) -> bool:
        return self.settings[switch] == "true"

    def number(self, setting: str) -> float:
        return float(self.settings[setting])

    def bucket(self, risk_class: str, bucket: str) -> RuleRow:
        listed = self.rows("bucket", risk_class=risk_class, bucket=bucket)
        return (listed or self.rows("bucket", risk_class=risk_class, bucket="*"))[0]

    def scaled(self, correlation: Floats, scenario: str) -> Floats:
        (row,) = self.rows("scenario", scenario=scenario)
        shifted = np.maximum(row["slope"] * correlation + row["intercept"], row["floor_slope"] * correlation)
        return np.asarray(np.minimum(shifted, row["cap"]))

    def rho(self, by_name: Floats, by_tenor: Floats, by_basis: Floats, scenario: str) -> Floats:
        return self.scaled(by_name * by_tenor * by_basis, scenario)

    def squared(self, correlation: Floats, scenario: str) -> Floats:
        return self.scaled(correlation**2, scenario)

    def reported(self, figure: float, measure: str) -> float:
        """A charge or a bucket's figure as an engine prints it."""
        return figure

    def takes_alternative(self, under_root: float) -> bool:
        return under_root < 0

    def obligors(self, names: Codes) -> Codes:
        return names

    def notionals(self, amounts: Floats) -> Floats:
        return np.abs(amounts)

    def year_fractions(self, days: Floats, years: Floats) -> Floats:
        """The part of a year for which each position counts.

        With no maturity, which is NaN here, it is the whole horizon.
        """
        left = np.fmin(np.fmin(days / self.number("days_per_year"), years), self.number("drc_horizon"))
        return np.maximum(left, self.number("drc_maturity_floor"))

    def has_names(self, risk: Risk) -> bool:
        return not self.rows(
            "curve", risk_class=risk.risk_class, measure=risk.measure, curve=risk.curve, has_name=False
        )

    def _spread(self, risk: Risk) -> list[tuple[Point, float]]:
        """The points that take one unit of this risk, and the weighted sensitivity at each."""
        return [
            (Point(risk.curve, tenor, underlying), share * underlying_share * self.weight(risk, tenor))
            for tenor, share in self.split(risk, risk.tenor)
            for underlying, underlying_share in self.split(risk, risk.underlying_tenor)
        ]

    def split(self, risk: Risk, tenor: float | None) -> list[tuple[float | None, float]]:
        """Grid points and their shares."""
        if tenor is None:
            return [(None, 1.0)]
        grid = [row["tenor"] for row in self.rows("tenor", risk_class=risk.risk_class, measure=risk.measure)]
        below = max((point for point in grid if point <= tenor), default=min(grid))
        above = min((point for point in grid if point >= tenor), default=max(grid))
        if below == above:
            return [(below, 1.0)]
        return [(below, (above - tenor) / (above - below)), (above, (tenor - below) / (above - below))]

    def weight(self, risk: Risk, tenor: float | None) -> float:
        if risk.risk_weight is not None:
            return risk.risk_weight
        bucket = self.bucket(risk.risk_class, risk.bucket)
        if risk.measure == "vega" and bucket["vega_weight"] is not None:
            return float(bucket["vega_weight"])
        if risk.measure == "vega":
            weight = self.number("vega_risk_weight") * sqrt(bucket["vega_horizon"] / self.number("vega_base_horizon"))
            return min(weight, self.number("vega_weight_cap"))
        if (paired := self._of_pair(risk.risk_class, risk.bucket, self.currency, "risk_weight")) is not None:
            return paired
        (weight,) = (
            row["risk_weight"]
            for row in self.rows("weight", risk_class=risk.risk_class, bucket=bucket["bucket"])
            if row["curve"] in ("", risk.curve) and row["tenor"] in (None, tenor)
        )
        if risk.risk_class == "GIRR":
            weight = self._sheet.get(("girr_weight", tenor, None), weight)
        if self.is_on("covered_bond_relief"):
            for row in self.rows("rating_relief", risk_class=risk.risk_class, bucket=risk.bucket, rating=risk.rating):
                weight = row["risk_weight"]
        return float(weight) / (self.number("relief_divisor") if self.has_relief(risk) else 1)

    def _of_pair(self, risk_class: str, one: str, other: str, column: str) -> float | None:
        rows = self.rows("currency_pair", risk_class=risk_class)
        return next((row[column] for row in rows if {row["currency_a"], row["currency_b"]} == {one, other}), None)

    def has_relief(self, risk: Risk) -> bool:
        listed = {row["currency"] for row in self.rows("currency_relief", risk_class=risk.risk_class)}
        is_listed = risk.bucket in listed or ("reporting" in listed and risk.bucket == self.currency)
        if self._of_pair(risk.risk_class, risk.bucket, self.currency, "has_relief"):
            return self.is_on("fx_sqrt2" if risk.risk_class == "FX" else "girr_sqrt2")
        if risk.risk_class == "FX":
            return self.is_on("fx_sqrt2") and is_listed and self.currency in listed
        return self.is_on("girr_sqrt2") and is_listed

    def component(self, risk_class: str, measure: str, name: str) -> float | None:
        rows = self.rows("correlation", risk_class=risk_class, measure=measure, component=name)
        return rows[0]["value"] if rows else None

    def _decay(self, risk_class: str, measure: str, name: str, one: float, other: float) -> float:
        return exp(-(self.component(risk_class, measure, name) or 0) * abs(one - other) / min(one, other))

    def between_tenors(self, risk_class: str, measure: str, one: float, other: float) -> float:
        rho = self.component(risk_class, measure, "tenor")
        if rho is None:
            floor = self.component(risk_class, measure, "tenor_floor") or 0
            rho = max(self._decay(risk_class, measure, "tenor_decay", one, other), floor)
            if step := self.component(risk_class, measure, "tenor_rounding"):
                rho = round(rho / step) * step
        is_on_sheet = (risk_class, measure) == ("GIRR", "delta")
        return float(self._sheet.get(("girr_correlation", one, other), rho)) if is_on_sheet else rho

    def _among_points(self, risk_class: str, measure: str, bucket: str, points: tuple[Point, ...]) -> Floats:
        """Three matrices, one for each figure of between_points."""
        parts = [[self.between_points(risk_class, measure, bucket, a, b) for b in points] for a in points]
        return np.array(parts, np.float64).transpose(2, 0, 1)

    def _between_points(
        self, risk_class: str, measure: str, bucket: str, a: Point, b: Point
    ) -> tuple[float, float, float | None]:
        """The components for tenors and curve types, and the name correlation if the curve types set their own."""
        rho = 1.0
        if a.tenor is not None and b.tenor is not None and a.tenor != b.tenor:
            rho = self.between_tenors(risk_class, measure, a.tenor, b.tenor)
            for row in self.rows("bucket_tenor", risk_class=risk_class, measure=measure, bucket=bucket):
                rho = row["correlation"] if not row["setting"] or self.is_on(row["setting"]) else rho
        if a.underlying_tenor is not None and b.underlying_tenor is not None:
            rho *= self._decay(risk_class, measure, "underlying_decay", a.underlying_tenor, b.underlying_tenor)
        for row in self.rows("curve_correlation", risk_class=risk_class, measure=measure):
            if {row["curve_a"], row["curve_b"]} == {a.curve, b.curve}:
                return rho, row["correlation"], row["name_correlation"]
        return rho, 1.0, None

    def gamma(self, risk_class: str, one: str, other: str, sectors: dict[str, set[str]]) -> float:
        texts = sectors.get(one, {""}) | sectors.get(other, {""}) if sectors else {""}
        return self._gamma(risk_class, one, other, len(texts) == 1 and texts != {""})

    def _stated_gamma(self, risk_class: str, one: str, other: str, is_one_sector: bool) -> float:
        b, c = self.bucket(risk_class, one), self.bucket(risk_class, other)
        groups = b["gamma_group"], c["gamma_group"]
        (row,) = self.rows("gamma", risk_class=risk_class, group_a=groups[0], group_b=groups[1]) or self.rows(
            "gamma", risk_class=risk_class, group_a=groups[1], group_b=groups[0]
        )
        paired = self._of_pair(risk_class, one, other, "gamma")
        gamma: Any = self._sheet.get(
            (f"{risk_class.lower()}_gamma", b["bucket"], c["bucket"]), row["gamma"] if paired is None else paired
        )
        if risk_class == "CSR_NS" and self.is_on("parameter_sheets") and is_one_sector:
            gamma = 1.0
        if b["grade"] and c["grade"] and b["grade"] != c["grade"]:
            gamma *= self.rows("correlation", risk_class=risk_class, component="grade")[0]["value"]
        return float(gamma)
