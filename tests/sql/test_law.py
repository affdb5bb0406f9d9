"""Issuers and doubtful rows, where the legal text says more than its tables do."""

import pytest
from books import CSR, GIRR, HOLDINGS, RISK, charge, codes, exactly, run, table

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


def level_of(result, code):
    return set(result.findings.query("code == @code").level)


@pytest.mark.parametrize(
    ("rules", "day", "level"),
    [
        ("eu", "2029-12-31", set()),
        ("eu", "2030-01-01", {"warning"}),
        ("jp", "2028-01-03", {"note"}),
        ("basel", "2030-01-01", set()),
    ],
)
def test_a_multiplier_that_the_rules_do_not_offer(rules, day, level):
    result = run(table(RISK, "FX,delta,PLN,,,100"), rules=rules, as_of=day, set={"sbm_multiplier": 0.9})
    assert (result.total, level_of(result, "relief-not-allowed")) == (exactly(0.9 * 15), level)


def test_a_unit_does_not_reach_a_sheet_and_says_so():
    sheets = [table(GIRR, "Bond,BRL,5,1000"), table(CSR, "A,x,3,,5,100")]
    options = {"rules": "basel", "unit": {"GIRR/delta": "per_bp"}}
    alone = run(sheets, **options)
    assert (charge(alone, "GIRR", "delta")[1], level_of(alone, "unit-not-used")) == (exactly(11), {"warning"})
    assert len(alone.findings.query("code == 'unit-not-used'")) == 1
    assert level_of(run([*sheets, table(RISK, "GIRR,delta,PLN,,5,1")], **options), "unit-not-used") == {"note"}


def test_a_market_value_that_is_a_swaps_own():
    rows = ("A,non_senior,BBB,1000,49", "B,non_senior,BBB,-1000,-50", "C,equity,CCC,1000,10", "D,equity,A,-1000,-3")
    book = table(
        "risk_class,measure,bucket,name,seniority,rating,notional,market_value",
        *(f"DRC_NS,jtd,corporates,{row}" for row in rows),
    )
    sheet = table(HOLDINGS, "E,x,Long,corporates,senior,75,,1000,20,A,", "F,x,Long,corporates,senior,75,0.5,1000,20,,")
    found = run([book, sheet], rules="basel").findings.query("code == 'value-of-a-swap'")
    assert list(zip(found.file, found.row, strict=True)) == [("DataFrame 1", 1), ("DataFrame 1", 4), ("DataFrame 2", 1)]


def test_shares_take_three_months_or_over_a_year():
    rows = (
        f"DRC_NS,jtd,corporates,{name},equity,A,{left},100" for name, left in (("A", "3M"), ("B", "2Y"), ("C", "6M"))
    )
    result = run(table("risk_class,measure,bucket,name,seniority,rating,maturity,market_value", *rows), strict=True)
    assert result.total == exactly(0.03 * (25 + 100 + 50))
    assert list(result.findings.query("code == 'equity-maturity'").row) == [3]


def test_gold_is_no_currency_and_a_non_deliverable_currency_is_its_own():
    result = run(table(RISK, "FX,delta,XAU,,,100", "FX,delta,KRO,,,70", "FX,delta,KRW,,,-70"))
    assert (result.total, codes(result)) == (exactly(15), {"metal-as-currency"})


def test_securitised_corporates_are_one_bucket():
    def with_buckets(*names):
        rows = (f"DRC_SNC,jtd,{name},T{at},0.1,100" for at, name in enumerate(names))
        return run(table("risk_class,measure,bucket,name,risk_weight,amount", *rows))

    assert codes(with_buckets("Corporates Europe", "Corporates Asia")) == {"corporates-by-region"}
    assert not codes(with_buckets("Corporates", "Corporates", "Corporate SME Asia", "RMBS Asia"))


def test_an_index_is_no_obligor():
    rows = (
        "CSR_NS,delta,17,Oak,5,,,1",
        "DRC_NS,jtd,corporates,Oak,,senior,A,1",
        "DRC_NS,jtd,corporates,Elm,,senior,A,1",
    )
    assert list(run(table(RATED, *rows), strict=True).findings.query("code == 'index-as-obligor'").row) == [2]


@pytest.mark.parametrize(
    ("rules", "day", "word", "total", "level"),
    [
        ("basel", "2027-03-31", "approved_hedge", 1, set()),
        ("eu", "2032-12-31", "approved_hedge", 0, set()),
        ("eu", "2033-01-01", "approved_hedge", 0, {"warning"}),
        ("sg", "2027-03-31", "listed", 0, {"note"}),
    ],
)
def test_national_exemptions_from_the_add_on(rules, day, word, total, level):
    book = table("risk_class,measure,bucket,amount,rrao_exemption", f"RRAO,notional,other,1000,{word}")
    result = run(book, rules=rules, as_of=day)
    assert (result.total, level_of(result, "exemption-in-doubt")) == (exactly(total), level)


def test_singapore_has_a_fixed_list_of_currencies_and_public_sector_entities():
    book = table(RATED, "GIRR,delta,CHF,,5,,,1000", "DRC_NS,jtd,,Board,,senior,,100")
    issuers = table("issuer,sector,rating", "Board,Public administration,A")
    result = run(book, rules="sg", currency="CHF", issuers=issuers)
    assert (charge(result, "GIRR", "delta")[1], buckets(result)) == (exactly(11), ["CHF", "local_governments"])
