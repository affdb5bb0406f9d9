"""Switzerland, Japan, Singapore and two reliefs of the EU, each beside Basel's figure."""

from math import exp

import pytest
from books import charge, codes, exactly, refused, run, table

HEADER = "risk_class,measure,bucket,name,tenor,rating,seniority,amount"


def medium(rows, **options):
    return charge(run(table(HEADER, *rows), **options), *rows[0].split(",")[:2])[1]


def two(a, b, correlation):
    return (a * a + b * b + 2 * correlation * a * b) ** 0.5


@pytest.mark.parametrize(
    ("rules", "rows", "ours", "basel"),
    [
        ("jp", ["EQ,vega,5,A,1,,,1000"], 777.8, 550 * 2**0.5),
        (
            "jp",
            ["GIRR,delta,BRL,,1,,,1000", "GIRR,delta,BRL,,5,,,1000"],
            two(16, 11, 0.887),
            two(16, 11, exp(-0.03 * 4)),
        ),
        ("sg", ["GIRR,delta,SGD,,5,,,1000"], 11 / 2**0.5, 11),
        ("eu", ["FX,delta,DKK,,,,,1000"], 150 / 2**0.5, 150),
    ],
)
def test_a_departure(rules, rows, ours, basel):
    assert (medium(rows, rules=rules), medium(rows, rules="basel")) == exactly((ours, basel))


@pytest.mark.slow
def test_the_relief_for_carbon_is_for_one_bucket_of_one_rulebook():
    def spread(bucket, rules):
        rows = [f"COMM,delta,{bucket},x,{tenor},,,{amount}" for tenor, amount in ((1, 1000), (2, -1000))]
        return medium(rows, rules=rules, set={"ets_tenor_relief": True})

    assert spread("eu_ets_carbon", "eu") == pytest.approx(two(400, -400, 0.99 / 0.991))
    assert [spread("carbon", "eu"), spread("eu_ets_carbon", "basel")] == pytest.approx([two(600, -600, 0.99)] * 2)


@pytest.mark.slow
def test_default_risk():
    assert medium(["DRC_NS,jtd,corporates,A,,8-4,senior,1000"], rules="jp") == exactly(60)
    singapore = run(
        table(HEADER, "DRC_NS,jtd,public_sector_entities,A,,A,senior,1000", "DRC_NS,jtd,sovereigns,B,,AAA,senior,1000"),
        rules="sg",
    )
    assert singapore.total == exactly(30 + 5) and {"sovereign-not-zero", "own-currency"} <= codes(singapore, "note")
    (fault,) = refused(table(HEADER, "DRC_NS,jtd,sovereigns,A,,zero,senior,1000"), rules="ch")
    assert fault.column == "rating"
    exempt = table("issuer,sector,rating,exempt", "A,sovereign,AAA,true")
    swiss, basel = (run(table(HEADER, "DRC_NS,jtd,,A,,,senior,1000"), issuers=exempt, rules=r) for r in ("ch", "basel"))
    assert (swiss.total, basel.total) == exactly((5, 0)) and "exempt-ignored" in codes(swiss, "note")
