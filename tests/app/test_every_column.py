"""Every input column, each in a case whose figure depends on it. The figure is the sum of the medium charges."""

from math import exp, sqrt

import pandas as pd
import pytest
from books import CSR, GIRR, HOLDINGS, POSITIONS, exactly, run, table, write_text

from frtb.loaders.layouts import reference
from frtb.loaders.layouts.headers import INPUT_LAYOUTS, spellings
from frtb.loaders.layouts.workbooks import TRANCHES
from frtb.loaders.values.words import fold


def pair(a, b, rho):
    return sqrt(a * a + b * b + 2 * rho * a * b)


KEY = "risk_class,measure,bucket"
BOND = f"{KEY},name,seniority,rating"
TRANCHE = "Long/Short,Asset class,Region,Market Value,Rating,Expected Maturity,Tranche Type,Pool ID"
# Each case is its expected figure, a header and rows. The run is as of 2026-06-30, and a euro is two dollars.
RISK_TABLES = {
    "name": (pair(30, -30, 0.25), f"{KEY},name,amount", "EQ,delta,5,A,100", "EQ,delta,5,B,-100"),
    "issuer": (pair(30, -30, 0.25), f"{KEY},issuer,amount", "EQ,delta,5,A,100", "EQ,delta,5,B,-100"),
    "obligor": (pair(30, 30, 0.25), f"{KEY},obligor,amount", "EQ,delta,5,A,100", "EQ,delta,5,B,100"),
    "tenor": (0.013 * 1000, f"{KEY},tenor,amount", "GIRR,delta,BRL,2Y,1000"),
    "curve": (0.016 * 1000, f"{KEY},curve,tenor,amount", "GIRR,delta,BRL,inflation,5,1000"),
    "curve_name": (
        pair(11, -11, 0.999),
        f"{KEY},curve_name,tenor,amount",
        "GIRR,delta,BRL,A,5,1000",
        "GIRR,delta,BRL,B,5,-1000",
    ),
    "underlying_tenor": (
        pair(9, -9, exp(-0.01 * 4)),
        f"{KEY},tenor,underlying_tenor,amount",
        "GIRR,vega,BRL,1,1,9",
        "GIRR,vega,BRL,1,5,-9",
    ),
    "delivery_location": (
        pair(20, -20, 0.999),
        f"{KEY},name,delivery_location,tenor,amount",
        "COMM,delta,7,Gold,Hull,0,100",
        "COMM,delta,7,Gold,Cork,0,-100",
    ),
    "risk_weight": (0.4 * 100, f"{KEY},name,risk_weight,amount", "EQ,delta,5,A,0.4,100"),
    "amount_currency": (0.15 * 2 * 100, f"{KEY},amount_currency,amount", "FX,delta,PLN,EUR,100"),
    "amount_unit": (0.15 * 3 / 0.01, f"{KEY},amount_unit,amount", "FX,delta,PLN,per_percent,3"),
    "volatility": (
        3 / 0.01 * 0.2,
        f"{KEY},tenor,amount_unit,volatility,amount",
        "FX,vega,PLNUSD,1,per_vol_point,20%,3",
    ),
    "cvr_up": (70, f"{KEY},name,cvr_up,cvr_down", "EQ,curvature,5,A,70,20"),
    "cvr_down": (80, f"{KEY},name,cvr_up,cvr_down", "EQ,curvature,5,A,70,80"),
    "fx_cross": (90 / 1.5, f"{KEY},fx_cross,cvr_up,cvr_down", "FX,curvature,PLN,true,90,0"),
    "pnl_up": (0.31 * 1000 - 250, f"{KEY},name,pnl_up,pnl_down,delta,shock", "EQ,curvature,5,A,250,-300,1000,0.31"),
    "pnl_down": (
        -0.2 * 1000 + 290,
        f"{KEY},name,pnl_up,pnl_down,delta,shock_down",
        "EQ,curvature,5,A,300,-290,1000,0.2",
    ),
    "seniority": (
        0.06 * (100 - 0.5 * 100),
        f"{BOND},amount",
        "DRC_NS,jtd,corporates,A,equity,BBB,100",
        "DRC_NS,jtd,corporates,A,senior,BBB,-100",
    ),
    "maturity": (0.03 * 365 * 184 / 365, f"{BOND},maturity,amount", "DRC_NS,jtd,corporates,B,senior,A,2026-12-31,365"),
    "market_value": (
        0.03 * (0.75 * 100 + 90 - 100),
        f"{BOND},notional,market_value",
        "DRC_NS,jtd,corporates,B,senior,A,100,90",
    ),
    "jtd_pnl": (0.03 * (0.75 * 200 - 6), f"{BOND},notional,jtd_pnl", "DRC_NS,jtd,corporates,B,senior,A,200,-6"),
    "lgd": (0.03 * 0.4 * 100, f"{BOND},notional,market_value,lgd", "DRC_NS,jtd,corporates,B,senior,A,100,100,0.4"),
    # SEC-ERBA weighs a non-senior BBB tranche 220%, less its thickness.
    "attachment": (
        0.08 * 2.2 * (1 - 0.1) * 100,
        f"{BOND},attachment,detachment,amount",
        "DRC_SNC,jtd,RMBS,P,junior,BBB,0.05,0.15,100",
    ),
    "rrao_exemption": (
        0.01 * 300,
        f"{KEY},rrao_exemption,amount",
        "RRAO,notional,exotic,,300",
        "RRAO,notional,exotic,back_to_back,900",
    ),
}
SHEETS = {
    "GIRR": (0.013 * 2 * 1000, f"{GIRR},amount_currency", "CCBS,BRL,2,1000,EUR"),
    "positions": (2 * 1000 / 100 * (101 - 98), f"{POSITIONS},amount_currency", "X,PLN,1000,101,102,98,EUR"),
    "CSR": (
        pair(0.04 * 2 * 100, 0.05 * 100, 0.35 * 0.65),
        f"{CSR},amount_currency",
        "X,Banks,3,0.04,5,100,EUR",
        "Y,Banks,3,,10,100,",
    ),
    "holdings": (
        0.1 * 2 * (0.6 * 100 - 10) * 0.5,
        f"{HOLDINGS},amount_currency",
        "Z,Z1,Long,corporates,senior,60,0.1,100,90,A,6M,EUR",
    ),
    "tranches": (
        0.08 * 2.2 * (1 - 0.1) * 2 * 100 * 0.5,
        f"{TRANCHE},Attachment Point (%),Detachment Point (%),amount_currency",
        "Long,CMBS,Asia,100,BBB,6M,junior,Q,5,15,EUR",
    ),
}
ISSUERS = (
    "issuer,id,sector,country,market_cap,market_cap_currency,size,rating,rating_2,rating_3,exempt",
    "Alder,XS1,banks,DE,1.5e9,EUR,,AA,BB,BBB,",
    "Birch,,energy,BR,9e9,,small,A,BB,,",
    "Cedarland,,sovereign,,,,,B,,,true",
)
CONSTITUENTS = ("index,name,weight,bucket,rating", "Trees,Alder,0.6,,CCC", "Trees,Fir,0.4,16,")
NAMED = "risk_class,measure,name,tenor,seniority,amount"
LOOKED_UP = {
    "1.5bn euros are large": (0.5 * 100, NAMED, "EQ,delta,XS1,,,100"),
    "size and country": (0.7 * 100, NAMED, "EQ,delta,Birch,,,100"),
    "the middle of three ratings": (0.06 * 100, NAMED, "DRC_NS,jtd,Alder,,senior,100"),
    "the worse of two": (0.15 * 100, NAMED, "DRC_NS,jtd,Birch,,senior,100"),
    "exempt": (0, NAMED, "DRC_NS,jtd,Cedarland,,senior,100"),
    "a constituent's rating and bucket": (pair(0.12 * 60, 0.12 * 40, 0), NAMED, "CSR_NS,delta,Trees,5,,100"),
}
RATES = ("currency,rate", "EUR,2")
ADJUSTMENTS = ("trade,factor,reason,until", "A,0.5,To the day,2026-06-30", "B,0,Ended,2026-06-29")
LIMITS = ("portfolio,risk_class,limit,from,until", "Desk,EQ,29,,", ",,100,,", ",,1,2026-07-01,", ",,2,,2026-06-29")
PARAMETERS = (("tenor,%", "5,2"), ("Relation,Correlation%,Comments", "gamma_bc,20,Between currencies"))


