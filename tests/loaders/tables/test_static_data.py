"""Rates, issuers and funds as they are published, and the rules that hold for every table."""

import pandas as pd
import pytest
from books import exactly, table, write_text

import frtb

DAY = "2027-03-31"
POUNDS = pd.DataFrame(
    {"risk_class": ["FX"], "measure": "delta", "bucket": "PLN", "amount": 1000, "amount_currency": "GBP"}
)
BOND = {"risk_class": "DRC_NS", "measure": "jtd", "seniority": "Sr Unsecured", "amount": 1000}


def run(inputs, **flags):
    return frtb.run(inputs, as_of=DAY, **flags)


def warnings(result):
    return {each["code"] for each in result.summary["findings"] if each["level"] == "warning"}


@pytest.mark.parametrize(
    ("lines", "per"),
    [
        (("pair,rate", "USD/GBP,0.8"), None),
        (("pair,rate", "EURUSD,1.1", "EURGBP,0.88"), None),
        (("currency,rate", "USD,1.1", "GBP,0.88"), "EUR"),
        (("Date,USD,GBP", f"{DAY},1.1,0.88", "2027-03-30,1.2,0.8"), "EUR"),
    ],
)
def test_each_shape_of_rates_gives_a_pound_for_1_25(lines, per, tmp_path):
    result = run(POUNDS, fx=write_text(tmp_path / "fx.csv", *lines), fx_per=per)
    assert (result.total, warnings(result)) == (pytest.approx(0.15 * 1250), set())


def test_an_unreadable_rate_is_named_as_the_cause_only_if_rows_need_it(tmp_path):
    rates = write_text(tmp_path / "fx.csv", "currency,rate", "GBP,1.25", "JPY,0.OO67")
    assert run(POUNDS, fx=rates).total == pytest.approx(0.15 * 1250)
    with pytest.raises(frtb.InputError, match=r'fx.csv, row 3, column rate: .* JPY, but "0.OO67" is not a number'):
        run(POUNDS.assign(amount_currency="JPY"), fx=rates)


def test_an_upside_down_rate_is_doubted():
    result = run(POUNDS.assign(amount_currency="JPY"), fx=pd.DataFrame({"currency": ["JPY"], "rate": 150}))
    assert warnings(result) == {"rate-looks-wrong"}


def test_a_security_master_rates_each_bond_and_only_needed_rows_refuse(tmp_path):
    lines = ["issuer,id,sector,Moody's", "Acme,X1,Banking,A2 *-", "Acme,X2,Banking,Ba1", "Other,X3,Astrology,A2"]
    master = write_text(tmp_path / "master.csv", *lines)
    # MAR22.24: 15% for BB.
    assert run(pd.DataFrame([BOND | {"name": "X2"}]), issuers=master).total == pytest.approx(150)
    with pytest.raises(frtb.InputError, match="Astrology"):
        run(pd.DataFrame([BOND | {"name": "X3"}]), issuers=master)


def test_a_fund_is_named_by_the_flag_and_has_percentages_and_a_footer(tmp_path):
    lines = ["name,weight", "A,60", "B,40", "", "Holdings may change"]
    issuers = pd.DataFrame({"issuer": ["A", "B"], "sector": "banks", "rating": ["AAA", "BB"]})
    result = run(
        pd.DataFrame([BOND | {"name": "Fund"}]),
        issuers=issuers,
        constituents={"Fund": write_text(tmp_path / "f.csv", *lines)},
    )
    assert result.total == pytest.approx(600 * 0.005 + 400 * 0.15)
    assumed = result.sql("from audit_assumption").set_index("code").contribution
    assert assumed["no-maturity"] == pytest.approx(result.total)


def test_a_tenor_may_be_a_date_and_has_a_range(tmp_path):
    def girr(tenor, more=""):
        header = "risk_class,measure,bucket,amount,tenor" + ",basis" * bool(more)
        return run(write_text(tmp_path / "book.csv", header, f"GIRR,delta,PLN,1000,{tenor}{more}"))

    # 365 days on, so the weight is that of one year (MAR21.42).
    assert girr("20280330").total == pytest.approx(16)
    assert warnings(girr(1, ",per_bp")) == {"column-not-read"}
    for tenor in ("180", "2020-01-01"):
        with pytest.raises(frtb.InputError, match=tenor):
            girr(tenor)


def test_a_cross_rate_takes_both_legs():
    book = table("risk_class,measure,bucket,amount,amount_currency", "FX,delta,PLN,1000,GBP", "FX,delta,PLN,100,SEK")
    rates = table("pair,rate", "GBP/EUR,1.16", "EUR/SEK,11", "EUR/USD,1.08")
    assert run(book, fx=rates).total == exactly(0.15 * (1000 * 1.16 + 100 / 11) * 1.08)
