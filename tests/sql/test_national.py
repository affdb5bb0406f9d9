"""Each rule of the EU and the UK, with its arithmetic. One run holds many cases, each in a desk of its own."""

import json

import pytest
from books import RISK, charge, cli, codes, exactly, refused, run, table, write_text
from office import labelled, needs_office, recalculated

import frtb

HEADER = "risk_class,measure,bucket,name,curve,tenor,rating,seniority,amount"


def two(a, b, correlation):
    return (a * a + b * b + 2 * correlation * a * b) ** 0.5


def csr(bucket, rating="", risk_class="CSR_NS"):
    return f"{risk_class},delta,{bucket},{bucket} {rating},,1,{rating},,1000"


def comm(bucket, name="x"):
    return f"COMM,delta,{bucket},{name}{bucket},,1,,,1000"


def girr(currency, measure="delta"):
    return f"GIRR,{measure},{currency},,{'inflation' if measure == 'vega' else ''},1,,,1000"


def jtd(rating):
    return f"DRC_NS,jtd,corporates,{rating},,,{rating},senior,1000"


ROOT_2 = 2**0.5
VEGA = [(["EQ,vega,5,A,,1,,,1000"], 777.8), (["EQ,vega,13,B,,1,,,1000"], 777.8), (["EQ,vega,9,C,,1,,,1000"], 1000)]
INDICES = [
    ([csr("index", "A"), csr("index", "B")], two(15, 50, 0.375)),
    ([csr("index", "A"), csr("health", "B")], two(15, 50, 0.225)),
    ([csr("index", "A"), csr("health", "A")], two(15, 15, 0.45)),
]
EU_WEIGHTS = {
    "CSR_NS": [0.5, 0.5, 1, 5, 3, 3, 2, 1.5, 1, 2.5, 2, 4, 12, 7, 8.5, 5.5, 5, 12, 1.5, 5],
    "CSR_SC": [4, 4, 4, 8, 5, 4, 3, 2, 3, 6, 13, 13, 16, 10, 12, 12, 12, 13],
}
CASES = {
    "eu": [
        *(
            ([csr(at, "", name)], 10 * weight)
            for name, weights in EU_WEIGHTS.items()
            for at, weight in enumerate(weights, 1)
        ),
        ([csr(10, "AA-")], 15),
        ([csr(1), csr(2)], 5 + 5),
        ([csr(9), csr(10)], 10 + 25),
        ([csr(1), csr(11)], two(5, 20, 0.5)),
        ([csr(18), "CSR_NS,delta,18,B,,1,,,-1000"], 120 + 120),
        *INDICES,
        ([girr("EUR"), girr("DKK")], two(16, 16, 0.8) / ROOT_2),
        ([girr("EUR", "vega"), girr("DKK", "vega")], two(1000, 1000, 0.8)),
        ([girr("EUR", "curvature_up"), girr("DKK", "curvature_up")], two(1000, 1000, 0.64)),
        ([girr("USD"), girr("DKK")], two(16, 16, 0.5) / ROOT_2),
        (["GIRR,delta,PLN,CPI,inflation,,,,1000", "GIRR,delta,PLN,HICP,inflation,,,,-400"], 0.016 * 600),
        (["FX,delta,DKK,,,,,,1000"], 22.5),
        ([comm("electricity"), comm("eu_ets_carbon")], two(600, 400, 0.2)),
        ([comm("3b"), comm("carbon", "y")], two(600, 600, 0.4)),
        *VEGA,
        *(([jtd(f"CQS {step}")], weight) for step, weight in enumerate((5, 30, 60, 150, 300, 500), 1)),
        ([jtd("AA-")], 5),
        ([csr("eu_sovereign"), csr("eu_sovereign", "CCC")], two(5, 5, 0.35)),
        ([csr("eu_covered_bond", "BBB-")], 10),
        ([csr("covered_bond", "BB+")], 120),
    ],
    "uk": [
        *INDICES,
        *VEGA,
        ([comm("3a"), comm("eu_ets_carbon")], two(600, 600, 0.2)),
        ([jtd("AA")], 20),
        ([csr(9)], 20),
    ],
    "basel": [
        ([csr("index", "A"), csr("index", "B")], two(15, 50, 0.75)),
        ([csr("eu_sovereign", "zero"), csr("Sovereign", "unrated")], two(5, 20, 0.5)),
        ([csr("eu_covered_bond", "AA")], 15),
        ([csr("other")], 120),
        ([comm("electricity"), comm("carbon")], two(600, 600, 0.4)),
    ],
}


