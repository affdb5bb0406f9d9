"""An index that is kept whole. It has twenty names of 5% each, so fifteen are exactly 75%."""

import json

import pandas as pd
import pytest
from books import codes, exactly, refused, run, table, write_text

FEED = "risk_class,measure,bucket,name,tenor,rating,amount"
NAMES = [f"N{at}" for at in range(20)]
INDEX = pd.DataFrame({"index": "Oak", "name": NAMES, "weight": 0.05})
MIXED = ["banks", "energy", "consumer", "industrials"] * 5


def issuers(**facts):
    return pd.DataFrame({"issuer": NAMES, "sector": MIXED, "country": "US", "market_cap": 9e9, "rating": "A"} | facts)


def first(count, value, rest):
    return [value] * count + [rest] * (20 - count)


def on_oak(*rows, ask=run, listed=None, index=INDEX, **options):
    return ask(table(FEED, *rows), issuers=issuers() if listed is None else listed, constituents=index, **options)


def buckets(result):
    return list(result.sql("select bucket from risk_row order by row_id").bucket)


@pytest.mark.parametrize(
    ("facts", "rules", "expected"),
    [
        ({"sector": first(16, "banks", "energy")}, "basel", ["8", "3", "3"]),
        ({"sector": first(15, "banks", "energy")}, "basel", ["12", "17", "3"]),
        ({"country": first(15, "US", "BR"), "rating": first(15, "A", "BB")}, "basel", ["12", "17", "16"]),
        ({"country": first(14, "US", "BR"), "rating": first(14, "A", "BB")}, "basel", ["13", "18", "16"]),
        # The other sector's buckets say nothing of quality, so its ten issuers' own facts count.
        ({"sector": first(10, "other", "banks")}, "basel", ["12", "17", "16"]),
        ({"sector": first(10, "other", "banks"), "rating": "B", "country": "BR"}, "basel", ["13", "18", "16"]),
        ({"size": "large"}, "eu", ["12", "19", "18"]),
    ],
)
def test_the_bucket_follows_from_the_constituents(facts, rules, expected):
    rows = ("EQ,delta,index,Oak,,,1", "CSR_NS,vega,,oak,1,,1", "CSR_SC,delta,,Oak,5,,1")
    result = on_oak(*rows, listed=issuers(**facts), rules=rules, strict=True)
    assert (buckets(result), result.verify()) == (expected, [])


def test_an_index_of_banks_is_charged_as_a_bank_and_a_stated_bucket_is_doubted():
    banks = issuers(sector="banks")
    derived = on_oak("EQ,delta,Index,Oak,,,1e6", listed=banks)
    assert derived.total == exactly(0.5 * 1e6)
    assert "100.0% of it is in bucket 8" in json.dumps(derived.trace("EQ/delta/8"))
    stated = on_oak("EQ,delta,12,Oak,,,1e6", listed=banks)
    (warning,) = stated.findings.itertuples()
    assert (stated.total, warning.code) == (exactly(0.15 * 1e6), "index-bucket")
    assert '"Oak"' in warning.message and "in bucket 8" in warning.message


def test_constituents_may_state_their_own_buckets_and_ratings():
    index = INDEX.assign(bucket=first(16, "financial", "4"), rating="BB")
    result = run(table(FEED, "CSR_NS,delta,index,Oak,5,AAA,100"), constituents=index, strict=True)
    assert (buckets(result), result.total, result.verify()) == (["11"], exactly(12), [])


def test_an_unknown_constituent_leaves_the_row_to_its_own_cells():
    listed = issuers()[1:]
    result = on_oak("CSR_NS,delta,index,Oak,5,BB,100", "EQ,delta,5,Oak,,,1", listed=listed, strict=True)
    assert (buckets(result), codes(result, "note"), result.verify()) == (["18", "5"], {"index-not-checked"}, [])
    (fault,) = on_oak("EQ,vega,,Oak,1,,1", listed=listed, ask=refused)
    assert '"N0"' in fault.message


def test_the_word_index_needs_its_constituents():
    for faults in (refused(table(FEED, "EQ,delta,index,Oak,,,1")), on_oak("EQ,delta,index,Elm,,,1", ask=refused)):
        assert ["--constituents" in fault.message for fault in faults] == [True]


