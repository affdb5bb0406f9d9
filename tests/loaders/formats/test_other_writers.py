"""Workbooks as programs other than Excel write them, and cells that show more than they hold."""

import re
import zipfile

import pytest
import xlsxwriter
import xlwt
from books import HOLDINGS, RISK, codes, exactly, refused, rows_of, run, write_text

ROWS = rows_of(RISK, "EQ,delta,5,Alder,,600", "EQ,delta,5,Alder,,400")
CAPITAL = 300  # 1000 at 30%.
SHEET = "xl/worksheets/sheet1.xml"


def written(path, rows=ROWS, edit=lambda book, sheet: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Risk")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        edit(book, sheet)
    return path


def replacing(part, pattern, text):
    return lambda parts: parts | {part: re.sub(pattern, lambda _: text, parts[part], count=1)}


RICH = '<c r="D2" t="inlineStr"><is><r><t>Al</t></r><r><rPr><b/></rPr><t>der</t></r><rPh><t>x</t></rPh></is></c>'
FORMATS = '<conditionalFormatting sqref="A1"><cfRule type="expression"/></conditionalFormatting>' * 120_000
REPACKED = {
    "upper case": lambda parts: {name.upper(): text for name, text in parts.items()},
    "backslashes": lambda parts: {name.replace("/", "\\"): text for name, text in parts.items()},
    "no styles": lambda parts: {name: text for name, text in parts.items() if "styles" not in name},
    "macro sheet": replacing("xl/workbook.xml", "</sheets>", '<sheet name="Macro" sheetId="9" r:id=""/></sheets>'),
    "rich inline string": replacing(SHEET, '<c r="D2".*?</c>', RICH),
    "conditional formats": replacing(SHEET, "</sheetData>", "</sheetData>" + FORMATS),
}


@pytest.mark.parametrize("change", REPACKED.values(), ids=REPACKED)
def test_other_writers_packages(tmp_path, change):
    with zipfile.ZipFile(written(tmp_path / "a.xlsx")) as clean, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as other:
        for name, text in change({name: clean.read(name).decode() for name in clean.namelist()}).items():
            other.writestr(name, text)
    result = run(tmp_path / "b.xlsx", strict=True)
    assert (result.total, set(result.sql("from input_risk").name)) == (exactly(CAPITAL), {"Alder"})


@pytest.mark.parametrize(("cell", "stored"), [("F3", 0), ("D3", ""), ("D3", 0)])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, cell, stored):
    path = written(tmp_path / "a.xlsx", edit=lambda _, sheet: sheet.write_formula(cell, "=A1", None, stored))
    assert [(fault.code, fault.cell) for fault in refused(path)] == [("no-cached-value", cell)]


def test_a_formula_with_its_value_counts(tmp_path):
    path = written(tmp_path / "a.xlsx", edit=lambda _, sheet: sheet.write_formula("F3", "=F2-200", None, 400))
    assert run(path).total == exactly(CAPITAL)


@pytest.mark.slow
def test_merged_cells_hold_for_each_row_but_an_amount_does_not(tmp_path):
    path = written(tmp_path / "a.xlsx", edit=lambda _, sheet: sheet.merge_range("D2:D3", "Alder"))
    assert run(path, strict=True).total == exactly(CAPITAL)
    path = written(tmp_path / "b.xlsx", edit=lambda _, sheet: sheet.merge_range("F2:F3", 5))
    assert [(fault.code, fault.cell) for fault in refused(path)] == [("missing-value", "F3")]

    book = xlwt.Workbook()
    sheet = book.add_sheet("Old", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for at, value in enumerate(row):
            sheet.write(number, at, value)
    sheet.write_merge(1, 2, 2, 2, 5)
    book.save(tmp_path / "old.xls")
    assert run(tmp_path / "old.xls").total == exactly(CAPITAL)


def test_a_subtotal_under_merged_cells_does_not_become_a_position(tmp_path):
    def merge(_, sheet):
        for letter, value in zip("ABC", ("EQ", "delta", 5), strict=True):
            sheet.merge_range(f"{letter}2:{letter}4", value)

    result = run(written(tmp_path / "a.xlsx", [*ROWS, [None, None, None, "Total", None, 1000]], merge))
    assert (result.total, codes(result)) == (exactly(CAPITAL), {"merged-total"})


@pytest.mark.parametrize("code", ['0"M"', "0\\M", '0 "months"', 'General" mth";;'])
@pytest.mark.slow
def test_a_format_gives_a_tenor_or_a_maturity_its_unit_but_not_an_amount(tmp_path, code):
    def shown(*cells):
        return lambda book, sheet: [sheet.write(*cell, book.add_format({"num_format": code})) for cell in cells]

    path = written(tmp_path / "a.xlsx", rows_of(RISK, "GIRR,delta,BRL,,0,0"), shown(("E2", 6), ("F2", 1000)))
    everything = write_text(tmp_path / "map.sql", "select * from source")
    assert run(path).total == run(path, map=everything).total == exactly(17)
    rows = rows_of(HOLDINGS, "Acme,Bond,Long,Corporates,Senior,75,0.03,1000,1000,A,")
    assert run(written(tmp_path / "b.xlsx", rows, shown(("K2", 6)))).total == exactly(750 * 0.03 / 2)
