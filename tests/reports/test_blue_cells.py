"""Edit blue cells at random, have LibreOffice recalculate, and get what a run of the edited inputs gives."""

import random
from datetime import date, timedelta

import pytest
from books import AS_OF, charge, run
from office import labelled, needs_office, recalculated, table_rows

from frtb.examples import workbooks

DAY = date.fromisoformat(AS_OF)
HEADINGS = {"Sensitivity": "Amount", "Notional_Exposure": "Notional", "Notional": "Notional"}
HEADINGS |= {"Base_Price": "Price base", "Price_Up": "Price up", "Price_Down": "Price down"}
HEADINGS |= {"Market Value": "Market value", "Expected Maturity": "Maturity"}
"""Each heading of the inputs whose cells are blue, with its title in the workbooks."""
CHARGES = {"GIRR delta": "delta", "GIRR curvature": "curvature", "CSR_NS delta": "delta", "DRC_NS": "jtd"}


def edited_inputs(draw):
    """The inputs, and the new values of the blue cells: by file, row and title, or by a parameter's name."""
    inputs, values = workbooks.contents(DAY), {}
    values |= {"LGD, senior": draw.randrange(40, 70) / 100, "Risk weight, bucket 3": draw.uniform(0.01, 0.04)}
    values["Risk weight, rate 5Y"] = draw.randrange(5, 30) / 1000
    for file, sheets in inputs.items():
        header, *rows = next(iter(sheets.values()))
        for number, row in enumerate(rows, 2):
            cells = dict(zip(header, row, strict=True))
            sign = draw.choice([1, 1, -1])
            for heading in (name for name in header if name in HEADINGS):
                if heading == "Expected Maturity":
                    cells[heading] = cells[heading] and DAY + timedelta(draw.randrange(20, 500))
                elif "Price" in heading:
                    cells[heading] *= draw.uniform(0.95, 1.05)
                else:
                    cells[heading] *= sign * draw.uniform(0.5, 2)
                values[file, number, HEADINGS[heading]] = cells[heading]
            if "Long/Short" in cells:
                cells["Long/Short"] = "Long" if cells["Market Value"] > 0 else "Short"
            if cells.get("Seniority") == "Senior":
                cells["LGD%"] = 100 * values["LGD, senior"]
            if cells.get("CSR Bucket") == 3:
                cells["CSR Risk weight"] = values["Risk weight, bucket 3"]
            row[:] = cells.values()
    weights = inputs["girr_sensitivities.xlsx"]["GIRR weights"]
    next(row for row in weights if row[0] == 5)[1] = 100 * values["Risk weight, rate 5Y"]
    return inputs, values


def edit(book, values):
    for sheet in book:
        for row in table_rows(sheet) if sheet.max_row > 5 else ():
            for title, cell in row.items():
                if cell.font.color and cell.font.color.rgb == "FF0000FF":
                    if "File" in row:
                        cell.value = values[row["File"].value, row["Row"].value, title]
                    elif "Parameter" in row:
                        cell.value = values.get(row["Parameter"].value, cell.value)


@needs_office
@pytest.mark.parametrize("seed", range(2))
def test_every_workbook_follows_its_blue_cells(seed, example_run, tmp_path):
    inputs, values = edited_inputs(random.Random(seed))
    for file, sheets in inputs.items():
        workbooks.write_workbook(sheets, tmp_path / file)
    expected = run([tmp_path / file for file in inputs])
    edits = [lambda book: edit(book, values)]
    (report,) = recalculated(example_run.folder / "report.xlsx", tmp_path, edits)
    assert labelled(report, "Total capital") == pytest.approx(expected.total, abs=0.005)
    assert labelled(report, "Rows that differ from the SQL") > 0
    for path in example_run.workbook(out=tmp_path / "charges"):
        (book,) = recalculated(path, tmp_path, edits)
        figures = [cell.value for cell in book["Result"][6][1:4] if isinstance(cell.value, float)]
        wanted = charge(expected, path.stem.split()[0], CHARGES[path.stem])
        assert figures == pytest.approx(wanted[: 1 if path.stem == "DRC_NS" else 3], abs=0.005), path.stem
