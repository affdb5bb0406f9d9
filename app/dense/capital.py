"""Every charge of every portfolio."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import fsum
from typing import TYPE_CHECKING, Any

import numpy as np

from frtb.base.database import one_row, records
from frtb.base.releases import TODAY, Release
from frtb.base.rulebook import Rulebook

from .book import WHOLE, Amounts, Book, Numbering, Risk, parted
from .drc import default_risk, residual_risk
from .parameters import Parameters
from .sbm import SCENARIOS, Bucket, across_buckets, curvature_bucket, linear_bucket

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Charge:
    values: dict[str, float]
    sum_of_squares: float
    """The size of what was added up, against which rounding is judged."""
    buckets: dict[str, Bucket]


@dataclass(frozen=True)
class Holding:
    """What one portfolio has in one group and one charge."""

    portfolio: str
    group: str
    risk_class: str
    measure: str
    buckets: dict[str, Amounts]
    sectors: dict[str, set[str]]
    """The Sector texts in each CSR bucket's workbook rows."""


def read_parameters(
    db: DuckDBPyConnection, rules: Rulebook, release: Release, kind: type[Parameters] = Parameters
) -> Parameters:
    (currency,) = one_row(db, "select currency from input_run")
    return kind(rules, currency, records(db, "from input_parameter"), release)


def holdings(book: Book, p: Parameters, portfolios: Iterable[str]) -> Iterator[Holding]:
    buckets = Numbering()
    bucket_of = buckets.of(_bucket_of(p, risk) for risk in book.risks)
    listed, of_desk = list(buckets), dict(parted(book.amounts.desk))
    is_bond, is_position = (np.array([risk.sheet == sheet for risk in book.risks]) for sheet in ("bond", "position"))
    for portfolio in portfolios:
        desks = book.portfolios.get(portfolio, {})
        places = [of_desk[number] for number in desks.values() if number in of_desk]
        whole = book.amounts.at(np.concatenate(places) if places else np.zeros(0, np.int64))
        for number, in_group in parted(whole.group):
            group, amounts = book.groups[number], whole.at(in_group)
            sectors: dict[str, set[str]] = defaultdict(set)
            for desk, other, bucket, text in book.sectors:
                if desk in desks and other == group:
                    sectors[bucket].add(text)
            charges: dict[tuple[str, str], dict[str, Amounts]] = defaultdict(dict)
            for code, in_bucket in parted(bucket_of[amounts.risk]):
                each = amounts.at(in_bucket)
                # A Bond's delta enters curvature only where there are positions in its currency.
                if not is_position[each.risk].any():
                    each = each.at(~is_bond[each.risk])
                if listed[code] and len(each.risk):
                    charges[listed[code][:2]][listed[code][2]] = each
            yield from (Holding(portfolio, group, *key, found, sectors) for key, found in charges.items())


def _bucket_of(p: Parameters, risk: Risk) -> tuple[str, str, str] | None:
    """The bucket that a risk falls in, or None for a factor that the standard does not have."""
    measure = risk.measure.partition("_")[0]
    (rule,) = p.rows("charge", risk_class=risk.risk_class, measure=measure)
    is_own = rule["bucket_kind"] == "foreign_currency" and risk.bucket == p.currency
    if is_own and not (measure == "curvature" and p.shocks_own_currency):
        return None
    is_excluded = p.rows("exclusion", risk_class=risk.risk_class, measure=measure, curve=risk.curve)
    return None if is_excluded else (risk.risk_class, measure, risk.bucket)


def dense_charge(p: Parameters, risks: list[Risk], holding: Holding, known: dict[str, Bucket] | None = None) -> Charge:
    """Calculate one charge. `known` has the figures of the buckets that need not be calculated again."""
    risk_class, measure = holding.risk_class, holding.measure
    if measure in ("jtd", "notional"):
        value, parts = (default_risk if measure == "jtd" else residual_risk)(p, risks, risk_class, holding.buckets)
        buckets = {name: Bucket(dict.fromkeys(SCENARIOS, part), {}, 0) for name, part in parts.items()}
        return Charge(dict.fromkeys(SCENARIOS, value), 0, buckets)
    within = curvature_bucket if measure == "curvature" else linear_bucket
    results = known or {name: within(p, risks, amounts) for name, amounts in holding.buckets.items()}
    size = fsum(each.sum_of_squares + each.s["medium"] ** 2 for each in results.values())
    return Charge(across_buckets(p, risk_class, measure, results, holding.sectors), size, results)


def dense_charges(
    db: DuckDBPyConnection,
    rules: Rulebook,
    release: Release = TODAY,
    announce: Callable[[str, float], None] = lambda *_: None,
    is_adjusted: bool = True,
) -> dict[tuple[str, str, str, str], Charge]:
    """Calculate every charge, by portfolio, group, risk class and measure.

    With no adjustments, only the whole book's.
    """
    book, p = Book(db, rules, release, is_adjusted=is_adjusted), read_parameters(db, rules, release)
    counts = np.bincount(book.amounts.desk, minlength=len(book.portfolios[WHOLE]))
    work, done = sum(counts[number] for desks in book.portfolios.values() for number in desks.values()), 0
    charges = {}
    for each in holdings(book, p, book.portfolios if is_adjusted else [WHOLE]):
        announce(f"Recomputing {each.risk_class} {each.measure} of {each.portfolio}", done / work)
        charges[each.portfolio, each.group, each.risk_class, each.measure] = dense_charge(p, book.risks, each)
        done += sum(len(amounts.risk) for amounts in each.buckets.values())
    return charges


def dense_total(rules: Rulebook, charges: list[dict[str, Any]]) -> float:
    """Capital from one book's charges, each with its measure and its three figures."""
    flat = [row["medium"] for row in charges if row["measure"] in ("jtd", "notional")]
    varying = [row for row in charges if row["measure"] not in ("jtd", "notional")]
    sbm = max(fsum(row[scenario] for row in varying) for scenario in SCENARIOS)
    return float(rules.settings["capital_multiplier"]) * fsum([float(rules.settings["sbm_multiplier"]) * sbm, *flat])
