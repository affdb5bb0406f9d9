"""Files with one header are read in one scan, and must give what they give alone."""

import hashlib
import random
import re

import pytest
from books import RISK, exactly, random_book, refused, run, write_text

import frtb
from frtb.loaders.pipeline import fast
from frtb.reports.progress import Progress

ROWS = "select source_file, source_row, bucket, amount, maturity from risk_row order by all"


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "parquet"])
@pytest.mark.slow
def test_one_scan_gives_what_single_files_give(tmp_path, monkeypatch, ending):
    book = random_book(21, 330)
    for at in range(10):
        part, path = book[33 * at : 33 * at + 33], tmp_path / f"{at}.{ending}"
        part.to_parquet(path) if ending == "parquet" else part.to_csv(path, index=False)
    together = run(tmp_path)
    monkeypatch.setattr(fast, "FEW_FILES", 99)
    alone = run(tmp_path)
    assert together.sql(ROWS).equals(alone.sql(ROWS)) and together.verify() == []
    assert together.total == alone.total == exactly(run(book).total)
    hashes = dict(together.sql("select file, sha256 from input_source").to_numpy())
    assert hashes == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in tmp_path.iterdir()}


@pytest.fixture
def folder(tmp_path):
    for at in range(10):
        write_text(tmp_path / f"{at}.csv", RISK, f"FX,delta,PLN,,,{at}.5", f"FX,delta,PLN,,,{100 + at}")
    return tmp_path


def test_a_file_settles_its_own_decimal_mark(folder):
    write_text(folder / "5.csv", RISK, 'FX,delta,PLN,,,"5,5"', "FX,delta,PLN,,,1.105")
    assert run(folder).total == exactly(0.15 * (50 + 1045 + 1000))


@pytest.mark.parametrize("row", ["FX,delta,PLN,,,oops", "FX,dleta,PLN,,,1"])
def test_a_fault_names_its_own_file_and_row(folder, row):
    write_text(folder / "6.csv", RISK, "FX,delta,PLN,,,6.5", row)
    assert [(fault.file, fault.row) for fault in refused(folder)] == [("6.csv", 3)]


def test_a_copy_among_them_is_still_refused(folder):
    write_text(folder / "copy.csv", RISK, "FX,delta,PLN,,,103", "FX,delta,PLN,,,3.5")
    assert [fault.code for fault in refused(folder)] == ["repeated-input"]


def loaded_together(inputs, **options):
    """The run, and how many files each scan took."""
    seen = []

    class Listening(Progress):
        def announce(self, stage, share_done=None):
            seen.extend(re.findall(r"^Reading \S+(?: and (\d+) more)?$", stage))

    return run(inputs, progress=Listening(), **options), [int(more or 0) + 1 for more in seen]


def bonds(folder, odd, usual="25/12/2026"):
    for at in range(10):
        rows = [f"DRC_NS,jtd,corporates,N{at},senior,BBB,{day},1000.5" for day in (odd if at == 4 else [usual])]
        write_text(folder / f"{at}.csv", "risk_class,measure,bucket,name,seniority,rating,maturity,amount", *rows)
    return folder


MATURITIES = "select distinct maturity::varchar as day from risk_row where source_file = '4.csv' order by 1"


def test_files_that_each_prove_their_date_order_share_a_scan(tmp_path):
    result, scans = loaded_together(bonds(tmp_path, ["01/02/2027", "30/03/2027"]))
    assert (scans, list(result.sql(MATURITIES).day)) == ([10], ["2027-02-01", "2027-03-30"])


@pytest.mark.slow
def test_no_file_takes_its_date_order_from_another(tmp_path):
    assert [(fault.code, fault.file) for fault in refused(bonds(tmp_path, ["01/02/2027"]))] == [
        ("ambiguous-date", "4.csv")
    ]
    result = run(bonds(tmp_path, ["01/02/2027"], usual="12/25/2026"), dates="day-first")
    assert list(result.sql(MATURITIES).day) == ["2027-02-01"]


