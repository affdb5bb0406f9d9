"""What is signed and filed is the day's real run."""

import json
import random
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from books import AS_OF, RISK, cli, codes, exactly, refused, run, table, write_text

import frtb

NEXT_DAY = "2026-07-01"
KILLED = """
import os, runpy, sys
left = [int(sys.argv.pop(1))]
def watch(event, arguments):
    if event == "os.rename" and "runs" in str(arguments[1]):
        left[0] -= 1
        if left[0] < 0:
            os._exit(9)
sys.addaudithook(watch)
runpy.run_module("frtb", run_name="__main__")
"""


def book(amount=1000):
    return table("desk," + RISK, f"A,EQ,delta,5,Alder,,{amount}", "B,FX,delta,PLN,,,400")


def day(folder, amount=1000, **options):
    return run(book(amount), out=folder, report=False, by="desk", **options)


def test_verify_finds_the_inputs_below_a_folder(tmp_path):
    (tmp_path / "in" / "deep").mkdir(parents=True)
    path = write_text(tmp_path / "in" / "deep" / "book.csv", RISK, "EQ,delta,5,Alder,,1000")
    saved = run(path, out=tmp_path / "run", report=False)
    assert cli("verify", saved.folder).stdout.endswith("and the reports were not checked.\n")
    assert saved.verify(inputs=tmp_path / "in") == []
    write_text(path, RISK, "EQ,delta,5,Alder,,1001")
    assert [(fault.code, fault.file) for fault in saved.verify(inputs=tmp_path)] == [("input-changed", "book.csv")]
    assert [fault.code for fault in saved.verify(inputs=saved.folder)] == ["input-missing"]


def test_a_restatement_keeps_its_day_and_its_versions(tmp_path):
    folder, kept = tmp_path / "run", tmp_path / "run" / "versions"
    day(folder)
    assert [fault.code for fault in refused(book(), out=folder, as_of=NEXT_DAY, restate="Late")] == ["other-as-of"]
    day(folder, 1100, restate="Late")
    third = day(folder, 1300, as_of=NEXT_DAY, restate="Wrong day", accept="other-as-of")
    assert [fault.code for fault in refused(book(), out=kept / "1")] == ["signed-run"]
    assert third.verify() == []
    shutil.move(kept / "1", tmp_path / "first")
    assert [fault.code for fault in frtb.open(kept / "2").verify()] == ["missing-version"]
    shutil.copytree(kept / "2", kept / "1")
    assert [fault.code for fault in third.verify()] == ["altered"]
    shutil.rmtree(kept)
    result = cli("verify", folder)
    assert (result.exit_code, "earlier versions are not here" in result.stderr) == (0, True)
    assert [fault.code for fault in refused(book(), out=folder, restate="Again")] == ["missing-version"]


def test_a_stress_rerun_is_never_taken_for_its_day(tmp_path):
    first = day(tmp_path / "a", as_of="2026-06-29")
    solo = first.rerun(tmp_path / "solo", where="desk = 'A'", report=False)
    solo.rerun(tmp_path / "of-solo", report=False).sign("CRO")
    second = day(tmp_path / "b", 1100, previous=tmp_path)
    assert (second.summary["previous"]["total"], "rerun-passed-over" in codes(second, "note")) == (exactly(360), True)
    first.rerun(tmp_path / "eased", set={"capital_multiplier": 0.5}, report=False).rerun(
        tmp_path / "a", restate="Eased", report=False
    )
    days = frtb.history(tmp_path)
    assert days.total.tolist() == exactly([180, 390])
    assert Counter(each["code"] for each in days.attrs["findings"]) == {"rerun-passed-over": 3, "previous-restated": 1}
    assert frtb.history([solo, second]).total.tolist() == exactly([300, 390])


def test_a_signature_covers_what_was_open(tmp_path):
    limits, adjustments = table("portfolio,limit", "A,100", "B,100", "C,1"), table("desk,factor,reason", "B,0.5,Halved")
    saved = day(tmp_path, limits=limits, adjustments=adjustments)
    result = cli("sign", tmp_path, "--by", "CRO", "--strict", "--json")
    assert (result.exit_code, [each["code"] for each in json.loads(result.stdout)["findings"]]) == (
        1,
        ["strict", "limit-breach"],
    )
    printed = cli("sign", tmp_path, "--by", "CRO").stdout
    assert all(part in printed for part in ("limit-without-portfolio", "BREACHED", "Halved"))
    saved.sign("CFO", strict=True, accept=["limit-breach", "limit-without-portfolio"])
    first, second = json.loads((tmp_path / "signatures.json").read_text())["signatures"]
    assert (first["by"], first["accepted"], second["by"], len(second["accepted"])) == ("CRO", [], "CFO", 2)
    assert [len(second[key]) for key in ("warnings", "breaches", "adjustments")] == [1, 1, 1]
    seen = saved.rerun(tmp_path / "seen", accept="limit-without-portfolio", report=False)
    assert seen.sign("CRO")["warnings"] == []


