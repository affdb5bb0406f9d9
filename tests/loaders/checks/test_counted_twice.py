"""Rows that would count twice: repeated tables, several days, and table formats that keep old files."""

import json

import duckdb
import pandas as pd
import pytest
from books import (
    AS_OF,
    GIRR,
    HOLDINGS,
    RISK,
    cli,
    codes,
    exactly,
    refused,
    rows_of,
    run,
    table,
    write_text,
    write_workbook,
)

# One name at 30%, so capital is 0.3 of the sum.
ROWS = [f"EQ,delta,5,Alder,,{amount}" for amount in (100, 200, 300, 400)]


def test_a_table_that_repeats_another_is_refused_whatever_its_format_and_order(tmp_path):
    write_text(tmp_path / "a.csv", f"{RISK},desk", *(f"{row},Rates" for row in ROWS))
    copy = table(RISK, *reversed(ROWS)).astype({"amount": float}).assign(name="ALDER", result=7)
    copy.to_parquet(tmp_path / "b.parquet")
    (fault,) = refused(tmp_path)
    assert fault.code == "repeated-input"
    assert all(word in fault.message for word in ("a.csv", "b.parquet", "FILE::SHEET", "--accept"))
    accepted = run(tmp_path, accept="repeated-input", strict=True)
    assert (accepted.total, accepted.summary["accepted"]) == (exactly(600), ["repeated-input"])


@pytest.mark.slow
def test_labels_that_both_have_tell_two_tables_apart_and_most_rows_is_a_warning():
    book = table(RISK, *ROWS)
    assert run([book.assign(desk="A"), book.assign(Desk="B")], strict=True).total == exactly(600)
    assert codes(run([book, table(RISK, *ROWS[:2], "EQ,delta,5,Alder,,1")])) == {"repeated-input"}
    assert codes(run([book, table(RISK, ROWS[0], ROWS[0])])) == set()


@pytest.mark.slow
def test_a_what_if_only_warns_of_repeats_and_dates():
    result = run(table(RISK, *ROWS))
    for added, code in (
        (table(RISK, *ROWS[:2]), "repeated-input"),
        (table(f"{RISK},cob", "EQ,delta,5,Alder,,150,2026-01-30", "EQ,delta,5,Alder,,150,2026-01-31"), "several-dates"),
    ):
        answer = result.what_if(added).attrs
        assert (answer["change"], {row["code"] for row in answer["findings"]}) == (exactly(90), {code})


@pytest.mark.slow
@pytest.mark.parametrize("each", [None, "Tenor"])
def test_a_what_if_compares_a_sheet_with_the_runs_on_their_labels_too(each):
    sheet = table(f"{GIRR},Book", "Bond,USD,1,1000,Rates", "Bond,USD,2,500,Rates")
    result = run(sheet)
    for added, is_repeat in ((sheet, True), (sheet.assign(Book="Treasury"), False)):
        found = {row["code"] for row in result.what_if(added, each=each).attrs["findings"]}
        assert ("repeated-input" in found) == is_repeat


def test_sheets_of_one_workbook(tmp_path):
    sheets = {
        "Today": rows_of(GIRR, "Bond,USD,1,1000"),
        "Copy": rows_of(GIRR, "Bond,USD,1,1000"),
        "Swaps": rows_of(GIRR, "CCBS,USD,1,500"),
    }
    path = write_workbook(tmp_path / "book.xlsx", **sheets)
    assert [fault.code for fault in refused(path)] == ["repeated-input"]
    assert run([f"{path}::today", f"{path}::Swaps"]).total == exactly(1500 * 0.016)
    assert [fault.code for fault in refused([path, f"{path}::Swaps"])] == ["same-file-twice"]
    assert '"Swaps"' in refused(f"{path}::Nowhere")[0].message


