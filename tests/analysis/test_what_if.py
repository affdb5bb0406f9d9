"""what-if --each and --without. The expected figure is a full run of the changed book."""

import json

import pandas as pd
import pytest
from books import CSR, GIRR, HOLDINGS, POSITIONS, RISK, cli, exactly, random_book, run, table

import frtb


def full_runs(book, candidates, **options):
    """One full calculation for each candidate, as desks of one run."""
    copies = [part.assign(case=key) for key, rows in candidates.groupby("key") for part in (book, rows)]
    return run(pd.concat(copies), by="case", **options)


def assert_exact(answer, full):
    expected = full.portfolios.set_index("portfolio").total.drop("(all)")
    assert answer.set_index("key").after.to_dict() == pytest.approx(expected.to_dict(), rel=1e-12, abs=1e-6)
    assert list(answer.after) == sorted(answer.after)


@pytest.mark.parametrize("options", [{}, {"separate": "desk", "rules": "uk", "set": {"sbm_multiplier": 0.9}}])
@pytest.mark.slow
def test_each_candidate_equals_its_full_run(options):
    book, added = random_book(11, 500), random_book(12, 160)
    added = added.assign(key=[f"K{at % 40}" for at in added.index], amount=added.amount * (added.index % 5) ** 3)
    added = added.assign(
        name=added.name.str.upper(), curve=added.curve.str.lower(), desk=added.desk.replace("C", "New")
    )
    full = full_runs(book, added, **options)
    assert_exact(run(book, **options).what_if(added, each="key"), full)
    sides = full.sql("select count(distinct side) as n from sbm_bucket group by risk_class, measure, bucket").n
    assert full.sql("from capital_scenario").scenario.nunique() > 1 and sides.max() == 2


@pytest.mark.slow
def test_candidates_that_flatten_the_book_or_need_the_alternative_s_b():
    book = table(RISK, *(f"CSR_NS,delta,1,n{at},1,{2e9 + at}" for at in range(6))).astype({"amount": float})
    flat = book.assign(amount=-book.amount, key="flat")
    opposed = book.assign(bucket=2, name="m" + book.name, amount=-0.49 * book.amount, key="opposed")
    added = pd.concat([flat, opposed, book[:1].assign(amount=0, key="b"), book[:1].assign(amount=0, key="a")])
    full, answer = full_runs(book, added), run(book).what_if(added, each="key")
    assert_exact(answer, full)
    assert full.sql("from sbm_charge where portfolio = 'opposed'").uses_alternative.all()
    assert answer.after[0] == 0 and [key for key in answer.key if key in "ab"] == ["a", "b"]


@pytest.mark.slow
def test_candidates_in_workbook_layouts():
    book = [
        table(GIRR, "Bond,USD,1,-1000", "Bond,EUR,5,-2000"),
        table(POSITIONS, "x,USD,100,100,70,100"),
        table(CSR, "A,Energy,4,,1,1000", "B,Energy,5,,1,2000"),
        table(HOLDINGS, "A,x,Long,Corporates,Senior,75,0.06,1000,1000,BBB,"),
    ]
    added = {
        "bond": table(GIRR, "Bond,USD,2,5000"),
        "first position": table(POSITIONS, "y,EUR,100,100,99,100"),
        "another sector": table(CSR, "C,Retail,5,,3,10"),
        "short": table(HOLDINGS, "a,y,Short,Corporates,Equity,100,0.06,-500,-500,BBB,"),
    }
    answer = run(book).what_if([rows.assign(key=key) for key, rows in added.items()], each="key").set_index("key")
    assert answer.after.to_dict() == pytest.approx({key: run([*book, rows]).total for key, rows in added.items()})


