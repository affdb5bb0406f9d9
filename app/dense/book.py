"""A run's stored inputs as arrays, one entry for each amount."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from frtb.base.database import one_row, records
from frtb.base.rulebook import Rulebook

from .classes import Classes

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

WHOLE = "(all)"
_ROWS_AT_ONCE = 2_000_000

Floats = NDArray[np.float64]
Codes = NDArray[np.int64]


class Risk(NamedTuple):
    """What an amount is a risk to, but for its name."""

    risk_class: str
    measure: str
    bucket: str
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
    sheet: str = ""
    """Set for the rows whose treatment depends on their sheet: a Bond delta term, or a securitisation."""


class Amounts(NamedTuple):
    """Texts are numbered. A maturity is a number of days or of years, and NaN where there is none."""

    risk: Codes
    name: Codes
    desk: Codes
    group: Codes
    amount: Floats
    days: Floats
    years: Floats

    def at(self, chosen: NDArray[Any]) -> Amounts:
        return Amounts(*(column[chosen] for column in self))


class Numbering(dict[Any, int]):
    def __missing__(self, key: Any) -> int:
        self[key] = len(self)
        return self[key]

    def of(self, values: Iterable[Any]) -> Codes:
        return np.fromiter(map(self.__getitem__, values), np.int64)


def add_up(places: NDArray[Any], amounts: Floats, size: int = 0) -> Floats:
    """The sum at each place. Whole parts add exactly, so that a hedge of large amounts loses nothing."""
    whole = np.rint(amounts)
    return np.asarray(np.bincount(places, whole, size) + np.bincount(places, amounts - whole, size), np.float64)


def parted(codes: Codes) -> Iterator[tuple[int, NDArray[Any]]]:
    """Each code, and where it stands."""
    order = np.argsort(codes, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else ():
        yield int(codes[places[0]]), places


class Book:
    """With `classes`, only those risk classes of a risk table are read."""

    def __init__(self, db: DuckDBPyConnection, rules: Rulebook, classes: Collection[str] = ()) -> None:
        (run,) = records(db, "from input_run")
        self._db, self._rules, self._as_of = db, rules, run["as_of"]
        self._classes, self._rates = (
            Classes(rules),
            dict(db.execute("select currency, rate from input_fx_rate").fetchall()),
        )
        self._risks, self._names, self._desks, self._groups = (Numbering() for _ in range(4))
        self._splits = {"by_value": bool(run["by_columns"]), "netting_group": bool(run["separate_columns"])}
        self._names[""], self._desks[None] = 0, 0
        self.sectors: list[tuple[str | None, str, str, str]] = []
        """The desk, group, bucket and Sector text of each row of a CSR sheet."""
        parts = [*self._table_amounts(classes), self._sheet_amounts()]
        self.amounts = Amounts(*map(np.concatenate, zip(*parts, strict=True)))
        self.risks: list[Risk] = list(self._risks)
        self.groups: list[str] = list(self._groups)
        paths = dict(db.execute("select portfolio, path from input_portfolio").fetchall())
        self.portfolios: dict[str, dict[str | None, int]] = defaultdict(dict)
        """The desks in each portfolio, with their numbers."""
        for desk, number in self._desks.items():
            for portfolio in paths[desk] if desk else (WHOLE,):
                self.portfolios[portfolio][desk] = number

    def _table_amounts(self, classes: Collection[str]) -> Iterator[Amounts]:
        db, fields = self._db, ", ".join(Risk._fields[:-1])
        listed = db.execute(
            f"select list(key_id), list(name), amount_currency, numbering, {fields} from input_key "
            "where len($1) = 0 or list_contains($1, risk_class) group by all order by all",
            [list(classes)],
        ).fetchall()
        if not listed:
            return
        ids = np.array(list(chain.from_iterable(row[0] for row in listed)))
        texts, kinds, sizes = list[str](), list[Risk](), [len(row[0]) for row in listed]
        for _, named, _, numbering, *words in listed:
            risk = Risk(*words)
            suffix = self._classes.suffix(numbering, risk.bucket)
            texts += [f"{name} {suffix}".strip() for name in named] if suffix else named
            kinds.append(
                risk._replace(bucket=self._classes.bucket(risk.risk_class, numbering, risk.bucket, risk.rating))
            )
        names, risks = self._names.of(texts), np.repeat(self._risks.of(kinds), sizes)
        rate = np.repeat([self._rates[row[2]] if row[2] else 1.0 for row in listed], sizes)
        is_linear = np.repeat([risk.measure not in ("jtd", "notional") for risk in kinds], sizes)
        order = np.argsort(ids)
        wanted = ["key_id", "amount", *(column for column, is_there in self._splits.items() if is_there)]
        wanted += ["coalesce((maturity - ?)::double, 'nan') as days", "coalesce(years_left, 'nan') as years"]
        (last,) = one_row(db, "select coalesce(max(rowid), -1) from input_risk_record")
        for start in range(0, last + 1, _ROWS_AT_ONCE):
            rows = db.execute(
                f"select {', '.join(wanted)} from input_risk_record where rowid >= ? and rowid < ?",
                [self._as_of, start, start + _ROWS_AT_ONCE],
            ).fetchnumpy()
            key_ids, amount, days, left = (np.asarray(rows[name]) for name in ("key_id", "amount", "days", "years"))
            key = order[np.minimum(np.searchsorted(ids[order], key_ids), len(ids) - 1)]
            is_wanted = ids[key] == key_ids
            if not (classes or is_wanted.all()):
                raise LookupError("a row of input_risk_record has no key")
            desk, group = (
                numbering.of(rows[column]) if column in rows else np.full(len(key), numbering[default])
                for numbering, column, default in (
                    (self._desks, "by_value", None),
                    (self._groups, "netting_group", WHOLE),
                )
            )
            each = Amounts(risks[key], names[key], desk, group, amount * rate[key], days, left)
            # Default risk and the add-on are not linear in their rows, which therefore stay apart.
            yield each.at(is_wanted & ~is_linear[key])
            linear = np.flatnonzero(is_wanted & is_linear[key])
            together = ((key * len(self._desks) + desk) * len(self._groups) + group)[linear]
            _, first, places = np.unique(together, return_index=True, return_inverse=True)
            yield each.at(linear[first])._replace(amount=add_up(places, each.amount[linear]))

    def _sheet_amounts(self) -> Amounts:
        listed = list(self._sheet_rows())
        rows = [row for row, *_ in listed]
        return Amounts(
            self._risks.of(risk for _, risk, _, _ in listed),
            self._names.of(name for _, _, name, _ in listed),
            self._desks.of(row["by_value"] for row in rows),
            self._groups.of(row["netting_group"] for row in rows),
            np.array([amount * self._rates.get(row["amount_currency"], 1) for row, *_, amount in listed], np.float64),
            np.array(
                [
                    (row["maturity"] - self._as_of).days if isinstance(row.get("maturity"), date) else np.nan
                    for row in rows
                ]
            ),
            np.array([row["years_left"] if isinstance(row.get("years_left"), float) else np.nan for row in rows]),
        )

    def _rows(self, table: str, risk_class: str, column: str) -> list[dict[str, Any]]:
        """With each bucket chosen again. A run of an older format did not keep the word."""
        rows = records(self._db, f"from {table}")
        for row in (row for row in rows if row["bucket_word"]):
            numbering = "currency" if column == "currency" else "basel"
            row[column] = self._classes.bucket(risk_class, numbering, row["bucket_word"], None)
            row["offshore_code"] = self._classes.suffix(numbering, row["bucket_word"]).strip("()")
        return rows

    def _sheet_rows(self) -> Iterator[tuple[dict[str, Any], Risk, str, float]]:
        db, rules = self._db, self._rules
        for row in self._rows("input_girr_position", "GIRR", "currency"):
            for side in ("up", "down"):
                gain = (row[f"price_{side}"] - row["base_price"]) * row["notional"] / 100
                yield row, Risk("GIRR", f"curvature_{side}", row["currency"], sheet="position"), "", -gain

        shock = float(rules.settings["girr_curvature_shock"])
        for row in self._rows("input_girr_sensitivity", "GIRR", "currency"):
            currency, delta = row["currency"], row["sensitivity"]
            name = f"({row['offshore_code']})" if row.get("offshore_code") else ""
            yield row, Risk("GIRR", "delta", currency, "rate", tenor=row["tenor"]), name, delta
            for side, direction in (("up", 1), ("down", -1)) if row["asset"] == "Bond" else ():
                yield row, Risk("GIRR", f"curvature_{side}", currency, sheet="bond"), "", direction * shock * delta

        for row in self._rows("input_csr_sensitivity", "CSR_NS", "bucket"):
            risk = Risk("CSR_NS", "delta", row["bucket"], "bond", tenor=row["tenor"], risk_weight=row["risk_weight"])
            self.sectors.append((row["by_value"], row["netting_group"], row["bucket"], (row["sector"] or "").lower()))
            yield row, risk, row["security"], row["sensitivity"]

        lgds = {row["seniority"]: row["lgd"] for row in rules["seniority"]}
        for row in self._rows("input_holding", "DRC_NS", "bucket"):
            lgd = lgds[row["seniority"]] if row["lgd"] is None else row["lgd"]
            loss = lgd * row["notional"] + row["market_value"] - row["notional"]
            risk = Risk(
                "DRC_NS", "jtd", row["bucket"], **{key: row[key] for key in ("seniority", "rating", "risk_weight")}
            )
            yield row, risk, row["issuer"], max(loss, 0) if row["long_short"] == "long" else min(loss, 0)

        spelled = {(what, text): spelling for what, text, spelling in db.execute("from input_spelling").fetchall()}
        for row in records(db, "from input_tranche") if rules.settings["securitisation_sheet"] == "true" else ():
            points = [row["attachment"], row["detachment"]]
            name = row["pool"] if None in points else f"{row['pool']} {100 * points[0]:.10g}-{100 * points[1]:.10g}%"
            stated = {key: row[key] for key in ("seniority", "notch", "attachment", "detachment")}
            bucket = f"{row['asset_class']} {row['region']}"
            risk = Risk("DRC_SNC", "jtd", spelled.get(("bucket", bucket), bucket), **stated, sheet="tranche")
            yield row, risk, spelled.get(("name", name), name), row["market_value"]
