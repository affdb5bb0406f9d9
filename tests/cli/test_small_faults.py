"""Slips that would otherwise pass, or end in a raw error."""

import os
import re

import openpyxl
import pytest
from books import RISK, cli, contents, exactly, run, table, write_text

ROW = "EQ,delta,5,Alder,,1000"


@pytest.mark.parametrize(
    ("line", "encoding", "said"),
    [
        ('out = "runs/{asof}"', "utf-8", "unknown braces"),
        ('previous = "runs/{as_of"', "utf-8", "unknown braces"),
        ('map = ["*.csv=maps/{date}.sql"]', "utf-8", "unknown braces"),
        ('rules = "eu"', "utf-16", "UTF-8"),
        ('rules = "eu"', "utf-16-le", "UTF-8"),
    ],
)
def test_a_slip_in_a_job_file_is_named(tmp_path, line, encoding, said):
    write_text(tmp_path / "risk.csv", RISK, ROW)
    result = cli("run", "--job", write_text(tmp_path / "job.toml", 'inputs = "risk.csv"', line, encoding=encoding))
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_a_draft_prints_no_control_character(tmp_path):
    feed = write_text(
        tmp_path / "feed.csv", "risk_class,measure,bucket,de\x1b[2Jsk,amount", "E\x1bQ,delta,5,A\x07,1000"
    )
    draft = cli("map", feed).stdout
    assert draft.replace("\n", "").isprintable()
    filled = re.sub(r"error\('for.*'\)", "'EQ'", re.sub(r"error\('put the unit.*'\)", "'standard'", draft))
    named = write_text(tmp_path / "map.sql", filled.replace("source_row,", "source_row, 'Alder' as name,"))
    assert run(feed, map=named).total == exactly(300)


def test_a_history_is_fit_for_a_terminal_and_for_excel(tmp_path):
    run(table(RISK, ROW), out=tmp_path / "run", report=False)
    run(table(RISK, ROW), out=tmp_path / "run", report=False, restate="late \x1b[2J trade")
    assert r"late \x1b[2J trade" in cli("history", tmp_path / "run", "--csv").stdout
    assert "history_total.parquet" in cli("history", tmp_path / "run", "--out", tmp_path / "h", "--parquet").stdout
    assert "History" not in openpyxl.load_workbook(tmp_path / "h" / "history.xlsx").sheetnames


def test_a_folder_of_workbooks_is_of_one_run_wherever_the_work_stops(tmp_path, monkeypatch):
    def runs_in(folder):
        sheets = (openpyxl.load_workbook(path)["Result"] for path in folder.glob("*.xlsx"))
        return {re.search("frtb-run-[0-9a-f]+", str(list(sheet.values)))[0] for sheet in sheets}

    old = run(table(RISK, ROW, "FX,delta,PLN,,,70", "RRAO,notional,other,,,5"))
    new, replace, seen = run(table(RISK, ROW, "FX,delta,PLN,,,90")), os.replace, []
    old.workbook(out=tmp_path)
    monkeypatch.setattr(os, "replace", lambda *paths: (seen.append(runs_in(tmp_path)), replace(*paths)))
    new.workbook(out=tmp_path)
    assert len(seen) > 4 and max(map(len, seen)) == 1
    assert runs_in(tmp_path) == {new.summary["run_id"]} and len(contents(tmp_path)) == 2
