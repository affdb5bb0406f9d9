"""--separate, and --by more than once. The expected figure is each part run alone."""

import json

import pandas as pd
import pytest
from books import GIRR, POSITIONS, RISK, cli, codes, exactly, random_book, refused, run, table
from office import labelled, needs_office, recalculated, table_rows

from frtb.reports.trace import Breadth, trace, walk

BOOK = random_book(7, 400).assign(entity=["Bank", "Bank", "Fund", "", "bank "] * 80)
ENTITY = BOOK.entity.str.strip().str.title().replace("", "(blank)")


@pytest.fixture(scope="module")
def separate(tmp_path_factory):
    return run(BOOK, separate="entity", by=["desk", "entity"], out=tmp_path_factory.mktemp("separate"))


@pytest.fixture(scope="module")
def alone():
    """Each entity, and each desk within it, as the plain standalone figures of one run."""
    parts = pd.concat([BOOK.assign(part=ENTITY), BOOK.assign(part=BOOK.desk + " / " + ENTITY)])
    return run(parts, by="part").portfolios.set_index("portfolio")


def test_capital_is_the_sum_of_the_groups_and_so_is_each_desk(separate, alone):
    groups, portfolios = separate.groups.set_index("group"), separate.portfolios.set_index("portfolio")
    assert list(groups.index) == ["(blank)", "Bank", "Fund"]
    assert list(groups.total) == exactly(list(alone.total[groups.index])) and separate.total == exactly(
        groups.total.sum()
    )
    assert list(groups.scenario) == list(alone.scenario[groups.index])
    for desk in "ABC":
        parts = [f"{desk} / {entity}" for entity in groups.index]
        assert portfolios.total[desk] == exactly(alone.total[parts].sum())
        assert list(portfolios.total[parts]) == exactly(list(alone.total[parts])) and set(portfolios.parent[parts]) == {
            desk
        }
    assert (separate.summary["by"], separate.verify()) == (["desk", "entity"], [])
    assert separate.sql("from capital_diversification").standalone_sum[0] == exactly(
        portfolios.total[list("ABC")].sum()
    )


def test_each_group_has_its_own_scenario():
    rows = ["EQ,delta,5,A,,1000,X", "EQ,delta,5,B,,1000,X", "EQ,delta,5,A,,1000,Y", "EQ,delta,5,B,,-1000,Y"]
    result = run(table(f"{RISK},entity", *rows, "RRAO,notional,other,,,0,Z"), separate="entity")
    # 25% between names is 31.25% in the high scenario and 18.75% in the low.
    assert result.total == exactly(300 * (2 + 2 * 0.3125) ** 0.5 + 300 * (2 - 2 * 0.1875) ** 0.5)
    assert result.summary["sbm"]["scenario"] == "mixed"
    assert (
        run(table(f"{RISK},entity", *rows[2:], "RRAO,notional,other,,,5,Z"), separate="entity").summary["sbm"][
            "scenario"
        ]
        == "low"
    )


@pytest.mark.slow
def test_contributions_and_the_trace_keep_within_groups(separate, alone):
    assert list(separate.explain("entity").set_index("key").contribution[["Bank", "Fund"]]) == pytest.approx(
        list(alone.total[["Bank", "Fund"]])
    )
    desk = separate.explain("trade", "a").set_index("key").contribution
    expected = run(BOOK[BOOK.desk == "A"], separate="entity").explain("trade").set_index("key").contribution
    assert desk.to_dict() == pytest.approx(expected.to_dict(), abs=1e-6)
    for node in walk(separate.ask(trace, Breadth(99, 2, 1, opens_all=True), portfolio="B")):
        if node.kind in ("total", "group", "scenario") or (
            node.kind == "factor" and node.view != "sbm_weighted_sensitivity"
        ):
            assert sum(child.value for child in node.children) == pytest.approx(node.value, abs=1e-5)
    (group,) = json.loads(cli("trace", separate.folder, "FX", "--group", "fund", "--json").stdout)["children"]
    assert group["value"] == exactly(alone.total["Fund"])
    assert run(BOOK).diff(separate).change.sum() == pytest.approx(separate.total - run(BOOK).total)


@pytest.mark.slow
def test_added_rows_join_their_group_a_new_one_or_the_blank_one(separate):
    added = random_book(8, 30).assign(entity=["FUND", "New", "Bank"] * 10)
    unlabelled = table(RISK, "EQ,delta,5,5 name 1,,-70000")
    answer = separate.what_if([added, unlabelled])
    assert answer.attrs["after"] == exactly(run([BOOK, added, unlabelled], separate="entity").total)
    assert (answer.before.sum(), answer.after.sum()) == exactly((separate.total, answer.attrs["after"]))


def test_two_columns_make_pairs_and_names_must_differ():
    book = table(f"{RISK},a,b", "FX,delta,PLN,,,100,X,Y / Z", "FX,delta,PLN,,,-100,X,")
    result = run(book, separate=["a", "b"])
    assert (list(result.groups.group), result.total) == (["X / (blank)", "X / Y / Z"], exactly(30))
    assert result.what_if(book[:1].assign(amount=-100, a="x")).attrs["after"] == exactly(15)
    clash = table(f"{RISK},a,b", "FX,delta,PLN,,,1,X / Y,Z")
    assert {fault.code for fault in refused([book, clash], by=["a", "b"])} == {"same-name-twice"}
    assert "use risk_class" in refused(book, separate="entity")[0].message


@pytest.mark.slow
def test_a_bonds_delta_counts_where_its_currency_has_positions():
    deltas = table(f"{GIRR},entity,desk", "Bond,USD,1,-1000,Bank,Rates", "Bond,USD,1,-500,Fund,Rates")
    positions = table(f"{POSITIONS},entity,desk", "x,USD,100,100,70,100,Bank,Options")
    result = run([deltas, positions], by=["entity", "desk"], separate="entity", rules="basel")
    curvature = result.charges.query("measure == 'curvature'").set_index("portfolio").medium
    # Up: a loss of 30 less 0.017 x 1000. Down: 17.
    assert curvature.to_dict() == exactly({"(all)": 17, "Bank": 17, "Bank / Options": 30})
    assert (codes(result), result.verify()) == ({"delta-without-curvature"}, [])
    assert result.explain("desk", "Bank").contribution.sum() == exactly(17 + 16 / 2**0.5)
    assert refused([deltas, table(POSITIONS, "x,USD,1,1,1,1")], separate="entity")[0].code == "missing-by-column"


@needs_office
def test_the_workbook_stays_live_over_the_groups(separate, tmp_path):
    def edit(book):
        row = next(
            row
            for row in table_rows(book["Input amounts"])
            if row["Risk class"].value == "GIRR" and row["Measure"].value == "delta"
        )
        row["Amount"].value, edit.row = 9e9, row["Row"].value

    same, edited = recalculated(separate.folder / "report.xlsx", tmp_path, [lambda _: None, edit])
    assert (labelled(same, "Rows that differ from the SQL"), labelled(same, "Binding scenario")) == (
        0,
        separate.summary["sbm"]["scenario"],
    )
    assert labelled(same, "Cost of separation") == pytest.approx(separate.total - run(BOOK).total, abs=0.005)
    changed = BOOK.copy()
    changed.loc[edit.row - 1, "amount"] = 9e9
    assert labelled(edited, "Total capital") == pytest.approx(run(changed, separate="entity").total, abs=0.005)
