"""What has one meaning is read, in every kind of table."""

import pytest
from books import codes, exactly, refused, run, table, write_text

import frtb

SHARE = "risk_class,measure,bucket,name,amount,amount_currency"


@pytest.mark.parametrize(
    "footer", [["", "Source: the desk"], [",,,,,", '"One, two,\nthree, four, five, six",,,,,', "More,,,,,"]]
)
def test_a_remark_below_a_blank_row_is_passed_over(tmp_path, footer):
    book = write_text(tmp_path / "risk.csv", SHARE, "EQ,delta,5,Alder,1000,GBP", *footer)
    rates = write_text(tmp_path / "rates.csv", "currency,rate", "GBP,1.25", "", "Closing rates")
    result = run(book, fx=rates)
    assert (result.total, codes(result), result.verify()) == (exactly(375), set(), [])
    assert set(result.findings.query("code == 'footer-row'").file) == {"risk.csv", "rates.csv"}


@pytest.mark.parametrize("lines", [["Source: the desk"], ["", "EQ,delta,5,Birch,,"], ["", "EQ,delta,5,Birch,1,", "EQ"]])
def test_what_may_be_a_position_is_no_remark(tmp_path, lines):
    (fault,) = refused(write_text(tmp_path / "risk.csv", SHARE, "EQ,delta,5,Alder,1000,", *lines))
    assert fault.row == 2 + len(lines)


BONDS = table("risk_class,measure,name,tenor,amount", "CSR_NS,delta,XS11,5,1000", "CSR_NS,delta,037833,5,3000")
FACTS = "consumer,US,large"


def test_every_column_of_ids_leads_to_the_issuer():
    issuers = table("Issuer,ISIN,CUSIP,Ticker,sector,rating", "Alder,XS11,-,ALD,technology,A", "Alder,N/A,037833,ALD,,")
    result = run(BONDS, issuers=issuers)
    assert (result.total, codes(result), result.verify()) == (exactly(0.02 * 4000), set(), [])


def test_a_constituent_is_found_by_its_ids_then_its_name_and_last_its_ticker():
    lines = (f"{line},{FACTS}" for line in ("Alder,X1,SAN", "Birch,X2,SAN", "Cedar,X3,CED", "Elm,X4,Cedar"))
    issuers = table("issuer,isin,ticker,sector,country,size", *lines)
    fund = table("name,ISIN,Ticker,weight", "Birch,X1,SAN,0.5", "Cedar,X9,SAN,0.3", "Other,,CED,0.2", "Elm,,,-")
    result = run(
        table("risk_class,measure,name,amount", "EQ,delta,Oak,1000"), issuers=issuers, constituents={"Oak": fund}
    )
    amounts = result.sql("select name, sum(effective_amount) from risk_row group by 1")
    assert (dict(amounts.to_numpy()), result.verify()) == (exactly({"Alder": 500, "Cedar": 500, "Elm": 0}), [])
    with pytest.raises(frtb.InputError, match='"SAN" is under both'):
        result.what_if(table("risk_class,measure,name,amount", "EQ,delta,SAN,1"))


@pytest.mark.parametrize(
    ("headings", "cells", "is_doubted"),
    [
        ("id,rating,Last year", "XS11,A,BBB", False),
        ("id,rating,Other", "XS11,A,Baa2", True),
        ("id,rating,Other", "XS11,A2,Baa2", False),
        ("id,rating,Other", "XS11,,AA", True),
        ("rating,Key", "A,XS11", True),
    ],
)
def test_an_unread_column_of_the_issuers_is_doubted_where_it_would_matter(headings, cells, is_doubted):
    issuers = table(f"issuer,sector,{headings}", f"Alder,technology,{cells}")
    found = run(BONDS[:1], issuers=issuers, accept="unknown-issuer").findings.query("code == 'column-not-read'")
    assert found["column"].tolist() == ([headings.split(",")[-1]] if is_doubted else [])


def test_an_index_is_judged_only_by_a_run_that_holds_it(tmp_path):
    lines = (f"{start},2026-03-29,2001-01-05,Alder,{FACTS}" for start in ("Oak,Alder,1", "Ash,Alder,heavy"))
    both = write_text(tmp_path / "both.csv", "index,name,weight,Stand,Issued,issuer,sector,country,size", *lines)
    result = run(table("risk_class,measure,name,amount", "EQ,delta,Oak,1000"), constituents=both, issuers=both)
    assert (result.total, codes(result)) == (exactly(300), {"constituents-date"})
    with pytest.raises(frtb.InputError, match="heavy"):
        result.what_if(table("risk_class,measure,name,amount", "EQ,delta,Ash,1"))
    assert codes(run(table(SHARE, "EQ,delta,,Oak,1,"), constituents=both, issuers=both, as_of="2026-06-29")) == set()


@pytest.mark.parametrize(
    ("lines", "rate", "warnings"),
    [
        (["Base,Quote,rate", "EUR,USD,1.15", "EUR,GBP,0.92"], 1.25, set()),
        (["currency,rate", "GBP,1.25", "X21,118.4", "CHF,-1", "SEK,0.1", "SEK,0.11"], 1.25, set()),
        (["base,currency,rate", "USD,GBP,0.75", "USD,EUR,0.86"], 0.75, {"rates-direction"}),
        (["currency,rate,Stand", "GBP,1.25,2024-01-15", "EUR,1.1,2024-01-15"], 1.25, {"rates-date"}),
        (["currency,rate,Since", "GBP,1.25,2024-01-15", "EUR,1.1,1999-01-01"], 1.25, set()),
    ],
)
def test_rates_are_read_by_what_they_can_only_mean(lines, rate, warnings):
    result = run(table(SHARE, "EQ,delta,5,Alder,1000,GBP"), fx=table(*lines))
    assert (result.total, codes(result)) == (exactly(300 * rate), warnings)


def test_a_disputed_rate_refuses_the_run_that_needs_it():
    faults = refused(table(SHARE, "EQ,delta,5,Alder,1000,GBP"), fx=table("currency,rate", "GBP,1.25", "GBP,1.3"))
    assert any("1.3 here, but 1.25" in fault.message for fault in faults)
