"""The example risk table: two legal entities with six desks that between them touch every class and measure."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import Any

Row = dict[str, Any]

_COLUMNS = (
    "entity desk trade risk_class measure bucket name curve tenor underlying_tenor seniority rating maturity "
    "risk_weight amount"
)
_CURVES = {"USD": ("SOFR",), "EUR": ("ESTR", "EURIBOR 6M"), "GBP": ("SONIA",), "JPY": ("TONA",), "MXN": ("TIIE",)}
# Name, Basel's CSR bucket, equity bucket, rating.
_ISSUERS = (
    ("Republic of Veldora", 1, None, "AA"),
    ("Port Calloway City", 2, None, "A"),
    ("Harrowgate Mutual Bank", 3, 8, "A"),
    ("Thornbury Assurance", 3, 8, "BBB+"),
    ("Brackwater Steel", 4, 7, "BBB"),
    ("Marrowfield Foods", 5, 5, "A-"),
    ("Tessaline Networks", 6, 6, "Baa2"),
    ("Lindenau Hypo", 8, None, "AA"),
    ("Quillfeather Capital", 11, 10, "BB"),
    ("Emberline Drilling", 12, 3, "B"),
    ("Pellucid Holdings", 16, 11, "unrated"),
)
# As words, the buckets are right under every rulebook.
_SECTORS = {1: "sovereign", 2: "local_government", 3: "financial", 4: "materials", 5: "consumer", 6: "technology"}
_SECTORS |= {8: "covered_bond", 11: "financial", 12: "materials", 16: "other"}
_COMMODITIES = (
    ("Brent", 2, "Sullom Voe"),
    ("WTI", 2, "Cushing"),
    ("WTI", 2, "Houston"),
    ("Copper", 5, "Rotterdam"),
    ("Gold", 7, "London"),
)
_TRANCHES = (
    ("Alder RMBS A1", 1, "RMBS Europe", 0.016),
    ("Alder RMBS M2", 9, "RMBS Europe", 0.12),
    ("Kestrel CLO A", 8, "CLO North America", 0.024),
    ("Juniper Aircraft B", 25, "Other wholesale", 0.2),
)
_INDEX_TRANCHES = (
    ("Crossway 41 0-3%", 3, 0.6, 1),
    ("Crossway 41 3-7%", 3, 0.25, -1),
    ("Farlane 12 0-10%", 12, 0.4, -1),
)


class _Book:
    def __init__(self, today: date) -> None:
        self._today, self._random = today, Random(7)
        self.rows: list[Row] = []
        self._trades = 0

    def trade(self, desk: str, **keys: object) -> Row:
        self._trades += 1
        # The Credit desk books its trades in both.
        is_bank = desk in ("Rates", "FX") or (desk == "Credit" and self._trades % 2 == 0)
        return {"entity": "Bank" if is_bank else "Securities", "desk": desk, "trade": f"T{self._trades:04}", **keys}

    def amount(self, size: float, long_share: float = 0.65) -> int:
        draw = self._random.random
        return int(round(size * (0.2 + draw()) * (1 if draw() < long_share else -1), -2))

    def add(self, trade: Row, measure: str, amount: float, **keys: object) -> None:
        self.rows.append(trade | keys | {"measure": measure, "amount": round(amount)})

    def option(self, trade: Row, size: float, **vega_keys: object) -> None:
        vega = self.amount(size)
        self.add(trade, "vega", vega, **{"tenor": (0.5, 1, 2, 5)[self._trades % 4]} | vega_keys)
        self.add(trade, "curvature_up", -0.6 * vega)
        self.add(trade, "curvature_down", -0.4 * vega)

    def default(self, trade: Row, amount: float, **keys: object) -> None:
        self.add(trade, "jtd", amount, maturity=self._today + timedelta(90 + self._trades * 137 % 1500), **keys)


def _rates(book: _Book) -> None:
    for currency, curves in _CURVES.items():
        for name in curves:
            trade = book.trade("Rates", risk_class="GIRR", bucket=currency, name=name)
            for tenor in (0.5, 2, 5, 7, 10, 30):
                book.add(trade, "delta", book.amount(2e7 * min(tenor, 8)), curve="rate", tenor=tenor)
        book.option(book.trade("Rates", risk_class="GIRR", bucket=currency), 7e5, underlying_tenor=7)
    for desk, bucket, name, curve in (("Rates", "GBP", "UK RPI", "inflation"), ("FX", "JPY", "JPY over USD", "basis")):
        book.add(book.trade(desk, risk_class="GIRR", bucket=bucket, name=name), "delta", book.amount(6e7), curve=curve)
    book.add(book.trade("Rates", risk_class="RRAO", bucket="other"), "notional", 250e6)
    for currency in ("EUR", "GBP", "JPY", "MXN", "PLN"):
        trade = book.trade("FX", risk_class="FX", bucket=currency)
        book.add(trade, "delta", book.amount(2e7))
        book.option(trade, 6e5, bucket=f"{currency}USD")


def _issuers(book: _Book) -> None:
    for name, credit_bucket, equity_bucket, rating in _ISSUERS:
        bucket = {1: "sovereigns", 2: "local_governments"}.get(credit_bucket, "corporates")
        default = {"risk_class": "DRC_NS", "bucket": bucket, "rating": rating}
        for curve, size in (("bond", 9e6), ("cds", -4e6)):
            trade, held = (
                book.trade("Credit", risk_class="CSR_NS", bucket=_SECTORS[credit_bucket], name=name, rating=rating),
                book.amount(size, 0.9),
            )
            for tenor in (1, 4, 10):
                book.add(trade, "delta", -0.3 * tenor * held, curve=curve, tenor=tenor)
            book.add(
                trade,
                "delta",
                -4 * held,
                risk_class="GIRR",
                bucket="USD",
                name="SOFR",
                curve="rate",
                tenor=5,
                rating=None,
            )
            book.default(trade, 0.75 * held, seniority="covered" if credit_bucket == 8 else "senior", **default)
        if credit_bucket in (3, 4):
            book.option(trade, 2e5)
        if equity_bucket:
            trade, held = book.trade("Equities", risk_class="EQ", bucket=equity_bucket, name=name), book.amount(3e6)
            book.add(trade, "delta", held, curve="spot")
            book.add(trade, "delta", -0.8 * held, curve="repo")
            book.option(trade, 3e5)
            book.default(trade, held, seniority="equity", **default)
    book.add(book.trade("Equities", risk_class="EQ", bucket=12, name="Meridian 500"), "delta", -9e6, curve="spot")
    book.add(book.trade("Equities", risk_class="RRAO", bucket="exotic"), "notional", -40e6)


def _commodities(book: _Book) -> None:
    for name, bucket, location in _COMMODITIES:
        trade = book.trade("Commodities", risk_class="COMM", bucket=bucket, name=name)
        for tenor in (0, 0.75, 2):
            book.add(trade, "delta", book.amount(2e6, 0.55), curve=location, tenor=tenor)
        book.option(trade, 2e5)


def _structured(book: _Book) -> None:
    for name, bucket, pool, weight in _TRANCHES:
        trade, held = (
            book.trade("Structured credit", risk_class="CSR_SNC", bucket=bucket, name=name),
            book.amount(8e6, 1),
        )
        book.add(trade, "delta", -4 * held, curve="bond", tenor=5)
        book.option(trade, 6e4)
        book.default(trade, held, risk_class="DRC_SNC", bucket=pool, risk_weight=weight)
    for name, bucket, weight, side in _INDEX_TRANCHES:
        trade, held = (
            book.trade(
                "Structured credit",
                risk_class="CSR_SC",
                bucket=_SECTORS[bucket],
                name=name,
                rating="A" if bucket < 9 else "BB",
            ),
            book.amount(4e6, 1),
        )
        book.add(trade, "delta", -3 * side * held, curve="cds", tenor=5)
        book.option(trade, 9e4)
        book.default(trade, side * held, risk_class="DRC_SC", bucket=name.split()[0], risk_weight=weight, rating=None)


def rows(today: date) -> Iterator[Row]:
    book = _Book(today)
    for add in (_rates, _issuers, _commodities, _structured):
        add(book)
    return iter(book.rows)


def write_table(today: date, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, _COLUMNS.split(), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows(today))
