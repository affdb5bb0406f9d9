"""Workbooks as people save them."""

import shutil
import zipfile
from datetime import date

import pytest
import xlwt
from books import CSR, GIRR, HOLDINGS, codes, exactly, refused, rows_of, run, write_text, write_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from frtb.base import limits
from frtb.examples import INPUTS, SHIPPED_DAY, writers

ROW = "Acme,Bond,Long,Corporates,Senior,75,0.03,1000,1000,A,2026-09-11"
CAPITAL = 750 * 0.03 * 73 / 365.25


def holdings(tmp_path, edit=None, *lines):
    rows = rows_of(HOLDINGS, *(lines or [ROW]))
    return write_workbook(tmp_path / "holdings.xlsx", edit and (lambda book: edit(book["Holdings"])), Holdings=rows)


def put(cell, value, number_format="General"):
    def edit(sheet):
        sheet[cell], sheet[cell].number_format = value, number_format

    return edit


def away_from_a1(sheet):
    sheet.move_range("A1:K2", rows=3, cols=2)
    sheet.insert_rows(5)
    sheet["A1"], sheet.title = "Holdings at month end", "Tabelle1"


def in_1904(sheet):
    sheet.parent.epoch = CALENDAR_MAC_1904
    sheet["K2"] = (date(2026, 9, 11) - date(1904, 1, 1)).days


def formatted_to_the_last_row(sheet):
    sheet["A1048576"].number_format = "0.00"


