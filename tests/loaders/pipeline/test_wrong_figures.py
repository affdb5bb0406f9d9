"""Inputs that could pass for sound ones, and would then give a wrong figure."""

import os

import pytest
from books import RISK, exactly, refused, run, write_text

from frtb.reports.progress import Progress

EQUITY = "EQ,delta,5,Alder,,1000"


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
