"""The EBA's xBRL-CSV package."""

import csv
import io
import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from books import SHARED, cli, needs_shared, run, table

import frtb

FILER = {"lei": "529900T8BM49AURSDO55", "country": "FR", "scope": "consolidated", "accounting": "ifrs"}
SIZE = {"0010": 100, "0020": 70, "0030": 50, "0040": 0.05, "0050": 20, "0060": 10, "0070": 0.1, "0080": 1000}
ENTITIES = table("entity,risk_class,measure,bucket,amount", "A,RRAO,notional,exotic,1000", "B,RRAO,notional,other,2000")
XBRIDGE = os.environ.get("FRTB_XBRIDGE") or shutil.which("xbridge")


def c90(values):
    return table("row,column,value", *(f"0010,{column},{value}" for column, value in values.items()))


def read(package, name):
    with zipfile.ZipFile(package) as archive:
        text = archive.read(f"{package.stem}/reports/{name}.csv").decode()
    return dict(list(csv.reader(io.StringIO(text)))[1:])


@pytest.fixture(scope="module")
def filed(bank, tmp_path_factory):
    return run(bank, rules="eu", currency="EUR", out=tmp_path_factory.mktemp("filed"), report=False)


@pytest.fixture(scope="module")
def package(filed, tmp_path_factory):
    filed.returns(xbrl=(folder := tmp_path_factory.mktemp("package")), c90=c90(SIZE), **FILER)
    (path,) = folder.iterdir()
    return path


@needs_shared
def test_each_figure_stands_under_the_ebas_id_and_the_sums_hold(filed, package):
    with (SHARED / "corep_frtb.csv").open(encoding="utf-8") as file:
        places = {row["datapoint"]: (row["template"], row["row"], row["column"]) for row in csv.DictReader(file)}
    facts = {places[key]: float(value) for key, value in (read(package, "c_91.00") | read(package, "c_90.00")).items()}
    cells = filed.returns().query("template == 'C 91.00' and (value != 0 or row == '0010')")
    expected = {(cell.template, cell.row, cell.column): cell.value for cell in cells.itertuples()}
    expected |= {("C 90.00", "0010", column): value for column, value in SIZE.items()}
    assert facts == pytest.approx(expected, abs=0.0051) and len(facts) > 100
    for row in set(cells.row):
        for last in (70, 110, 150):
            *parts, total = (facts.get(("C 91.00", row, f"{at:04}"), 0) for at in range(last - 30, last + 1, 10))
            assert sum(parts) == pytest.approx(total, abs=0.021)


def test_the_name_and_the_parameters(package):
    assert package.name.startswith("529900T8BM49AURSDO55.CON_FR_COREP030400_COREPFRTB_2026-06-30_")
    assert read(package, "parameters")["baseCurrency"] == "iso4217:EUR"
    assert set(read(package, "FilingIndicators").values()) == {"true"}


@pytest.mark.skipif(not XBRIDGE, reason="eba-xbridge is not on the PATH, nor named by FRTB_XBRIDGE")
def test_xbridge_takes_the_package(package):
    result = subprocess.run([XBRIDGE, "validate", "--eba", package], capture_output=True, text=True, check=False)
    assert result.returncode == 0 and "No issues found" in result.stdout, result.stdout + result.stderr


def test_without_c_90_the_package_says_so(filed, tmp_path):
    result = cli("returns", filed.folder, "--xbrl", tmp_path, *(f"--{key}={value}" for key, value in FILER.items()))
    assert result.exit_code == 0 and "C 90.00" in result.stderr
    assert read(Path(*tmp_path.iterdir()), "FilingIndicators")["C_90.00"] == "false"


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"c90": c90(SIZE | {"0020": 80})}, "v10099_m"),
        ({"c90": c90(SIZE | {"0040": 0.5})}, "v10100_m"),
        ({"c90": c90(SIZE | {"0050": 40, "0060": -10})}, "v10240_s"),
        ({"lei": "529900T8BM49AURSDO56"}, "LEI"),
    ],
)
def test_a_package_that_breaks_a_rule_is_not_written(filed, tmp_path, wrong, said):
    with pytest.raises(frtb.InputError, match=said):
        filed.returns(xbrl=tmp_path, **FILER | wrong)
    assert not list(tmp_path.iterdir())


def test_warnings_and_adjustments_are_printed_first(tmp_path):
    book = table("trade,risk_class,measure,bucket,amount", "A,FX,delta,PLN,1", "B,FX,delta,USD,1")
    run(book, adjustments=table("trade,factor,reason", "A,2,Half was missing"), out=tmp_path, report=False)
    said = cli("returns", tmp_path).stderr
    assert "reporting currency" in said and "adjustment" in said


@pytest.mark.parametrize(
    ("options", "filer", "expected"),
    [
        ({}, {}, set()),
        ({"currency": "SEK"}, {"country": "Sweden", "scope": "individual"}, set()),
        ({"as_of": "2026-05-31"}, {"country": "GB"}, {"not-a-quarter-end", "country-outside-eea"}),
        (
            {"currency": "SEK", "separate": "entity"},
            {"scope": "individual"},
            {"filing-currency", "individual-with-groups"},
        ),
    ],
)
def test_what_a_supervisor_would_not_expect(options, filer, expected, tmp_path):
    result = run(ENTITIES, **{"rules": "eu", "currency": "EUR"} | options)
    findings = result.returns(xbrl=tmp_path, c90=c90(SIZE), **FILER | filer).attrs["findings"]
    assert {finding["code"] for finding in findings} == expected


def test_only_a_run_under_eu_is_filed_and_has_eu_mr1(tmp_path):
    basel = run(ENTITIES)
    with pytest.raises(frtb.InputError, match="takes one under eu"):
        basel.returns(xbrl=tmp_path, **FILER)
    assert not list(tmp_path.iterdir()) and "EU MR1" not in set(basel.returns().template)
    cells = run(ENTITIES, rules="eu").returns().query("template == 'EU MR1' and value != 0")
    assert dict(zip(cells.row, cells.value, strict=True)) == pytest.approx({"EU 11a": 10, "EU 11b": 2, "12": 12})
