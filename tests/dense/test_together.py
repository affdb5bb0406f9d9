"""Faults lie where features meet. Draw them together, and hold every command to the others."""

import random

import pandas as pd
import pytest
from books import run, write_text
from drawn import ADJUSTMENTS, INDEX, ISSUERS, close, drawn_book
from office import differing, labelled, needs_office, recalculated

pytestmark = pytest.mark.slow

RULES = ["basel", "eu", "uk", "ch", "jp", "sg"]
SAVERS = {
    "book.csv": lambda book, path: book.to_csv(path, index=False),
    "book.parquet": lambda book, path: book.to_parquet(path),
    "book.xlsx": lambda book, path: book.to_excel(path, index=False),
    "european.csv": lambda book, path: book.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "book.csv.gz": lambda book, path: book.to_csv(path, index=False),
}


@needs_office
@pytest.mark.parametrize("seed", range(6))
def test_every_command_tells_one_story(seed, tmp_path):
    draw = random.Random(seed)
    book, added = drawn_book(seed, 150), drawn_book(seed + 100, 30)
    added = added.assign(trade="N" + added.trade, key=added.desk)
    options = {
        "rules": RULES[seed % len(RULES)],
        "separate": draw.choice([(), "entity"]),
        "set": draw.choice([{}, {"sbm_multiplier": 0.9}, {"fx_curvature_divisor": 1.5}]),
        "issuers": ISSUERS,
        "constituents": INDEX,
        "adjustments": ADJUSTMENTS,
    }
    check = "-- Check: warning\n-- Sheet: Own\nselect round(sum(contribution)) as message from capital_row"
    options["sql"] = write_text(tmp_path / "whole.sql", check)
    options["label"] = ["trade", "desk", "entity", "key"]
    name = list(SAVERS)[seed % len(SAVERS)]
    SAVERS[name](book, tmp_path / name)
    by = draw.choice([(), "desk", ["entity", "desk"]])
    result = run(tmp_path / name, by=by, out=tmp_path / "run", **options)

    assert result.verify() == []
    assert result.total == close(run(book, **options).total)
    assert float(result.findings.set_index("code").message["own-whole"]) == round(result.total)
    row = 8 if name == "book.parquet" else 9  # T7 is the eighth trade, and Parquet has no row of headings.
    of_trade = result.sql("select sum(contribution) as total from capital_row where trade = 'T7'").total[0]
    assert result.trace(row=f"{name}:{row}")["contribution"] == close(of_trade)
    assert result.trace()["value"] == close(result.total)
    for column in ("trade", "name", "sector"):
        assert result.explain(column).contribution.sum() == close(result.total)
    assert result.sql("select sum(contribution) as total from capital_row").total[0] == close(result.total)
    cells = result.returns().set_index(["template", "row", "column"]).value
    assert cells["C 91.00", "0010", "0190"] == close(result.total)
    (sheets,) = recalculated(tmp_path / "run" / "report.xlsx", tmp_path, [lambda _: None])
    assert labelled(sheets, "Total capital") == pytest.approx(result.total, abs=0.005)
    assert labelled(sheets, "Rows that differ from the SQL") == 0

    own = result.workbook(out=tmp_path / "charges", portfolio=draw.choice(list(result.portfolios.portfolio)))
    assert differing(own[seed % 3 :: 3], tmp_path) == []

    solo = result.rerun(where="entity = 'Bank'", by=())
    assert solo.total == close(run(book[book.entity == "Bank"], **options).total)

    later = run([book, added], **options)
    assert result.what_if(added).attrs["after"] == close(later.total)
    assert result.what_if(without="desk=B").attrs["after"] == close(run(book[book.desk != "B"], **options).total)
    each = result.what_if(added, each="key").set_index("key").after
    assert each["A"] == close(run([book, added[added.key == "A"]], **options).total)
    hedge = book[book.trade.isin(["T0", "T1", "T4"])].assign(trade="H", amount=lambda rows: -rows.amount)
    sized = result.what_if(hedge, size=True).attrs
    assert sized["after"] == close(run([book, hedge.assign(amount=sized["size"] * hedge.amount)], **options).total)
    assert result.what_if(added).attrs["edges_crossed"] == result.diff(later).attrs["edges_crossed"]
    causes = {row["cause"]: row["change"] for row in result.diff(later, causes=True).attrs["causes"]}
    assert causes == close(dict.fromkeys(causes, 0) | {"new": later.total - result.total})


@pytest.mark.spark
def test_spark_tells_the_same_story(tmp_path):
    drawn_book(7, 150).to_parquet(tmp_path / "book.parquet")
    grid = ("entity,desk,trade,risk_class,measure,bucket,3M,5Y", "Bank,A,G1,GIRR,delta,EUR,7,-9")
    write_text(tmp_path / "grid.csv", *grid, "Fund,B,R3,GIRR,delta,EUR,,40")
    options = {"by": "desk", "separate": "entity", "unit": {"GIRR/delta": "per_percent"}, "rules": "eu"}
    options |= {"issuers": ISSUERS, "constituents": INDEX, "adjustments": ADJUSTMENTS}
    check = "-- Check: warning\nselect desk, round(sum(contribution)) from capital_row group by desk"
    options["sql"] = write_text(tmp_path / "desks.sql", check)
    netted, whole = (run(tmp_path, engine=engine, **options) for engine in ("spark", "duckdb"))
    pd.testing.assert_frame_equal(netted.charges, whole.charges, rtol=0, atol=0.005)
    said = [sorted(each.findings.query("code == 'own-desks'").message) for each in (netted, whole)]
    assert said[0] == said[1] != []
    assert netted.summary["total_unadjusted"] == close(whole.summary["total_unadjusted"]) and netted.verify() == []
