"""Risk tables as people save them."""

import gzip

import duckdb
import pandas as pd
import pytest
from books import RISK, codes, exactly, refused, run, table, write_text

from frtb.examples import INPUTS
from frtb.loaders.formats.delimited import read_delimited
from frtb.loaders.formats.tables import Part
from frtb.loaders.formats.trailers import find_trailer, read_ends
from frtb.loaders.tables import risk

CLEAN = [RISK, "EQ,delta,5,Société,,1234.5", "EQ,delta,5,Société,,-234.5"]
CAPITAL = 300  # One name, net 1000, weight 30%.


def places(faults):
    return [(fault.code, fault.row, fault.column) for fault in faults]


@pytest.mark.parametrize(
    ("encoding", "newline", "separator"),
    [("utf-8-sig", "\r\n", ","), ("utf-16", "\r\n", "\t"), ("cp1252", "\r", "|"), ("utf-16-be", "\n", ";")],
)
def test_encodings_line_endings_and_separators(tmp_path, encoding, newline, separator):
    lines = [line.replace(",", separator) for line in CLEAN]
    result = run(write_text(tmp_path / "risk.csv", *lines, encoding=encoding, newline=newline))
    assert (result.total, set(result.sql("from input_risk").name)) == (exactly(CAPITAL), {"Société"})


@pytest.mark.parametrize(
    "lines",
    [
        ["sep=;", RISK.replace(",", ";"), "EQ;delta;5;A;;1.234,50", "EQ;delta;5;A;;\u2212234,5"],
        [
            "Daily risk",
            "",
            " Amount ,NAME,Bucket,Measure,Risk Class",
            '"$1,234.50",a  b,5.0,Delta,eq',
            "",
            "(234.50),A B,5,delta,EQ",
        ],
        [f"{RISK},note", 'EQ,delta,5,A,,500,"two', 'lines"', "EQ,delta,5,A,,500,", "Total,,,,,1000,"],
        [RISK, "EQ,delta,5,A,,500,", "EQ,delta,5,A,,500,"],
        [RISK, "EQ,delta,5,Total,,500", "EQ,delta,5,Total,,500"],
    ],
    ids=["european", "title and spellings", "line break and total", "spare separators", "an issuer named Total"],
)
def test_the_same_result_as_the_clean_file(tmp_path, lines):
    assert run(write_text(tmp_path / "risk.txt", *lines)).total == exactly(CAPITAL)


def test_words():
    result = run(
        table(
            f"{RISK},seniority,rating",
            "DRC_NS,jtd,Corporate,NA,,1,Non Senior,Baa2",
            "drc_ns,JTD,corporates,007,,1,Subordinated,NR",
            "girr,delta,usd,,6M,1,,",
            "FX,vega,usd/eur,,10 years,1,,",
        )
    )
    rows = result.sql(
        "select concat_ws(' ', bucket, nullif(name, ''), tenor, seniority, rating) as k from input_risk order by row_id"
    )
    assert list(rows.k) == [
        "corporates NA non_senior BBB",
        "corporates 007 non_senior unrated",
        "USD 0.5",
        "EURUSD 10.0",
    ]


@pytest.mark.slow
def test_gzip_parquet_partitions_and_frames_take_the_fast_path(bank, bank_run, tmp_path, monkeypatch):
    (tmp_path / "bank.csv.gz").write_bytes(gzip.compress(bank.read_bytes()))
    source = duckdb.read_csv(str(bank))
    source.write_parquet(str(tmp_path / "bank.parquet"))
    source.write_parquet(str(tmp_path / "lake"), partition_by=["desk"])
    pd.read_csv(bank, dtype=str).to_csv(tmp_path / "quoted.csv", quoting=1, index=False)
    monkeypatch.setattr(risk, "through_stages", None)
    for given in (
        *(tmp_path / name for name in ("bank.csv.gz", "bank.parquet", "lake", "quoted.csv")),
        pd.read_csv(bank),
    ):
        assert run(given, by="desk").summary["portfolios"] == bank_run.summary["portfolios"]


