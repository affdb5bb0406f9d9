"""Inputs that could pass for sound ones, and would then give a wrong figure."""

import os

import pytest
from books import CSR, RISK, codes, exactly, refused, rows_of, run, table, write_text, write_workbook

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
