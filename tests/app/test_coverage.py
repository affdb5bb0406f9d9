"""docs/coverage.md names only what exists."""

import re

from books import ROOT

from frtb import sql
from frtb.base.codes import declared

PARAGRAPHS = {20: 5, 21: 101, 22: 45, 23: 8}
ROWS = [
    [cell.strip() for cell in line.split("|")[1:-1]]
    for line in (ROOT / "docs" / "coverage.md").read_text(encoding="utf-8").splitlines()
    if line.startswith("| MAR")
]


def names_in(cell):
    return re.findall("`([^`]+)`", cell)


def test_each_paragraph_has_one_row():
    assert [row[0] for row in ROWS] == [f"MAR{at}.{n + 1}" for at, count in PARAGRAPHS.items() for n in range(count)]


def test_each_step_file_and_finding_exists():
    known = {*sql.steps(), *(path.name for path in (sql.RULEBOOKS / "basel").iterdir()), *declared()}
    assert {name for row in ROWS for name in names_in(row[2])} - known == set()


def test_a_row_names_a_test_that_a_plain_clone_runs_or_says_why_not():
    files = (path for path in (ROOT / "tests").rglob("test_*.py") if path.name != "test_shared.py")
    tests = {name for path in files for name in re.findall(r"(?m)^def (test_\w+)", path.read_text(encoding="utf-8"))}
    assert {name for row in ROWS for name in names_in(row[3])} - tests == set()
    unshown = [row for row in ROWS if not (names_in(row[2]) and names_in(row[3]))]
    assert [row[0] for row in unshown if not row[2].startswith(("The bank's own work", "A definition"))] == []