def test_every_row_that_cannot_be_priced_is_named_by_its_line(tmp_path):
    rows = {
        "XX,delta,1,A,1,1,,": ("unknown-risk-class", "risk_class"),
        "EQ,gamma,1,A,1,1,,": ("unknown-measure", "measure"),
        "EQ,delta,14,A,1,1,,": ("unknown-bucket", "bucket"),
        "EQ,delta,1,A,1,1,swap,": ("unknown-curve", "curve"),
        "DRC_SC,jtd,X,A,,1,,Z": ("unknown-rating", "rating"),
        "DRC_SC,jtd,X,A,,1,,": ("missing-weight", "risk_weight"),
        "EQ,delta,1,,1,1,,": ("missing-value", "name"),
        "GIRR,delta,USD,,,1,,": ("missing-value", "tenor"),
        "GIRR,delta,USD,,-1,1,,": ("bad-tenor", "tenor"),
        "EQ,delta,1,A,,,,": ("missing-value", "amount"),
        "EQ,delta,1,A,,NaN,,": ("not-a-number", "amount"),
        "EQ,delta,1,A,,inf,,": ("not-a-number", "amount"),
    }
    path = write_text(tmp_path / "risk.csv", f"{RISK},curve,rating", "", 'EQ,delta,1,"two', 'lines",,1,,', *rows)
    expected = [(code, line, column) for line, (code, column) in enumerate(rows.values(), 5)]
    assert places(refused(path)) == expected


def test_a_nan_in_a_frame_is_refused():
    frame = table(*CLEAN).astype({"amount": float})
    frame.loc[1, "amount"] = float("nan")
    assert [fault.row for fault in refused(frame)] == [2]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([f"{RISK},note", "EQ,delta,5,A,,7,", "EQ,delta,5,A,,1,234,"], ("ragged-row", 3, None)),
        ([*CLEAN, "EQ,delta,5"], ("ragged-row", 4, None)),
        ([*CLEAN, 'EQ,delta,5,"A'], ("cut-off", 4, None)),
        ([RISK, 'EQ,delta,5,A,,"1,234"'], ("ambiguous-number", 2, "amount")),
        ([f"{RISK},Amount", "EQ,delta,5,A,,1,2"], ("repeated-column", 1, "Amount")),
        (["risk_class,measure,bucket,name", "EQ,delta,5,A"], ("missing-column", 1, "amount")),
        ([f"{RISK},risk_weight", "EQ,delta,5,A,,1,5"], ("wrong-unit", 2, "risk_weight")),
        ([RISK, f"EQ,delta,5,{'x' * 40_000},,1"], ("too-large", 2, None)),
        ([RISK + ",x" * 1000], ("too-large", None, None)),
        ([RISK, *["EQ,delta,1,A,,1e17"] * 2000], ("too-large", None, None)),
        ([" "], ("empty-file", None, None)),
        ([RISK], ("no-usable-sheet", None, None)),
    ],
)
def test_the_message_names_the_cause(tmp_path, lines, expected):
    assert places(refused(write_text(tmp_path / "risk.csv", *lines))) == [expected]


def test_flags_settle_what_the_column_does_not(tmp_path):
    header = "risk_class,measure,bucket,name,risk_weight,maturity,amount"
    path = write_text(tmp_path / "risk.csv", header, 'DRC_SNC,jtd,X,A,1,01/12/2026,"3,650"')
    assert {fault.code for fault in refused(path)} == {"ambiguous-date", "ambiguous-number"}
    assert run(path, decimal="point", dates="day-first").total == exactly(10 * 154)
    assert run(path, decimal="comma", dates="month-first").total == exactly(3.65 * 0.25)


def test_the_same_file_twice_is_refused(tmp_path):
    copies = [write_text(tmp_path / name, *CLEAN) for name in ("a.csv", "b.csv")]
    assert [(fault.code, fault.file) for fault in refused(copies)] == [("same-file-twice", "b.csv")]


