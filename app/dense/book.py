"""A run's stored inputs as positions, by portfolio."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from frtb.base.database import columns_of, has_column, one_row, records
from frtb.base.rulebook import Rulebook

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

WHOLE = "(all)"
_ROWS_AT_ONCE = 2_000_000


class Risk(NamedTuple):
    risk_class: str
    measure: str
    bucket: str
    name: str = ""
    curve: str = ""
    location: str = ""
    tenor: float | None = None
    underlying_tenor: float | None = None
    seniority: str | None = None
    rating: str | None = None
    risk_weight: float | None = None
    notch: str | None = None
    attachment: float | None = None
    detachment: float | None = None


@dataclass
class Portfolio:
    amounts: list[tuple[Risk, float]] = field(default_factory=list)
    sectors: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    """The Sector texts in each CSR bucket's workbook rows."""


def read_portfolios(db: DuckDBPyConnection, rules: Rulebook) -> dict[str, Portfolio]:
    as_of, by = one_row(db, "select as_of, by_column from input_run")
    portfolios: dict[str, Portfolio] = defaultdict(Portfolio, {WHOLE: Portfolio()})
    for desk, risk, amount in (*_table_amounts(db, rules, as_of, by is not None), *_sheet_amounts(db, rules, as_of)):
        for name in (WHOLE,) if desk is None else (WHOLE, desk):
            portfolios[name].amounts.append((risk, amount))
    for row in records(db, "from input_csr_sensitivity"):
        for name in filter(None, (WHOLE, row["by_value"])):
            portfolios[name].sectors[row["bucket"]].add((row["sector"] or "").lower())
    return dict(portfolios)


def _year_fraction(days: Any, years: Any, rules: Rulebook) -> Any:
    """A maturity is a number of days or of years. With neither, which is NaN here, it is the whole horizon."""
    floor, horizon, year = (
        float(rules.settings[key]) for key in ("drc_maturity_floor", "drc_horizon", "days_per_year")
    )
    return np.maximum(np.fmin(np.fmin(days / year, years), horizon), floor)


def _table_amounts(
    db: DuckDBPyConnection, rules: Rulebook, as_of: date, by_desk: bool
) -> Iterator[tuple[str | None, Risk, float]]:
    import pandas as pd

    rates = dict(db.execute("select currency, rate from input_fx_rate").fetchall())
    stored = [name for name in Risk._fields if name in columns_of(db, "input_risk_key")]
    keys = db.execute(f"select key_id, amount_currency, {', '.join(stored)} from input_risk_key").fetchall()
    risks = {key: (Risk(*rest), rates[currency] if currency else 1.0) for key, currency, *rest in keys}
    jtd, gross = ([key for key, (risk, _) in risks.items() if risk.measure == each] for each in ("jtd", "notional"))
    (last,) = one_row(db, "select coalesce(max(rowid), -1) from input_risk_record")
    years = "years_left" if has_column(db, "input_risk_record", "years_left", "DOUBLE") else "null::double"
    totals = None
    for start in range(0, last + 1, _ROWS_AT_ONCE):
        rows = db.execute(
            f"select key_id, {'by_value' if by_desk else '0'} as desk, (maturity - ?)::double as days, amount, "
            f"{years} as years from input_risk_record where rowid >= ? and rowid < ?",
            [as_of, start, start + _ROWS_AT_ONCE],
        ).df()
        amount = rows["amount"].to_numpy()
        fraction = _year_fraction(rows["days"].to_numpy(), rows["years"].to_numpy(), rules)
        amount = np.where(rows["key_id"].isin(jtd), amount * fraction, amount)
        rows["amount"] = np.where(rows["key_id"].isin(gross), np.abs(amount), amount)
        together = pd.concat([totals, rows[["key_id", "desk", "amount"]]])
        totals = together.groupby(["key_id", "desk"], as_index=False, sort=False).sum()
    if totals is not None:
        for key, desk, total in zip(*(totals[name].tolist() for name in ("key_id", "desk", "amount")), strict=True):
            risk, rate = risks[key]
            yield desk if by_desk else None, risk, total * rate


def _sheet_amounts(db: DuckDBPyConnection, rules: Rulebook, as_of: date) -> Iterator[tuple[str | None, Risk, float]]:
    held: dict[str, set[str | None]] = defaultdict(set)
    for row in records(db, "from input_girr_position"):
        held[row["currency"]].add(row["by_value"])
        for side in ("up", "down"):
            gain = (row[f"price_{side}"] - row["base_price"]) * row["notional"] / 100
            yield row["by_value"], Risk("GIRR", f"curvature_{side}", row["currency"]), -gain

    shock = float(rules.settings["girr_curvature_shock"])
    for row in records(db, "from input_girr_sensitivity"):
        currency, desk, delta = row["currency"], row["by_value"], row["sensitivity"]
        name = f"({row['offshore_code']})" if row.get("offshore_code") else ""
        yield desk, Risk("GIRR", "delta", currency, name, "rate", tenor=row["tenor"]), delta
        if row["asset"] == "Bond" and currency in held:
            desk = desk if desk in held[currency] else None
            yield desk, Risk("GIRR", "curvature_up", currency), shock * delta
            yield desk, Risk("GIRR", "curvature_down", currency), -shock * delta

    for row in records(db, "from input_csr_sensitivity"):
        risk = Risk("CSR_NS", "delta", row["bucket"], row["security"], "bond", tenor=row["tenor"])
        yield row["by_value"], risk._replace(risk_weight=row["risk_weight"]), row["sensitivity"]

    def fraction(row: dict[str, Any]) -> float:
        days = (row["maturity"] - as_of).days if row["maturity"] else np.nan
        years = row["years_left"] if isinstance(row.get("years_left"), float) else np.nan
        return float(_year_fraction(days, years, rules))

    lgds = {row["seniority"]: row["lgd"] for row in rules["seniority"]}
    for row in records(db, "from input_holding"):
        lgd = lgds[row["seniority"]] if row["lgd"] is None else row["lgd"]
        loss = lgd * row["notional"] + row["market_value"] - row["notional"]
        loss = max(loss, 0) if row["long_short"] == "long" else min(loss, 0)
        stated = {key: row[key] for key in ("seniority", "rating", "risk_weight")}
        yield row["by_value"], Risk("DRC_NS", "jtd", row["bucket"], row["issuer"], **stated), loss * fraction(row)

    for row in records(db, "from input_tranche") if rules.settings["securitisation_sheet"] == "true" else ():
        points = [row["attachment"], row["detachment"]]
        name = row["pool"] if None in points else f"{row['pool']} {100 * points[0]:.10g}-{100 * points[1]:.10g}%"
        stated = {key: row[key] for key in ("seniority", "notch", "attachment", "detachment")}
        risk = Risk("DRC_SNC", "jtd", f"{row['asset_class']} {row['region']}", name, **stated)
        yield row["by_value"], risk, row["market_value"] * fraction(row)
