"""The four example workbooks: a small bond and swap book in three currencies."""

from __future__ import annotations

from datetime import date, datetime, timedelta
from math import exp
from pathlib import Path
from typing import Any

Sheets = dict[str, list[list[Any]]]

_WEIGHTS = {0.25: 1.7, 0.5: 1.7, 1: 1.6, 2: 1.3, 3: 1.2, 5: 1.1, 10: 1.1, 15: 1.1, 20: 1.1, 30: 1.1}
_SHOCK = 0.017

# Security, currency, sector, CSR bucket, notional, price, years, convexity. A callable bond's is negative.
_BONDS = (
    ("Republic of Veldora 3.5%", "USD", "Sovereign", 1, 40_000_000, 98.4, 10, 84),
    ("Kingdom of Ostmere 2.25%", "EUR", "Sovereign", 1, 25_000_000, 96.1, 5, 26),
    ("Port Calloway City 4%", "USD", "Local government", 2, 8_000_000, 101.2, 3, 10),
    ("Harrowgate Mutual Bank 5% callable", "USD", "Financial", 3, 18_000_000, 100.8, 5, -310),
    ("Lindenau Hypo 3.1% callable", "EUR", "Financial", 3, 14_000_000, 99.5, 4, -240),
    ("Thornbury Assurance 4.4%", "GBP", "Financial", 3, -6_000_000, 97.9, 2, 5),
    ("Brackwater Steel 4.8%", "GBP", "Materials", 4, 22_000_000, 95.6, 7, 48),
    ("Quillfeather Capital 8.5%", "USD", "Financial, high yield", 11, 3_000_000, 92.3, 3, 9),
    ("Emberline Drilling 9%", "USD", "Energy, high yield", 12, 4_500_000, 88.7, 5, 20),
    ("Saltmarsh Mining 7.75%", "EUR", "Energy, high yield", 12, -2_000_000, 91.0, 0.2, 0),
)
_CSR_WEIGHTS = {1: 0.005, 2: 0.01, 3: 0.05, 4: 0.03, 11: 0.12, 12: 0.07}
_SWAPS = (
    ("USD", 2, 31_500_000),
    ("USD", 5, 96_000_000),
    ("USD", 10, 240_000_000),
    ("EUR", 1, -9_400_000),
    ("EUR", 5, 205_000_000),
    ("EUR", 20, 18_200_000),
    ("GBP", 0.25, 1_250_000),
    ("GBP", 10, 72_000_000),
)
_SECTORS = {"1 / 9": (0.75, 0.1, 0.2), "2 / 10": (0.05, 0.15), "3 / 11": (0.05,), "4 / 12": ()}

_CORPORATES, _LOCAL = "Corporates", "Local governments and municipalities"
# Issuer, security, bucket, seniority, rating, notional, market value, days to maturity.
_HOLDINGS = (
    # A junior short offsets a senior long.
    ("Harrowgate Mutual Bank", "5% callable", _CORPORATES, "Senior", "A", 18_000_000, 18_144_000, 1825),
    ("Harrowgate Mutual Bank", "Shares", _CORPORATES, "Equity", "A", -4_000_000, -4_000_000, None),
    # A senior short does not offset a junior long.
    ("Thornbury Assurance", "4.4%", _CORPORATES, "Senior", "BBB", -6_000_000, -5_874_000, 730),
    ("Thornbury Assurance", "6% subordinated", _CORPORATES, "Non-senior", "BBB", 2_500_000, 2_430_000, 2900),
    # The same seniority offsets, and the short counts for its part of a year.
    ("Emberline Drilling", "9%", _CORPORATES, "Senior", "B", 4_500_000, 3_991_500, 1825),
    ("Emberline Drilling", "7% short-dated", _CORPORATES, "Senior", "B", -2_000_000, -1_960_000, 180),
    # Three seniorities at once.
    ("Lindenau Hypo", "2% covered", _CORPORATES, "Covered", "AA", 10_000_000, 9_920_000, 1100),
    ("Lindenau Hypo", "3.1% callable", _CORPORATES, "Senior", "AA", 14_000_000, 13_930_000, 1460),
    ("Lindenau Hypo", "5.5% subordinated", _CORPORATES, "Non-senior", "AA", -15_000_000, -14_700_000, 2200),
    ("Brackwater Steel", "4.8%", _CORPORATES, "Senior", "BBB", 22_000_000, 21_032_000, 2555),
    ("Quillfeather Capital", "8.5%", _CORPORATES, "Non-senior", "BB", 3_000_000, 2_769_000, 1095),
    ("Saltmarsh Mining", "7.75%", _CORPORATES, "Senior", "B", -2_000_000, -1_820_000, 73),
    ("Republic of Veldora", "3.5%", "Sovereigns", "Senior", "AA", 40_000_000, 39_360_000, 3650),
    ("Kingdom of Ostmere", "2.25%", "Sovereigns", "Senior", "AAA", 25_000_000, 24_025_000, 1825),
    # A bucket with only a short.
    ("Wexcombe County", "3.8%", _LOCAL, "Senior", "A", -3_000_000, -3_021_000, 1300),
)
_LGDS = {"Covered": 25, "Senior": 75, "Non-senior": 100, "Equity": 100}
_RATING_WEIGHTS = {"AAA": 0.005, "AA": 0.02, "A": 0.03, "BBB": 0.06, "BB": 0.15, "B": 0.3}


