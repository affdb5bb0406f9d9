"""Our shortcuts through XlsxWriter change no byte of what it writes."""

from datetime import date
from zipfile import ZipFile

from xlsxwriter.worksheet import Worksheet

from frtb.reports.excel import pen

VALUES = [0, -1.5, 1e-300, 123456789.123456789, 2**60, 'a<b & "c"', " led", "<r>x</r>", True, date(2026, 6, 30)]


def sheet_xml(path):
    with pen.new_workbook(path, "Cells") as workbook:
        own = pen.Pen(workbook, "Cells")
        for at, value in enumerate(VALUES):
            own.put(at, 30 * at, value, "money" if at % 2 else "text")
        own.put(20, 0, 3, formula="1+2")
        own.sheet.write_number(21, 0, 7)
    with ZipFile(path) as archive:
        return archive.read("xl/worksheets/sheet1.xml")


def test_cells_are_written_as_the_library_would(tmp_path, monkeypatch):
    ours = sheet_xml(tmp_path / "ours.xlsx")
    monkeypatch.setattr(pen, "_Worksheet", Worksheet)
    assert ours == sheet_xml(tmp_path / "theirs.xlsx")
    assert ours.count(b"<c ") == len(VALUES) + 2
