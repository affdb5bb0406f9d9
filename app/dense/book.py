"""A run's stored inputs as arrays, one entry for each amount."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from frtb.base.database import one_row, records
from frtb.base.releases import Release
from frtb.base.rulebook import Rulebook

from .classes import Classes
from .feeds import Feeds

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

WHOLE = "(all)"
_ROWS_AT_ONCE = 2_000_000
_SIDES: tuple[Literal["left", "right"], ...] = ("left", "right")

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
    """Group an array of codes. Yields each code with the positions at which it stands."""
    order = np.argsort(codes, kind="stable")
    for places in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(order) else ():
        yield int(codes[places[0]]), places


class Book:
    """A run's input amounts, read anew. With `classes`, only those risk classes of a risk table are read."""

    def __init__(
        self,
        db: DuckDBPyConnection,
        rules: Rulebook,
        release: Release,
        classes: Collection[str] = (),
        is_adjusted: bool = True,
    ) -> None:
        (run,) = records(db, "from input_run")
        self._db, self._rules, self._as_of = db, rules, run["as_of"]
        self._rates = dict(db.execute("select currency, rate from input_fx_rate").fetchall())
        adjusted = "select row_id, factor from input_adjusted_row inner join input_adjustment using (line)"
        self._adjusted: dict[int, float] = dict(db.execute(adjusted).fetchall() if is_adjusted else ())
        self._classes = Classes(db, rules, release, self._rates)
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

    def _parts(self, feeds: Feeds, classes: Collection[str]) -> tuple[Codes, Codes, Codes, Floats]:
        """Each key's id, and the risk, name and factor of what it becomes. An index becomes several, side by side."""
        words = [name for name in Risk._fields[:-1] if name not in ("bucket", "rating")]
        listed = records(
            self._db,
            "select list(key_id) as ids, list(name) as names, list(name_spelling) as spellings, "
            "* exclude (key_id, name, name_spelling, given_bucket, given_rating) "
            "from input_key where len($1) = 0 or list_contains($1, risk_class) group by all order by all",
            [list(classes)],
        )
        parts = []
        for key in listed:
            stated, factor = {name: key[name] for name in words}, feeds.factor(key)
            sides = ("curvature_up", "curvature_down") if key["measure"] == "curvature" else (key["measure"],)
            for offset, measure in enumerate(sides):
                risks: dict[tuple[str, str | None], int] = {}
                for key_id, *name in zip(key["ids"], key["names"], key["spellings"], strict=True):
                    for bucket, own_name, rating, weight in self._classes.place(key, *name):
                        if (bucket, rating) not in risks:
                            risk = Risk(**stated | dict[str, Any](measure=measure, bucket=bucket, rating=rating))
                            risks[bucket, rating] = self._risks[risk]
                        parts.append((key_id + offset, risks[bucket, rating], self._names[own_name], factor * weight))
        table = np.array(parts, [("id", np.int64), ("risk", np.int64), ("name", np.int64), ("factor", np.float64)])
        table = table[np.argsort(table["id"], kind="stable")]
        return table["id"], table["risk"], table["name"], table["factor"]

    def _stored_rows(self, feeds: Feeds) -> Iterator[dict[str, NDArray[Any]]]:
        """Read the stored rows in batches, with their amounts worked out.

        A curvature row's second side is a further row.
        """
        worked = feeds.worked_out(self._adjusted)
        worked_ids = np.array(list(worked), np.int64)
        wanted = ["rowid as row_id", "key_id", "coalesce(amount, 'nan') as amount"]
        wanted += [column for column, is_there in self._splits.items() if is_there]
        wanted += ["coalesce((maturity - ?)::double, 'nan') as days", "coalesce(years_left, 'nan') as years"]
        (last,) = one_row(self._db, "select coalesce(max(rowid), -1) from input_risk_record")
        for start in range(0, last + 1, _ROWS_AT_ONCE):
            query = f"select {', '.join(wanted)} from input_risk_record where rowid >= ? and rowid < ?"
            fetched = self._db.execute(query, [self._as_of, start, start + _ROWS_AT_ONCE]).fetchnumpy()
            rows = {name: np.array(column) for name, column in fetched.items()}
            places = np.flatnonzero(np.isin(rows["row_id"], worked_ids))
            figures = [worked[number] for number in rows["row_id"][places].tolist()]
            rows["amount"][places] = [each[0] for each in figures]
            yield rows
            if len(paired := places[np.array([len(each) > 1 for each in figures], bool)]):
                down = np.array([each[1] for each in figures if len(each) > 1])
                yield {name: rows[name][paired] for name in rows} | {
                    "key_id": rows["key_id"][paired] + 1,
                    "amount": down,
                }

    def _table_amounts(self, classes: Collection[str]) -> Iterator[Amounts]:
        feeds = Feeds(self._db, self._rules, self._classes, self._rates)
        ids, risks, names, factors = self._parts(feeds, classes)
        is_linear = np.array([risk.measure not in ("jtd", "notional") for risk in self._risks], bool)[risks]
        for rows in self._stored_rows(feeds) if len(ids) else ():
            key, end = (np.searchsorted(ids, rows["key_id"], side) for side in _SIDES)
            if not (classes or (end > key).all()):
                raise LookupError("a row of input_risk_record has no key")
            desk, group = (
                numbering.of(rows[column]) if column in rows else np.full(len(key), numbering[default])
                for numbering, column, default in (
                    (self._desks, "by_value", None),
                    (self._groups, "netting_group", WHOLE),
                )
            )
            places = np.flatnonzero(np.isin(rows["row_id"], list(self._adjusted)))
            rows["amount"][places] *= [self._adjusted[number] for number in rows["row_id"][places].tolist()]
            # Until the last line, `risk` is a row's first part and `name` the number of its parts.
            each = Amounts(key, end - key, desk, group, rows["amount"], rows["days"], rows["years"]).at(end > key)
            # Default risk and the add-on are not linear in their rows, so those stay apart, except on an index.
            lives = np.unique(
                np.nan_to_num(each.days, nan=np.inf) + 1j * np.nan_to_num(each.years), return_inverse=True
            )[1]
            like = np.where(is_linear[each.risk], 0, np.where(each.name > 1, lives, np.arange(len(lives))))
            books = np.unique(
                (each.risk * len(self._desks) + each.desk) * len(self._groups) + each.group, return_inverse=True
            )[1]
            _, first, places = np.unique(books * len(like) + like, return_index=True, return_inverse=True)
            netted = each.at(first)._replace(amount=add_up(places, each.amount))
            row = np.repeat(np.arange(len(first)), netted.name)
            part = netted.risk[row] + np.arange(len(row)) - np.repeat(np.cumsum(netted.name) - netted.name, netted.name)
            yield netted.at(row)._replace(risk=risks[part], name=names[part], amount=netted.amount[row] * factors[part])

    def _sheet_amounts(self) -> Amounts:
        listed = list(self._sheet_rows())
        rows = [row for row, *_ in listed]
        return Amounts(
            self._risks.of(risk for _, risk, _, _ in listed),
            self._names.of(name for _, _, name, _ in listed),
            self._desks.of(row["by_value"] for row in rows),
            self._groups.of(row["netting_group"] for row in rows),
            np.array(
                [
                    amount * self._rates.get(row["amount_currency"], 1) * self._adjusted.get(row["row_id"], 1)
                    for row, *_, amount in listed
                ],
                np.float64,
            ),
            np.array(
                [
                    (row["maturity"] - self._as_of).days if isinstance(row.get("maturity"), date) else np.nan
                    for row in rows
                ]
            ),
            np.array([row["years_left"] if isinstance(row.get("years_left"), float) else np.nan for row in rows]),
        )

    def _rows(self, table: str, risk_class: str, column: str) -> list[dict[str, Any]]:
        """Read the rows, and choose each bucket again from its word. A run of an older format did not keep the word."""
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
