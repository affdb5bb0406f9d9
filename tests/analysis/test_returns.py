"""frtb returns."""

import json

import openpyxl
import pytest
from books import cli, contents, exactly, run, table, write_text

ROWS = [
    # 2 years goes half to 1 and half to 3. At 1 year it nets with the next row, whatever their weights.
    "A,CSR_NS,delta,4,Alder,2,,,,,1000,",
    "A,CSR_NS,delta,4,Alder,1,,,,0.03,-700,",
    "B,CSR_NS,delta,4,Alder,3,,,,,-100,",
    "A,EQ,vega,9,Birch,1,,,,,40,",
    "A,EQ,curvature_up,9,Birch,,,,,,7,",
    "A,DRC_NS,jtd,corporates,Alder,,senior,BBB,6M,,1000,EUR",
    "A,DRC_NS,jtd,corporates,Alder,,senior,BBB,6M,,-300,",
    "B,RRAO,notional,exotic,,,,,,,-2000,",
    "A,RRAO,notional,other,,,,,,,5000,",
]
HEADER = "entity,risk_class,measure,bucket,name,tenor,seniority,rating,maturity,risk_weight,amount,amount_currency"


def cells(result):
    return {(row.template, row.row, row.column): row.value for row in result.returns().itertuples()}


def test_each_kind_of_cell(tmp_path):
    rates = write_text(tmp_path / "fx.csv", "currency,rate", "EUR,1.1")
    settings = {"sbm_multiplier": 0.9, "capital_multiplier": 0.5}
    found = cells(run(table(HEADER, *ROWS), separate="entity", fx=rates, set=settings))
    # Group A has -6 and 15 weighted, at 65%; the low scenario binds. Group B has -3.
    low, medium, high = ((36 + 225 - 2 * rho * 90) ** 0.5 + 3 for rho in (0.4875, 0.65, 0.8125))
    drc = 0.06 * 0.5 * (1100 - 300)
    total = 0.5 * (0.9 * (low + 47) + drc + 20 + 5)
    expected = {
        "0030": {"0010": 500, "0020": -300, "0030": 200, "0040": low, "0080": medium, "0150": high, "0190": 0.45 * low},
        "0060": {"0010": 0, "0050": 40, "0100": 7, "0150": 47, "0190": 0.45 * 47},
        "0090": {"0160": 1100, "0170": -300, "0190": 0.5 * drc},
        "0120": {"0180": 2000, "0190": 10},
        "0130": {"0180": 5000, "0190": 2.5},
        "0010": {"0030": 200, "0070": low + 47, "0190": total, "0200": 12.5 * total},
    }
    for row, columns in expected.items():
        assert {column: found["C 91.00", row, column] for column in columns} == exactly(columns)
    assert [found["MR1", str(row), "a"] for row in range(1, 13)] == exactly(
        [0, 0.45 * 47, 0, 0, 0.45 * low, 0, 0, 0.5 * drc, 0, 0, 12.5, total]
    )
    assert len(found) == 12 + 17 + 7 * 16 + 3 * 3 + 2 * 2


def test_the_templates_own_sums(bank_run):
    found = cells(bank_run)
    assert (
        sum(found["MR1", str(row), "a"] for row in range(1, 12)) == exactly(found["MR1", "12", "a"]) == bank_run.total
    )
    summary = {key[1:]: value for key, value in found.items() if key[0] == "C 91.00"}
    for column in (f"{code:04}" for code in (*range(10, 160, 10), 190)):
        parts = [value for (row, at), value in summary.items() if at == column and row != "0010"]
        assert sum(parts) == exactly(summary["0010", column])
    for row in (f"{code:04}" for code in range(10, 90, 10)):
        for first, count in ((10, 2), (40, 3), (80, 3), (120, 3)):
            parts = [summary[row, f"{first + 10 * at:04}"] for at in range(count + 1)]
            assert sum(parts[:-1]) == exactly(parts[-1])


def test_the_command_and_both_workbooks(saved, tmp_path, example_run, examples):
    before = contents(saved)
    printed = json.loads(cli("returns", saved, "--json", "--out", tmp_path / "returns.xlsx").stdout)["cells"]
    assert printed[11] == {
        "template": "MR1",
        "row": "12",
        "column": "a",
        "label": "Total",
        "value": exactly(example_run.total),
    }
    for path in (tmp_path / "returns.xlsx", saved / "report.xlsx"):
        sheet = openpyxl.load_workbook(path)["C 91.00"]
        assert (sheet["A8"].value, sheet["U7"].value, sheet["U8"].value) == (
            "0010",
            "0190",
            pytest.approx(example_run.total),
        )
        assert (sheet["R8"].value, sheet["R8"].fill.fgColor.rgb) == (None, "FFBFBFBF")
    assert "0200 Total risk exposure amount" in cli("returns", saved).stdout
    assert cli("returns", saved, "--csv").stdout.startswith("template,row,column,label,value\nMR1,1,a,")
    for taken in (saved / "report.xlsx", examples / "girr_curvature.xlsx"):
        assert cli("returns", saved, "--out", taken).exit_code == 1
    assert contents(saved) == before
