"""Whatever is written, the workbook is one that Excel opens."""

from datetime import date

import openpyxl
import pytest

import frtb
from frtb.reports.excel.pen import Pen, new_workbook


def test_any_value_gives_a_sound_cell(tmp_path):
    with new_workbook(tmp_path / "cells.xlsx", "Cells") as workbook:
        pen = Pen(workbook, "Cells")
        for row, value in enumerate(["x" * 40_000, float("inf"), date(1899, 1, 1), "=1+1"]):
            pen.put(row, 0, value)
        pen.link(4, 0, "a bell \x07 rings", "Cells")
    long, *others, link = (row[0] for row in openpyxl.load_workbook(tmp_path / "cells.xlsx")["Cells"].iter_rows())
    assert (len(long.value), long.value[-1]) == (32_767, "…")
    assert [(cell.value, cell.data_type) for cell in others] == [("inf", "s"), ("1899-01-01", "s"), ("=1+1", "s")]
    assert link.value.startswith("a bell") and link.hyperlink.location == "'Cells'!A1"


@pytest.mark.parametrize(("row", "column", "formula"), [(2**20, 0, None), (0, 2**14, None), (0, 0, "1+" * 4096 + "1")])
def test_what_excel_cannot_hold_is_refused(tmp_path, row, column, formula):
    with new_workbook(tmp_path / "cells.xlsx", "Cells") as workbook, pytest.raises(frtb.InputError, match="limits"):
        Pen(workbook, "Cells").put(row, column, 1, formula=formula)