def test_only_a_days_signed_run_is_filed_and_every_output_says_what_it_is(tmp_path):
    def reasons(folder):
        return [each["code"] for each in json.loads(cli("returns", folder, "--strict", "--json").stdout)["findings"]]

    first = day(tmp_path / "run")
    first.rerun(tmp_path / "solo", where="desk = 'A'", report=False).sign("CRO")
    first.rerun(tmp_path / "later", as_of=NEXT_DAY, report=False)
    day(tmp_path / "run", 1100, restate="Late")
    kept = tmp_path / "run" / "versions" / "1"
    assert (reasons(tmp_path / "solo"), reasons(tmp_path / "later")) == ([], ["not-signed", "not-the-days-run"])
    assert reasons(kept) == ["not-signed", "superseded"]
    assert json.loads(cli("returns", kept, "--json").stdout)["superseded"] is True
    for command in (["returns", "--out", tmp_path / "r.xlsx"], ["workbook", "EQ/delta", "--out", tmp_path / "w.xlsx"]):
        assert "superseded" in cli(command[0], kept, *command[1:]).stdout.splitlines()[0]
        assert "superseded" in openpyxl.load_workbook(command[-1]).active["A3"].value
    for command in (["explain"], ["trace"], ["what-if", "--without", "desk=A"]):
        assert "with --where desk = 'A'" in cli(command[0], tmp_path / "solo", *command[1:]).stdout.splitlines()[0]
    old, new, *_ = cli("diff", kept, tmp_path / "run", "--out", tmp_path / "d.html").stdout.splitlines()
    assert "superseded" in old and "restates" in new and "restates" in (tmp_path / "d.html").read_text(encoding="utf-8")


def test_a_desks_move_is_of_its_standalone_capital_and_tells_trading_from_adjustments():
    header = "desk,trade," + RISK
    old = run(
        table(header, "A,T1,FX,delta,PLN,,,1000", "A,T2,FX,delta,PLN,,,200", "B,T3,FX,delta,PLN,,,-5000"),
        by="desk",
        adjustments=table("trade,factor,reason", "T1,0.5,Halved"),
    )
    new = run(
        table(header, "A,T1,FX,delta,PLN,,,1400", "B,T2,FX,delta,PLN,,,200", "A,T4,FX,delta,PLN,,,60"),
        by="desk",
        adjustments=table("trade,factor,reason", "T1,0.25,Quartered"),
    )
    answer = old.diff(new, portfolio="a", causes=True, by="trade").attrs
    assert (answer["old"], answer["new"]) == exactly((0.15 * 700, 0.15 * 410))
    assert [row["change"] for row in answer["causes"]] == exactly([-30, 0, 0, 0, -22.5, 9])
    assert {row["part"]: row["change"] for row in answer["causes"][4]["parts"]} == exactly(
        {"rows": 30, "adjustments": -52.5}
    )
    assert {row["key"]: row["change"] for row in answer["by"]} == exactly({"T1": -22.5, "T2": -30, "T4": 9})


def test_a_limit_has_dates_and_is_on_a_whole_portfolio():
    def limits(result):
        return [(row["portfolio"], row["limit"]) for row in result.summary["limits"]]

    lines = (",900,,", f"A,250,,{AS_OF}", f"A,350,{NEXT_DAY},", "B,70,,", "Gone,1,,2026-01-31")
    first = run(book(), by="desk", limits=table("portfolio,limit,from,until", *lines))
    assert (limits(first), codes(first)) == ([("(all)", 900), ("A", 250), ("B", 70)], set())
    assert {"limit-expired", "limit-not-begun"} <= codes(first, "note")
    solo = first.rerun(as_of=NEXT_DAY, where="desk = 'A'")
    assert (limits(solo), "limits-not-kept" in codes(solo, "note")) == ([("A", 350)], True)
    assert limits(first.rerun(limits=table("portfolio,limit", "B,55"))) == [("B", 55)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_random_days_keep_every_signed_version(seed, tmp_path):
    draw, runs = random.Random(seed), tmp_path / "runs"
    dates, signed = ["2026-06-29", AS_OF, NEXT_DAY], {}

    def signed_day(date):
        day(runs / date, draw.randrange(900, 1100), as_of=date, previous=runs)
        sign(date)

    def sign(date):
        saved = frtb.open(runs / date)
        saved.sign("CRO")
        signed[date, saved.summary["version"]] = saved.summary["seal"]

    def restate(date):
        day(runs / date, draw.randrange(900, 1100), as_of=draw.choice([date, *dates]), restate="Late")

    def stress(date):
        changes = draw.choice([{"where": "desk = 'A'"}, {"downgrade": 1}, {"as_of": draw.choice(dates)}, {}])
        frtb.open(runs / date).rerun(runs / draw.choice(["stress", "solo"]), report=False, **changes)

    def overwrite(date):
        day(draw.choice([runs / date, *(runs / date).glob("versions/*")]), as_of=date)

    def kill(date):
        """The process ends, with no tidying up, at one of the moves of the swap."""
        path = write_text(tmp_path / "book.csv", RISK, f"FX,delta,PLN,,,{draw.randrange(1000)}")
        flags = ["run", path, "--as-of", date, "--out", runs / date, "--restate", "Killed", "--no-report"]
        subprocess.run([sys.executable, "-c", KILLED, str(draw.randrange(6)), *flags], capture_output=True, check=False)

    signed_day(dates[0])
    for move in draw.sample([signed_day, sign, restate, stress, overwrite, kill] * 2, 12):
        with suppress(frtb.InputError):
            move(draw.choice(dates if move is signed_day else sorted({date for date, _ in signed})))
        shown = frtb.history(runs)
        assert [(Path(row.folder).name, row.as_of) for row in shown.itertuples()] == [
            (date, date) for date in sorted({date for date, _ in signed})
        ], move
        for (date, version), seal in signed.items():
            is_kept = frtb.open(runs / date).summary["version"] > version
            folder = runs / date / "versions" / str(version) if is_kept else runs / date
            assert (frtb.open(folder).summary["seal"], (folder / "signatures.json").exists()) == (seal, True), move
    assert not any(frtb.open(runs / date).verify() for date in {date for date, _ in signed})