def test_a_partitioned_data_set_is_one_table_and_many_files_are_many(tmp_path):
    book = pd.concat([table(RISK, *ROWS).assign(desk=desk) for desk in "AB"])
    duckdb.from_df(book).write_parquet(str(tmp_path / "lake"), partition_by=["desk"])
    assert run(tmp_path / "lake", strict=True).total == exactly(600)
    for number in range(30):
        write_text(tmp_path / f"{number}.csv", RISK, "EQ,delta,5,Alder,,0", f"EQ,delta,5,Alder,,{number + 1}")
    printed = cli("run", tmp_path, "--out", tmp_path / "out", "--no-report", "--strict")
    assert printed.stdout.startswith("read") and "24 more" in printed.stdout and "Capital 139.50" in printed.stdout
    assert "lake: this subfolder" in printed.stderr


@pytest.mark.parametrize(
    "header", ["as_of", "AsOfDate", "COB", "cob_dt", "Business Date", "valuation-date", "Reporting date"]
)
def test_only_the_rows_of_the_runs_date_count(header):
    days = ["30/06/2026", "29/06/2026", "", "30/06/2026"]
    result = run(
        table(f"{RISK},{header}", *map(",".join, zip(ROWS, days, strict=True)), "EQ,delta,99,B,,oops,29/06/2026")
    )
    assert (result.total, codes(result), result.verify()) == (exactly(240), {"several-dates"}, [])
    assert list(result.sql("from input_risk order by row_id").source_row) == [1, 3, 4]


@pytest.mark.slow
def test_dates_are_judged_across_inputs_and_through_a_map(tmp_path):
    days = [table(RISK, *ROWS).assign(cob=day) for day in ("2026-06-29", AS_OF)]
    assert run(days).total == exactly(300)
    assert "cob" in refused(days, as_of="2026-07-01")[0].message
    assert (run(days, by="COB").total, codes(run(days, by="cob"))) == (exactly(600), {"several-dates"})
    mapping = write_text(tmp_path / "map.sql", f"select source_row, {RISK} from source")
    assert run(pd.concat(days), map=mapping).total == exactly(300)
    sheet = table(f"{GIRR},As of", "Bond,USD,1,1000,2026-06-29", f"Bond,USD,1,500,{AS_OF}")
    assert (run(sheet).total, run(sheet).verify()) == (exactly(8), [])


@pytest.mark.slow
def test_one_other_date_and_columns_that_date_nothing():
    stale = table(RISK, *ROWS).assign(as_of="2020-01-31")
    assert (codes(run(stale)), codes(run(stale, as_of=None, strict=True), "note")) == ({"other-date"},) * 2
    dated = table(f"{HOLDINGS},COB", "Acme,x,Long,Corporates,Senior,75,0.03,1,1,A,2099-01-01,2020-01-31")
    assert codes(run(dated, as_of=None)) == {"other-date"}
    days = ["2026-01-01", "2026-01-02"] * 2
    labelled = table(RISK, *ROWS).assign(trade_date=days, value_date=days, settlement_date=days, cob=list("ABAB"))
    assert run(labelled, strict=True).total == exactly(300)


@pytest.mark.parametrize(
    ("mark", "kind"), [("_delta_log/0.json", "Delta"), (".hoodie/x", "Hudi"), ("metadata/v1.metadata.json", "Iceberg")]
)
def test_a_table_format_is_refused(tmp_path, mark, kind):
    (tmp_path / mark).parent.mkdir()
    (tmp_path / mark).write_text(json.dumps({}))
    (tmp_path / "data").mkdir()
    table(RISK, *ROWS).to_parquet(tmp_path / "data" / "part-0.parquet")
    assert kind in refused(tmp_path)[0].message and kind in refused(tmp_path / "data")[0].message


@pytest.mark.parametrize(("notional", "expected"), [(1500, set()), (1000.2, {"repeated-input"})])
def test_positions_are_compared_by_their_own_figures(notional, expected):
    header = "trade,risk_class,measure,bucket,name,seniority,rating,notional,market_value"
    tables = [table(header, f"T1,DRC_NS,jtd,corporates,A,senior,A,{each},{each}") for each in (1000, notional)]
    assert codes(run(tables)) == expected
