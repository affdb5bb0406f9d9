"""`frtb returns --xbrl`: check who files and what, and prepare the package that a supervisor takes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.findings import CellError, Finding, InputError, one_of, quoted, refusal, wrong_usage
from frtb.loaders.inputs import reading_aside
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.reference import C90
from frtb.loaders.layouts.survey import open_tables, table_with
from frtb.loaders.pipeline.stages import typed_records
from frtb.loaders.rules.folder import built_in_base, stored_rulebook
from frtb.loaders.values.countries import parse_country
from frtb.reports import xbrl
from frtb.reports.templates import Template
from frtb.store.outputs import replacing_file

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Filing:
    """The flags of --xbrl."""

    folder: Path
    lei: str | None
    country: str | None
    scope: str | None
    accounting: str | None
    c90: Any
    reading: Reading


@dataclass(frozen=True)
class Package:
    """An xBRL package that has passed every check, and is not yet written."""

    path: Path
    module: xbrl.Module
    filer: xbrl.Filer
    templates: dict[str, xbrl.Cells]
    findings: list[Finding]

    def write(self, figures: dict[str, Any]) -> None:
        with replacing_file(self.path) as new:
            xbrl.write_package(new, self.module, self.filer, figures, self.templates)


def prepare(db: DuckDBPyConnection, filing: Filing, templates: Sequence[Template], figures: dict[str, Any]) -> Package:
    day, modules = date.fromisoformat(figures["as_of"]), xbrl.modules()
    module = next((each for each in reversed(modules) if each["first_day"] <= day), modules[0])
    filer = _filer(filing, module)
    if built_in_base(stored_rulebook(db)) != "eu":
        raise refusal(
            "not-eu-rules", f"the run is under {figures['rules']}; the EBA takes one under eu, or an extension of it"
        )
    if day < module["first_day"]:
        raise refusal(
            "too-early", f"the run is as of {day}, but {module['name']} is for {module['first_day']} and later"
        )
    filled: dict[str, xbrl.Cells] = {each.name: each.cells for each in templates if each.name in module["datapoints"]}
    findings = list(xbrl.doubts(filer, figures))
    if filing.c90 is None:
        message = "C 90.00, the size of the business, is marked as not reported; to include it, give --c90"
        findings.append(Finding("warning", "c90-not-reported", message))
    else:
        filled["C 90.00"] = _read_c90(db, filing, figures, module["datapoints"]["C 90.00"])
    if broken := list(xbrl.broken_rules(module, filled)):
        raise InputError(broken)
    return Package(filing.folder / f"{xbrl.package_name(module, filer, day)}.zip", module, filer, filled, findings)


def _filer(filing: Filing, module: xbrl.Module) -> xbrl.Filer:
    from stdnum import lei

    if not (filing.lei and filing.country and filing.scope and filing.accounting):
        raise wrong_usage("bad-option", "--xbrl needs --lei, --country, --scope and --accounting")
    code = str(lei.compact(filing.lei))
    if not (len(code) == 20 and code.isascii() and lei.is_valid(code)):
        raise wrong_usage(
            "bad-option", f"{quoted(filing.lei)} is no LEI: it needs 20 characters with the right check digits"
        )
    for key in ("scope", "accounting"):
        if getattr(filing, key) not in module[key]["values"]:
            raise wrong_usage(
                "bad-option", f"--{key} cannot be {quoted(getattr(filing, key))}; use {one_of(module[key]['values'])}"
            )
    try:
        return xbrl.Filer(code, parse_country(filing.country), filing.scope, filing.accounting)
    except CellError as error:
        raise wrong_usage("bad-option", str(error)) from None


def _read_c90(
    db: DuckDBPyConnection, filing: Filing, figures: dict[str, Any], known: dict[str, dict[str, str]]
) -> xbrl.Cells:
    day, cells = date.fromisoformat(figures["as_of"]), dict[tuple[str, str], float]()
    with reading_aside(stored_rulebook(db), day, figures["currency"], filing.reading, lambda _: 0) as (load, opener):
        rows, listed = typed_records(load, *table_with(open_tables(opener, filing.c90), [C90]))
        for cell in listed:
            row, column = cell["row"], cell["column"]
            if row and column and (column not in known.get(row, ()) or (row, column) in cells):
                problem = "is given twice" if (row, column) in cells else "is no cell of C 90.00"
                load.report(
                    "error", "bad-cell", f"row {row}, column {column} {problem}", rows.table, cell["source_row"]
                )
            cells[row, column] = cell["value"]
        if not listed:
            load.report(
                "error", "no-rows", "the table has no rows; give C 90.00's cells, or leave out --c90", rows.table
            )
        load.store_findings()
    return cells
