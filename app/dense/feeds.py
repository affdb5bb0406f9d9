"""A pricing system's figures into the standard's amounts, once more, from the stored cells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb.base.database import records
from frtb.base.rulebook import Rulebook

from .classes import Classes

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Key = dict[str, Any]


class Feeds:
    def __init__(self, db: DuckDBPyConnection, rules: Rulebook, classes: Classes, rates: dict[str, float]) -> None:
        self._db, self._rules, self._classes, self._rates = db, rules, classes, rates
        self._given = {row[:2]: row[2] for row in db.execute("from input_unit").fetchall()}
        self._divisors = {row["unit"]: row["divisor"] for row in rules["unit"]}

    def _per_unit(self, key: Key) -> float:
        measure = "repo" if (key["measure"], key["curve"]) == ("delta", "repo") else key["measure"]
        unit = key["unit"] or self._given.get((key["risk_class"], "delta" if measure == "curvature" else measure))
        return 1 / float(self._divisors.get(unit, 1))

    def factor(self, key: Key) -> float:
        """What every amount of this key is multiplied by: for its unit, an FX cross, an exemption and its currency."""
        settings, factor = self._rules.settings, 1.0 if key["measure"] == "curvature" else self._per_unit(key)
        if key["is_fx_cross"] and float(settings["fx_curvature_divisor"]) == 1:
            factor /= float(settings["fx_cross_divisor"])
        exempt = {(row["exemption"], row["bucket"]) for row in self._rules["exemption"] if row["is_exempt"]}
        return 0.0 if (key["exemption"], key["bucket"]) in exempt else factor * self._rate(key)

    def _rate(self, key: Key) -> float:
        return self._rates[key["amount_currency"]] if key["amount_currency"] else 1.0

    def worked_out(self, adjusted: Mapping[int, float]) -> dict[int, tuple[float, ...]]:
        """Work out the amount of each row that has operands, or for curvature both CVRs, by its row id."""
        cells = "(select rowid as row_id, amount from input_risk_record)"
        keyed = f"inner join input_key using (key_id) inner join {cells} using (row_id)"
        deltas = self._deltas(records(self._db, f"from input_trade {keyed}"), adjusted)
        amounts: dict[int, tuple[float, ...]] = {}
        for row in records(self._db, f"from input_operand {keyed}"):
            if row["measure"] == "curvature":
                amounts[row["row_id"]] = self._cvrs(row, fsum(deltas[row["row_id"]]))
            else:
                amounts[row["row_id"]] = (
                    self._jtd(row) if row["measure"] == "jtd" else row["amount"] * row["volatility"],
                )
        return amounts

    def _deltas(self, rows: list[Key], adjusted: Mapping[int, float]) -> dict[int, list[float]]:
        """Find the delta that each curvature row takes from its trade, by its row id."""
        flat = {(row["risk_class"], row["curve"]) for row in self._rules["exclusion"] if row["measure"] == "curvature"}
        takers: dict[tuple[object, ...], dict[str, int]] = defaultdict(dict)
        placed = []
        for row in (row for row in rows if (row["risk_class"], row["curve"]) not in flat):
            given = row["bucket"] if row["risk_class"] in ("GIRR", "FX") else row["name"]
            underlying = self._classes.underlying(row) if self._classes.release.matches_deltas_by_issuer else given
            trade = (underlying, *(row[name] for name in ("trade", "risk_class", "day", "by_value", "netting_group")))
            if row["measure"] == "curvature":
                takers[trade][given] = row["row_id"]
            else:
                placed.append((trade, given, row))
        deltas: dict[int, list[float]] = defaultdict(list)
        for trade, given, row in placed:
            if takers[trade]:
                taker = takers[trade].get(given, next(iter(takers[trade].values())))
                is_adjusted = self._classes.release.adjusts_matched_deltas and taker not in adjusted
                factor = adjusted.get(row["row_id"], 1) if is_adjusted else 1
                deltas[taker].append(row["amount"] * self.factor(row) * factor)
        return deltas

    def _cvrs(self, row: Key, of_trade: float) -> tuple[float, float]:
        if row["pnl_up"] is None:
            return row["cvr_up"], row["cvr_down"]
        delta = of_trade / self._rate(row) if row["delta"] is None else row["delta"] * self._per_unit(row)
        up = row["shock"]
        if up is None:
            bucket = self._classes.place(row, row["name"], row["name_spelling"])[0].bucket
            weights = (each for each in self._rules["weight"] if each["risk_class"] == row["risk_class"])
            up = max(each["risk_weight"] for each in weights if each["bucket"] in ("*", bucket))
        down = up if row["shock_down"] is None else row["shock_down"]
        return -(row["pnl_up"] - up * delta), -(row["pnl_down"] + down * delta)

    def _jtd(self, row: Key) -> float:
        notional, value = row["notional"], row["market_value"]
        (rule,) = (each for each in self._rules["drc_class"] if each["risk_class"] == row["risk_class"])
        if not rule["has_seniority"] or notional is None:
            return float(notional + row["jtd_pnl"] if value is None else value)
        (level,) = (each for each in self._rules["seniority"] if each["seniority"] == row["seniority"])
        loss = (level["lgd"] if row["lgd"] is None else row["lgd"]) * notional
        loss += row["jtd_pnl"] if value is None else value - notional
        return float(0 if loss * notional < 0 else loss)
