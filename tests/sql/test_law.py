"""Issuers and doubtful rows, where the legal text says more than its tables do."""

import pytest
from books import codes, exactly, run, table

RATED = "risk_class,measure,bucket,name,tenor,seniority,rating,amount"


def buckets(result):
    return list(result.sql("select bucket from risk_row order by row_id").bucket)


def test_the_rating_zero_is_a_default_weight_and_no_grade():
    issuers = table(
        "issuer,sector,rating,rating_2,rating_3",
        "Junk,sovereign,BB,,",
        "Bare,sovereign,,,",
        "Both,sovereign,zero,A,BB",
    )
    rows = ["CSR_NS,delta,,Junk,5,,zero,1", "CSR_NS,delta,sovereign,Bare,5,,zero,1", "CSR_NS,delta,,Both,5,,,1"]
    result = run(table(RATED, *rows, "DRC_NS,jtd,,Junk,,senior,zero,100"), issuers=issuers, strict=True)
    assert buckets(result) == ["9", "1", "9", "sovereigns"]
    assert (result.summary["drc"], result.verify()) == (0, [])
    assert list(result.findings.query("code == 'zero-is-no-grade'").row) == [2]


@pytest.mark.parametrize(("rules", "expected"), [("eu", ["2", "11", "1"]), ("uk", ["1", "9", "9"])])
def test_a_development_bank_is_no_countrys_sovereign(rules, expected):
    issuers = table(
        "issuer,sector,country,rating",
        "Oak Bank,supranational,,AAA",
        f"Elm Bank,Multilateral Development Bank,{'LU' if rules == 'eu' else 'GB'},BB",
        "Alderland,sovereign,DE,BB",
    )
    rows = [f"CSR_NS,delta,,{name},5,,,1" for name in issuers.issuer]
    result = run(table(RATED, *rows, "DRC_NS,jtd,,Oak Bank,,senior,,100"), issuers=issuers, rules=rules, strict=True)
    assert (buckets(result), result.verify()) == ([*expected, "sovereigns"], [])


@pytest.mark.parametrize(
    ("exempt", "rating", "total", "is_doubted"),
    [("", "", 6, True), ("true", "", 0, False), ("false", "", 6, False), ("", "BBB", 6, False)],
)
def test_a_member_state_that_bears_default_risk_must_say_so(exempt, rating, total, is_doubted):
    issuers = table("issuer,sector,country,rating,exempt", f"Alderland,sovereign,IT,BBB+,{exempt}")
    result = run(table(RATED, f"DRC_NS,jtd,,Alderland,,senior,{rating},100"), issuers=issuers, rules="eu")
    assert (result.total, codes(result)) == (exactly(total), {"member-state-not-exempt"} if is_doubted else set())


def test_an_id_selects_the_rows_that_gave_it():
    issuers = table("issuer,id,sector,rating,coupon,parent", "Alder,XS1,banks,A,3,Oak", "Alder,XS2,,,4,")
    book = table(
        RATED, *(f"CSR_NS,delta,,{name},5,,,{amount}" for name, amount in (("xs1", 100), ("XS2", 200), ("Alder", 400)))
    )
    result = run(book, issuers=issuers, adjustments=table("id,factor,reason", "XS2,0.5,Half was sold"))
    assert result.total == exactly(0.05 * 600)
    for column, expected in (("id", {"XS1": 5, "XS2": 5, "(blank)": 20}), ("coupon", {"3": 5, "4": 5, "(blank)": 20})):
        assert result.explain(column).set_index("key").contribution.to_dict() == exactly(expected)
    assert list(result.explain("parent").key) == ["Oak"]
    assert result.what_if(without="id=XS1").attrs["after"] == exactly(0.05 * 500)
