"""frtb workbook: every formula, recalculated by LibreOffice, gives the SQL's value."""

import openpyxl
import pytest
from books import RISK, charge, cli, codes, exactly, random_book, run, table
from office import differing, needs_office

from frtb import InputError
from frtb.engine import charge_workbooks
from frtb.reports.excel.steps import factor_sheets


def test_the_four_calculations_read_as_their_steps(example_run, tmp_path):
    written = example_run.workbook(out=tmp_path)
    books = {path.stem: openpyxl.load_workbook(path, data_only=True) for path in written}
    assert list(books) == ["GIRR delta", "GIRR curvature", "CSR_NS delta", "DRC_NS"]
    assert books["DRC_NS"].sheetnames == [
        *(
            "Result",
            "1 Gross JTD",
            "2 Netting by seniority",
            "3 Net JTD",
            "4 HBR and bucket charges",
            "Parameters",
            "Rules",
        )
    ]
    assert books["GIRR curvature"].sheetnames[1:3] == ["1 Delta per currency", "2 Position values"]
    figures = [cell.value for cell in books["CSR_NS delta"]["Result"][6][1:4]]
    assert figures == pytest.approx(charge(example_run, "CSR_NS", "delta"))


def test_what_cannot_be_written_is_refused_and_nothing_is_lost(bank_run, tmp_path, monkeypatch):
    (tmp_path / "RRAO.xlsx").write_text("mine")
    assert cli("workbook", bank_run.folder, "--out", tmp_path).exit_code == 1
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("RRAO.xlsx", "mine")]
    assert "GIRR/delta/EUR" in cli("workbook", bank_run.folder, "GIRR/delta/XXX", "--out", tmp_path / "a.xlsx").stderr
    monkeypatch.setattr(charge_workbooks, "MOST_ROWS", 15)
    with pytest.raises(InputError, match="these buckets fit: CSR_NS/delta/"):
        bank_run.workbook("CSR_NS/delta", out=tmp_path / "a.xlsx")


@needs_office
@pytest.mark.slow
def test_every_charge_and_the_sums_by_tenor_recalculate(example_run, tmp_path, monkeypatch):
    result = run(random_book(5, 400), by="desk", set={"fx_curvature_divisor": 1.5})
    written = result.workbook(out=tmp_path / "all") + example_run.workbook(out=tmp_path / "examples")
    written += result.workbook("DRC_SC/Index A", out=tmp_path / "index.xlsx", portfolio="a")
    monkeypatch.setattr(factor_sheets, "MOST_PAIRS", 0)
    for path in ("COMM/delta", "CSR_NS/delta/3", "GIRR/vega"):
        written += result.workbook(path, out=tmp_path / f"{path.replace('/', '-')}.xlsx")
    assert len(written) == 33
    assert differing(written, tmp_path) == []


def test_four_hundred_groups_stay_within_excels_limits(tmp_path):
    lines = [f"Entity {at},DRC_NS,jtd,corporates,N,senior,A,{100 + at}" for at in range(400)]
    result = run(table("entity,risk_class,measure,bucket,name,seniority,rating,amount", *lines), separate="entity")
    (path,) = result.workbook(out=tmp_path)
    assert openpyxl.load_workbook(path)["Result"]["B6"].value == "=SUM(B7:B406)"
    assert openpyxl.load_workbook(path, data_only=True)["Result"]["B6"].value == exactly(0.03 * 400 * 299.5)


def test_a_run_keeps_its_workbooks_with_it_and_removes_no_others(tmp_path, monkeypatch):
    def listed(folder):
        return sorted(path.name for path in (folder / "charges").iterdir())

    both = table(RISK, "EQ,delta,5,Alder,,1000", "FX,delta,PLN,,,70", "FX,delta,CZK,,,9")
    first = run(both, out=tmp_path, workbooks=True, report=False)
    first.workbook("FX/delta/PLN", out=tmp_path / "charges" / "mine.xlsx")
    monkeypatch.setattr(charge_workbooks, "MOST_ROWS", 1)
    second = run(both, out=tmp_path, workbooks=True, report=False, restate="Again")
    assert listed(tmp_path / "versions" / "1") == ["EQ delta.xlsx", "FX delta.xlsx"]
    assert (listed(tmp_path), "workbook-too-large" in codes(second, "note")) == (["EQ delta.xlsx", "mine.xlsx"], True)
    run(both, out=tmp_path, report=False, restate="Without")
    assert listed(tmp_path) == ["mine.xlsx"]


def test_the_guide_names_each_sheet_and_each_query_has_rows(example_run, bank_run, tmp_path):
    for result in (example_run, bank_run):
        guide = result.sql("from guide")
        for path in result.workbook(out=tmp_path):
            own = guide[guide.calculation == path.stem]
            assert openpyxl.load_workbook(path, read_only=True).sheetnames[1 : len(own) + 1] == list(own.sheet)
        with result.connection() as db:
            sizes = {(row.calculation, row.title): len(db.execute(row.query).fetchall()) for row in guide.itertuples()}
        assert {title for (_, title), size in sizes.items() if not size} <= {"Correlations across buckets"}


def test_a_parameter_stands_in_one_blue_cell(example_run, tmp_path):
    (path,) = example_run.workbook("CSR_NS/delta", out=tmp_path / "csr.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]

    def is_check(cell):
        return str(cell.parent.cell(5, cell.column).value).startswith("SQL: ")

    for value in (0.35, 0.65):
        (only,) = (cell for cell in cells if cell.value == value and not is_check(cell))
        assert (only.parent.title, only.font.color.rgb) == ("Parameters", "FF0000FF")
    assert not any("0.35" in cell.value for cell in cells if cell.data_type == "f" and '"differs"' not in cell.value)
