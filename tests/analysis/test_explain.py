"""frtb explain, what-if and diff."""

import json
import shutil

import pandas as pd
import pytest
from books import CSR, GIRR, HOLDINGS, POSITIONS, RISK, cli, contents, exactly, random_book, run, table, write_text

import frtb


def assert_finite_differences(book, step=1e-5):
    """Each row is scaled up and down in a desk of its own, so that one run gives every difference."""
    copies = []
    for at in book.index:
        for sign in (1, -1):
            copies.append(book.assign(case=f"{book.trade[at]} {sign}"))
            copies[-1].loc[at, "amount"] *= 1 + sign * step
    totals = run(pd.concat(copies), by="case").portfolios.set_index("portfolio").total
    result = run(book)
    contributions = result.explain("trade").set_index("key").contribution
    differences = {trade: (totals[f"{trade} 1"] - totals[f"{trade} -1"]) / (2 * step) for trade in book.trade}
    assert contributions.to_dict() == pytest.approx(differences, rel=1e-6, abs=1e-9 * result.total)
    return result


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_contributions_are_the_finite_differences(seed):
    assert assert_finite_differences(random_book(seed, 220)).explain("trade").contribution.min() < 0


@pytest.mark.slow
def test_contributions_where_the_alternative_s_b_binds():
    rows = [f"CSR_NS,delta,{1 + at // 6},n{at},1,{(200 + at) * (1, -0.7)[at // 6]},T{at}" for at in range(12)]
    result = assert_finite_differences(table(f"{RISK},trade", *rows).astype({"amount": float}))
    assert result.sql("from sbm_charge").uses_alternative.all()


def test_every_entry_has_one_gradient_even_where_it_counts_for_nothing():
    expected = {
        "FX,delta,PLN,,,100,,": 0.15,
        "FX,delta,USD,,,200,,": 0,  # The reporting currency is left out.
        "GIRR,curvature_up,BRL,,,300,,": 1,
        "GIRR,curvature_up,BRL,,,350,inflation,": 0,  # MAR21.8(5)
        "GIRR,curvature_down,BRL,,,40,,": 0,  # The other side binds.
        "RRAO,notional,exotic,,,500,,": 0.01,
        "RRAO,notional,other,,,600,,": 0.001,
        "RRAO,notional,other,,,700,,listed": 0,
    }
    found = run(table(f"{RISK},curve,rrao_exemption", *expected)).sql("from capital_gradient")
    by_amount = {float(row.split(",")[5]): gradient for row, gradient in expected.items()}
    assert len(found) == len(expected) and dict(zip(found.amount, found.gradient, strict=True)) == exactly(by_amount)


def test_a_level_ends_short_only_down_to_the_last_unmet_short():
    # The long senior level cannot meet the short above it, and is used up by the short below. The equity is left long.
    levels = {"covered": -10, "senior": 50, "non_senior": -70, "equity": 5}
    rows = (f"DRC_NS,jtd,corporates,A,,{amount},BBB,{seniority}" for seniority, amount in levels.items())
    result = run(table(f"{RISK},rating,seniority", *rows, "DRC_NS,jtd,corporates,B,,900,BBB,senior"))
    found = result.sql("from drc_gradient order by name, seniority_rank")
    assert list(found.ends_short) == [True, True, True, False, False]


@pytest.mark.slow
def test_contributions_add_up_by_any_column(bank_run, example_run):
    for result, columns in (
        (bank_run, "desk trade name bucket risk_class tenor"),
        (example_run, "Security Issuer Asset"),
    ):
        for column in columns.split():
            assert result.explain(column).contribution.sum() == pytest.approx(result.total, abs=0.005)
    issuers = example_run.explain("issuer").set_index("key").contribution
    assert issuers["Kingdom of Ostmere"] == exactly(0.005 * (0.75 * 25e6 - 975_000))
    printed = json.loads(cli("explain", bank_run.folder, "--json").stdout)
    assert (printed["total"], set(printed["contributions"][0])) == (bank_run.total, {"key", "contribution"})
    assert "use risk_class" in cli("explain", bank_run.folder, "--by", "trader").stderr