EDITS = {
    "away from A1": away_from_a1,
    "LGD shown as a percentage": put("F2", 0.75, "0%"),
    "weight typed as a percentage": put("G2", "3%"),
    "number as text": put("H2", " 1,000.00 "),
    "date": put("K2", date(2026, 9, 11), "d-mmm-yy"),
    "date serial": put("K2", 46276),
    "1904": in_1904,
    "hidden row": lambda sheet: setattr(sheet.row_dimensions[2], "hidden", True),
    "header spelling": put("H1", " NOTIONAL exposure$ "),
    "total row": lambda sheet: sheet.append(["Total", *[None] * 6, 1000, 1000]),
    "formatted to the last row": formatted_to_the_last_row,
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
@pytest.mark.slow
def test_the_same_result_as_the_clean_workbook(tmp_path, edit):
    assert run(holdings(tmp_path, edit)).total == exactly(CAPITAL)


@pytest.mark.slow
def test_xls_csv_and_a_wrong_ending(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Old")
    for number, row in enumerate(rows_of(HOLDINGS, ROW)):
        for at, value in enumerate(reversed(row)):
            is_lgd = value == 75
            sheet.write(
                number, at, 0.75 if is_lgd else value, xlwt.easyxf(num_format_str="0%" if is_lgd else "General")
            )
    book.save(tmp_path / "old.xlsx")
    renamed = holdings(tmp_path).rename(tmp_path / "new.xls")
    for path in (tmp_path / "old.xlsx", renamed, write_text(tmp_path / "holdings.csv", HOLDINGS, ROW)):
        assert run(path).total == exactly(CAPITAL)


def test_a_folder_passes_over_lock_files_and_a_runs_own_outputs(saved, tmp_path):
    shutil.copy(holdings(tmp_path), saved)
    (saved / "~$holdings.xlsx").write_bytes(b"\x05owner")
    result = run(saved)
    assert (result.total, result.summary["findings"]) == (exactly(CAPITAL), [])


def test_every_fault_is_listed_with_its_cell(tmp_path):
    lines = [
        ROW.replace("Senior", "Junor"),
        ROW.replace("Corporates", "Banks"),
        ROW.replace("1000,1000", "lots,1000"),
        ROW.replace("Long", "Short").replace("1000,1000", "-1000,1000"),
        ROW.replace("0.03", "3"),
        ROW.replace("1000,1000", "#N/A,=H7"),
    ]
    faults = refused(holdings(tmp_path, None, *lines))
    assert [(fault.code, fault.cell) for fault in faults] == [
        ("unknown-seniority", "E2"),
        ("unknown-bucket", "D3"),
        ("not-a-number", "H4"),
        ("sign-against-long-short", "I5"),
        ("wrong-unit", "G6"),
        ("sheet-error", "H7"),
        ("no-cached-value", "I7"),
    ]
    assert str(faults[0]).startswith('holdings.xlsx, sheet Holdings, E2: seniority "Junor" is unknown; use covered, ')


def test_a_sheet_that_lacks_a_column_is_an_error_and_other_sheets_get_findings(tmp_path):
    (fault,) = refused(holdings(tmp_path, lambda sheet: sheet.delete_cols(5)))
    assert (fault.code, fault.column) == ("missing-column", "Seniority")
    notes, tranches = rows_of("Read me"), rows_of("Tranche,Pool,Market Value", "A,RMBS,5")
    result = run(write_workbook(tmp_path / "b.xlsx", h=rows_of(HOLDINGS, ROW, ROW), notes=notes, tranches=tranches))
    assert (codes(result), codes(result, "note")) == ({"identical-rows", "positions-not-used"}, {"sheet-not-used"})
    assert result.total == exactly(2 * CAPITAL)
    assert [fault.code for fault in refused(write_workbook(tmp_path / "c.xlsx", notes=notes))] == ["no-usable-sheet"]


@pytest.mark.parametrize(
    ("sheets", "code"),
    [
        ([["Relation,Correlation%", "Inflation,40"]], "missing-gamma"),
        ([["tenor,%", "1,1.6"], ["tenor,%", "1,1.7"]], "parameters-disagree"),
        ([["tenor,1,2", "1,1,0.9", "2,0.8,1"]], "not-symmetric"),
        ([["tenor,%", "1,0.016"]], "wrong-unit"),
    ],
)
def test_bad_parameter_sheets(tmp_path, sheets, code):
    named = {f"p{at}": rows_of(*lines) for at, lines in enumerate(sheets)}
    path = write_workbook(tmp_path / "girr.xlsx", rows=rows_of(GIRR, "Bond,USD,1,100"), **named)
    assert [fault.code for fault in refused(path)] == [code]


def test_a_weight_shown_as_a_percentage_under_a_percent_header(tmp_path):
    sheets = {"rows": rows_of(GIRR, "Bond,USD,1,1000"), "w": rows_of("tenor,%", "1,0")}
    path = write_workbook(tmp_path / "girr.xlsx", lambda book: put("B2", 0.017, "0.0%")(book["w"]), **sheets)
    assert run(path).total == exactly(17)


def test_files_that_are_no_workbooks(tmp_path):
    whole = holdings(tmp_path).read_bytes()
    encrypted = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600) + "EncryptedPackage".encode("utf-16-le")
    files = {"a.xlsx": b"", "b.xlsx": whole[:900], "c.xlsx": encrypted, "d.xlsx": b"Dear all,\nsee attached\n"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    found = [fault.code for fault in refused([tmp_path / name for name in (*files, "e.xlsx")])]
    assert sorted(found) == ["broken-file", "empty-file", "encrypted", "no-such-file", "not-a-workbook"]


def test_limits(tmp_path, monkeypatch):
    wide = write_workbook(tmp_path / "wide.xlsx", s=[[*CSR.split(","), *["x"] * limits.COLUMNS]])
    assert [fault.code for fault in refused(wide)] == ["too-large"]
    with zipfile.ZipFile(path := holdings(tmp_path), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(1 << 21))
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1 << 20)
    assert [fault.code for fault in refused(path)] == ["too-large"]


def test_the_shipped_examples_are_current(tmp_path):
    for which, folder in (("workbooks", INPUTS / "workbooks"), ("bank", INPUTS)):
        for name, write in writers(which, SHIPPED_DAY).items():
            write(tmp_path / name)
            if which == "bank":
                assert (tmp_path / name).read_text() == (folder / name).read_text()
                continue
            with zipfile.ZipFile(tmp_path / name) as fresh, zipfile.ZipFile(folder / name) as shipped:
                parts = [part for part in fresh.namelist() if "/sheet" in part or "sharedStrings" in part]
                assert list(map(fresh.read, parts)) == list(map(shipped.read, parts))


def test_the_examples_show_what_they_should(example_run, bank_run):
    assert example_run.summary["findings"] == bank_run.summary["findings"] == []
    assert example_run.sql("select min(s_b) from sbm_bucket where measure = 'curvature'").iat[0, 0] < 0
    assert len(bank_run.charges.query("portfolio == '(all)'")) == 25
