"""Securitisation weights from ratings."""

import pytest
from books import codes, exactly, refused, run, table

HEADER = "risk_class,measure,bucket,amount,name,rating,seniority,attachment,detachment,risk_weight"
SHEET = (
    "Long/Short,Asset class,Region,Market Value,Rating,Expected Maturity,Tranche Type,Pool ID,"
    "Attachment Point (%),Detachment Point (%)"
)


def tranches(*rows):
    return table(HEADER, *(f"DRC_SNC,jtd,X,100,T{at},{row}" for at, row in enumerate(rows)))


def test_each_kind_of_weight():
    percent = {
        "AA(sf),senior,,,": 25,
        "A1,senior,,,": 40,
        "Baa2 (sf),mezzanine,0.05,0.15,": 220 * 0.9,
        "BB-,junior,0,80%,": 750 * 0.5,
        "AA,non_senior,0.2,0.6,": 25,
        "CCC-,senior,,,": 460,
        "Ca,senior,,,": 1250,
        "defaulted,junior,0,0.3,": 1250,
        "A-1+,,,,": 15,
        "P-2,junior,,,": 50,
        "A-3,senior,,,": 100,
        "nonsense,what,9,1,0.04": 50,
    }
    result = run(tranches(*percent), strict=True)
    weights = result.sql("from drc_entry").set_index("name").risk_weight
    assert [weights[f"T{at}"] for at in range(len(percent))] == exactly(
        [0.08 * each / 100 for each in percent.values()]
    )
    assert (result.total, result.verify()) == (exactly(0.08 * sum(percent.values())), [])
    assert result.sql("select rating, notch from input_risk where name = 'T6'").to_numpy().tolist() == [
        ["CCC", "below"]
    ]


def test_nothing_is_guessed():
    wrong = {
        "unrated,senior,,,": "rating",
        "zero,senior,,,": "rating",
        "CQS1,senior,,,": "rating",
        "CCC and below,senior,,,": "rating",
        "AA (low),senior,,,": "rating",
        ",senior,,,": "risk_weight",
        "A,,,,": "seniority",
        "A,equity,,,": "seniority",
        "A,junior,,0.1,": "attachment",
        "A,junior,0.2,0.1,": "detachment",
        "A,junior,0,15,": "detachment",
    }
    assert [(fault.row, fault.column) for fault in refused(tranches(*wrong), rules="eu")] == list(
        enumerate(wrong.values(), 1)
    )


@pytest.mark.slow
def test_the_sheet_counts_only_with_its_setting(tmp_path):
    sheet = table(SHEET, "Long,RMBS,US,1000,BBB,,Mezzanine,P1,5,15", "Short,rmbs,US,-400,BBB,6M,Mezzanine,p1,5,15")
    on = {"securitisation_sheet": True}
    result = run(sheet, set=on, out=tmp_path)
    assert (result.total, result.verify()) == (exactly((1000 - 200) * 0.08 * 2.2 * 0.9), [])
    assert result.what_if(sheet[:1].assign(**{"Market Value": 200})).attrs["after"] == exactly(1000 * 0.08 * 2.2 * 0.9)
    without = run([sheet, tranches("AAA,senior,,,")])
    assert codes(without) == {"positions-not-used"} and "securitisation_sheet" in without.findings.message[0]
    (fault,) = refused(table(SHEET, "Long,RMBS,US,1,BBB,,Junior,P1,15,5"), set=on)
    assert (fault.code, fault.column) == ("points-out-of-order", "Detachment Point (%)")


def test_a_senior_and_a_non_senior_tranche_never_net():
    """MAR22.29, MAR22.39. Apart, 900 long and 300 short have a hedge benefit ratio of 0.75."""
    apart, netted = 0.012 * (900 - 0.75 * 300), 0.012 * (900 - 300)
    cases = {
        "rated": (apart, "DRC_SNC", "AAA,senior,,,", "AAA,mezzanine,0.2,0.3,"),
        "stated": (apart, "DRC_SNC", ",senior,,,0.012", ",junior,,,0.012"),
        "one of each": (apart, "DRC_SNC", "AAA,senior,,,", ",equity,,,0.012"),
        "correlation trading": (apart, "DRC_SC", ",senior,,,0.012", ",mezzanine,,,0.012"),
        "two words for one": (netted, "DRC_SNC", ",junior,,,0.012", ",mezzanine,,,0.012"),
        "one says nothing": (netted, "DRC_SNC", "AAA,senior,,,", ",,,,0.012"),
    }
    lines = []
    for name, (_, risk_class, long, short) in cases.items():
        lines += [f"{name},{risk_class},jtd,{name},900,P,{long}", f"{name},{risk_class},jtd,{name},-300,P,{short}"]
    result = run(table(f"desk,{HEADER}", *lines), by="desk")
    totals = result.portfolios.set_index("portfolio").total
    assert totals.drop("(all)").to_dict() == exactly({name: case[0] for name, case in cases.items()})
    assert result.verify() == []
    assert result.explain("name").contribution.sum() == exactly(result.total)