@pytest.mark.parametrize("rules", CASES)
def test_each_rule(rules):
    rows = [f"{row},{at}" for at, (case, _) in enumerate(CASES[rules]) for row in case]
    result = run(table(f"{HEADER},desk", *rows), rules=rules, currency="EUR", by="desk")
    medium = result.charges.groupby("portfolio").medium.sum()
    assert [medium[str(at)] for at in range(len(CASES[rules]))] == exactly([expected for _, expected in CASES[rules]])
    assert result.verify() == []


def test_the_krone_weighs_the_same_whichever_reports_and_only_against_the_euro():
    assert run(table(RISK, "FX,delta,EUR,,,1000"), rules="eu", currency="DKK").total == exactly(22.5)
    assert run(table(RISK, "FX,delta,DKK,,,1000"), rules="eu", currency="PLN").total == exactly(150)


def test_the_uk_floors_each_correlation_trading_bucket():
    book = table(f"{RISK},risk_weight", "DRC_SC,jtd,X,A,,300,0.1", "DRC_SC,jtd,Y,B,,-100,0.1")
    assert (run(book, rules="uk").total, run(book).total) == exactly((30, 30 - 0.5 * 0.75 * 10))


@pytest.mark.slow
def test_basels_numbers_are_translated_and_doubts_are_named():
    book = table(HEADER, csr(1), csr(8), csr(9), comm(3))
    for rules, expected in (("eu", {"2", "10", "11", "3"}), ("uk", {"1", "8", "9", "3a"})):
        result = run(book, rules=rules, set={"bucket_numbers": "basel"})
        assert (set(result.sql("from input_risk").bucket), codes(result)) == (expected, {"split-bucket"})
    junk = table(HEADER, csr(9, "BB"), csr(1, "BB"), "DRC_NS,jtd,sovereigns,S,,,AA,senior,1")
    result = run(junk, rules="eu", as_of="2027-01-01")
    assert codes(result, "note") == {"own-bucket-numbers", "sovereign-not-zero", "relief-not-taken", "own-currency"}
    (warning,) = result.findings.query("level == 'warning'").itertuples()
    assert warning.row == 1 and "bucket_numbers" in warning.message
    assert run(junk).findings.empty
    faults = refused(
        table(HEADER, csr("banks", "A"), csr("financial"), csr("index", "A", "CSR_SC"), comm(3)), rules="uk"
    )
    assert [(fault.row, fault.column) for fault in faults] == [
        (1, "bucket"),
        (2, "rating"),
        (3, "bucket"),
        (4, "bucket"),
    ]


def test_a_workbook_layout_always_has_basels_numbers(examples, example_run):
    result = run(examples, rules="eu")
    assert charge(result, "CSR_NS", "delta") == exactly(charge(example_run, "CSR_NS", "delta"))


@pytest.mark.slow
def test_multipliers_reach_every_part(tmp_path):
    book = table(HEADER, "EQ,delta,5,A,,,,,1000", jtd("A"), "RRAO,notional,exotic,,,,,,1000")
    result = run(book, set={"sbm_multiplier": 0.9, "capital_multiplier": 0.5}, out=tmp_path)
    total = 0.5 * (0.9 * 300 + 30 + 10)
    figures = result.summary
    assert (result.total, result.rwa, figures["sbm"]["high"]) == exactly((total, 12.5 * total, 300))
    assert (figures["sbm"]["capital"], figures["drc"], figures["rrao"]) == exactly((135, 15, 5))
    assert list(result.explain().contribution) == exactly([135, 15, 5]) and result.verify() == []
    added = result.what_if(table(RISK, "EQ,delta,5,A,,500"))
    assert (list(added.before), added.after[0], added.high[0]) == (exactly([135, 15, 5]), exactly(202.5), exactly(450))
    assert "0.5 × (0.9 × 300.00 + 30.00 + 10.00)" in cli("trace", tmp_path).stdout
    for value in (0, 1.1):
        with pytest.raises(frtb.UsageError):
            run(book, set={"sbm_multiplier": value})


