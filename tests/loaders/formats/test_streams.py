"""Anything that offers the Arrow stream interface is an input."""

import subprocess
import sys

import duckdb
import pandas as pd
import polars
import pyarrow.csv
import pytest
from books import AS_OF, refused, run


@pytest.mark.slow
def test_arrow_and_a_duckdb_relation(bank, bank_run):
    arrow = pyarrow.csv.read_csv(bank)
    for given in (arrow, arrow.to_reader(), duckdb.connect().read_csv(str(bank))):
        assert run(given, by="desk").summary["portfolios"] == bank_run.summary["portfolios"]


@pytest.mark.skipif(not polars.__version__, reason="the compiled part of Polars does not load, as under Wine 8")
@pytest.mark.slow
def test_polars(bank, bank_run):
    frame = polars.read_csv(bank, infer_schema_length=None)
    assert run(frame, by="desk").summary["portfolios"] == bank_run.summary["portfolios"]
    (fault,) = refused(polars.DataFrame({"risk_class": "FX", "measure": "delta", "bucket": "PLN", "amount": [1, None]}))
    assert (fault.file, fault.row, fault.column) == ("Table 1", 2, "amount")


def test_pyarrow_is_not_needed(bank, bank_run):
    script = (
        "import sys; sys.modules['pyarrow'] = None; import duckdb, frtb; "
        f"print(frtb.run(duckdb.read_csv(sys.argv[1]), as_of='{AS_OF}').total)"
    )
    assert float(subprocess.check_output([sys.executable, "-c", script, bank])) == bank_run.total


@pytest.mark.slow
def test_a_streams_recorded_hash_follows_its_content():
    def recorded(amount):
        given = pyarrow.table({"risk_class": ["FX"], "measure": ["delta"], "bucket": ["PLN"], "amount": [amount]})
        return run(given).sql("from input_source").sha256[0]

    assert recorded(1.0) == recorded(1.0) != recorded(2.0) and len(recorded(1.0)) == 64


def test_typed_columns_mean_the_same_through_pandas_and_arrow():
    evening = pd.Timestamp("2026-12-31 22:00", tz="America/New_York")
    row = {"risk_class": "DRC_NS", "measure": "jtd", "bucket": "corporates", "name": "A", "seniority": "senior"}
    book = pd.DataFrame([row | {"rating": "A", "maturity": evening, "desk": 1.0, "amount": 1}])
    for given in (book, pyarrow.Table.from_pandas(book)):
        rows = run(given, by="desk").sql("select maturity::varchar, portfolio from risk_row")
        assert rows.to_numpy().tolist() == [["2027-01-01", "1"]]
