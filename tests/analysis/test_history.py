"""frtb history."""

import json
import shutil
import subprocess
import sys

import duckdb
import openpyxl
import pytest
from books import RISK, cli, contents, exactly, run, table

import frtb

DESK = "<b>=1+1"


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    folder = tmp_path_factory.mktemp("days")
    for name, day, rows, options in (
        ("c", "2026-06-01", ["EQ,delta,5,A,,1000"], {}),
        ("b", "2026-06-02", ["EQ,delta,5,A,,1000", "EQ,delta,5,B,,-1000"], {}),
        ("a", "2026-06-02", ["EQ,delta,5,A,,2000"], {"set": {"capital_multiplier": 0.5}, "rules": "uk"}),
    ):
        run(table(RISK, *rows).assign(desk=DESK), by="desk", as_of=day, out=folder / name, report=False, **options)
    (folder / "notes").mkdir()
    return folder


def test_runs_by_date_with_changes_and_marks(days):
    result = cli("history", days, "--json")
    first, second, third = json.loads(result.stdout)["runs"]
    hedged = 300 * (2 - 2 * 0.1875) ** 0.5
    assert (first["change"], first["rwa"], second["change"], third["change"]) == (
        None,
        *map(exactly, (3750, hedged - 300, 300 - hedged)),
    )
    assert second["marks"] == ["the binding scenario changed from high to low"]
    assert {"the rulebook changed from basel to uk", "the setting capital_multiplier changed from 1 to 0.5"} <= set(
        third["marks"]
    )
    assert first["portfolios"] == frtb.open(days / "c").summary["portfolios"]
    assert "both as of 2026-06-02" in result.stderr and "notes: this folder is no run" in result.stderr
    assert len(cli("history", days, days / "a", "--csv").stdout.splitlines()) == 4


@pytest.mark.slow
def test_the_three_files_and_what_leaves_them_whole(days, tmp_path):
    out = tmp_path / "out"
    for _ in range(2):
        assert list(frtb.history(days, out=out).total.round()) == [300, 382, 300]
    with duckdb.connect(out / "history.duckdb", read_only=True) as db:
        buckets = "select k_b from history_bucket where portfolio = ? and scenario = 'high' order by position"
        assert [k for (k,) in db.execute(buckets, [DESK]).fetchall()] == exactly(
            [300, 300 * (2 - 2 * 0.3125) ** 0.5, 600]
        )
    page = (out / "history.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 3 and "<script" not in page and "<b>=" not in page
    assert openpyxl.load_workbook(out / "history.xlsx")["Portfolios"]["B6"].data_type == "s"

    before, broken = contents(out), shutil.copytree(days / "a", tmp_path / "broken")
    (broken / "run.duckdb").write_bytes(b"cut off")
    run(table(RISK, "EQ,delta,5,A,,1"), currency="EUR", out=tmp_path / "euro", report=False)
    for other, said in ((broken, "damaged"), (tmp_path / "euro", "in EUR")):
        result = cli("history", days, other, "--out", out)
        assert (result.exit_code, said in result.stderr, contents(out)) == (1, True, before)
    (out / "history.html").write_text("mine")
    assert "did not write" in cli("history", days, "--out", out).stderr


def test_default_risk_buckets_and_limits_are_kept(tmp_path):
    book = table(f"{RISK},seniority,rating", "DRC_NS,jtd,corporates,A,,1000,senior,BBB")
    run(book, limits=table("portfolio,limit", ",77"), out=tmp_path / "run", report=False)
    frtb.history(tmp_path / "run", out=tmp_path / "out")
    with duckdb.connect(tmp_path / "out" / "history.duckdb", read_only=True) as db:
        assert db.sql("select bucket, weighted_long from history_bucket").fetchall() == [("corporates", exactly(60))]
    assert "limit" in (tmp_path / "out" / "history.html").read_text(encoding="utf-8").lower()


@pytest.mark.parametrize("renames", [2, 5])
def test_a_history_that_is_killed_is_put_back_whole(days, tmp_path, renames):
    script = f"""
import os, sys, frtb
replace, left = os.replace, iter(range({renames}))
os.replace = lambda *paths: os._exit(9) if next(left, None) is None else replace(*paths)
frtb.history(sys.argv[1], out=sys.argv[2])
"""
    frtb.history(days / "c", out=tmp_path)
    before = contents(tmp_path)
    assert subprocess.run([sys.executable, "-c", script, days, tmp_path]).returncode == 9
    left = {name: content for name, content in contents(tmp_path).items() if name in before}
    assert len({content == before[name] for name, content in left.items()}) <= 1
    frtb.history(days, out=tmp_path)
    assert contents(tmp_path).keys() == before.keys()


def test_a_change_of_groups_is_marked(tmp_path):
    book = table(f"{RISK},entity", "EQ,delta,5,A,,1000,X")
    run(book, as_of="2026-06-01", out=tmp_path / "a", report=False)
    run(book, separate="entity", out=tmp_path / "b", report=False)
    assert "--separate" in json.loads(cli("history", tmp_path, "--json").stdout)["runs"][1]["marks"][0]


def test_the_period_and_the_day_before_among_three_uneven_days(tmp_path):
    for day, amount in (("2026-06-26", 1000), ("2026-06-29", 3000), ("2026-06-30", 1400)):
        run(table(RISK, f"FX,delta,PLN,,,{amount}"), as_of=day, out=tmp_path / day, report=False)
    (period,) = frtb.history(tmp_path).attrs["period"]
    assert [period[key] for key in ("opening", "closing", "mean", "peak")] == exactly([150, 210, 270, 450])
    again = run(table(RISK, "FX,delta,PLN,,,1"), as_of="2026-06-29", previous=tmp_path)
    assert again.summary["previous"]["as_of"] == "2026-06-26"
