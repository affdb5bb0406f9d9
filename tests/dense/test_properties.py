"""What must hold for any book."""

import pandas as pd
import pytest
from books import exactly, random_book, run
from hypothesis import given, settings
from hypothesis import strategies as st

from frtb.dense import sbm
from frtb.dense.capital import dense_charges
from frtb.loaders.rules.folder import stored_rulebook

pytestmark = pytest.mark.slow

SCENARIOS = ["low", "medium", "high"]
seeds = st.integers(0, 10**6)


def figures(result, portfolio="(all)"):
    return list(result.charges.query("portfolio == @portfolio")[SCENARIOS].to_numpy().ravel())


@pytest.mark.parametrize(
    ("seed", "options"),
    [(1, {}), (2, {"rules": "workbook"}), (3, {"currency": "EUR", "set": {"fx_curvature_divisor": 1.5}})],
)
def test_the_dense_calculation_agrees(seed, options):
    result = run(random_book(seed), by="desk", **options)
    with result.connection() as db:
        dense = dense_charges(db, stored_rulebook(db))
    found = {(row.portfolio, "(all)", row.risk_class, row.measure): row for row in result.charges.itertuples()}
    assert found.keys() == dense.keys() and len(found) >= 95
    for key, row in found.items():
        assert [row.low, row.medium, row.high] == pytest.approx([dense[key].values[s] for s in SCENARIOS], abs=1e-5)


@pytest.mark.parametrize("seed", [4, 5])
def test_large_buckets_by_kinds_of_pair_agree_with_pair_by_pair(seed, monkeypatch):
    book = random_book(seed, 1500)
    with run(book.assign(name=book.name + book.desk)).connection() as db:
        sides = []
        for most in (0, 10**6):
            monkeypatch.setattr(sbm, "PAIR_BY_PAIR", most)
            charges = dense_charges(db, stored_rulebook(db))
            sides.append(
                [k for key in sorted(charges) for each in charges[key].buckets.values() for k in each.k.values()]
            )
    assert sides[0] == pytest.approx(sides[1], rel=1e-11, abs=1e-6) and len(sides[0]) > 200


def test_the_dense_calculation_agrees_on_a_large_bucket():
    book = pd.DataFrame({"name": [f"n{at // 3}" for at in range(600)], "tenor": [1, 4, 10] * 200})
    book = book.assign(risk_class="CSR_NS", measure="delta", bucket=4, amount=[at * 37 % 101 - 48 for at in range(600)])
    assert run(book).verify() == []


@settings(max_examples=3)
@given(seeds)
def test_row_order_and_threads_change_nothing_at_all(seed):
    book = random_book(seed, 300)
    assert figures(run(book, threads=1)) == figures(run(book.sample(frac=1, random_state=seed), threads=4))


@settings(max_examples=3)
@given(seeds, st.floats(0.01, 0.99))
def test_splitting_rows_changes_nothing(seed, share):
    book = random_book(seed, 300)
    parts = pd.concat([book.assign(amount=book.amount * share), book.assign(amount=book.amount * (1 - share))])
    assert figures(run(parts)) == pytest.approx(figures(run(book)), abs=1e-6)


@settings(max_examples=3)
@given(seeds)
def test_doubling_every_amount_doubles_capital(seed):
    book = random_book(seed, 300)
    assert run(book.assign(amount=2 * book.amount)).total == exactly(2 * run(book).total)


@settings(max_examples=3)
@given(seeds, st.sampled_from("ABC"))
def test_a_desk_equals_that_desk_run_alone(seed, desk):
    book = random_book(seed, 300)
    together, alone = run(book, by="desk"), run(book[book.desk == desk])
    assert figures(together, desk) == figures(alone)
    assert together.portfolios.set_index("portfolio").total[desk] == alone.total


@pytest.mark.parametrize("seed", [6, 7])
def test_the_sum_over_pairs_is_the_buckets_charge(seed):
    both = run(random_book(seed), by="desk", separate="desk" if seed % 2 else ()).sql("""
        select b.k_b as quick, p.k_b as literal
        from sbm_bucket as b
        left join sbm_pair_sum as p using (portfolio, netting_group, risk_class, measure, bucket, scenario)
        where b.measure != 'curvature' and b.aggregation = 'correlated'
    """)
    assert len(both) > 200 and list(both.literal) == pytest.approx(list(both.quick), abs=1e-5)