@pytest.mark.parametrize(
    ("rules", "rate", "worth", "expected"),
    [
        ("basel", "EUR,1", 2e9, None),
        ("basel", "EUR,1", 1.99e9, "index-kept-whole"),
        ("eu", "EUR,1.1", 2.1e9, "index-kept-whole"),
        ("uk", "GBP,1.2", 1.95e9, None),
        ("uk", "EUR,1", 1e9, "index-not-checked"),
    ],
)
def test_an_index_may_be_too_small(rules, rate, worth, expected, tmp_path):
    """Twenty names against USD 40bn, EUR 40bn (44bn in dollars) and GBP 32bn (38.4bn)."""
    rates = write_text(tmp_path / "rates.csv", "currency,rate", rate)
    result = on_oak("EQ,delta,index,Oak,,,1", listed=issuers(market_cap=worth, size="large"), rules=rules, fx=rates)
    assert set(result.findings.code) - {"own-currency"} == {expected} - {None}


def test_a_commodity_index_may_not_be_kept_whole():
    result = run(table(FEED, "COMM,delta,7,Oak,0,,100"), constituents=INDEX.assign(bucket=7))
    assert (result.total, codes(result)) == (exactly(20), {"index-kept-whole"})


def test_an_index_that_is_split_in_some_rows_and_whole_in_others():
    rows = ("EQ,delta,,Oak,,,1", "EQ,delta,12,Oak,,,1", "EQ,curvature_up,,Oak,,,1", "EQ,curvature_down,,Oak,,,1")
    result = on_oak(*rows)
    assert (codes(result), codes(result, "note")) == ({"index-curvature"}, {"index-both-ways"})


def test_a_blank_shock_is_doubted_where_the_index_turns_out_to_be_of_one_sector():
    book = table("risk_class,measure,bucket,name,pnl_up,pnl_down,delta", "EQ,curvature,index,Oak,400,-600,1000")
    result = run(book, issuers=issuers(sector="banks"), constituents=INDEX)
    assert (result.total, codes(result), result.verify()) == (exactly(0.5 * 1000 - 400), {"curvature-shock"}, [])


def test_an_index_goes_by_its_weights_and_not_by_its_count_of_names():
    """Four banks hold 80%, and sixteen energy firms the rest."""
    index = INDEX.assign(weight=first(4, 0.2, 0.0125))
    listed = issuers(sector=first(4, "banks", "energy"))
    assert buckets(on_oak("CSR_NS,delta,index,Oak,5,,1", listed=listed, index=index)) == ["3"]


@pytest.mark.parametrize(("rules", "expected"), [("eu", ["19", "20"]), ("uk", ["17", "18"]), ("basel", ["18", "18"])])
def test_a_majority_by_weight_makes_a_credit_index_investment_grade(rules, expected):
    """Eight of twenty names are investment grade. They are 52% of Oak, and exactly half of Elm."""
    oak = INDEX.assign(weight=first(8, 0.065, 0.04))
    elm = INDEX.assign(index="Elm", weight=[0.0625] * 8 + [0.05] * 4 + [0.0375] * 8)
    rows = ("CSR_NS,delta,index,Oak,5,,1", "CSR_NS,delta,index,Elm,5,,1")
    result = on_oak(*rows, listed=issuers(rating=first(8, "A", "BB")), index=pd.concat([oak, elm]), rules=rules)
    assert (buckets(result), result.verify()) == (expected, [])


@pytest.mark.parametrize(("rules", "is_too_narrow"), [("basel", True), ("eu", False)])
def test_a_largest_tenth_of_exactly_sixty_percent(rules, is_too_narrow):
    names = [f"N{at}" for at in range(23)]
    index = pd.DataFrame({"index": "Oak", "name": names, "weight": [0.2] * 3 + [0.02] * 20})
    result = run(table(FEED, "EQ,delta,12,Oak,,,1"), constituents=index, rules=rules)
    assert ("index-kept-whole" in codes(result)) == is_too_narrow


def test_a_narrow_basket_must_be_looked_through_for_curvature_but_not_for_vega():
    """MAR21.34-35."""
    basket = pd.DataFrame({"index": "Oak", "name": ["A", "B"], "weight": [0.7, 0.3], "bucket": [5, 6]})
    sides = table(FEED, "EQ,curvature_up,12,Oak,,,9", "EQ,curvature_down,12,Oak,,,4")
    assert codes(run(sides, constituents=basket)) == {"index-kept-whole"}
    assert codes(run(table(FEED, "EQ,vega,12,Oak,1,,9"), constituents=basket)) == set()


def test_an_exempt_public_body_weighs_nothing_in_peace():
    """MAR22.7. An exempt bank is still a mistake."""
    listed = table("issuer,sector,country,exempt", "Rail,government_backed,DE,true", "Bank,banks,DE,true")
    rows = table("risk_class,measure,name,seniority,amount", "DRC_NS,jtd,Rail,senior,9", "DRC_NS,jtd,Bank,senior,4")
    result = run(rows, issuers=listed)
    assert (result.total, list(result.findings.query("code == 'zero-weight'").row)) == (0, [2])
