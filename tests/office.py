"""Make headless LibreOffice recalculate a workbook."""

import shutil
import subprocess

import openpyxl
import pytest

SOFFICE = shutil.which("soffice") or shutil.which("libreoffice")


def needs_office(test):
    return pytest.mark.slow(pytest.mark.skipif(not SOFFICE, reason="LibreOffice is not installed")(test))


def recalculated(report, folder, edits):
    """One recalculated workbook for each edit. Saving with openpyxl drops every stored value of a formula."""
    copies = []
    for number, edit in enumerate(edits):
        book = openpyxl.load_workbook(report)
        edit(book)
        copies.append(folder / f"edited-{number}.xlsx")
        book.save(copies[-1])
    return _converted(copies, folder)


def differing(workbooks, folder):
    """The cells of these workbooks whose formula does not give the value that is stored with it."""
    copies = [folder / f"plain-{number}.xlsx" for number in range(len(workbooks))]
    for path, copy in zip(workbooks, copies, strict=True):
        openpyxl.load_workbook(path).save(copy)
    return [
        (path.name, sheet.title, cell.coordinate, cell.value, found)
        for path, calculated in zip(workbooks, _converted(copies, folder), strict=True)
        for sheet in openpyxl.load_workbook(path, data_only=True)
        for row in sheet.iter_rows()
        for cell in row
        if (found := calculated[sheet.title][cell.coordinate].value) != cell.value
        and not (isinstance(cell.value, int | float) and found == pytest.approx(cell.value, rel=1e-9, abs=0.005))
    ]


def _converted(copies, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [SOFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "calculated", *copies]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [openpyxl.load_workbook(folder / "calculated" / copy.name, data_only=True) for copy in copies]


def labelled(book, label):
    return next(row[1].value for row in book["Summary"].iter_rows() if row[0].value == label)


def table_rows(sheet):
    """Each row under the header, as its cells by their titles."""
    header, *rows = sheet.iter_rows(min_row=5)
    return [{title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows]