@pytest.mark.slow
def test_an_impact_study_shows_no_renumbered_bucket_as_a_move(tmp_path):
    book = table(HEADER, csr("financial", "A"), csr("health", "B"), "EQ,vega,5,A,,1,,,1000")
    for rules in ("basel", "eu"):
        run(book, rules=rules, out=tmp_path / rules, report=False)
    answer = json.loads(cli("diff", tmp_path / "basel", tmp_path / "eu", "--json").stdout)
    moves = {(row["risk_class"], row["bucket"]): row["change"] for row in answer["buckets"]}
    assert moves == exactly({("CSR_NS", "3"): 0, ("CSR_NS", "15"): 0, ("EQ", "5"): 777.8 - 550 * ROOT_2})
    assert "Article 325ah; mark: law" in cli("trace", tmp_path / "eu", "CSR_NS").stdout


@needs_office
@pytest.mark.parametrize("rules", ["eu", "uk"])
def test_the_bank_demo_is_sound_and_live(bank, tmp_path, rules):
    result = run(bank, rules=rules, strict=True, set={"sbm_multiplier": 0.9}, out=tmp_path / "out")
    (book,) = recalculated(result.folder / "report.xlsx", tmp_path, [lambda _: None])
    assert labelled(book, "Risk-weighted assets") == pytest.approx(12.5 * result.total, abs=0.05)
    assert (labelled(book, "Rows that differ from the SQL"), result.verify()) == (0, [])


@pytest.mark.slow
def test_a_national_rulebook_copies_and_extends(tmp_path):
    book = table(HEADER, csr("eu_covered_bond", "A"), "EQ,vega,5,A,,1,,,1000")
    cli("rules", "eu", "--out", tmp_path / "whole")
    write_text(tmp_path / "rulebook.csv", "key,value", "format_version,1", "extends,eu")
    assert run(book, rules=tmp_path / "whole").total == run(book, rules=tmp_path).total == exactly(787.8)
    listed = json.loads(cli("rules", "uk", "--against", "basel", "--json").stdout)
    assert {
        "what": "the rule drc_class DRC_SC: negative_bucket_share",
        "old": "0.5",
        "new": "0",
        "paragraph": "Article 325ad(3)",
        "mark": "digest",
    } in listed


def test_japan_exempts_what_is_cleared_and_not_what_could_be():
    """Article 270(3)."""
    lines = ["other,5000,cleared", "other,700,clearable", "exotic,30,clearable", "exotic,900,listed"]
    book = table("risk_class,measure,bucket,amount,rrao_exemption", *(f"RRAO,notional,{line}" for line in lines))
    basel = run(book)
    assert basel.total == exactly(9.3)
    assert run(book, rules="jp").total == basel.rerun(rules="jp").total == exactly(0.7 + 0.3)


def test_japans_government_agencies_hedge_its_sovereign():
    """Article 267-3(1). The hedge benefit ratio is 0.8, and the other country's agency is a corporate."""
    issuers = table(
        "issuer,sector,country,rating",
        "State,sovereign,JP,A",
        "Own,government_backed,JP,A",
        "Far,government_backed,US,A",
    )
    lines = (f"DRC_NS,jtd,senior,{line}" for line in ("State,800", "Own,-200", "Far,-70"))
    result = run(table("risk_class,measure,seniority,name,amount", *lines), issuers=issuers, rules="jp")
    assert (result.total, result.verify()) == (exactly(0.03 * (800 - 0.8 * 200)), [])
