"""report.xlsx."""

import zipfile

import openpyxl
import pytest
from books import RISK, random_book, run, table, write_text
from office import labelled, needs_office, recalculated, table_rows

from frtb.reports.excel import book as planning
from frtb.reports.excel.steps import matrices

DIFFERING = "Rows that differ from the SQL"


def cents(amount):
    return pytest.approx(amount, rel=0, abs=0.005)


def test_the_sheets(example_run):
    book = openpyxl.load_workbook(example_run.folder / "report.xlsx", data_only=True)
    assert book.sheetnames[:3] == ["Overview", "Summary", "Contents"] and "Findings" not in book.sheetnames
    assert [cell.hyperlink.location for cell in book["Contents"]["A"][5:]] == [
        f"'{name}'!A1" for name in book.sheetnames[3:]
    ]
    assert labelled(book, "Total capital") == cents(example_run.total)
    for sheet in book.worksheets[3:]:
        assert sheet.max_row > 5 and sheet["A2"].value and sheet.freeze_panes
        assert sheet.auto_filter.ref or sheet.title in ("Correlations", "Gamma", "MR1", "C 91.00")
    with zipfile.ZipFile(example_run.folder / "report.xlsx") as archive:
        assert "xl/charts/chart1.xml" in archive.namelist()


def test_contributions_add_up_in_each_grain(bank_run):
    rows = table_rows(openpyxl.load_workbook(bank_run.folder / "report.xlsx")["Contributions"])
    for grain in ("charge", "desk", "bucket", "name"):
        assert sum(row["Contribution"].value for row in rows if row["By"].value == grain) == cents(bank_run.total)


@needs_office
@pytest.mark.parametrize("is_large", [False, True])
def test_libreoffice_agrees_on_every_class_mixed_with_workbooks(examples, tmp_path, monkeypatch, is_large):
    if is_large:
        monkeypatch.setattr(planning, "LIVE_ROWS", 20)
        monkeypatch.setattr(planning, "LARGEST", 30)
        monkeypatch.setattr(matrices, "MOST_BUCKETS", 4)
    book = random_book(4, 300).assign(amount_currency=["EUR", "USD", None] * 100)
    hedged = table(RISK, *(f"CSR_SC,delta,{1 + at // 6},n{at},1,{9e7 * (1, -1)[at // 6]}" for at in range(12)))
    rates = write_text(tmp_path / "fx.csv", "currency,rate", "EUR,1.1")
    result = run([examples, book, hedged], rules="basel", fx=rates, out=tmp_path / "out")
    assert result.sql("from sbm_charge").uses_alternative.any()
    (calculated,) = recalculated(result.folder / "report.xlsx", tmp_path, [lambda _: None])
    assert (labelled(calculated, "Total capital"), labelled(calculated, DIFFERING)) == (cents(result.total), 0)
    assert labelled(calculated, "Binding scenario") == result.summary["sbm"]["scenario"]
    errors = [cell for sheet in calculated for row in sheet.iter_rows() for cell in row if cell.data_type == "e"]
    assert errors == []
    assert ("GIRR delta" in calculated["Buckets"]["A3"].value) == is_large
    assert ("from sbm_tenor_mapping" in calculated["Tenor mapping"]["A3"].value) == is_large


@needs_office
def test_one_factor_with_two_weights_in_an_other_bucket(tmp_path):
    book = table(f"{RISK},risk_weight", "CSR_NS,delta,16,A,5,1000000,0.12", "CSR_NS,delta,16,A,5,-600000,0.1")
    run(book, out=tmp_path / "run")
    (sheets,) = recalculated(tmp_path / "run" / "report.xlsx", tmp_path, [lambda _: None])
    assert labelled(sheets, "Total capital") == cents(120_000 - 60_000)


@pytest.mark.slow
def test_sums_across_buckets_stay_formulas_with_many_groups(tmp_path):
    rows = (f"FX,delta,{currency},,,1000,E{at}" for at in range(301) for currency in ("PLN", "BRL"))
    run(table(f"{RISK},entity", *rows), separate="entity", out=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book["Gamma"].max_row > 301 * 3 and "values" not in str([cell.value for cell in book["Charges"]["A"][:4]])


def test_rows_that_differ_only_in_their_group_stand_in_its_order(tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "LARGEST", 5)
    groups = [f"E{at}" for at in range(8)]
    rows = (f"{charge},{group}" for group in groups[::-1] for charge in ("FX,delta,PLN,,,100", "EQ,delta,1,A,,0"))
    run(table(f"{RISK},entity", *rows), separate="entity", out=tmp_path / "run")
    book = openpyxl.load_workbook(tmp_path / "run" / "report.xlsx")
    assert [row["Group"].value for row in table_rows(book["Factor pairs"])] == groups * 2
    assert [row["Group"].value for row in table_rows(book["Weighted sensitivities"])] == groups[:5]


@pytest.mark.parametrize("live", [[], ["GIRR,delta,BRL,c,1,5000,,"]])
def test_each_sheet_lists_its_own_largest_rows_after_the_live_ones(tmp_path, monkeypatch, live):
    monkeypatch.setattr(planning, "LIVE_ROWS", 1)
    monkeypatch.setattr(planning, "LARGEST", 2)
    rows = [f"EQ,delta,1,E{at},,{amount},," for at, amount in enumerate([10, -30, 20, 5])]
    rows += [f"DRC_NS,jtd,corporates,D{at},,{amount},A,senior" for at, amount in enumerate([25, -400, 300])]
    rows += ["FX,delta,USD,,,9000,,", "RRAO,notional,other,,,8000,,"]
    run(table(f"{RISK},rating,seniority", *rows, *live), out=tmp_path)
    book = openpyxl.load_workbook(tmp_path / "report.xlsx", data_only=True)
    for sheet, title in [("Input amounts", "Amount"), ("Tenor mapping", "Mapped amount")]:
        assert [row[title].value for row in table_rows(book[sheet])] == [5000] * len(live) + [-30, 20]
    assert [row["Gross JTD"].value for row in table_rows(book["Gross JTD"])] == [-400, 300]