def test_titles_trailers_and_operands_stay_with_their_files(tmp_path):
    """Only file 3 shows a decimal comma, so 1.250 is a thousand times larger there. A gross JTD is 0.75 x notional."""
    for at in range(10):
        notionals = ["1.250", '"1000,5"' if at == 3 else "1000.5"]
        rows = [f"DRC_NS,jtd,corporates,N{at},senior,BBB,{notional},0" for notional in notionals]
        title = f"Book {at}" + ", in thousands" * (at == 5)
        header = "risk_class,measure,bucket,name,seniority,rating,notional,jtd_pnl"
        write_text(tmp_path / f"{at}.csv", f'"{title}"', header, *rows, "TRL,2")
    result, scans = loaded_together(tmp_path)
    rows = result.sql("select source_file, source_row, amount from risk_row where name in ('N2', 'N3') order by all")
    assert rows.to_numpy().tolist() == [
        ["2.csv", 3, 0.9375],
        ["2.csv", 4, 750.375],
        ["3.csv", 3, 937.5],
        ["3.csv", 4, 750.375],
    ]
    assert scans == [9, 1]
    warnings = result.sql("select code, file from audit_finding where level = 'warning'")
    assert warnings.to_numpy().tolist() == [["stated-scale", "5.csv"]]
    (tmp_path / "7.csv").write_text((tmp_path / "7.csv").read_text().replace("TRL,2", "TRL,3"))
    assert [(fault.code, fault.file) for fault in refused(tmp_path)] == [("cut-off", "7.csv")]


def test_a_file_settles_the_mark_of_its_own_operands(tmp_path):
    """The comma stands too far down for the file's head to show it, so the file is in the batch."""
    for at in range(10):
        rows = [f"DRC_NS,jtd,corporates,N{at},senior,BBB,{notional},0" for notional in ["1.250", *["8"] * 70]]
        rows += ['DRC_NS,jtd,corporates,N3,senior,BBB,"0,5",0'] * (at == 3)
        write_text(tmp_path / f"{at}.csv", "risk_class,measure,bucket,name,seniority,rating,notional,jtd_pnl", *rows)
    result, scans = loaded_together(tmp_path)
    first = result.sql("select amount from risk_row where source_row = 2 and name in ('N2', 'N3') order by name")
    assert (scans, list(first.amount)) == ([10], [0.9375, 937.5])


@pytest.mark.slow
def test_files_that_need_cleaning_share_a_scan_too(tmp_path):
    for at in range(10):
        rows = [f'FX,delta,PLN,,,"(1,00{at}.50)"', f"FX,delta,PLN,,,{at}.0", "Total,,,,,99"]
        write_text(tmp_path / f"{at}.csv", RISK, *rows[at == 2 :])
    result, scans = loaded_together(tmp_path)
    assert (scans, result.total, result.verify()) == ([10], exactly(0.15 * (9 * 1000.5 + 43 - 45)), [])
    totals = result.sql("select file, row from audit_finding where code = 'total-row' order by file")
    assert totals.to_numpy().tolist() == [[f"{at}.csv", 3 if at == 2 else 4] for at in range(10)]
    write_text(tmp_path / "5.csv", RISK, *["FX,delta,PLN,,,0"] * 70, 'FX,delta,PLN,,,"1,005"', "Total,,,,,99")
    assert [(fault.code, fault.file, fault.row) for fault in refused(tmp_path)] == [("ambiguous-number", "5.csv", 72)]


NUMBERS = ["5", "7.5", "1.250", "1,250", "2,5", "1,234.5", "1.234,5", "1.234.567", "(3)", "€4"]
DATES = ["2027-03-04", "03/04/2027", "25/12/2026", "12/25/2026", "05.05.2027", "6M", ""]


def outcome(folder, options):
    try:
        result = run(folder, **options)
    except frtb.InputError as error:
        return sorted((fault.code, fault.file, fault.row) for fault in error.faults if fault.level == "error")
    return [result.sql(query).astype(str).to_numpy().tolist() for query in (ROWS, "from audit_finding order by all")]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_no_file_changes_how_another_is_read(tmp_path, monkeypatch, seed):
    """Most files are of one kind. The rows in doubt stand below what a file's head shows."""
    draw = random.Random(seed)
    header = "risk_class;measure;bucket;name;seniority;rating;maturity;amount;notional;jtd_pnl"
    usual = [draw.sample(choices, 2) for choices in (DATES, NUMBERS, NUMBERS)]
    for at in range(8):
        rows = [f"DRC_NS;jtd;corporates;N{at};senior;BBB;;{'1.5' if seed % 2 else 1};;"] * 60
        for _ in range(2):
            day, amount, notional = map(draw.choice, usual)
            rows += [
                f"DRC_NS;jtd;corporates;N{at};senior;BBB;{day};{cells}" for cells in (f"{amount};;", f";{notional};0")
            ]
        write_text(tmp_path / f"{at}.csv", header, *rows)
    options = draw.choice(
        [{}, {"dates": "day-first", "decimal": "point"}, {"dates": "month-first", "decimal": "comma"}]
    )
    together = outcome(tmp_path, options)
    monkeypatch.setattr(fast, "FEW_FILES", 99)
    assert together == outcome(tmp_path, options)
