"""A first map asks about whatever it cannot know."""

import re

import pytest
from books import exactly, run, table, write_text

import frtb


def filled(draft, tmp_path, unit="standard"):
    return write_text(tmp_path / "map.sql", re.sub(r"error\('put the unit.*'\)", f"'{unit}'", draft))


def test_the_unit_and_each_unused_column_of_numbers_are_asked_about():
    draft = frtb.draft_map(
        table("risk_class,measure,bucket,name,amount,Vega,Market Value (%),Desk", "EQ,delta,5,A,10,3,7,X")
    )
    asked = re.findall(r"error\('.*\) as (.*?),?\n", draft)
    assert asked == ["amount_unit", '"Vega"', '"Market Value (%)"']


def test_a_ladder_may_have_a_prefix(tmp_path):
    feed = table("risk_class,measure,bucket,tenor_3M,tenor_10Y", "GIRR,delta,PLN,,2")
    assert run(feed, map=filled(frtb.draft_map(feed), tmp_path, "per_bp")).total == exactly(20_000 * 0.011)


@pytest.mark.parametrize("cell", ["60", "60%"])
def test_a_percentage_is_scaled_once(tmp_path, cell):
    header = "risk_class,measure,bucket,name,seniority,rating,notional,market_value,LGD (%)"
    feed = table(header, f"DRC_NS,jtd,corporates,A,senior,A,1000,1000,{cell}")
    assert run(feed, map=filled(frtb.draft_map(feed), tmp_path)).total == exactly(1000 * 0.6 * 0.03)


def test_currency_codes_are_preferred_to_names():
    assert '"Alpha" as currency' in frtb.draft_map(table("Currency,Alpha,rate", "Pound sterling,GBP,1.25"), "fx")
