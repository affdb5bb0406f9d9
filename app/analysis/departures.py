"""Ways in which other engines depart from the standard. Each changes one choice of the second calculation.

To add one, subclass Departure: say where it applies and what it does, and override that one choice.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from frtb.base.rulebook import Rulebook
from frtb.dense.book import Codes, Floats, Risk
from frtb.dense.parameters import Parameters

_LINEAR = ("delta", "vega")


class Departure(Parameters):
    code: ClassVar[str]
    measures: ClassVar[tuple[str, ...]]
    classes: ClassVar[tuple[str, ...]] = ()
    """The risk classes that the departure applies to. If none is named, it applies to all."""
    does: ClassVar[str]
    """Completes "The other engine appears to"."""
    standard: ClassVar[str]
    paragraph: ClassVar[str]
    choice: ClassVar[str] = ""
    """Two departures that make the same choice cannot both hold."""
    is_after_buckets: ClassVar[bool] = False
    """Whether its effect follows from the finished figure."""
    is_in_scaling: ClassVar[bool] = False
    """Whether it only changes how a scenario scales the correlations, and so spares a scenario that scales none."""
    changes: ClassVar[Mapping[str, str]] = {}
    """Settings that it has otherwise."""

    @classmethod
    def applies(cls, risk_class: str, measure: str) -> bool:
        return measure in cls.measures and (not cls.classes or risk_class in cls.classes)


class PairsOnce(Departure):
    code, measures, paragraph = "pairs-once", (*_LINEAR, "curvature"), "MAR21.4(4), MAR21.5(3)"
    does = "meet each pair of risk factors once within a bucket"
    standard = "The standard's double sum meets each pair twice"
    pair_share = 0.5


class RoundedTenorCorrelation(Departure):
    code, measures, classes, paragraph = "rounded-tenor-correlation", ("delta",), ("GIRR",), "MAR21.46"
    does = "use the correlations between tenors rounded to 0.1%, as the standard's table prints them"
    standard = "The standard's table is the result of a formula, which we do not round"

    def between_tenors(self, risk_class: str, measure: str, one: float, other: float) -> float:
        return round(super().between_tenors(risk_class, measure, one, other), 3)


class ScaleBeforeSquare(Departure):
    code, measures, paragraph = "scale-before-square", ("curvature",), "MAR21.100-101, MAR21.6"
    does = "scale curvature's correlations by scenario and then square them"
    standard = "The standard squares the delta correlations, and scales the result"
    is_in_scaling = True

    def squared(self, correlation: Floats, scenario: str) -> Floats:
        return self.scaled(correlation, scenario) ** 2


class ScaleEachComponent(Departure):
    code, measures, paragraph = "scale-each-component", _LINEAR, "MAR21.6"
    does = "scale the name, tenor and basis correlations by scenario one by one"
    standard = "The standard scales their finished product"
    is_in_scaling = True

    def rho(self, by_name: Floats, by_tenor: Floats, by_basis: Floats, scenario: str) -> Floats:
        return self.scaled(by_name, scenario) * self.scaled(by_tenor, scenario) * self.scaled(by_basis, scenario)


class NoReliefOnInflationAndBasis(Departure):
    code, measures, classes, paragraph = "no-relief-on-inflation-and-basis", ("delta",), ("GIRR",), "MAR21.44"
    does = "divide the weights by √2 on rate curves only"
    standard = "The standard's relief covers a specified currency's inflation and basis weights too"

    def has_relief(self, risk: Risk) -> bool:
        return risk.curve == "rate" and super().has_relief(risk)


class NamesNetted(Departure):
    code, measures, paragraph = "names-netted", (*_LINEAR, "curvature"), "MAR21.4(2), MAR21.8-13"
    does = "net all names of a bucket into one"
    standard = "The standard nets only within a risk factor, and each name has its own"
    keeps_names_apart = False


class AlternativeAlways(Departure):
    code, measures, choice, paragraph = "alternative-always", _LINEAR, "across buckets", "MAR21.4(5)"
    does = "hold each S_b between −K_b and K_b in every case"
    standard = "The standard does so only if the sum under the root is negative"

    def takes_alternative(self, under_root: float) -> bool:
        return True


class AlternativeNever(Departure):
    code, measures, choice, paragraph = "alternative-never", _LINEAR, "across buckets", "MAR21.4(5)"
    does = "floor a negative sum across buckets at 0"
    standard = "The standard then sums again, with each S_b held between −K_b and K_b"

    def takes_alternative(self, under_root: float) -> bool:
        return False


class NoObligorNetting(Departure):
    code, measures, paragraph = "no-obligor-netting", ("jtd",), "MAR22.19, MAR22.29, MAR22.39"
    does = "keep each row's jump-to-default amount apart"
    standard = "The standard nets the longs and shorts of one obligor"

    def obligors(self, names: Codes) -> Codes:
        return np.arange(len(names))


class NoMaturityScaling(Departure):
    code, measures, paragraph = "no-maturity-scaling", ("jtd",), "MAR22.15-18"
    does = "take every position for a whole year"
    standard = "The standard scales one that matures sooner by its fraction of a year"

    def year_fractions(self, days: Floats, years: Floats) -> Floats:
        return np.ones_like(days)


class RraoNetted(Departure):
    code, measures, paragraph = "rrao-netted", ("notional",), "MAR23.8"
    does = "add up signed notionals for the residual risk add-on"
    standard = "The standard takes gross notionals"

    def notionals(self, amounts: Floats) -> Floats:
        return amounts


class PerBasisPoint(Departure):
    code, measures, paragraph = "per-basis-point", ("delta",), "MAR21.19-20"
    classes = ("GIRR", "CSR_NS", "CSR_SNC", "CSR_SC")
    does = "have been given sensitivities for one basis point"
    standard = "The standard divides them by 0.0001"
    is_after_buckets = True

    def reported(self, figure: float, measure: str) -> float:
        return super().reported(figure / 10_000, measure)


class LowScenario2016(Departure):
    code, measures, paragraph = "low-scenario-2016", (*_LINEAR, "curvature"), "MAR21.6"
    does = "take 0.75 × ρ in the low scenario, as the 2016 standard did"
    standard = "The 2019 standard takes the greater of 2ρ − 1 and 0.75 × ρ"
    is_in_scaling = True

    def scaled(self, correlation: Floats, scenario: str) -> Floats:
        (row,) = self.rows("scenario", scenario=scenario)
        return float(row["floor_slope"]) * correlation if scenario == "low" else super().scaled(correlation, scenario)


class Rounded(Departure):
    code, measures, paragraph = "rounded", (*_LINEAR, "curvature", "jtd", "notional"), "MAR20.4"
    does = "round its figures to whole units"
    standard = "We round nothing; --tolerance 0.5 allows for it"
    is_after_buckets = True

    def reported(self, figure: float, measure: str) -> float:
        return round(super().reported(figure, measure))


class AfterMultipliers(Departure):
    code, measures, paragraph = "after-multipliers", Rounded.measures, "MAR20.4"
    does = "give its figures after sbm_multiplier and capital_multiplier"
    standard = "Our charges are before both"
    is_after_buckets = True

    def reported(self, figure: float, measure: str) -> float:
        of_sbm = 1 if measure in ("jtd", "notional") else self.number("sbm_multiplier")
        return super().reported(figure * of_sbm * self.number("capital_multiplier"), measure)


_SWITCHES = {
    "girr_sqrt2": (("delta",), ("GIRR",)),
    "fx_sqrt2": (("delta",), ("FX",)),
    "covered_bond_relief": (("delta",), ("CSR_NS", "CSR_SC")),
    "girr_curvature_floor": (("curvature",), ("GIRR",)),
    "parameter_sheets": ((*_LINEAR, "curvature"), ("GIRR", "CSR_NS")),
    "securitisation_sheet": (("jtd",), ("DRC_SNC",)),
    "ets_tenor_relief": (("delta",), ("COMM",)),
}
_NUMBERS = {"days_per_year": ("360", "365", "365.25"), "drc_maturity_floor": ("0", "0.25")}
_NAMED = tuple(Departure.__subclasses__())


def departures(rules: Rulebook) -> list[type[Departure]]:
    """Every known departure from the standard, in the order in which they are preferred as an explanation."""
    rows = {row["key"]: row for row in rules["setting"]}

    def setting(key: str, value: str, measures: tuple[str, ...], classes: tuple[str, ...] = ()) -> type[Departure]:
        facts = {"code": f"set:{key}={value}", "measures": measures, "classes": classes, "changes": {key: value}}
        facts |= {"does": f"have {key} at {value} ({rows[key]['meaning']})", "choice": key}
        facts |= {"standard": f"This run has {key} at {rows[key]['value']}", "paragraph": rows[key]["paragraph"]}
        return type("Setting", (Departure,), facts)

    return [
        *_NAMED,
        *(
            setting(key, "false" if rows[key]["value"] == "true" else "true", *where)
            for key, where in _SWITCHES.items()
        ),
        *(
            setting(key, value, ("jtd",))
            for key, values in _NUMBERS.items()
            for value in values
            if value != rows[key]["value"]
        ),
    ]