def as_one(cases):
    return pd.concat([table(*lines).assign(case=name) for name, (_, *lines) in cases.items()], ignore_index=True)


@pytest.mark.parametrize(("cases", "rules"), [(RISK_TABLES, "basel"), (SHEETS, "basel"), (LOOKED_UP, "basel")])
def test_each_column_moves_its_figure(cases, rules, tmp_path):
    options = {"fx": write_text(tmp_path / "rates.csv", *RATES), "set": {"securitisation_sheet": True}}
    if cases is LOOKED_UP:
        options |= {"issuers": table(*ISSUERS), "constituents": table(*CONSTITUENTS)}
    inputs = [as_one({name: case}) for name, case in cases.items()] if cases is SHEETS else as_one(cases)
    figures = run(inputs, by="case", rules=rules, **options).charges.groupby("portfolio").medium.sum()
    assert figures.drop("(all)").to_dict() == pytest.approx({name: case[0] for name, case in cases.items()})


def test_adjustments_and_limits():
    book = table(f"desk,trade,{KEY},name,amount", "Desk,A,EQ,delta,5,X,200", "Desk,B,FX,delta,PLN,,100")
    result = run(book, by="desk", adjustments=table(*ADJUSTMENTS), limits=table(*LIMITS))
    assert [(line["reason"], line["rows"]) for line in result.summary["adjustments"]] == [
        ("To the day", 1),
        ("Ended", 0),
    ]
    used = [(limit["used"], limit["breached"]) for limit in result.summary["limits"]]
    assert used == [(exactly(0.3 * 0.5 * 200), True), (exactly(30 + 15), False)]


def test_parameter_sheets():
    result = run([table(GIRR, "CCBS,BRL,5,100", "CCBS,PLN,5,200"), *(table(*lines) for lines in PARAMETERS)])
    assert result.charges.medium[0] == exactly(pair(0.02 * 100, 0.02 * 200, 0.2))


def test_no_column_is_without_a_case():
    sheets = [{case[1]} for case in SHEETS.values()]
    others = [{lines[0]} for lines in (ISSUERS, CONSTITUENTS, RATES, ADJUSTMENTS, LIMITS, *PARAMETERS)]
    tables = [{case[1] for case in RISK_TABLES.values()}, *sheets, *others]
    tested = [{fold(title) for header in headers for title in header.split(",")} for headers in tables]
    beside = (reference.ISSUERS, reference.constituents(False), reference.ADJUSTMENTS, reference.LIMITS)
    for layout in (*INPUT_LAYOUTS, TRANCHES, reference.FX_RATES, *beside):
        wanted = [spellings(column) for column in layout.columns if column.name != "source_column"]
        assert any(all(titles & each for each in wanted) for titles in tested), layout.name
