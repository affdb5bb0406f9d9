"""What-ifs for one desk of a run with groups, and candidates after a removal."""

import pytest
from books import RISK, exactly, run, table

import frtb

BOOK = table(
    "entity,desk,trade," + RISK,
    "Bank,Cash,T1,EQ,delta,5,Alder,,1000",
    "Bank,Cash,T2,EQ,delta,5,Alder,,200",
    "Broker,Swaps,T3,EQ,delta,5,Alder,,7000",
    "Bank,Swaps,T4,EQ,delta,5,Alder,,40",
)


@pytest.fixture(scope="module")
def grouped():
    return run(BOOK, by="desk", separate="entity")


@pytest.mark.parametrize(
    "hedge", [table(RISK, "EQ,delta,5,Alder,,-500"), table("entity," + RISK, ",EQ,delta,5,Alder,,-500")]
)
def test_a_hedge_that_names_no_group_joins_the_desks(grouped, hedge):
    answer = grouped.what_if(hedge, portfolio="Cash")
    assert (answer.attrs["change"], answer.attrs["findings"]) == (exactly(-150), [])
    assert grouped.what_if(hedge, portfolio="Cash", each="name").change.tolist() == exactly([-150])


def test_a_desk_in_two_groups_needs_the_column(grouped):
    with pytest.raises(frtb.InputError, match="column entity: Bank or Broker"):
        grouped.what_if(table(RISK, "EQ,delta,5,Alder,,-500"), portfolio="Swaps")
    named = table("entity," + RISK, "bank,EQ,delta,5,Alder,,-500")
    assert grouped.what_if(named, portfolio="Swaps").attrs["change"] == exactly(0.3 * (460 - 40))


def test_candidates_after_a_removal_have_their_own_change(grouped):
    answer = grouped.what_if(without="trade=T3", without_each="trade")
    assert (answer.attrs["before"], answer.attrs["start"]) == exactly((0.3 * 8240, 0.3 * 1240))
    assert answer.own_change.tolist() == exactly([-300, -60, -12])
    assert answer.change.tolist() == exactly([-2400, -2160, -2112])
