from books import ROOT

import frtb
from frtb.base import connection

INPUTS = ROOT / "examples" / "inputs"


def test_a_small_book_gives_the_same_tables_under_the_plans_of_a_large_one(monkeypatch):
    def tables():
        inputs = [INPUTS / "bank.csv", INPUTS / "workbooks"]
        run = frtb.run(inputs, as_of="2026-06-30", rules="basel")
        assert run.sql("select current_setting('disabled_optimizers')").iloc[0, 0] == ""
        names = ("sbm_factor", "sbm_bucket", "drc_bucket_total", "capital_total", "audit_finding")
        return [run.sql(f"from {name} order by all").to_csv() for name in names]

    small = tables()
    monkeypatch.setattr(connection, "FEW_ROWS", 0)
    assert tables() == small
