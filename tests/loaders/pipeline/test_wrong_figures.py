"""Inputs that could pass for sound ones, and would then give a wrong figure."""

import os
from datetime import date, datetime, timedelta, timezone

import pandas as pd
import pytest
from books import CSR, GIRR, HOLDINGS, RISK, codes, exactly, refused, rows_of, run, table, write_text, write_workbook

from frtb.reports.progress import Progress

EQUITY = "EQ,delta,5,Alder,,1000"


@pytest.mark.parametrize(
    "query",
    [
        "select * replace (amount * 1000 as amount) from source",
        "select * replace (no_such_function(amount) as amount) from source",
        "select risk_class, measure, bucket, name, sum(amount::double) as amount from source group by 1, 2, 3",
        "select s.* from source as s join desks using (name)",
        "select risk_class, bucket, name, amount::double * 1000 as amount from source",
    ],
)
def test_a_map_that_fits_the_columns_but_fails_is_an_error(tmp_path, query):
    (fault,) = refused(table(RISK, EQUITY), map=write_text(tmp_path / "scale.sql", query))
    assert fault.code == "bad-map" and "scale.sql" in fault.message


def test_a_broken_map_of_the_issuers_is_an_error(tmp_path):
    issuers = write_text(tmp_path / "issuers.csv", "issuer,market_cap", "Alder,3")
    scale = write_text(tmp_path / "scale.sql", "select * replace (market_cap * 1e9 as market_cap) from source")
    (fault,) = refused(table(RISK, EQUITY), issuers=issuers, map=f"issuers.csv={scale}")
    assert fault.code == "bad-map" and "scale.sql" in fault.message


def test_a_map_for_other_columns_leaves_a_risk_table_alone(tmp_path):
    other = write_text(tmp_path / "other.sql", "select * replace (betrag as amount) from source")
    result = run(table(RISK, EQUITY), map=other)
    assert (result.total, codes(result)) == (exactly(300), {"bad-map"})


@pytest.mark.parametrize("amount", ["+-1000.5", "1_000.5", "0x10", "infinity"])
def test_what_only_duckdb_takes_for_a_number_is_refused_far_down_too(tmp_path, amount):
    lines = [f"EQ,delta,5,Name {number},,10.5" for number in range(300)]
    (fault,) = refused(write_text(tmp_path / "risk.csv", RISK, *lines, f"EQ,delta,5,Alder,,{amount}"))
    assert (fault.code, fault.row) == ("not-a-number", 302)


POSITION = "risk_class,measure,bucket,name,seniority,rating,notional,market_value"


@pytest.mark.parametrize(
    ("headings", "cells", "expected"),
    [
        ("LGD (%)", "45", 1000 * 0.45 * 0.03),
        ("lgd %,risk_weight%", "45%,4", 1000 * 0.45 * 0.04),
        ("lgd,LGD (%)", "0.6,45", 1000 * 0.6 * 0.03),
        ("Market Value (%)", "12", 1000 * 0.75 * 0.03),
    ],
)
def test_a_ratio_may_be_headed_in_percent(headings, cells, expected):
    result = run(table(f"{POSITION},{headings}", f"DRC_NS,jtd,corporates,Alder,senior,A,1000,1000,{cells}"))
    assert result.total == exactly(expected)


def test_a_percent_heading_over_percent_cells_is_not_scaled_twice(tmp_path):
    def as_percent(book):
        book["Bonds"]["D2"].number_format = "0.0%"

    header = CSR.replace("weight", "weight (%)")
    rows = rows_of(header, "A,,3,0.05,5,1000", "B,,11,3,5,0")
    result = run(write_workbook(tmp_path / "csr.xlsx", as_percent, Bonds=rows))
    assert result.sql("select risk_weight from input_csr_sensitivity order by source_row").risk_weight.tolist() == [
        0.05,
        0.03,
    ]


def test_a_decimal_lgd_under_a_percent_heading_is_refused():
    (fault,) = refused(table(f"{POSITION},LGD (%)", "DRC_NS,jtd,corporates,Alder,senior,A,1000,1000,0.45"))
    assert (fault.code, fault.column) == ("wrong-unit", "LGD (%)")


def test_a_label_after_a_ladders_total_gets_no_warning():
    result = run(table("risk_class,measure,bucket,2Y,10Y,Total,desk", "GIRR,delta,PLN,,2000,2000,Rates"))
    assert (result.total, codes(result)) == (exactly(22), set())


