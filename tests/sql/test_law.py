"""Issuers and doubtful rows, where the legal text says more than its tables do."""

from books import run, table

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
