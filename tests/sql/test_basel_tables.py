"""The weights and correlations of MAR21 and MAR22, typed in from the text's tables, against what a run applies.

Each case is a portfolio of one or two amounts. A weight is the charge on 1, and a correlation follows from the charges
on two amounts alone and together.
"""

from itertools import combinations
from math import exp, sqrt

import pytest
from books import run, table

HEADER = "case,risk_class,measure,bucket,name,curve,tenor,underlying_tenor,rating,seniority,amount"
SENIOR = [0.9, 1.5, 2, 2, 0.8, 1.2, 1.2, 1.4]
SPOT = [55, 60, 45, 55, 30, 35, 40, 50, 70, 50, 70, 15, 25]


def numbered(form, values):
    return {form.format(at): value for at, value in enumerate(values, 1)}


TENORS = {0.25: 1.7, 0.5: 1.7, 1: 1.6, 2: 1.3, 3: 1.2, 5: 1.1, 10: 1.1, 15: 1.1, 20: 1.1, 30: 1.1}
RATINGS = {"AAA": 0.5, "AA": 2, "A": 3, "BBB": 6, "BB": 15, "B": 30, "CCC": 50, "unrated": 15, "defaulted": 100}
WEIGHTS = {
    **{f"GIRR,delta,BRL,,,{tenor}": weight for tenor, weight in TENORS.items()},
    **{"GIRR,delta,BRL,,inflation": 1.6, "GIRR,delta,BRL,,basis": 1.6, "GIRR,delta,SEK,,,1": 1.6 / sqrt(2)},
    **numbered("CSR_NS,delta,{},A,,5", [0.5, 1, 5, 3, 3, 2, 1.5, 2.5, 2, 4, 12, 7, 8.5, 5.5, 5, 12, 1.5, 5]),
    "CSR_NS,delta,8,A,,5,,AA-": 1.5,
    **numbered("CSR_SC,delta,{},A,,5", [4, 4, 8, 5, 4, 3, 2, 6, 13, 13, 16, 10, 12, 12, 12, 13]),
    **numbered("CSR_SNC,delta,{},A,,5", [*(factor * each for factor in (1, 1.25, 1.75) for each in SENIOR), 3.5]),
    **numbered("EQ,delta,{},A,spot", SPOT),
    **numbered("EQ,delta,{},A,repo", [each / 100 for each in SPOT]),
    **numbered("COMM,delta,{},A,,0", [30, 35, 60, 80, 40, 45, 20, 35, 25, 35, 50]),
    **{"FX,delta,PLN": 15, "FX,delta,NOK": 15 / sqrt(2)},
    **numbered("EQ,vega,{},A,,1", [55 * sqrt(2)] * 8 + [100] * 3 + [55 * sqrt(2)] * 2),
    **{f"{name},vega,1,A,,1": 100 for name in ("CSR_NS", "CSR_SC", "CSR_SNC", "COMM")},
    **{"GIRR,vega,BRL,,,1,1": 100, "FX,vega,PLNUSD,,,1": 100},
    **{f"DRC_NS,jtd,corporates,A,,,,{rating},senior": weight for rating, weight in RATINGS.items()},
    **{"RRAO,notional,exotic": 1, "RRAO,notional,other": 0.1},
}


def between(start, first, second):
    return f"{start},{first}", f"{start},{second}"


