"""Anything that offers the Arrow stream interface is an input."""

import subprocess
import sys

import duckdb
import polars
import pyarrow.csv
from books import AS_OF, refused, run


def test_polars_arrow_and_a_duckdb_relation(bank, bank_run):
    arrow = pyarrow.csv.read_csv(bank)
    for given in (
        polars.read_csv(bank, infer_schema_length=None),
        arrow,
        arrow.to_reader(),
        duckdb.connect().read_csv(str(bank)),
    ):
        assert run(given, by="desk").summary["portfolios"] == bank_run.summary["portfolios"]
    (fault,) = refused(polars.DataFrame({"risk_class": "FX", "measure": "delta", "bucket": "PLN", "amount": [1, None]}))
    assert (fault.file, fault.row, fault.column) == ("Table 1", 2, "amount")


def test_pyarrow_is_not_needed(bank, bank_run):
    script = (
        "import sys; sys.modules['pyarrow'] = None; import duckdb, frtb; "
        f"print(frtb.run(duckdb.read_csv(sys.argv[1]), as_of='{AS_OF}').total)"
    )
    assert float(subprocess.check_output([sys.executable, "-c", script, bank])) == bank_run.total
