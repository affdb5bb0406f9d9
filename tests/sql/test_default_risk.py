"""Default risk and the residual add-on on cases small enough to work by hand."""

from datetime import date, timedelta

import pytest
from books import HOLDINGS, codes, exactly, run, table

import frtb
from frtb import options

JTD = "risk_class,measure,bucket,name,seniority,rating,maturity,risk_weight,amount"


def issuer(*levels):
    return table(JTD, *(f"DRC_NS,jtd,corporates,A,{seniority},BBB,,,{amount}" for seniority, amount in levels))


@pytest.mark.parametrize(
    ("levels", "long", "short"),
    [
        ([("senior", 100), ("equity", -30)], 70, 0),
        ([("senior", 100), ("senior", -30)], 70, 0),
        ([("equity", 100), ("senior", -30)], 100, -30),
        ([("covered", 50), ("senior", -80), ("non_senior", 40), ("equity", -15)], 25, -30),
        ([("senior", -100)], 0, -100),
    ],
    ids=["junior short", "same seniority", "senior short", "many seniorities", "only shorts"],
)
def test_the_waterfall(levels, long, short):
    result = run(issuer(*levels))
    assert result.sql("select net_long, net_short from drc_net_jtd").to_numpy().tolist() == [[long, short]]
    assert result.total == exactly(0.06 * (long + long / (long - short) * short))


def test_gross_jtd_of_holdings():
    rows = [
        "A,a,Long,Corporates,Senior,75,0.06,1000,900,BBB,2026-09-11",
        "B,b,Long,Corporates,Covered,25,0.06,1000,600,BBB,",
        "C,c,Short,Corporates,Equity,100,0.03,-200,-260,A,2030-01-01",
    ]
    result = run(table(HOLDINGS, *rows))
    assert list(result.sql("from drc_gross_jtd order by issuer").gross_jtd) == [650, 0, -260]
    long = 650 * 73 / 365.25
    assert result.total == exactly(0.06 * long - long / (long + 260) * 0.03 * 260)


@pytest.mark.parametrize(
    ("options", "maturity", "fraction"),
    [
        ({"rules": "workbook"}, "2026-01-01", 0),
        ({}, "2026-01-01", 0.25),
        ({"set": {"drc_maturity_floor": 0.5}}, "2026-07-30", 0.5),
        ({"set": {"days_per_year": 360}}, "2026-12-27", 0.5),
        ({"set": {"drc_horizon": 2}}, "2036-01-01", 2),
        ({"set": {"drc_horizon": 2}}, "", 2),
    ],
)
def test_the_year_fraction(options, maturity, fraction):
    result = run(table(JTD, f"DRC_NS,jtd,corporates,A,senior,B,{maturity},,1000"), **options)
    assert result.total == exactly(300 * fraction)
    assert ("matured" in codes(result)) == (maturity == "2026-01-01")


@pytest.mark.parametrize("maturity", ["", "2026-12-27"])
def test_only_default_risk_is_scaled_for_maturity(maturity):
    book = table("risk_class,measure,bucket,tenor,maturity,amount", f"GIRR,delta,PLN,1,{maturity},1000")
    # MAR21.42: 1.6% at one year.
    assert run(book, set={"drc_horizon": 2}).total == exactly(16)


def test_keys_of_one_kind_all_count_among_the_assumptions():
    names = [f"DRC_NS,jtd,corporates,{name},senior,B,,,1000" for name in "ABCC"]
    assumed = run(table(JTD, *names, "DRC_NS,jtd,corporates,D,senior,B,2036-01-01,,1000")).sql("from audit_assumption")
    # MAR22.24: 30% for B.
    assert assumed[["code", "row_count", "contribution"]].to_numpy().tolist() == [["no-maturity", 4, exactly(1200)]]


def test_today_is_read_at_each_run(monkeypatch):
    book = table(JTD, "DRC_NS,jtd,corporates,A,senior,B,2041-01-01,,3650")
    for days in (200, 199):

        class Clock(date):
            today = staticmethod(lambda days=days: date(2041, 1, 1) - timedelta(days))

        monkeypatch.setattr(options, "date", Clock)
        assert frtb.run(book).total == exactly(3 * days)


def test_an_issuer_nets_only_within_one_bucket_and_weight():
    rows = ["corporates,A,senior,B,,,100", "sovereigns,A,senior,B,,,-100", "corporates,A,senior,BB,,,-100"]
    result = run(table(JTD, *(f"DRC_NS,jtd,{row}" for row in rows)))
    assert result.total == exactly(30 - 0.5 * 15)
    assert codes(result) == {"issuer-in-two-buckets", "issuer-with-two-weights"}


def test_the_correlation_trading_portfolio_has_one_ratio_and_halves_negative_buckets():
    result = run(table(JTD, "DRC_SC,jtd,X,a,,,,0.5,300", "DRC_SC,jtd,Y,b,,B,,,-100"))
    assert result.total == exactly(150 - 0.5 * 0.75 * 30)


def test_a_securitisation_weight_above_one_is_used_with_a_warning():
    result = run(table(JTD, "DRC_SNC,jtd,RMBS,a,,,,12.5,100"))
    assert (result.total, codes(result)) == (1250, {"weight-above-one"})


def test_residual_risk_never_nets():
    rows = ["RRAO,notional,exotic,,,,,,1000", "RRAO,notional,exotic,,,,,,-1000", "RRAO,notional,other,,,,,,-5000"]
    assert run(table(JTD, *rows)).summary["rrao"] == exactly(25)
