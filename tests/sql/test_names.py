"""Our column names, and the user's."""

import pandas as pd
import pytest
from books import RISK, exactly, run, table

import frtb
from frtb.sql.dictionary import LABEL, meanings


def test_every_column_has_its_comment_and_every_comment_its_column(bank_run):
    columns = bank_run.sql("select column_name, comment from duckdb_columns() where database_name = 'run'")
    assert not columns.comment.isna().any()
    assert set(columns[columns.comment == LABEL].column_name) == {"desk", "entity"}
    assert set(columns.column_name) - {"desk", "entity"} == set(meanings())


@pytest.mark.slow
def test_a_label_may_have_the_name_of_any_of_our_columns():
    read = """
        amount amount_currency attachment bucket curve detachment location maturity measure name rating risk_class
        risk_weight seniority tenor underlying_tenor as_of years_left price_up
    """
    labels = dict.fromkeys(sorted({*meanings(), "file_index", "filename", "rowid"} - set(read.split())), "x")
    result = run(table(RISK, "EQ,delta,5,A,,1000", "EQ,delta,5,A,,500").assign(**labels))
    assert result.total == exactly(450) and result.verify() == []
    assert result.sql("select sum(contribution) as total from capital_row").total[0] == exactly(450)
    assert result.what_if(table(RISK, "EQ,delta,5,A,,500").assign(**labels)).attrs["after"] == exactly(600)
    for label in ("gradient", "file_index", "effective_amount"):
        assert result.explain(label).to_numpy().tolist() == [["x", exactly(450)]]


def test_each_rows_contribution_stands_beside_its_labels(bank_run):
    rows = bank_run.sql("select trade, sum(contribution) from capital_row group by trade")
    assert dict(rows.to_numpy()) == pytest.approx(dict(bank_run.explain("trade").to_numpy()))


def test_keys_of_one_kind_keep_their_own_names_and_sides():
    """Only the first key of a kind is classified. Here it is left out, being of another day, in some of the cases."""
    names = ["Alpha", "Beta", "Gamma"]
    for other_day in names:
        rows = [
            {"as_of": "2026-06-29" if name == other_day else "2026-06-30", "name": name} | row
            for name in names
            for row in (
                {"risk_class": "GIRR", "measure": "delta", "bucket": "CNH", "tenor": 1, "amount": 1},
                {"risk_class": "GIRR", "measure": "curvature", "bucket": "EUR", "cvr_up": 2, "cvr_down": 3},
            )
        ]
        result = frtb.run(pd.DataFrame(rows), as_of="2026-06-30")
        assert result.sql("from input_kind").shape[0] == 2
        found = result.sql("select measure, bucket, name, factor_name, amount from risk_row").to_numpy().tolist()
        assert sorted(found) == sorted(
            row
            for name in names
            if name != other_day
            for row in (
                ["delta", "CNY", f"{name} (CNH)", f"{name} (CNH)", 1],
                ["curvature_up", "EUR", name, "", 2],
                ["curvature_down", "EUR", name, "", 3],
            )
        )
