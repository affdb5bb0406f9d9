"""No command replaces a file that frtb did not write."""

import pytest
from books import RISK, cli, contents, rows_of, write_text, write_workbook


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
