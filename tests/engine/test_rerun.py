"""A rerun is held to a fresh run with the same flags, and each answer by desk to runs of its own."""

import pandas as pd
import pytest
from books import AS_OF, run, write_text
from drawn import ADJUSTMENTS, INDEX, ISSUERS, close, drawn_book

import frtb
from frtb.engine.downgrade import lowered

BESIDE = {"issuers": ISSUERS, "constituents": INDEX, "adjustments": ADJUSTMENTS}
OTHER_ISSUERS = ISSUERS.assign(rating=["BB+", "AAA", "B"], sector=["energy", "banks", "banks"])
CHANGES = [
    {"rules": "eu", "by": ["entity", "desk"]},
    {"as_of": "2027-09-30", "separate": "entity", "set": {"sbm_multiplier": 0.9}},
    {
        "issuers": OTHER_ISSUERS,
        "adjustments": ADJUSTMENTS.assign(factor=[2, 0, 1.5]),
        "unit": {"GIRR/delta": "per_percent"},
    },
    {"constituents": INDEX.assign(weight=[0.1, 0.1, 0.8]), "rules": "uk", "by": (), "where": "desk <> 'B'"},
]


def assert_alike(again, fresh):
    pd.testing.assert_frame_equal(again.charges, fresh.charges, rtol=1e-11, atol=1e-5)
    assert again.total == close(fresh.total)
    assert again.summary["total_unadjusted"] == close(fresh.summary["total_unadjusted"])
    assert again.verify() == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(CHANGES)))
def test_a_rerun_is_a_fresh_run_with_those_flags(seed, tmp_path):
    book, change = drawn_book(seed, 120), CHANGES[seed]
    book.to_csv(tmp_path / "book.csv", index=False)
    first = run(tmp_path / "book.csv", by="desk", out=tmp_path / "first", report=False, **BESIDE)
    (tmp_path / "book.csv").unlink()
    again = first.rerun(tmp_path / "again", report=seed == 0, **change)
    kept = book[book.desk != "B"] if "where" in change else book
    flags = {"by": "desk", "as_of": AS_OF} | BESIDE | {key: value for key, value in change.items() if key != "where"}
    assert_alike(again, frtb.run(kept, **flags))
    assert again.summary["rerun_of"] == {"run_id": first.summary["run_id"], "seal": first.summary["seal"]}
    places = again.sql("select distinct source_file, source_row, trade from input_risk")
    assert set(places.source_file) == {"book.csv"}
    assert list(places.trade) == list(book.trade[places.source_row - 2])
    assert again.explain("trade").contribution.sum() == close(again.total)
    assert again.what_if(without="desk=A").attrs["after"] == close(frtb.run(kept[kept.desk != "A"], **flags).total)


def test_the_workbook_layouts_follow_other_rules_and_dates(examples, example_run):
    flags = {"rules": "basel", "as_of": "2027-06-30"}
    assert_alike(example_run.rerun(**flags), frtb.run(examples, **flags))


def test_a_downgrade_is_a_run_on_lower_ratings():
    def book(*ratings):
        own = [{"name": f"N{at}", "bucket": "corporates", "rating": rating} for at, rating in enumerate(ratings)]
        rows = pd.DataFrame([*own, {"name": "XS1"}]).assign(risk_class="DRC_NS", measure="jtd", seniority="senior")
        credit = {"risk_class": "CSR_NS", "measure": "delta", "name": "Alder", "tenor": 5}
        return pd.concat([rows, pd.DataFrame([credit])]).assign(amount=1e6)

    first = run(book("BBB-", "BBB", "Aa3", "CCC-", "unrated"), issuers=ISSUERS.assign(rating="Baa3"))
    again = first.rerun(downgrade=1)
    assert_alike(again, run(book("BB+", "BBB-", "A+", "CCC-", "unrated"), issuers=ISSUERS.assign(rating="BB+")))
    # MAR22.24: 15, 6, 3, 50, 15 and 15 per cent.
    assert again.summary["drc"] == pytest.approx(1_040_000)
    assert "and 1 off the scale" in again.findings.set_index("code").message["downgraded"]
    (rules,) = (row for row in first.diff(again, causes=True).attrs["causes"] if row["cause"] == "rules")
    assert rules["parts"][0]["part"] == "issuers" and rules["parts"][0]["change"] > 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        *[("AAA", "AA"), ("bbb", "BB+"), ("Baa1", "BBB-"), ("A (low)", "BBB"), ("BB−", "B"), ("AA+ (sf)", "AA-")],
        *[("CCC+", "CCC-"), ("CCC-", "CCC-"), ("Caa3", "CCC-")],
        *[
            (text, None)
            for text in ("A-1", "A-1+", "CQS3", "8-3", "unrated", "defaulted", "zero", "CC", "B-rated fund")
        ],
    ],
)
def test_two_notches_down(text, expected):
    assert lowered(text, 2) == expected


def test_a_bad_condition_is_explained_and_can_only_read(bank_run, tmp_path):
    secret = write_text(tmp_path / "other.csv", "a", "1")
    for condition, words in (
        ("dsk = 'Rates'", '"desk"'),
        ("false", "keeps none"),
        (f"exists (from '{secret}')", "disabled"),
        (
            "true)::int) from capital_row group by 1); drop table input_key; from (select 1 as row_id, min((1",
            "read-only",
        ),
    ):
        with pytest.raises(frtb.InputError, match=words):
            bank_run.rerun(tmp_path / "out", where=condition)
    assert not (tmp_path / "out").exists()
    with pytest.raises(frtb.UsageError, match="itself"):
        bank_run.rerun(bank_run.folder)


@pytest.mark.slow
def test_answers_by_desk_are_those_of_runs_of_their_own():
    book, added = drawn_book(5, 60), drawn_book(6, 10).assign(desk="elsewhere")
    added = added.assign(trade="N" + added.trade)
    flags = {"issuers": ISSUERS, "constituents": INDEX}
    first, desk = run(book, by="desk", **flags), book[book.desk == "A"]
    assert first.what_if(added, portfolio="A").attrs["after"] == close(run([desk, added], **flags).total)
    each = first.what_if(without_each="trade", portfolio="A")
    assert list(each.change) == sorted(each.change) and set(each.key) == set(desk.trade)
    for trade, after in zip(each.key[::4], each.after[::4], strict=True):
        assert after == close(first.what_if(without={"trade": trade}, portfolio="A").attrs["after"])
    later = run([book.assign(amount=book.amount * 1.1), added], by="desk", **flags)
    answer = first.diff(later, causes=True, by="desk").attrs
    assert {row["key"]: row["new"] for row in answer["by"]} == close(dict(later.explain("desk").values))
    for cause in answer["causes"]:
        assert sum(row["change"] for row in cause["by"]) == close(cause["change"])