@pytest.mark.parametrize("end", [date(9999, 12, 31), datetime(9999, 12, 31, 23, 59, 59), "9999-12-31T23:00:00-05:00"])
def test_a_perpetual_may_stand_in_a_date_cell(tmp_path, end):
    header, row = rows_of(HOLDINGS, "Alder,Bond,Long,Corporate,Senior,75,0.03,1000,1000,A,")
    assert run(write_workbook(tmp_path / "held.xlsx", Held=[header, [*row[:-1], end]])).total == exactly(22.5)


def test_a_maturity_moves_to_utc_in_every_spelling():
    """Late on 30 September in New York it is 1 October in UTC, 93 days after the run."""
    late = ["2026-09-30T22:00:00-04:00", "30-SEP-26 10.00.00.000000 PM -04:00", "30SEP2026:22:00:00 -0400"]
    late += ["2026-09-30 22:00:00 America/New_York", "30-SEP-26 10.00.00 PM AMERICA/NEW_YORK", "2026-10-02 03:00+09"]
    header = "risk_class,measure,bucket,name,seniority,rating,amount,maturity"
    result = run(table(header, *(f"DRC_NS,jtd,corporates,N{at},senior,A,1,{end}" for at, end in enumerate(late))))
    assert result.sql("select distinct maturity::varchar as day from input_risk").day.tolist() == ["2026-10-01"]


@pytest.mark.parametrize(
    "day",
    [
        "2026-06-30T22:00:00-04:00",
        "30-JUN-26 01.00.00 AM +09:00",
        pd.Timestamp(datetime(2026, 6, 30, tzinfo=timezone(timedelta(hours=9)))),
    ],
)
def test_a_snapshot_date_keeps_its_written_day(day):
    book = table(RISK, EQUITY, "EQ,delta,5,Birch,,7000").assign(as_of=[day, day])
    book.loc[1, "as_of"] = day - timedelta(1) if isinstance(day, datetime) else "2026-06-29"
    assert run(book).total == exactly(300)


GRID = (0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30)


def with_weights(kind, path, weights):
    """A table of this kind whose first two weights are these."""
    if kind == "risk table":
        return table(f"{RISK},risk_weight", f"{EQUITY},{weights[0]}", f"EQ,vega,5,Birch,1,70,{weights[1]}")
    if kind == "CSR sheet":
        return write_workbook(path, Bonds=rows_of(CSR, f"A,,3,{weights[0]},5,1000", f"B,,3,{weights[1]},1,70"))
    grid = [["tenor", "%"], [GRID[0], weights[0]], *([tenor, 100 * weights[1]] for tenor in GRID[1:])]
    return write_workbook(path, Deltas=rows_of(GIRR, "Bond,USD,5,1000"), Weights=grid)


@pytest.mark.parametrize("kind", ["risk table", "CSR sheet", "GIRR weights"])
def test_weights_that_are_all_zero_are_refused_and_one_gets_a_warning(tmp_path, kind):
    (fault,) = refused(with_weights(kind, tmp_path / "all.xlsx", (0, 0)))
    assert fault.code == "weights-all-zero" and fault.column in ("risk_weight", "CSR Risk weight", "%")
    findings = run(with_weights(kind, tmp_path / "one.xlsx", (0, 0.05))).findings
    assert findings[findings.code == "weight-differs"].message.str.contains("weight 0 is used").sum() == 1


def test_default_risk_weights_may_all_be_zero():
    header = "risk_class,measure,bucket,name,seniority,risk_weight,amount"
    assert run(table(header, "DRC_NS,jtd,sovereigns,A,senior,0,5", "DRC_NS,jtd,sovereigns,B,senior,0,7")).total == 0


@pytest.mark.parametrize("change", ["chmod", "rewrite"])
def test_only_other_content_is_a_changed_file(tmp_path, monkeypatch, change):
    path = write_text(tmp_path / "risk.csv", RISK, EQUITY)
    stated = path.stat()

    def meddle(_progress, stage, *_):
        if stage.startswith("Reading") and change == "chmod":
            path.chmod(0o400)
        elif stage.startswith("Reading"):
            write_text(path, RISK, EQUITY.replace("1000", "9000"))
            os.utime(path, ns=(stated.st_atime_ns, stated.st_mtime_ns))

    monkeypatch.setattr(Progress, "announce", meddle)
    if change == "chmod":
        assert run(path).total == exactly(300)
    else:
        assert [fault.code for fault in refused(path)] == ["file-changed"]
