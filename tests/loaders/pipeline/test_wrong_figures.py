"""Inputs that could pass for sound ones, and would then give a wrong figure."""

import os

import pytest
from books import RISK, exactly, refused, run, write_text

from frtb.reports.progress import Progress

EQUITY = "EQ,delta,5,Alder,,1000"


@pytest.mark.parametrize("amount", ["+-1000.5", "1_000.5", "0x10", "infinity"])
def test_what_only_duckdb_takes_for_a_number_is_refused_far_down_too(tmp_path, amount):
    lines = [f"EQ,delta,5,Name {number},,10.5" for number in range(300)]
    (fault,) = refused(write_text(tmp_path / "risk.csv", RISK, *lines, f"EQ,delta,5,Alder,,{amount}"))
    assert (fault.code, fault.row) == ("not-a-number", 302)


@pytest.mark.parametrize("change", ["chmod", "rewrite"])
def test_only_other_content_is_a_changed_file(tmp_path, monkeypatch, change):
    path = write_text(tmp_path / "risk.csv", RISK, EQUITY)
    stated = path.stat()

    def meddle(_progress, stage, *_):
        if stage.startswith("Reading") and change == "chmod":
            path.chmod(0o400)
        elif stage.startswith("Reading"):
            write_text(path, RISK, EQUITY.replace("1000", "9000"))
            os.utime(path, ns=(stated.st_atime_ns, stated.st_mtime_ns))

    monkeypatch.setattr(Progress, "announce", meddle)
    if change == "chmod":
        assert run(path).total == exactly(300)
    else:
        assert [fault.code for fault in refused(path)] == ["file-changed"]