SECTORS = [75, 10, 20, 25, 20, 15, 10, 5, 15, 20, 15, 10, 10, 5, 15, 20, 5, 20, 20, 25, 5, 5, 25, 5, 15, 5, 20, 5]
EQUITIES = {1: 15, 4: 15, 5: 25, 8: 25, 9: 7.5, 10: 12.5, 11: 100, 12: 80, 13: 80}
CORRELATIONS = {
    between("GIRR,delta,BRL", "A,,5", "B,,5"): 99.9,
    between("GIRR,delta,BRL", "A,,1", "A,,5"): 100 * exp(-0.03 * 4),
    between("GIRR,delta,BRL", "A,,0.25", "B,,30"): 40 * 0.999,
    between("GIRR,delta,BRL", "A,inflation", "B,inflation"): 99.9,
    between("GIRR,delta,BRL", "A,inflation", "A,,5"): 40,
    between("GIRR,delta,BRL", "A,basis", "A,,5"): 0,
    between("GIRR,delta,BRL", "A,basis", "B,basis"): 0,
    between("GIRR,delta", "BRL,,,5", "PLN,,,5"): 50,
    between("CSR_NS,delta,3", "A,bond,5", "B,cds,10"): 35 * 0.65 * 0.999,
    between("CSR_NS,delta,17", "A,bond,5", "B,cds,10"): 80 * 0.65 * 0.999,
    between("CSR_NS,delta,16", "A,,5", "B,,5"): 100,
    **{
        between("CSR_NS,delta", f"{a},A,,5", f"{b},B,,5"): gamma
        for (a, b), gamma in zip(combinations(range(1, 9), 2), SECTORS, strict=True)
    },
    **{
        between("CSR_NS,delta", f"{a},A,,5", f"{b},B,,5"): gamma
        for a, b, gamma in ((1, 9, 50), (1, 10, 37.5), (1, 16, 0), (9, 17, 45), (17, 18, 75))
    },
    between("CSR_SC,delta,3", "A,bond,5", "B,cds,10"): 35 * 0.65 * 0.99,
    between("CSR_SC,delta", "1,A,,5", "10,B,,5"): 37.5,
    between("CSR_SNC,delta,3", "A,bond,5", "B,cds,10"): 40 * 0.8 * 0.999,
    between("CSR_SNC,delta,25", "A,,5", "B,,5"): 100,
    between("CSR_SNC,delta", "1,A,,5", "2,B,,5"): 0,
    between("CSR_SNC,delta", "1,A,,5", "25,B,,5"): 100,
    **{between(f"EQ,delta,{bucket}", "A", "B"): rho for bucket, rho in EQUITIES.items()},
    between("EQ,delta,5", "A,spot", "B,repo"): 25 * 0.999,
    **{
        between("EQ,delta", f"{a},A", f"{b},B"): gamma
        for a, b, gamma in ((1, 10, 15), (1, 11, 0), (12, 13, 75), (1, 12, 45))
    },
    **{
        between(f"COMM,delta,{bucket}", "A,Hull,1", "B,Cork,5"): rho * 0.99 * 0.999
        for bucket, rho in enumerate([55, 95, 40, 80, 60, 65, 55, 45, 15, 40, 15], 1)
    },
    between("COMM,delta", "1,A,,1", "10,B,,1"): 20,
    between("COMM,delta", "1,A,,1", "11,B,,1"): 0,
    between("FX,delta", "PLN", "CZK"): 60,
    between("GIRR,vega,BRL", ",,1,1", ",,3,5"): 100 * exp(-0.01 * 2) * exp(-0.01 * 4),
    between("GIRR,vega", "BRL,,,1,1", "PLN,,,1,1"): 50,
    between("CSR_NS,vega,3", "A,bond,1", "B,cds,5"): 35 * exp(-0.01 * 4),
    between("CSR_NS,curvature_up,3", "A", "B"): 35 * 0.35,
    between("GIRR,curvature_up", "BRL", "PLN"): 50 * 0.5,
}


@pytest.fixture(scope="module")
def charge_on():
    cases = [*{(key,) for key in (*WEIGHTS, *(key for keys in CORRELATIONS for key in keys))}, *CORRELATIONS]
    rows = [f"C{at},{key}{',' * (9 - key.count(','))}1" for at, keys in enumerate(cases) for key in keys]
    charges = run(table(HEADER, *rows), by="case").charges.set_index("portfolio").medium
    return {keys: charges[f"C{at}"] for at, keys in enumerate(cases)}


def test_basels_weights(charge_on):
    assert {key: 100 * charge_on[key,] for key in WEIGHTS} == pytest.approx(WEIGHTS)


def test_basels_correlations(charge_on):
    found = {}
    for first, second in CORRELATIONS:
        a, b = charge_on[first,], charge_on[second,]
        found[first, second] = 100 * (charge_on[first, second] ** 2 - a * a - b * b) / (2 * a * b)
    assert found == pytest.approx(CORRELATIONS, abs=1e-6)
