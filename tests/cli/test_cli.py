import csv
import hashlib
import io
import json
import os

import openpyxl
import pytest
from books import AS_OF, RISK, cli, contents, process, rows_of, run, table, write_text, write_workbook

import frtb

NAMES = ["=1+1", "@SUM(A1)", "O'Brien\"; drop table x", "{{ 7*7 }}", "<r><b>x</b></r>", "\x1b[31m[red]", "{amount}"]


def test_run_prints_its_summary_as_json(tmp_path):
    path = write_text(tmp_path / "risk.csv", RISK, "EQ,delta,5,A,,1000", "EQ,curvature_up,5,A,,20")
    result = cli("run", path, "--out", tmp_path / "out", "--as-of", AS_OF, "--json", "--no-report", "--memory", "1GB")
    printed = json.loads(result.stdout)
    assert printed == json.loads((tmp_path / "out" / "summary.json").read_text()) == frtb.open(tmp_path / "out").summary
    assert printed["sbm"] == {"low": 320, "medium": 320, "high": 320, "scenario": "high", "capital": 320}
    assert (printed["as_of"], printed["rules"], printed["currency"], printed["total"]) == (AS_OF, "basel", "USD", 320)
    assert (
        printed["findings"][0].items()
        >= {"level": "warning", "file": "risk.csv", "row": 3, "column": "measure"}.items()
    )
    assert result.stderr.startswith("warning: risk.csv, row 3")
    assert (
        frtb.open(tmp_path / "out").sql("from input_source").sha256[0] == hashlib.sha256(path.read_bytes()).hexdigest()
    )


def test_a_refusal_groups_its_findings(tmp_path):
    path = write_text(tmp_path / "risk.csv", RISK, *["EQ,delta,99,A,,1"] * 30)
    result = cli("run", path, "--out", tmp_path / "out", "--json")
    assert result.exit_code == 1 and "30 in all" in result.stderr
    assert [finding["row"] for finding in json.loads(result.stdout)["findings"]] == list(range(2, 32))


@pytest.mark.parametrize(
    "flags",
    [
        ["--as-of", "soon"],
        ["--rules", "crr"],
        ["--set", "x=1"],
        ["--set", "fx_sqrt2"],
        ["--currency", "dollar"],
        ["--what"],
        ["--memory", "4"],
    ],
)
def test_wrong_usage_exits_2(bank, tmp_path, flags):
    assert cli("run", bank, "--out", tmp_path, *flags).exit_code == 2


def test_rates_may_be_in_memory():
    book = table("risk_class,measure,bucket,amount,amount_currency", "FX,delta,PLN,1000,EUR")
    assert run(book, fx=table("currency,rate", "EUR,1.1")).total == pytest.approx(165)


@pytest.mark.slow
def test_demo_keeps_inputs_that_the_user_has_edited(tmp_path):
    assert "Capital " in cli("demo", "--out", tmp_path).stdout
    write_text(tmp_path / "inputs" / "bank.csv", f"{RISK},desk", "EQ,delta,5,A,,1000,X")
    assert "Capital 300.00" in cli("demo", "bank", "--out", tmp_path).stdout


def test_sql_lists_steps_and_only_reads(saved, tmp_path):
    before = contents(saved)
    assert "K_b and S_b of every bucket" in cli("sql", saved).stdout
    assert json.loads(cli("sql", saved, "select 1.5 as a, 'inf'::double as a", "--json").stdout) == [
        {"a": 1.5, "a_1": "inf"}
    ]
    for query in ("drop table sbm_bucket", f"copy sbm_bucket to '{tmp_path}/x.csv'", "from nowhere"):
        assert cli("sql", saved, query).exit_code == 1
    assert contents(saved) == before and not (tmp_path / "x.csv").exists()


def test_pivot_is_a_select_and_a_run_in_memory_is_read_only_too(example_run, examples):
    in_memory = frtb.run(examples, as_of=AS_OF)
    for result in (example_run, in_memory):
        pivoted = result.sql("pivot sbm_charge on scenario using max(charge) group by risk_class, measure")
        assert pivoted.high.sum() == pytest.approx(result.summary["sbm"]["high"])
        with pytest.raises(frtb.InputError):
            result.sql("explain analyze delete from sbm_bucket")


@pytest.mark.slow
def test_users_text_stays_text(tmp_path):
    folder = tmp_path / "{{ 7+7 }} O'Brien; [x]"
    folder.mkdir()
    with (folder / "=1+1.csv").open("w", newline="") as stream:
        rows = [["CSR_NS", "delta", 4, name, 1, 100, name] for name in NAMES]
        csv.writer(stream).writerows([[*RISK.split(","), NAMES[2]], *rows])
    write_workbook(folder / "b.xlsx", **{"=O'Brien {{ 7+7 }}": rows_of(RISK, "EQ,delta,5,A,,1")})
    out = folder / "out"
    commands = [
        ("run", folder, "--by", NAMES[2], "--out", out),
        ("trace", out, "--top", 9),
        ("explain", out),
        ("verify", out),
    ]
    for command in commands:
        result = cli(*command)
        assert result.exit_code == 0 and "\x1b" not in result.output
        assert command[0] == "verify" or all(name in result.stdout for name in NAMES[:5])
    printed = cli("sql", out, "select name from input_risk where bucket = '4' order by row_id", "--csv").stdout
    assert [row[0] for row in csv.reader(io.StringIO(printed))][1:5] == ["'=1+1", "'@SUM(A1)", *NAMES[2:4]]
    cells = [cell for sheet in openpyxl.load_workbook(out / "report.xlsx") for row in sheet.iter_rows() for cell in row]
    for name in NAMES[:5]:
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;r&gt;&lt;b&gt;x" in page and "<r>" not in page and "{{ 7*7 }}" in page


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal(tmp_path):
    import pty

    feed = write_text(tmp_path / "feed.csv", "a,b", "1,2")
    endless = (
        "select 'EQ' risk_class, 'delta' measure, 5 bucket, max(hash(range)) amount from source, range(1e14::bigint)"
    )
    screen, terminal = pty.openpty()
    arguments = ("run", feed, "--map", write_text(tmp_path / "map.sql", endless), "--out", tmp_path / "out")
    with process(*arguments, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"}) as child:
        os.close(terminal)
        shown = b""
        while b"Reading feed.csv" not in shown:
            shown += os.read(screen, 1000)
        child.kill()
    os.close(screen)
    assert b"%" in shown


def test_every_question_takes_a_memory_limit(example_run):
    limit = "select current_setting('memory_limit') as x"
    assert cli("sql", example_run.folder, limit, "--memory", "300MiB", "--csv").stdout.split() == ["x", "300.0", "MiB"]
    for name in ("trace", "verify", "explain", "what-if", "returns", "history", "diff", "reconcile"):
        result = cli(name, *[example_run.folder] * (1 + (name in ("diff", "reconcile"))), "--memory", "much")
        assert result.exit_code == 2 and "4GB" in result.stderr
    starved = cli("what-if", example_run.folder, "--without", "risk_class=GIRR", "--memory", "1MB")
    assert starved.exit_code == 1 and "give more with --memory" in starved.stderr
    in_memory = run(table(RISK, "FX,delta,PLN,,,1"))
    assert in_memory.sql(limit, memory="300MiB").x[0] == "300.0 MiB" != in_memory.sql(limit).x[0]
