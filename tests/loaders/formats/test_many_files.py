"""Files with one header are read in one scan, and must give what they give alone."""

import hashlib

import pytest
from books import RISK, exactly, random_book, refused, run, write_text

from frtb.loaders import batches

ROWS = "select source_file, source_row, bucket, amount, maturity from risk_row order by all"


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "parquet"])
@pytest.mark.slow
def test_one_scan_gives_what_single_files_give(tmp_path, monkeypatch, ending):
    book = random_book(21, 330)
    for at in range(10):
        part, path = book[33 * at : 33 * at + 33], tmp_path / f"{at}.{ending}"
        part.to_parquet(path) if ending == "parquet" else part.to_csv(path, index=False)
    together = run(tmp_path)
    monkeypatch.setattr(batches, "FEW_FILES", 99)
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