@pytest.mark.parametrize("size", [3, 120])
@pytest.mark.slow
def test_what_if_equals_a_full_run_without_the_original_file(tmp_path, size):
    book, added = random_book(5), random_book(6, size)
    added["name"] = added.name.str.upper()
    added["bucket"] = added.bucket.str.lower()
    book.to_csv(tmp_path / "book.csv", index=False)
    added.to_csv(tmp_path / "added.csv", index=False)
    options = {"set": {"girr_sqrt2": False}, "currency": "CHF"}
    before = run(tmp_path / "book.csv", out=tmp_path / "out", report=False, by="desk", **options)
    (tmp_path / "book.csv").unlink()
    files = contents(tmp_path / "out")
    answer = json.loads(cli("what-if", tmp_path / "out", tmp_path / "added.csv", "--json").stdout)
    full = run([book, added], **options)
    assert (answer["before"], answer["after"]) == (before.total, exactly(full.total))
    assert [row["low"] for row in answer["charges"]] == exactly(list(full.charges.low))
    assert sum(row["change"] for row in answer["charges"]) == pytest.approx(answer["change"], abs=1e-6)
    assert contents(tmp_path / "out") == files


@pytest.mark.parametrize(
    "lines",
    [
        (POSITIONS, "x,GBP,9000000,100,90,105"),
        (GIRR, "Bond,USD,7,50000000"),
        (CSR, "BRACKWATER STEEL 4.8%,Financial,4,0.03,7Y,90000000"),
        (HOLDINGS, "brackwater steel,x,Short,Corporates,Equity,100,0.06,-9000000,-9000000,BBB,"),
        (RISK, "CSR_NS,delta,4,BRACKWATER STEEL 4.8%,5,7000000"),
    ],
    ids=["position", "bond delta", "csr", "holding", "risk table"],
)
@pytest.mark.slow
def test_what_if_on_workbooks(examples, example_run, lines):
    after = example_run.what_if(table(*lines)).attrs["after"]
    assert after == exactly(run([examples, table(*lines)], rules="workbook").total) and after != example_run.total


@pytest.mark.slow
def test_what_if_with_a_sheet_in_another_case_or_new_weights():
    book = table(RISK, "CSR_NS,delta,4,Acme,1,100", "CSR_NS,delta,4,Acme,3,100", "GIRR,delta,USD,,1,1000")
    result = run(book, rules="workbook")
    hedge = table(CSR, "ACME,,4,,1,-100", "ACME,,4,,3,-100")
    assert result.what_if(hedge).attrs["after"] == exactly(16)
    assert result.what_if([hedge, table("tenor,%", "1,2")]).attrs["after"] == exactly(20)


def test_what_if_refuses_bad_rows_and_files_without_rows(saved, tmp_path):
    assert "row 2" in cli("what-if", saved, write_text(tmp_path / "a.csv", RISK, "EQ,delta,99,A,,1")).stderr
    assert cli("what-if", saved, write_text(tmp_path / "b.csv", RISK)).exit_code == 1


@pytest.mark.slow
def test_diff_adds_up_and_says_what_else_changed(tmp_path):
    old = run(table(RISK, "EQ,delta,5,A,,1000", "EQ,delta,5,B,,-1000", "FX,delta,PLN,,,100"), out=tmp_path / "old")
    book = table(RISK, "EQ,delta,5,a,,1000", "EQ,delta,5,C,,4000", "RRAO,notional,exotic,,,100")
    new = run(book, as_of="2026-07-01", set={"fx_sqrt2": False}, out=tmp_path / "new", report=False)
    moves = old.diff(new)
    assert moves.change.sum() == exactly(new.total - old.total)
    assert list(moves.name[:2]) == ["C", "B"] and len(moves) == 5
    printed = cli("diff", old.folder, new.folder).stdout
    for said in ("scenario changed from low to high", "date changed from 2026-06-30", "fx_sqrt2 changed from true"):
        assert said in printed


def test_runs_in_two_currencies_do_not_compare():
    book = table(RISK, "EQ,delta,5,A,,1000")
    with pytest.raises(frtb.InputError, match="USD and EUR"):
        run(book).diff(run(book, currency="EUR"))


def test_a_copied_database_opens_alone(saved, tmp_path, example_run):
    assert frtb.open(shutil.copy(saved / "run.duckdb", tmp_path / "june.duckdb")).total == example_run.total
