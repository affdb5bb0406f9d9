"""Small inputs for tests, and ways to run them."""

import csv
import io
import random
import subprocess
import sys
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from uuid import uuid4

import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner

import frtb
from frtb import options
from frtb.base.connection import connect
from frtb.cli.entry import frtb as command
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import survey_inputs
from frtb.loaders.rules.folder import read_rulebook
from frtb.store.skeleton import start_run

AS_OF = "2026-06-30"
ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not (SHARED / "workbooks").is_dir(), reason="../shared is absent")

HOLDINGS = "Issuer,Security,Long/Short,Bucket,Seniority,LGD%,Risk weight,Notional,Market Value,Rating,Expected Maturity"
GIRR = "Asset,Currency,Tenor,Sensitivity"
POSITIONS = "Security,Currency,Notional_Exposure,Base_Price,Price_Up,Price_Down"
CSR = "Security,Sector,CSR Bucket,CSR Risk weight,Tenor,Sensitivity"
RISK = "risk_class,measure,bucket,name,tenor,amount"


def rows_of(*lines):
    """CSV lines as rows, with numbers as numbers."""

    def typed(text):
        try:
            return float(text)
        except ValueError:
            return text or None

    return [[typed(cell) for cell in row] for row in csv.reader(lines)]


def table(*lines):
    return pd.read_csv(io.StringIO("\n".join(lines)), dtype=str, keep_default_na=False)


def write_text(path, *lines, encoding="utf-8", newline="\n"):
    path.write_bytes((newline.join(lines) + newline).encode(encoding))
    return path


def write_workbook(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(path)
    return path


def run(inputs, **options):
    return frtb.run(inputs, **{"as_of": AS_OF} | options)


def refused(inputs, **options):
    """The errors for which the input is refused."""
    with pytest.raises(frtb.InputError) as caught:
        run(inputs, **options)
    return [fault for fault in caught.value.faults if fault.level == "error"]


def loaded(inputs, folder, rules="basel", accept=(), **flags):
    """The codes of what the loaders say of these inputs. Nothing is calculated."""
    reading = options.reading(**flags)
    with connect() as db, ExitStack() as files:
        opener = Opener(db, files, folder, None, header_score)
        load = Load(db, folder, read_rulebook(rules, None), date.fromisoformat(AS_OF), "USD", (), reading, print)
        load.accepted = accept
        try:
            survey = survey_inputs(opener, options.as_list(inputs), reading, lambda _: False, False)
            start_run(load, folder / f"{uuid4()}.duckdb")
            load_inputs(load, survey)
        except frtb.InputError as error:
            return {fault.code for fault in error.faults}
        return {code for (code,) in db.execute("select code from input_finding").fetchall()}


def charge(result, risk_class, measure, portfolio="(all)"):
    """Low, medium and high."""
    key = (portfolio, risk_class, measure)
    (row,) = (row for row in result.summary["charges"] if (row["portfolio"], row["risk_class"], row["measure"]) == key)
    return [row["low"], row["medium"], row["high"]]


def codes(result, level="warning"):
    return {row["code"] for row in result.summary["findings"] if row["level"] == level}


def exactly(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-9)


def cli(*arguments):
    return CliRunner().invoke(command, [str(argument) for argument in arguments], catch_exceptions=False)


def process(*arguments, **options):
    line = [sys.executable, "-m", "frtb", *map(str, arguments)]
    return subprocess.Popen(line, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


_BUCKETS = {
    "GIRR": ["USD", "EUR", "BRL"],
    "CSR_NS": [1, 3, 8, 11, 16, 17],
    "CSR_SNC": [1, 9, 25],
    "CSR_SC": [2, 10, 16],
    "EQ": [1, 5, 11, 12, 13],
    "COMM": [2, 7, 11],
    "FX": ["EUR", "JPY", "PLN"],
    "DRC_NS": ["corporates", "sovereigns"],
    "DRC_SNC": ["RMBS Europe", "CLO Asia"],
    "DRC_SC": ["Index A", "Index B"],
    "RRAO": ["exotic", "other"],
}
_CURVES = {
    "GIRR": ["rate", "rate", "inflation", "basis"],
    "EQ": ["spot", "repo"],
    "COMM": ["", "Hull", "Cork"],
    "FX": [""],
}


def random_book(seed, size=600):
    """Every class and measure, with tenors off the grid, few enough names to net, and three desks."""
    draw, rows = random.Random(seed), []
    for number in range(size):
        risk_class = list(_BUCKETS)[number % len(_BUCKETS)]
        bucket = str(draw.choice(_BUCKETS[risk_class]))
        row = {"trade": f"T{number}", "desk": draw.choice("ABC"), "risk_class": risk_class, "bucket": bucket}
        row |= {"name": f"{bucket} name {draw.randrange(3)}", "amount": round(draw.uniform(-9e5, 1e6), 2)}
        if risk_class == "RRAO":
            row["measure"] = "notional"
        elif risk_class.startswith("DRC"):
            maturity = date.fromisoformat(AS_OF) + timedelta(draw.randrange(1, 700))
            row |= {"measure": "jtd", "maturity": maturity.isoformat(), "rating": "ABB"[int(row["name"][-1])]}
            row["seniority"] = draw.choice(["covered", "senior", "non_senior", "equity"])
            row["risk_weight"] = 0.1 + int(row["name"][-1]) / 5 if risk_class == "DRC_SNC" else None
        else:
            row["measure"] = draw.choice(["delta", "delta", "vega", "curvature_up", "curvature_down"])
            row["curve"] = draw.choice(_CURVES.get(risk_class, ["bond", "cds"]))
            row["tenor"], row["underlying_tenor"] = draw.choices([0, 0.3, 1, 2.5, 5, 7, 40], k=2)
            row["rating"] = draw.choice(["AA-", "A"])
            if risk_class == "FX" and row["measure"] == "vega":
                row["bucket"] = draw.choice([bucket + "USD", "USD" + bucket])
        rows.append(row)
    return pd.DataFrame(rows)
