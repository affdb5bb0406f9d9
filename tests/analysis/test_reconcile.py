"""frtb reconcile. Each of their figures is worked out here, as an engine with that departure would."""

import json
from math import exp

import openpyxl
import pytest
from books import cli, contents, run, table, write_text

import frtb

HEADER = "risk_class,measure,bucket,name,curve,tenor,seniority,rating,maturity,amount"
THEIRS = "risk_class,measure,low,medium,high"


def scaled(rho):
    return [max(2 * rho - 1, 0.75 * rho), rho, min(1.25 * rho, 1)]


def two(a, b, rhos, times=2):
    return [(a * a + b * b + times * rho * a * b) ** 0.5 for rho in rhos]


def jtd(name, amount, maturity="", rating="BBB"):
    return f"DRC_NS,jtd,corporates,{name},,,senior,{rating},{maturity},{amount}"


def csr(bucket, name, amount, tenor=1):
    return f"CSR_NS,delta,{bucket},{name},,{tenor},,,,{amount}"


SHARES = ["EQ,delta,5,A,,,,,,1000", "EQ,delta,5,B,,,,,,2000"]
BONDS = [csr(4, "A", 1000), csr(4, "B", 2000, 5)]
BY_PART = [name * tenor for name, tenor in zip(scaled(0.35), scaled(0.65), strict=True)]
OPPOSED = [csr(1 + at // 6, f"n{at}", (200_000, -100_000)[at // 6]) for at in range(12)]
K = [1000 * (6 + 30 * rho) ** 0.5 for rho in scaled(0.35)]
CASES = {
    "pairs-once": (SHARES, two(300, 600, scaled(0.25), times=1)),
    "rounded-tenor-correlation": (
        ["GIRR,delta,BRL,,,5,,,,1e6", "GIRR,delta,BRL,,,10,,,,-1e6"],
        two(11e3, -11e3, scaled(round(exp(-0.03), 3))),
    ),
    "scale-before-square": (
        ["EQ,curvature_up,5,A,,,,,,300", "EQ,curvature_up,5,B,,,,,,400"],
        two(300, 400, [rho**2 for rho in scaled(0.25)]),
    ),
    "scale-each-component": (BONDS, two(30, 60, BY_PART)),
    "no-relief-on-inflation-and-basis": (
        ["GIRR,delta,EUR,,inflation,,,,,1000", "GIRR,delta,EUR,,,1,,,,1000"],
        two(16, 16 / 2**0.5, scaled(0.4)),
    ),
    "names-netted": (SHARES, [900] * 3),
    "alternative-always": (
        [csr(1, "A", 2e5), csr(1, "B", 2e5), csr(2, "C", 1e5)],
        [two(k, 1000, [gamma])[0] for k, gamma in zip(two(1000, 1000, scaled(0.35)), scaled(0.75), strict=True)],
    ),
    "alternative-never": (OPPOSED, [0, 0, 0]),
    "no-obligor-netting": ([jtd("A", 1000), jtd("A", -400)], [60 - 1000 / 1400 * 24] * 3),
    "no-maturity-scaling": ([jtd("A", 1000, "6M")], [60] * 3),
    "rrao-netted": (["RRAO,notional,exotic,,,,,,,-1000", "RRAO,notional,other,,,,,,,1000"], [-9] * 3),
    "per-basis-point": ([csr(4, "A", 1e8)], [300] * 3),
    "low-scenario-2016": (
        ["GIRR,delta,BRL,A,,5,,,,1e6", "GIRR,delta,BRL,B,,5,,,,1e6"],
        two(11e3, 11e3, [0.75 * 0.999, 0.999, 1]),
    ),
    "rounded": (["FX,delta,PLN,,,,,,,1003"], [150] * 3),
    "set:fx_sqrt2=false": (["FX,delta,EUR,,,,,,,1000"], [150] * 3),
    "set:days_per_year=360": ([jtd("A", 1e6, "2026-12-27")], [30_000] * 3),
    "set:drc_maturity_floor=0": ([jtd("A", 1e6, "0.1")], [6000] * 3),
    "pairs-once scale-each-component": (BONDS, two(30, 60, BY_PART, times=1)),
    "pairs-once per-basis-point": ([csr(4, "A", 1e7), csr(4, "B", 2e7, 5)], two(30, 60, scaled(0.35 * 0.65), times=1)),
    "": (SHARES, [1000 * each for each in two(300, 600, scaled(0.25))]),
}


def test_each_departure_a_pair_and_none():
    book = table(f"{HEADER},desk", *(f"{row},{at}" for at, (rows, _) in enumerate(CASES.values()) for row in rows))
    theirs = table(
        f"portfolio,{THEIRS}",
        *(
            ",".join(map(str, [at, *rows[0].replace("_up", "").split(",")[:2], *figures]))
            for at, (rows, figures) in enumerate(CASES.values())
        ),
    )
    breaks = run(book, by="desk").reconcile(theirs)
    assert [" ".join(codes) for codes in breaks.explained_by] == list(CASES)
    assert "each pair twice (MAR21.4(4)" in breaks.explanation[0] and "in thousands" in breaks.explanation.iloc[-1]


def test_a_break_names_the_buckets_that_differ():
    ours = run(table(HEADER, "FX,delta,PLN,,,,,,,1000", "FX,delta,HUF,,,,,,,2000", *SHARES))
    theirs = ["FX,delta,,7", "FX,delta,PLN,150", "FX,delta,HUF,7", "EQ,delta,5,7"]
    breaks = ours.reconcile(table("risk_class,measure,bucket,medium", *theirs))
    assert ["Of the 2 buckets given, these differ: HUF." in text for text in breaks.explanation] == [True, False, False]


def test_other_headings_multipliers_and_a_zero():
    ours = run(table(HEADER, "FX,delta,PLN,,,,,,,1000", csr(4, "A", 1000)), set={"sbm_multiplier": 0.9})
    breaks = ours.reconcile(table("risk_class,measure,base,high corr", "FX,delta,135,135", "CSR_NS,delta,0,0"))
    assert dict(zip(breaks.risk_class, breaks.explained_by, strict=True)) == {"FX": ["after-multipliers"], "CSR_NS": []}
    with pytest.raises(frtb.InputError, match="stressed"):
        ours.reconcile(table("risk_class,measure,medium,stressed", "FX,delta,150,7"))


def test_buckets_scenarios_and_what_either_side_lacks(tmp_path):
    saved = run(table(HEADER, *SHARES, *BONDS, jtd("A", 1000)), out=tmp_path / "run", report=False).folder
    once, before = two(300, 600, scaled(0.25), times=1), contents(saved)
    theirs = write_text(
        tmp_path / "theirs.csv",
        "Their results",
        "Risk Class;Measure;Bucket;Scenario;Value",
        f"Equity;Delta;5.0;Medium;{once[1]:.3f}".replace(".", ","),
        "DRC non-sec;JTD;;;60,01",
        "FX;delta;;high;7",
        "EQ;delta;;low;",
        "Total;;;;99",
    )
    result = cli("reconcile", saved, theirs, "--json", "--out", tmp_path / "breaks.xlsx")
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["compared"], contents(saved)) == (1, 3, before)
    assert [(row["risk_class"], row["bucket"], row["explained_by"]) for row in answer["breaks"]] == [
        ("EQ", "5", ["pairs-once"]),
        ("FX", None, []),
    ]
    assert [row["risk_class"] for row in answer["missing"]] == ["CSR_NS", "EQ"]
    assert openpyxl.load_workbook(tmp_path / "breaks.xlsx").sheetnames == ["Breaks", "Figures", "Missing", "Findings"]
    assert cli("reconcile", saved, theirs, "--tolerance", 100).exit_code == 0
    assert "pairs-once" in cli("reconcile", saved, theirs).stdout


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["XX,delta,1,1,1"], ("unknown-risk-class", 2)),
        (["EQ,gamma,1,1,1"], ("unknown-measure", 2)),
        (["EQ,delta,1,,", "eq,delta,1,,"], ("figure-twice", 3)),
        (["EQ,delta,lots,1,1"], ("not-a-number", 2)),
        (["EQ,delta,,,"], ("nothing-to-compare", 1)),
    ],
)
def test_their_faults_are_named_with_their_place(example_run, tmp_path, rows, expected):
    with pytest.raises(frtb.InputError) as caught:
        example_run.reconcile(write_text(tmp_path / "theirs.csv", THEIRS, *rows))
    assert [(fault.code, fault.row) for fault in caught.value.faults] == [expected]
