"""Buckets from issuers, and indices."""

import pytest
from books import cli, codes, exactly, refused, run, table, write_text

FEED = "trade,risk_class,measure,bucket,name,tenor,seniority,amount"
ISSUERS = (
    "issuer,id,sector,country,market_cap,rating,rating_2,rating_3",
    "Alder,XS1,banks,Germany,3e9,AA,BBB,BB",
    "Alder,XS2,,,,,,",
    "Birch,XS3,energy,POL,1.9e9,A,BB+,",
    "Poland,,sovereign,PL,,BB,,",
)
INDEX = ("index,name,weight", "Trees,XS1,60%", "Trees,Birch,40%")


def with_issuers(*rows, ask=run, issuers=ISSUERS, index=INDEX, **options):
    return ask(table(FEED, *rows), issuers=table(*issuers), constituents=table(*index), **options)


@pytest.mark.parametrize(
    ("rules", "expected"),
    [("basel", ["3", "12", "9", "8", "9"]), ("eu", ["4", "14", "1", "8", "7"]), ("uk", ["3", "12", "9", "8", "9"])],
)
def test_the_bucket_depends_on_the_rulebook(rules, expected, tmp_path):
    """Alder is BBB, the middle of three, and Birch BB, the worse of two. Only in the EU is Birch large and advanced."""
    rows = [f"T,CSR_NS,delta,,{name},5,,1" for name in ("XS1", "XS3", "Poland")]
    rates = write_text(tmp_path / "rates.csv", "currency,rate", "EUR,1", "GBP,1.25")
    result = with_issuers(*rows, "T,EQ,delta,,XS2,,,1", "T,EQ,delta,,birch,,,1", rules=rules, fx=rates)
    assert list(result.sql("select bucket from risk_row order by row_id").bucket) == expected
    assert result.verify() == []


def test_one_issuers_bonds_net_and_an_index_nets_with_them():
    result = with_issuers("A,EQ,delta,,XS1,,,-400", "B,EQ,delta,,XS2,,,-200", "C,EQ,delta,,Trees,,,1000")
    assert result.total == exactly(400 * 0.7)
    # Its 600 in Alder, at 50%, count through the gamma with Birch's bucket.
    assert result.explain("trade").set_index("key").contribution["C"] == exactly(280 + 300 * 0.1875)
    assert set(result.explain("name").key) == {"Alder", "Birch"}
    assert result.explain("country").key[0] == "PL"


def test_a_matured_index_row_gets_one_warning():
    book = table(f"{FEED},maturity", "A,DRC_NS,jtd,,Trees,,senior,1000,2020-01-01")
    result = run(book, issuers=table(*ISSUERS), constituents=table(*INDEX))
    assert result.total == exactly(0.25 * (600 * 0.06 + 400 * 0.15))
    assert list(result.findings.query("code == 'matured'").row) == [1]


@pytest.mark.slow
def test_what_needs_a_second_look():
    result = with_issuers("A,CSR_NS,delta,5,XS1,5,,1", "B,EQ,delta,12,Trees,,,1")
    assert codes(result) == {"bucket-against-issuer", "index-bucket", "index-kept-whole"}
    unknown = with_issuers("A,EQ,delta,,Nobody,,,100", accept="unknown-issuer")
    assert unknown.total == exactly(70)


@pytest.mark.parametrize(
    ("row", "options", "code"),
    [
        ("A,EQ,delta,,Nobody,,,1", {}, "unknown-issuer"),
        ("A,COMM,vega,,Trees,1,,1", {}, "missing-value"),
        ("A,EQ,delta,,Fir,,,1", {"issuers": (*ISSUERS, "Fir,,energy,,1e9,,,")}, "issuer-lacks-fact"),
        ("A,EQ,delta,,XS1,,,1", {"issuers": (*ISSUERS, "Alder,XS9,energy,,,,,")}, "issuer-rows-disagree"),
        ("A,EQ,delta,,XS1,,,1", {"issuers": (*ISSUERS, "Fir,XS1,energy,,,,,")}, "id-twice"),
        ("A,EQ,delta,,Trees,,,1", {"index": (*INDEX[:2], "Trees,Birch,25%")}, "index-weights"),
    ],
)
def test_what_is_refused(row, options, code):
    assert [fault.code for fault in with_issuers(row, ask=refused, **options)] == [code]


@pytest.mark.slow
def test_a_diff_names_the_issuer_that_was_downgraded():
    row = "A,CSR_NS,delta,,XS1,5,,1"
    old, new = with_issuers(row), with_issuers(row, issuers=(ISSUERS[0], "Alder,XS1,banks,DE,3e9,B,,", *ISSUERS[3:]))
    assert {change["issuer"] for change in old.diff(new).attrs["issuers"]} == {"Alder"}


@pytest.mark.slow
def test_the_demos_raw_feed_is_sound_under_three_rulebooks(bank, tmp_path):
    raw = bank.parent / "raw"
    files = (raw / "feed.csv", "--issuers", raw / "issuers.csv", "--constituents", raw / "constituents.csv")
    for rules in ("basel", "eu", "uk"):
        assert cli("run", *files, "--rules", rules, "--strict", "--no-report", "--out", tmp_path).exit_code == 0
