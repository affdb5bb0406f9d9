"""Our column names, and the user's."""

import pytest
from books import RISK, exactly, run, table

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
