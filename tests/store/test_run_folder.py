"""A failed run leaves the previous one whole."""

import os
import signal
import subprocess
import sys
import time

import duckdb
import pytest
from books import RISK, cli, contents, process, refused, run, table, write_text

import frtb
from frtb.store.locks import locked

BOOK = table(RISK, "EQ,delta,5,A,,1000")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


def test_refused_input_leaves_the_run_whole_and_makes_no_folder(saved, tmp_path):
    before = contents(saved)
    for out in (saved, tmp_path / "new" / "run"):
        assert refused(table(RISK, "EQ,delta,99,A,,1"), out=out)
    assert contents(saved) == before and not (tmp_path / "new").exists()


@pytest.mark.slow
def test_no_report_removes_earlier_reports_but_no_file_of_the_user(saved):
    write_text(saved / "notes.txt", "mine")
    run(BOOK, out=saved, report=False)
    assert set(contents(saved)) == {"notes.txt", "run.duckdb", "summary.json"}
    write_text(saved / "report.html", "mine too")
    run(BOOK, out=saved, report=False)
    assert [fault.code for fault in refused(BOOK, out=saved)] == ["foreign-file"]
    assert (saved / "report.html").read_text() == "mine too\n"


def test_two_runs_are_never_read_as_one(saved, bank_run):
    opened = frtb.open(saved)
    (saved / "summary.json").write_bytes((bank_run.folder / "summary.json").read_bytes())
    assert "another run" in cli("explain", saved).stderr
    run(BOOK, out=saved, report=False)
    with pytest.raises(frtb.InputError, match="replaced"):
        opened.sql("select 1")


def test_a_lock_an_open_report_and_an_open_database(saved):
    before = contents(saved)
    with locked(saved):
        assert [fault.code for fault in refused(BOOK, out=saved)] == ["folder-locked"]
    mark = write_text(saved / "~$report.xlsx", "owner")
    assert [fault.code for fault in refused(BOOK, out=saved)] == ["file-in-use"]
    mark.unlink()
    with duckdb.connect(saved / "run.duckdb", read_only=True):
        assert [fault.code for fault in refused(BOOK, out=saved)] == ["file-in-use"]
    script = "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True); print(flush=True); sys.stdin.read()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, saved / "run.duckdb"], **pipes) as client:
        client.stdout.readline()
        assert [fault.code for fault in refused(BOOK, out=saved)] == ["file-in-use"]
    assert contents(saved) == before


@posix
@pytest.mark.parametrize("room", [1_000, 1_000_000])
def test_running_out_of_disk(saved, bank, room):
    import resource

    before = contents(saved)
    child = process(
        "run", bank, "--out", saved, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))
    )
    _, errors = child.communicate()
    assert (child.returncode, "too large" in errors, "Traceback" in errors) == (1, True, False)
    assert contents(saved) == before


@posix
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_stopping_a_long_run(saved, tmp_path, stop):
    before = contents(saved)
    feed = write_text(tmp_path / "feed.csv", "a,b", "1,2")
    endless = (
        "select 'EQ' risk_class, 'delta' measure, 5 bucket, max(hash(range)) amount from source, range(1e14::bigint)"
    )
    child = process("run", feed, "--map", write_text(tmp_path / "map.sql", endless), "--out", saved)
    while not (saved / ".frtb-new" / "run.duckdb").exists():
        assert child.poll() is None
        time.sleep(0.05)
    time.sleep(1)
    child.send_signal(getattr(signal, stop))
    try:
        _, errors = child.communicate(timeout=60)
    finally:
        child.kill()
    if stop == "SIGKILL":
        assert contents(saved).items() >= before.items()
        assert run(BOOK, out=saved).total == 300
    else:
        assert (child.returncode, errors, contents(saved)) == (130, "Interrupted.\n", before)


def test_a_newer_format_is_refused(saved):
    with duckdb.connect(saved / "run.duckdb") as db:
        db.execute("update audit_run set format_version = 99")
    with pytest.raises(frtb.InputError, match=r"format version 99.*upgrade"):
        frtb.open(saved)


EVERY_STEP = """
import duckdb, sys
db = duckdb.connect(sys.argv[1], read_only=True)
steps = db.execute(
    "select table_name, comment from duckdb_tables() "
    "union all select view_name, comment from duckdb_views() where not internal"
).fetchall()
assert len(steps) > 80 and all("Grain: " in comment for _, comment in steps)
for name, _ in steps:
    db.execute("from " + name).fetchall()
print(db.execute("select sum(contribution) from capital_contribution").fetchone()[0])
"""


@pytest.mark.parametrize("client", ["this DuckDB", "DuckDB 1.1"])
@pytest.mark.slow
def test_a_plain_client_can_query_every_step(example_run, bank_run, client):
    python = sys.executable if client == "this DuckDB" else os.environ.get("FRTB_OLD_CLIENT")
    if not python:
        pytest.skip("FRTB_OLD_CLIENT does not name a Python with DuckDB 1.1")
    for result in (example_run, bank_run):
        printed = subprocess.check_output([python, "-c", EVERY_STEP, result.folder / "run.duckdb"], text=True)
        assert float(printed.splitlines()[-1]) == pytest.approx(result.total, abs=0.005)