def contents(today: date) -> dict[str, Sheets]:
    return {
        "girr_sensitivities.xlsx": _girr(),
        "girr_curvature.xlsx": _curvature(),
        "csr_sensitivities.xlsx": _csr(),
        "default_risk_holdings.xlsx": _holdings(today),
    }


def _duration(years: float) -> float:
    return (1 - exp(-0.04 * years)) / 0.04


def _girr() -> Sheets:
    bonds: dict[tuple[str, float], float] = {}
    for _, currency, _, _, notional, price, years, _ in _BONDS:
        bonds[currency, years] = bonds.get((currency, years), 0) - notional * price / 100 * _duration(years)
    return {
        "GIRR Sensitivities": [
            ["Asset", "Currency", "Tenor", "Sensitivity"],
            *(["Bond", *key, round(delta)] for key, delta in sorted(bonds.items())),
            *(["CCBS", *swap] for swap in _SWAPS),
        ],
        "GIRR weights": [["tenor", "%"], *map(list, _WEIGHTS.items())],
        "Correlations": [
            ["tenor", *_WEIGHTS],
            *([a, *(round(max(exp(-0.03 * abs(a - b) / min(a, b)), 0.4), 3) for b in _WEIGHTS)] for a in _WEIGHTS),
        ],
        "Misc Weights": [["Relation", "Correlation%", "Comments"], ["γbc", 50, "Between currencies"]],
    }


def _curvature() -> Sheets:
    rows: list[list[Any]] = [["Security", "Currency", "Notional_Exposure", "Base_Price", "Price_Up", "Price_Down"]]
    for security, currency, _, _, notional, price, years, convexity in _BONDS:
        shocked = (
            price * (1 - _duration(years) * shift + convexity * shift**2 * (0.5 - 4 * shift))
            for shift in (_SHOCK, -_SHOCK)
        )
        rows.append([security, currency, notional, price, *(round(each, 4) for each in shocked)])
    return {"Positions": rows}


def _csr() -> Sheets:
    rows: list[list[Any]] = [["Security", "Sector", "CSR Bucket", "CSR Risk weight", "Tenor", "Sensitivity"]]
    for security, _, sector, bucket, notional, price, years, _ in _BONDS:
        delta = -notional * price / 100 * _duration(years)
        for tenor, share in ((1, 0.06), (years, 0.94)) if years > 1 else ((years, 1),):
            rows.append([security, sector, bucket, _CSR_WEIGHTS[bucket], f"{tenor:.1f}Y", round(delta * share)])
    triangle = ([label, *[None] * (4 - len(values)), *values] for label, values in _SECTORS.items())
    return {"Sensitivities": rows, "Sector correlations": [["Bucket", *_SECTORS], *triangle]}


def _holdings(today: date) -> Sheets:
    header = "Issuer,Security,Long/Short,Bucket,Seniority,LGD%,Risk weight,Position Type,Notional,Market Value,Rating"
    rows: list[list[Any]] = [[*header.split(","), "Expected Maturity"]]
    for issuer, security, bucket, seniority, rating, notional, value, days in _HOLDINGS:
        rows.append(
            [
                *(issuer, f"{issuer} {security}", "Long" if notional > 0 else "Short", bucket, seniority),
                *(_LGDS[seniority], _RATING_WEIGHTS[rating], "Equity" if seniority == "Equity" else "Bond"),
                *(notional, value, rating, days and today + timedelta(days)),
            ]
        )
    return {"Holdings": rows}


def write_workbook(sheets: Sheets, path: Path) -> None:
    from xlsxwriter import Workbook

    with path.open("wb") as stream, Workbook(stream, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        bold, thousands = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "#,##0"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for at, value in enumerate(row):
                    is_large = isinstance(value, int) and abs(value) > 999
                    sheet.write(number, at, value, bold if not number else thousands if is_large else None)
            for at, column in enumerate(zip(*rows, strict=True)):
                sheet.set_column(at, at, max(len(str(value)) for value in column) + 4)
            sheet.freeze_panes(1, 0)
