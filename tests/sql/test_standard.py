"""Where a row says what the standard does not have, or says it in the standard's own words."""

import pytest
from books import GIRR, POSITIONS, RISK, charge, codes, exactly, run, table

CURVED = f"{RISK},curve"


@pytest.mark.slow
def test_factors_without_curvature_or_vega_are_left_out(tmp_path):
    rows = [
        f"GIRR,curvature_{side},EUR,,,{amount},{curve}"
        for side in ("up", "down")
        for amount, curve in ((70, "OIS"), (-50, "Inflation"), (-9, "basis"))
    ]
    result = run(table(CURVED, *rows, "EQ,vega,5,A,1,900,repo", "EQ,curvature_up,5,A,,900,repo"), out=tmp_path)
    assert (result.total, codes(result), result.verify()) == (exactly(70), {"no-such-factor"}, [])
    assert len(result.findings) == 6 and result.explain("curve").contribution.sum() == exactly(70)
    assert result.what_if(table(CURVED, "GIRR,curvature_up,EUR,,,500,basis")).attrs["change"] == 0


@pytest.mark.slow
def test_cnh_is_a_second_curve_of_cny_and_the_same_currency_in_fx():
    # 1.1% of each amount, and 99.9% between two curves.
    hedge = 11_000 * (2 - 2 * 0.999) ** 0.5
    for book in (
        table(RISK, "GIRR,delta,CNY,X,5,1e6", "GIRR,delta,cnh,X,5,-1e6"),
        table(GIRR, "Bond,CNY,5,1e6", "Bond,CNH,5,-1e6"),
    ):
        result = run(book, rules="basel", strict=True)
        assert (charge(result, "GIRR", "delta")[1], result.verify()) == (pytest.approx(hedge), [])
    fx = table(RISK, "FX,delta,CNY,,,50", "FX,delta,CNH,,,-50", "FX,vega,CNHUSD,,1,7", "FX,vega,USD/CNY,,1,-7")
    assert run(fx, strict=True).total == 0
    assert run(fx[:1], currency="CNH").total == 0
    sheets = [table(GIRR, "Bond,CNY,5,-1000"), table(POSITIONS, "x,CNH,100,100,70,100")]
    assert charge(run(sheets), "GIRR", "curvature")[1] == exactly(17)


@pytest.mark.slow
def test_the_reporting_currency_is_a_bucket_only_where_cvrs_are_divided():
    book = table(RISK, *(f"FX,curvature_{side},{code},,,150" for side in ("up", "down") for code in ("EUR", "USD")))
    assert run(book).total == exactly(150)
    divided = run(book, set={"fx_curvature_divisor": 1.5}, strict=True)
    assert (divided.total, divided.verify()) == (exactly(100 * (2 + 2 * 1.25 * 0.36) ** 0.5), [])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["FX,delta,ERU,,,1,,,"], {"no-such-currency"}),
        (["FX,vega,USDYEN,,1,1,,,"], {"no-such-currency"}),
        ([f"GIRR,delta,PLN,{name},,1,basis,," for name in "ABC"], {"many-basis-curves"}),
        ([f"GIRR,delta,PLN,{name},,1,basis,," for name in "ABA"], set()),
        (["DRC_NS,jtd,corporates,A,,1,,senior,zero"], {"zero-weight"}),
        (["DRC_NS,jtd,sovereigns,A,,1,,senior,zero"], set()),
    ],
)
def test_doubtful_rows(rows, expected):
    assert codes(run(table(f"{CURVED},seniority,rating", *rows))) == expected


@pytest.mark.slow
def test_the_standards_names_stand_in_columns_and_time_left():
    book = table(
        "Risk Class,Measure,Bucket,Curve name,Issuer,Obligor,Tenor,Seniority,Rating,Maturity,Sensitivity",
        "General interest rate risk,Delta,BRL,CDI,Alder,,5,,,,1e6",
        "GIRR,Delta,BRL,Selic,Alder,,5,,,,-1e6",
        "CSR non-securitizations,Delta,4,x,Alder,Birch,5Y,,,,1000",
        "DRC non-sec,JTD,Corporate,,,Birch,,senior secured,BBB,6M,1000",
        "DRC non-sec,JTD,Corporate,,,Cedar,,senior,BBB,2.5,1000",
    )
    result = run(book, by="issuer", strict=True)
    assert charge(result, "GIRR", "delta")[1] == pytest.approx(11_000 * (2 - 2 * 0.999) ** 0.5)
    assert (charge(result, "CSR_NS", "delta")[1], result.summary["drc"]) == exactly((30, 0.06 * (500 + 1000)))
    assert set(result.explain("name").key) == {"CDI", "Selic", "Alder", "Birch", "Cedar"}
    assert set(result.explain("curve name").key) == {"CDI", "Selic", "x", "(blank)"}
    assert (list(result.portfolios.portfolio), result.verify()) == (["(all)", "(blank)", "Alder"], [])
