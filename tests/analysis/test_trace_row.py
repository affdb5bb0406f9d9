"""From a row of a file up to the capital."""

import pytest
from books import exactly, run, write_text

import frtb

LINES = (
    "desk,risk_class,measure,bucket,name,seniority,rating,amount,2Y,4Y",
    "A,GIRR,delta,PLN,,,,,700,1000",
    "B,DRC_NS,jtd,corporates,Alder,senior,A-,5000,,",
    "B,DRC_NS,jtd,corporates,Alder,senior,A-,-1200,,",
    "A,FX,delta,USD,,,,90,,",
    "A,RRAO,notional,exotic,Swap,,,-300,,",
    "Total,,,,,,,3590,700,1000",
)


@pytest.fixture(scope="module", params=[None, "desk"])
def traced(request, tmp_path_factory):
    return run(write_text(tmp_path_factory.mktemp("row") / "book.csv", *LINES), separate=request.param)


def test_a_row_leads_to_its_factors_buckets_and_charges(traced):
    ladder, short, swap = (traced.trace(row=f"book.csv:{number}") for number in (2, 4, 6))
    assert (short["contribution"], swap["contribution"]) == exactly((-0.03 * 1200, 3))
    assert ladder["contribution"] == exactly(traced.summary["sbm"]["capital"])
    assert ladder["cells"] == {
        "desk": "A",
        "risk_class": "GIRR",
        "measure": "delta",
        "bucket": "PLN",
        "2Y": 700,
        "4Y": 1000,
    }
    assert sorted(amount["value"] for amount in ladder["children"]) == [500, 500, 700]
    node, above = short, []
    while node["children"]:
        (node,) = node["children"]
        above.append((node["kind"], round(node["value"], 9)))
    assert above == [("row", -1200), ("factor", 3800), ("bucket", 114), ("charge", 114)]


def test_a_row_that_was_left_out_gets_the_reason(traced):
    own, total = (traced.trace(row=f"book.csv:{number}") for number in (5, 7))
    assert (own["contribution"], total["contribution"]) == (0, 0)
    assert "reporting currency" in own["left_out"] and "Total row" in total["left_out"]
    for place, said in (("other.csv:2", "use book.csv"), ("book.csv:99", "rows 2 to 6"), ("book.csv", "FILE:ROW")):
        with pytest.raises(frtb.UsageError, match=said):
            traced.trace(row=place)


def test_the_first_row_of_each_sheet_has_the_contribution_of_capital_row(example_run):
    query = """
        select source_file || '::' || source_sheet || ':' || source_row as place, sum(contribution) as contribution
        from capital_contribution group by source_file, source_sheet, source_row
        qualify source_row = min(source_row) over (partition by source_file, source_sheet)
    """
    for place, contribution in example_run.sql(query).to_numpy():
        assert example_run.trace(row=place)["contribution"] == exactly(contribution)
