"""Every column's fate is shown, a bank can close the list, and --previous watches it."""

import re

import openpyxl
import pytest
from books import AS_OF, RISK, cli, codes, exactly, refused, run, table, write_text

import frtb

BOOK = ("desk,Trade Id,cob," + RISK + ",Ccy", "A,T1,2026-06-30,EQ,delta,5,Alder,,1000,USD")


def fates(result, file):
    listed = result.sql("select heading, used_as from audit_column where file = ?", [file])
    return dict(listed.to_numpy())


def test_each_column_has_its_fate(tmp_path):
    issuers = write_text(tmp_path / "issuers.csv", "Issuer name,Sector,Analyst", "Alder,other,Team 4")
    books = [write_text(tmp_path / f"{name}.csv", BOOK[0], BOOK[1].replace("T1", name)) for name in ("a", "b")]
    result = cli("run", *books, "--issuers", issuers, "--by", "desk", "--as-of", AS_OF, "--out", tmp_path / "run")
    saved = frtb.open(tmp_path / "run")
    own = {"desk": "label", "Trade Id": "label", "cob": "as_of", "Ccy": "label"}
    assert fates(saved, "a.csv") == own | {name: name for name in RISK.split(",")}
    assert saved.summary["inputs"][0]["columns"] == {"Issuer name": "issuer", "Sector": "sector", "Analyst": "not read"}
    assert saved.sql("select example from audit_column where heading = 'Trade Id'").example.tolist() == ["a", "b"]
    assert re.search(r"a.csv; b.csv +Trade Id, Ccy\n", result.stdout)
    assert "Trade Id, Ccy" in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "issuers.csv: Analyst" in [
        row[0] for row in openpyxl.load_workbook(saved.folder / "report.xlsx").active.values
    ]


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        (
            "select source_row, 'EQ' as risk_class, 'delta' as measure, 5 as bucket, firm as name, size as amount, "
            "book as desk from source where live = 'y'",
            "name amount label map not_read",
        ),
        (
            "select * exclude (live) rename (firm as name, size as amount), 'EQ' as risk_class, 'delta' as measure, "
            "5 as bucket from source",
            "name amount label not_read label",
        ),
    ],
)
def test_a_heading_is_followed_through_a_map(tmp_path, query, expected):
    feed = write_text(tmp_path / "feed.csv", "Firm,Size,Book,Live,Vega", "Alder,1000,A,y,70")
    result = run(feed, map=write_text(tmp_path / "map.sql", query))
    assert [use.replace(" ", "_") for use in fates(result, "feed.csv").values()] == expected.split()


def test_a_closed_list_refuses_a_new_column_in_a_run_a_what_if_and_a_rerun():
    (fault,) = refused(table(*BOOK), label="trade_id")
    assert fault.code == "undeclared-column"
    assert all(part in fault.message for part in ('"Ccy"', '"USD"', "--label trade_id --label desk --label Ccy"))
    closed = run(table(*BOOK), label=["trade_id", "ccy"], by="desk")
    assert codes(closed) == set() and codes(closed.rerun(by=[])) == set()
    added = table("desk,scale," + RISK, "A,k,EQ,delta,5,Alder,,10")
    with pytest.raises(frtb.InputError, match='"scale"'):
        closed.what_if(added)
    assert closed.what_if(added, label="scale").attrs["change"] == exactly(3)
    with pytest.raises(frtb.InputError, match='"Analyst"'):
        closed.rerun(issuers=table("issuer,Analyst", "Alder,Team 4"))


def test_previous_notices_a_lost_column_and_a_new_one(tmp_path):
    rates = table("currency,rate", "GBP,1.25")
    old = write_text(tmp_path / "feed_0629.csv", RISK + ",amount_currency,trade", "EQ,delta,5,Alder,,1000,GBP,T1")
    new = write_text(tmp_path / "feed_0630.csv", RISK + ",book", "EQ,delta,5,Alder,,1100,B")
    last = run(old, fx=rates, as_of="2026-06-29", out=tmp_path / "old", report=False)
    found = run(new, fx=rates, previous=last).findings.query("code == 'columns-since-previous'")
    assert [(row.level, row.message.split(": ")[1]) for row in found.itertuples()] == [
        ("warning", "amount_currency; check its export"),
        ("note", "book"),
    ]


def test_the_columns_of_by_and_separate_need_no_declaring():
    book = table(f"entity,desk,ticket,{RISK}", "Bank,A,1,FX,delta,PLN,,,1000", "Fund,A,2,FX,delta,PLN,,,-400")
    assert run(book, label="ticket", by="desk", separate="entity").total == exactly(150 + 60)
