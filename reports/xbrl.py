"""The EBA's xBRL-CSV package. What is particular to a taxonomy is in sql/templates/modules."""

from __future__ import annotations

import csv
import json
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from math import fsum, prod
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from frtb import sql
from frtb.base.findings import Finding, one_of

Module = dict[str, Any]
Cells = Mapping[tuple[str, str], float]
"""One template's values, by row and column code."""

_TOTAL_ROW = "0010"
_MONEY_ROUNDING, _SHARE_ROUNDING = 0.5, 0.00005
"""Half of the last digit that the package declares: decimalsMonetary is 0, and decimalsPercentage 4."""


@dataclass(frozen=True)
class Filer:
    lei: str
    country: str
    scope: str
    accounting: str

    @property
    def entity(self) -> str:
        return f"{self.lei}.{'IND' if self.scope == 'individual' else 'CON'}"


def modules() -> list[Module]:
    """The oldest first."""
    found = (tomllib.loads(path.read_text("utf-8")) for path in (sql.FOLDER / "templates" / "modules").glob("*.toml"))
    return sorted(found, key=lambda module: module["first_day"])


def doubts(filer: Filer, figures: Mapping[str, Any]) -> Iterator[Finding]:
    """What a supervisor would not expect. countries.csv has the European Economic Area, with each one's currency."""
    with (sql.FOLDER / "templates" / "countries.csv").open(encoding="utf-8", newline="") as stream:
        own = {row["country"]: row["currency"] for row in csv.DictReader(stream)}.get(filer.country)
    next_day, currency = date.fromisoformat(figures["as_of"]) + timedelta(1), figures["currency"]
    if (next_day.day, next_day.month % 3) != (1, 1):
        yield Finding("warning", "not-a-quarter-end", f"the run is as of {figures['as_of']}, which ends no quarter")
    if own is None:
        yield Finding(
            "warning", "country-outside-eea", f"the country {filer.country} is outside the EEA; see --country"
        )
    elif currency not in (own, "EUR"):
        message = f"the run is in {currency}, but a bank in {filer.country} files in {one_of({own: 0, 'EUR': 0})}"
        yield Finding("warning", "filing-currency", f"{message}; run it again with --currency")
    if filer.scope == "individual" and len(figures["groups"]) > 1:
        message = f"the scope is individual, but the package adds up the run's {len(figures['groups']):,} groups"
        yield Finding("warning", "individual-with-groups", f"{message}; for one entity's return, run its rows alone")


def broken_rules(module: Module, templates: Mapping[str, Cells]) -> Iterator[Finding]:
    """Check the EBA's validation rules. A missing cell is 0."""
    for rule in module["rules"]:
        cells = templates.get(rule["template"], {})
        for row in sorted({row for row, _ in cells}):
            place = f"{rule['template']}, row {row}, breaks the EBA's rule {rule['code']}"
            if "least" in rule:
                low = [column for (own, column), value in cells.items() if own == row and value < rule["least"]]
                yield from (Finding("error", "eba-rule", f"{place}: column {column} is negative") for column in low)
                continue
            columns = rule.get("sum") or rule["product"]
            terms, stated = [cells.get((row, column), 0) for column in columns], cells.get((row, rule["column"]), 0)
            value, room = fsum(terms), _MONEY_ROUNDING * (len(terms) + 1)
            if "product" in rule:
                value, room = prod(terms), _SHARE_ROUNDING * abs(terms[1]) + _MONEY_ROUNDING * (1 + abs(terms[0]))
            if abs(value - stated) > room:
                formula = (" + " if "sum" in rule else " × ").join(columns)
                message = f"{place}: column {rule['column']} is {stated:,.2f}, but {formula} is {value:,.2f}"
                yield Finding("error", "eba-rule", message)


def package_name(module: Module, filer: Filer, as_of: date) -> str:
    now = datetime.now(UTC).strftime("%Y%m%d%H%M%S%f")[:-3]
    return f"{filer.entity}_{filer.country}_{module['file_name']}_{as_of}_{now}"


def write_package(
    path: Path, module: Module, filer: Filer, figures: Mapping[str, Any], templates: Mapping[str, Cells]
) -> None:
    def lines(*rows: tuple[object, object]) -> str:
        return "".join(f"{name},{value}\n" for name, value in rows)

    nature = [(module[key]["datapoint"], module[key]["values"][getattr(filer, key)]) for key in ("accounting", "scope")]
    reported = {"C 00.01": True} | {name: name in templates for name in sorted(module["datapoints"])}
    report = {"documentType": "https://xbrl.org/2021/xbrl-csv", "extends": [module["entry_point"]]}
    files = {
        "META-INF/reportPackage.json": json.dumps(
            {"documentInfo": {"documentType": "https://xbrl.org/report-package/2023"}}
        ),
        "reports/report.json": json.dumps({"documentInfo": report}),
        "reports/parameters.csv": lines(
            ("name", "value"),
            ("entityID", f"rs:{filer.entity}"),
            ("refPeriod", figures["as_of"]),
            ("baseCurrency", f"iso4217:{figures['currency']}"),
            ("decimalsMonetary", 0),
            ("decimalsPercentage", 4),
        ),
        "reports/FilingIndicators.csv": lines(
            ("templateID", "reported"),
            *((name.replace(" ", "_"), str(is_in).lower()) for name, is_in in reported.items()),
        ),
        "reports/c_00.01.csv": lines(("datapoint", "factValue"), *nature),
    }
    for name, cells in templates.items():
        facts = [
            (
                module["datapoints"][name][row][column],
                f"{value:z.{8 if column in module['shares'].get(name, ()) else 2}f}",
            )
            for (row, column), value in sorted(cells.items())
            if name != "C 91.00" or row == _TOTAL_ROW or round(value, 2)
        ]
        files[f"reports/{name.lower().replace(' ', '_')}.csv"] = lines(("datapoint", "factValue"), *facts)
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(f"{path.stem}/{name}", text)