def test_fx_rates(tmp_path):
    book = table(f"{RISK},amount_currency", "EQ,delta,5,A,,1000,eur", "EQ,delta,5,A,,-100,USD")
    assert places(refused(book)) == [("missing-fx-rate", 1, "amount_currency")]
    assert run(book, fx=write_text(tmp_path / "fx.csv", "currency,rate", "EUR,1.1")).total == exactly(CAPITAL)


def test_strict_refuses_a_warning():
    book = table(RISK, "EQ,delta,5,A,,1", "EQ,delta,6,A,,1")
    assert codes(run(book)) == {"issuer-in-two-buckets"}
    assert [fault.code for fault in refused(book, strict=True)] == ["strict"]


@pytest.mark.slow
def test_the_shipped_maps():
    feeds = INPUTS / "feeds"
    labels = run(feeds / "labels.csv", map=feeds / "labels.sql", fx=feeds / "rates.csv")
    assert labels.summary["drc"] == exactly(2_400_000 * 1.27 * 0.06)
    assert labels.sql("select effective_amount from risk_row where source_row = 2").iat[0, 0] == exactly(8200e4 * 1.08)
    columns = run(feeds / "tenor_columns.csv", map=feeds / "tenor_columns.sql")
    gbp = columns.sql("select source_row, tenor, amount from input_risk where bucket = 'GBP' order by tenor")
    assert gbp.to_numpy().tolist() == [[4, 0.25, 800000], [4, 1, 3900000], [4, 5, -15000000]]
    assert labels.verify() == columns.verify() == []


def test_findings_of_a_map_point_to_the_source_row(tmp_path):
    feed = write_text(tmp_path / "feed.csv", "who,value", "A,1", "", "B,oops", "skip,3")
    select = "select source_row, 'EQ' risk_class, 'delta' measure, 5 bucket, who as name, value amount from source"
    mapping = write_text(tmp_path / "map.sql", f"{select} where who != 'skip'")
    assert places(refused(feed, map=mapping)) == [("not-a-number", 4, "amount")]
    dropped = run(feed, map=write_text(mapping, f"{select} where who = 'A'")).findings
    assert list(dropped.query("code == 'left-out-by-map'").row) == [4, 5]
    assert [fault.code for fault in refused(feed, map=write_text(mapping, "drop table x"))] == ["bad-map"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_trailer_is_found_wherever_the_files_head_ends(tmp_path, encoding, pack):
    text = "\n".join([RISK, *["EQ,delta,5,Alder,,1"] * 200, "TRL,200", ""])
    (path := tmp_path / "book.csv").write_bytes(pack(content := text.encode(encoding)))
    for size in (100, len(content) - 1030, len(content) - 6, len(content), len(content) + 2):
        start, tail, _ = read_ends(path, "book.csv", size)
        assert (start, find_trailer(tail, encoding).rows) == (content[:size], 200)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("rows_above", [0, 208, 60_000])
def test_the_first_accent_may_stand_anywhere(tmp_path, encoding, rows_above):
    lines = [RISK, *["EQ,delta,5,Alder,,1"] * rows_above, "GIRR,delta,EUR,€STR,1,5"]
    path = write_text(tmp_path / "risk.csv", *lines, encoding=encoding)
    assert list(read_delimited(path, Part("risk.csv", str)).rows())[-1][1][3] == "€STR"


def test_a_file_in_two_encodings_splits_no_issuer_in_silence(tmp_path):
    def mixed(first, then):
        head = "\n".join([RISK, "EQ,delta,5,Société,,5", *["EQ,delta,5,Alder,,1"] * 300, ""])
        (tmp_path / "risk.csv").write_bytes(head.encode(first) + "EQ,delta,5,Société,,-5\n".encode(then))
        return tmp_path / "risk.csv"

    assert "similar-names" in codes(run(mixed("cp1252", "utf-8")))
    assert "--encoding" in refused(mixed("utf-8", "cp1252"))[0].message
