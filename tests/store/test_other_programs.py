"""Other processes hold a run's files or are killed among them, and folders have awkward names.

Windows differs most from other systems here, so `make test-windows` matters for these.
"""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from books import RISK, cli, contents, refused, run, table, write_text

import frtb

BOOK = table(RISK, "EQ,delta,5,A,,1000")
AS_A_SPREADSHEET = """
if os.name == "nt":
    import _winapi
    others_may_read = 1
    held = _winapi.CreateFile(path, _winapi.GENERIC_READ, others_may_read, 0, _winapi.OPEN_EXISTING, 0, 0)
else:
    import fcntl
    fcntl.lockf(held := open(path, "r+b"), fcntl.LOCK_EX)
"""
AS_A_RUN = """
from frtb.store.locks import locked
(held := locked(pathlib.Path(path))).__enter__()
"""
DYING = """
import os, sys, frtb
moves, book, out, *reason = sys.argv[1:]
replace, done = os.replace, []
def dying(old, new):
    replace(old, new)
    done.extend([new] * str(new).startswith(out))  # The cache moves files too.
    if len(done) == int(moves):
        os._exit(9)
os.replace = dying
frtb.run(book, as_of="2026-06-30", out=out, restate=next(iter(reason), None), report=not reason)
"""


def kill_a_run(folder, after_moves, *reason_to_restate):
    book = write_text(folder.parent / "risk.csv", RISK, "EQ,delta,5,A,,1000")
    line = [sys.executable, "-c", DYING, str(after_moves), book, folder, *reason_to_restate]
    assert subprocess.run(line).returncode == 9


@contextmanager
def holding(path, how):
    """Another process holds the path during the block, and is then killed."""
    script = f"import os, pathlib, sys\npath = sys.argv[1]\n{how}\nprint('held', flush=True)\nsys.stdin.read()"
    with subprocess.Popen([sys.executable, "-c", script, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        try:
            assert other.stdout.readline().strip() == b"held"
            yield
        finally:
            other.kill()


@pytest.mark.parametrize(
    ("name", "how", "code"),
    [("report.xlsx", AS_A_SPREADSHEET, "file-in-use"), (".", AS_A_RUN, "folder-locked")],
    ids=["report", "folder"],
)
def test_what_another_process_holds_is_refused_until_that_is_killed(saved, name, how, code):
    before = contents(saved)
    with holding(saved / name, how):
        assert [fault.code for fault in refused(BOOK, out=saved, report=False)] == [code]
    assert contents(saved).items() >= before.items()
    assert run(BOOK, out=saved, report=False).total == 300
    assert set(contents(saved)) == {"run.duckdb", "summary.json"}


@pytest.mark.slow
def test_a_page_that_is_merely_open_is_replaced_or_else_the_run_stays_whole(saved):
    """Windows does not move a file that is open, and the swap has by then moved three others."""
    before = contents(saved)
    with holding(saved / "report.html", "held = open(path)"):
        if os.name == "nt":
            (fault,) = refused(BOOK, out=saved)
            assert (fault.code, fault.file) == ("cannot-write", str(saved / "report.html"))
            assert contents(saved) == before
        else:
            assert run(BOOK, out=saved).total == 300


@pytest.mark.parametrize("moves", [1, 4, 6, 8])
@pytest.mark.slow
def test_a_swap_cut_short_is_undone_by_the_next_command(saved, moves):
    before = contents(saved)
    kill_a_run(saved, moves)
    assert cli("sql", saved, "select 1").exit_code == 0
    assert contents(saved) == before


@pytest.mark.slow
def test_a_restatement_that_is_killed_after_any_move_leaves_the_signed_run(saved, tmp_path):
    frtb.open(saved).sign("Head of risk")
    before = contents(saved)
    for moves in range(1, 20):
        folder = shutil.copytree(saved, tmp_path / str(moves))
        kill_a_run(folder, moves, "A late trade")
        if frtb.open(folder).summary["version"] == 2:
            break
        assert contents(folder).items() >= before.items()
    assert moves > len(before) and frtb.open(folder).total == 300
    assert contents(folder / "versions" / "1").items() >= before.items()


@pytest.mark.slow
def test_a_close_in_a_folder_with_spaces_accents_and_brackets(tmp_path):
    home = tmp_path / "Clôture d'été (Q4) [final] 100%"
    old, new, job = home / "runs" / "2027-01-04", home / "runs" / "2027-01-05", home / "inputs" / "close.toml"
    lines = [
        ("demo", "close", "--out", home),
        ("sign", new, "--by", "Zoë"),
        ("run", "--job", job, "--as-of", "2027-01-05", "--restate", "Reçu en retard"),
        ("verify", new / "versions" / "1"),
        ("diff", old, new, "--causes"),
        ("rerun", new, "--downgrade", "1", "--out", home / "dégradé [1]", "--no-report"),
        ("returns", new, "--out", home / "déclaration [1].xlsx"),
        ("history", home / "runs", "--out", home / "année [1]", "--parquet"),
    ]
    for line in lines:
        result = cli(*line)
        assert result.exit_code == (3 if line[0] in ("run", "rerun") else 0), result.output  # The day breaches a limit.
    assert frtb.open(new).total == frtb.open(new / "versions" / "1").total
    assert (home / "déclaration [1].xlsx").is_file() and (home / "année [1]" / "history_run.parquet").is_file()