@pytest.mark.slow
def test_without_takes_rows_out_and_files_replace_them(tmp_path):
    book = random_book(13, 300)
    book.loc[::9, "desk"] = None
    saved = run(book, separate="desk", out=tmp_path, report=False)
    kept = book[(book.desk != "A") & book.desk.notna() & (book.risk_class != "FX")]
    flags = ("--without", "desk=a", "--without", "desk=(blank)", "--without", "risk_class=FX")
    answer = json.loads(cli("what-if", tmp_path, *flags, "--json").stdout)
    assert (answer["before"], answer["after"]) == (saved.total, exactly(run(kept, separate="desk").total))
    assert sum(row["change"] for row in answer["charges"]) == pytest.approx(answer["change"])

    same = saved.what_if(book[book.desk == "B"], without={"desk": "B"}).attrs
    assert same["after"] == exactly(saved.total) and "repeated-input" not in {row["code"] for row in same["findings"]}
    added = random_book(14, 20).assign(key=list("XYZW") * 5)
    each = saved.what_if(added, each="key", without="desk=B")
    assert_exact(each, full_runs(book[book.desk != "B"], added, separate="desk"))
    assert list(each.change) == exactly(list(each.after - saved.total))
    assert saved.what_if(without={"desk": ["A", "B", "C", "(blank)"]}).attrs["after"] == 0


def test_without_on_workbooks_and_what_is_refused(example_run):
    after = example_run.what_if(without="Issuer=Kingdom of Ostmere").attrs["change"]
    assert after == pytest.approx(-0.005 * (0.75 * 25e6 - 975_000))
    for wrong in ("Issuer=Nobody", "trader=X", "Issuer"):
        with pytest.raises(frtb.InputError):
            example_run.what_if(without=wrong)
    assert cli("what-if", example_run.folder).exit_code == 2
    with pytest.raises(frtb.InputError, match="--each"):
        example_run.what_if(table(RISK, "FX,delta,PLN,,,1"), each="trade")


@pytest.mark.slow
def test_candidates_in_an_other_bucket_add_by_size():
    added = table(f"{RISK},key", "EQ,delta,11,A,,-300,lowers", "EQ,delta,11,C,,-300,raises")
    answer = run(table(RISK, "EQ,delta,11,A,,1000", "EQ,delta,11,B,,-500")).what_if(added, each="key")
    assert list(answer.after) == exactly([0.7 * 1200, 0.7 * 1800])


@pytest.mark.slow
def test_a_candidate_keeps_or_ends_the_same_sector_rule():
    book = table(CSR, "A,Energy,4,,1,1000", "B,Energy,5,,1,2000")
    added = table(f"{CSR},key", "B,Energy,5,,1,1000,keeps", "B,Retail,5,,1,1000,ends")
    answer = run(book).what_if(added, each="key").set_index("key").after
    # Both weigh 3%. Their gamma is 1 under the rule, and otherwise 20%, or 25% in the high scenario.
    assert answer.to_dict() == exactly({"keeps": 30 + 90, "ends": (30**2 + 90**2 + 0.5 * 30 * 90) ** 0.5})


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no such file"), (b"", "is empty"), (b"\x00\x01\xfe" * 40, "no workbook")]
)
def test_a_file_that_cannot_be_read_is_blamed_and_not_the_run(tmp_path, content, cause):
    added = tmp_path / "added.csv"
    if content is not None:
        added.write_bytes(content)
    with pytest.raises(frtb.InputError, match=f"added.csv: .*{cause}"):
        run(table(f"{RISK},desk", "FX,delta,PLN,,,1,Rates")).what_if(added)


@pytest.mark.slow
def test_candidates_in_several_batches(monkeypatch):
    book, added = random_book(3, 120), random_book(4, 60)
    result = run(book, by="desk")
    monkeypatch.setattr("frtb.analysis.candidates.BATCH_SIZE", 1)
    each = result.what_if(added, each="desk").set_index("key").after
    assert each.to_dict() == pytest.approx({desk: run([book, rows]).total for desk, rows in added.groupby("desk")})
