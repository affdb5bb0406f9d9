"""No command replaces a file that frtb did not write."""

import errno
import subprocess
import sys

import pytest
from books import RISK, cli, contents, rows_of, write_text, write_workbook

from frtb.store.outputs import replacing_file


@pytest.mark.parametrize("command", ["returns", "reconcile", "diff"])
def test_only_our_own_output_is_replaced(example_run, tmp_path, command):
    theirs = write_text(tmp_path / "theirs.csv", "risk_class,measure,medium", "EQ,delta,0")
    further = {"returns": [], "reconcile": [theirs], "diff": [example_run.folder, "--causes"]}[command]
    line = (command, example_run.folder, *further, "--out")
    if command == "diff":
        mine = write_text(tmp_path / "mine.html", "<p>Mine")
    else:
        mine = write_workbook(tmp_path / "mine.xlsx", Risk=rows_of(RISK))
    before = contents(tmp_path)
    assert cli(*line, mine).exit_code == 1 and contents(tmp_path) == before
    assert [cli(*line, mine.with_stem("ours")).exit_code for _ in range(2)] == [0, 0]


def test_what_a_killed_command_left_is_swept_and_one_at_work_is_not(tmp_path):
    killed = "import os, sys, pathlib; from frtb.store.outputs import replacing_file\n"
    killed += "with replacing_file(pathlib.Path(sys.argv[1])) as new: new.write_text('half'); os._exit(9)"
    assert subprocess.run([sys.executable, "-c", killed, tmp_path / "a.zip"], check=False).returncode == 9
    (tmp_path / ".frtb-previous").mkdir()
    (tmp_path / ".frtb-previous" / "run.duckdb").touch()
    assert len(contents(tmp_path)) == 2
    with replacing_file(tmp_path / "b.zip") as outer:
        outer.write_text("b")
        assert outer.parent.stat().st_mode == (tmp_path / ".frtb-previous").stat().st_mode
        with replacing_file(tmp_path / "c.zip") as inner:
            inner.write_text("c")
    assert contents(tmp_path) == {"b.zip": b"b", "c.zip": b"c", ".frtb-previous": False}


def test_a_full_disk_names_the_output(example_run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    result = cli("diff", example_run.folder, example_run.folder, "--out", tmp_path / "causes.html")
    assert result.exit_code == 1 and "causes.html: the work stopped: No space" in result.stderr
    assert contents(tmp_path) == {}
