import json
import os
import signal
import subprocess
import time
from datetime import datetime

import duckdb
import openpyxl
import pandas as pd
import pytest
from books import AS_OF, cli, contents, exactly, process, refused, run, write_text

import frtb
from frtb.reports.sheet_titles import OURS

# MAR23.8: 1% of an exotic notional, and 0.1% of another.
BOOK = ("desk,risk_class,measure,bucket,name,amount", "Rates,RRAO,notional,exotic,A,7000")
BOOK += ("Credit,RRAO,notional,other,B,20000", "Metals,RRAO,notional,exotic,=1+1,300")
FILES = {
    "a_by_head": "-- Capital by head.\n-- Sheet: Head's <b>\nfrom own.z_joined order by capital desc; -- done",
    "z_joined": "/* Joined. */ select head, sum(contribution) as capital from capital_row join own.desks using (desk) "
    "group by all",
    "missing": "-- Desks that sent nothing.\n-- Check: warning\nselect desk || ' sent nothing' as message "
    "from own.desks anti join capital_row using (desk)",
    "big ones": "--check:Warning\nselect name, amount::int as amount from capital_row where amount > 1000",
    "types": "-- Sheet: Types\nselect as_of, 1.5::decimal(4, 2) as d, 9007199254740993 as id, '=1+1' as f, [1] as l, "
    "null::int as n, timestamptz '2026-01-02 12:00:00' as t, true as b from input_run",
    "long": "-- Sheet: Long\nwith numbers as (from range(10050)) from numbers order by range desc",
    "none": "-- Check: error\nfrom own.empty",
}


def own(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        write_text(folder / f"{name}.sql", text)
    return folder


@pytest.fixture
def book(tmp_path):
    return write_text(tmp_path / "book.csv", *BOOK)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    desks = write_text(folder / "desks.csv", "desk,head,floor", "Rates,X,1", "Credit,X,2", "Metals,Y,3", "Gas,Y,04")
    lookups = {"desks": desks, "empty": write_text(folder / "empty.csv", "a,b")}
    given = {"sql": own(folder / "sql", **FILES), "lookup": lookups, "label": "desk"}
    return run(write_text(folder / "book.csv", *BOOK), out=folder / "run", **given)


def own_findings(result):
    return sorted((row["code"], row["message"]) for row in result.summary["findings"] if row["level"] == "warning")


def test_views_read_each_other_and_the_lookups(made):
    assert made.total == exactly(93)
    assert made.sql("from own.a_by_head").values.tolist() == [["X", exactly(90)], ["Y", exactly(3)]]
    assert made.sql("select floor from own.desks where desk = 'Gas'").values.tolist() == [["04"]]
    comments = dict(made.sql("select view_name, comment from duckdb_views() where schema_name = 'own'").values)
    assert (comments["a_by_head"], comments["z_joined"]) == ("Capital by head.", "Joined.")
    assert "own.missing" in cli("sql", made.folder, "--all").stdout
    assert not made.verify(inputs=made.folder.parent)


def test_each_row_of_a_check_is_a_warning(made):
    assert own_findings(made) == [
        ("own-big-ones", "name = A, amount = 7000"),
        ("own-big-ones", "name = B, amount = 20000"),
        ("own-missing", "Gas sent nothing"),
    ]
    with pytest.raises(frtb.InputError, match=r"give --accept own-missing$"):
        made.rerun(strict=True, accept="own-big-ones")
    passed = made.rerun(strict=True, accept=["own-big-ones", "own-missing"])
    assert own_findings(passed) == own_findings(made) and len(passed.summary["findings"]) == 3


def test_sheets_keep_their_types_and_say_where_they_are_cut(made):
    workbook = openpyxl.load_workbook(made.folder / "report.xlsx")
    assert set(workbook.sheetnames) - set(OURS) == {"Head's <b>", "Types", "Long"}
    values = [cell.value for cell in workbook["Types"][6][:8]]
    day, noon = datetime.fromisoformat(AS_OF), datetime(2026, 1, 2, 12)
    assert values == [day, 1.5, "9007199254740993", "=1+1", "[1]", None, noon, True]
    assert workbook["Types"]["D6"].data_type == "s"
    long = workbook["Long"]
    assert (long["A6"].value, long.max_row) == (10049, 10005) and "first 10,000 rows" in long["A3"].value
    page = (made.folder / "report.html").read_text(encoding="utf-8")
    assert "Head&#39;s &lt;b&gt;" in page and "first 200 rows" in page


def test_no_own_sheet_can_take_the_title_of_one_of_ours(bank_run, example_run):
    for result in (bank_run, example_run):
        assert set(openpyxl.load_workbook(result.folder / "report.xlsx", read_only=True).sheetnames) <= set(OURS)


def test_a_check_of_errors_leaves_the_previous_run(book, tmp_path):
    out = run(book, out=tmp_path / "run", report=False).folder
    before = contents(out)
    write_text(tmp_path / "job.toml", 'inputs = "book.csv"', 'sql = ["sql/share.sql"]')
    own(tmp_path / "sql", share="-- Check: error\nselect name as message from capital_row where contribution > 50")
    result = cli("run", "--job", tmp_path / "job.toml", "--out", out, "--accept", "own-share")
    assert (result.exit_code, contents(out)) == (1, before) and "share.sql: A" in result.stderr


FAULTS = {
    "two": ("select 1; select 2", "one select"),
    "writes": ("delete from capital_total", "one select"),
    "blank": ("-- Nothing.", "one select"),
    "syntax": ("select from where", "syntax error"),
    "column": ("select contributon from capital_row", '"contribution"'),
    "view": ("from capital_rows", "the nearest is capital_row"),
    "bare": ("from sound", "the nearest is own.sound"),
    "file": ("from 'book.csv'", "outside the run"),
    "hidden": ('select (with "book.csv" as (select 1) from "book.csv") from "book.csv"', "outside the run"),
    "function": ("select (select count(*) from read_csv('book.csv'))", "outside the run"),
    "indirect": ("from query('select 1')", "outside the run"),
    "variable": ("select getvariable('as_of')", "outside the run"),
    "scratch": ("from digest", "does not exist"),
    "pivot": ("pivot capital_row on desk using sum(amount)", "list its columns"),
    "hen": ("from own.egg", "circle"),
    "self": ("from own.self", "circle"),
    "header": ("-- Chek: warning\nselect 1", '"Chek:" is unknown'),
    "level": ("-- Check: fatal\nselect 1", "warning or error"),
    "late": ("select 1\n-- Check: error", "move it to the top"),
    "ours": ("-- Sheet: summary\nselect 1", "has a sheet of that name"),
    "reserved": ("-- Sheet: History\nselect 1", "reserves"),
    "slash": ("-- Sheet: P/L\nselect 1", "takes none of"),
    "twin": ("-- Sheet: Same\nselect 1", "has it too"),
    "twin2": ("-- Sheet: SAME\nselect 1", "has it too"),
    "Capital_Row": ("select 1", "rename the file"),
    "desks": ("select 1", "also named"),
    "currency": ("-- Check: warning\nselect 1", "own-currency"),
    "fails": ("-- Check: warning\nselect name::int from capital_row", "Conversion Error"),
}


def test_the_faults_of_all_files_come_at_once(book, tmp_path):
    texts = {name: text for name, (text, _) in FAULTS.items()} | {"sound": "select 1", "egg": "from own.hen"}
    desks = write_text(tmp_path / "desks.csv", "desk,head", "A,B")
    other = write_text(tmp_path / "other.csv", "a,b", "1,2")
    faults = refused(book, sql=own(tmp_path / "sql", **texts), lookup={"desks": desks, "guide": other})
    said = {(fault.file or "").replace("egg", "hen"): fault.message for fault in faults}
    assert "rename the --lookup" in said.pop("")
    assert said.keys() == {f"{name}.sql" for name in FAULTS}
    assert not {name: said[f"{name}.sql"] for name, (_, words) in FAULTS.items() if words not in said[f"{name}.sql"]}


def test_a_lookup_may_have_any_name_in_a_run_with_no_own_sql(book, tmp_path):
    assert run(book, lookup={"guide": write_text(tmp_path / "g.csv", "a,b", "1,2")}).total == exactly(93)


@pytest.mark.parametrize(
    "change",
    [
        "create or replace view own.missing as select 'x' as message where false",
        "drop view own.long",
        "create table own.capital_row as select 1",
        "update input_lookup set cells = replace(cells, 'Gas', 'Oil')",
        "update input_own_sql set text = 'select 1'",
    ],
)
def test_verify_notices_a_change(made, tmp_path, change):
    (tmp_path / "copy.duckdb").write_bytes((made.folder / "run.duckdb").read_bytes())
    with duckdb.connect(tmp_path / "copy.duckdb") as db:
        db.execute(change)
    assert {fault.code for fault in frtb.open(tmp_path / "copy.duckdb").verify()} == {"altered"}


def test_a_rerun_carries_the_files_or_replaces_them(made, tmp_path):
    solo = made.rerun(where="desk != 'Metals'")
    assert ("own-missing", "Metals sent nothing") in own_findings(solo)
    other = solo.rerun(sql=own(tmp_path / "sql", missing="-- Check: warning\nselect count(*) as n from own.desks"))
    assert own_findings(other) == [("own-missing", "n = 4")] and not other.verify()
    changes = {row["what"]: row["new"] for row in solo.diff(other).attrs["changes"]}
    assert changes["the own SQL long.sql"] == "none" != changes["the own SQL missing.sql"]
    assert not own_findings(other.rerun(sql=""))


@pytest.mark.skipif("FRTB_OLD_CLIENT" not in os.environ, reason="needs DuckDB 1.1")
def test_an_old_client_reads_the_views(made):
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], True); print(db.sql('from own.a_by_head').fetchall())"
    )
    printed = subprocess.check_output([os.environ["FRTB_OLD_CLIENT"], "-c", script, made.folder / "run.duckdb"])
    assert printed.strip() == b"[('X', 90.0), ('Y', 3.0)]"


def test_a_select_that_explodes_obeys_the_memory_limit(book, tmp_path):
    folder = own(tmp_path / "sql", boom="-- Check: warning\nselect len(list(range)) from range(2000000000)")
    assert [(fault.code, fault.file) for fault in refused(book, sql=folder, memory="200MB")] == [
        ("out-of-memory", "boom.sql")
    ]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="no SIGINT")
def test_a_select_that_never_ends_obeys_ctrl_c(book, tmp_path):
    folder = own(tmp_path / "sql", ever="-- Check: warning\nfrom range(1000000000000000) where hash(range) = 1")
    with process("run", book, "--sql", folder, "--out", tmp_path / "run") as running:
        time.sleep(8)
        running.send_signal(signal.SIGINT)
        assert (running.communicate(timeout=60)[1].strip(), running.returncode) == ("Interrupted.", 130)


QUERY = "select name, contribution from capital_row order by 2; -- All."


def test_a_query_is_written_by_the_ending(made, tmp_path):
    for name in ("a.xlsx", "a.parquet", "a.csv"):
        assert cli("sql", made.folder, write_text(tmp_path / "q.sql", QUERY), "--out", tmp_path / name).exit_code == 0
    rows = [["=1+1", exactly(3)], ["B", exactly(20)], ["A", exactly(70)]]
    assert pd.read_parquet(tmp_path / "a.parquet").values.tolist() == rows
    assert pd.read_csv(tmp_path / "a.csv").values.tolist() == [["'=1+1", exactly(3)], *rows[1:]]
    workbook = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [list(row) for row in workbook["Rows"].iter_rows(6, max_col=2, values_only=True)] == rows
    recorded = json.dumps(list(workbook["Record"].values))
    assert QUERY in recorded and made.summary["run_id"] in recorded


def test_an_export_replaces_only_what_frtb_wrote(made, book, tmp_path):
    def status(name, *flags):
        return cli("sql", made.folder, QUERY, "--out", tmp_path / name, *flags).exit_code

    assert [status(name) for name in ("a.xlsx", "a.parquet", "a.csv") * 2] == [0, 0, 0, 0, 0, 1]
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "b.parquet")
    openpyxl.Workbook().save(tmp_path / "b.xlsx")
    names = ("a.csv", "b.parquet", "b.xlsx", book.name, "a.txt")
    assert [status(name, "--replace") for name in names] == [0, 1, 1, 1, 2]
    result = cli("sql", made.folder, "from range(1048572)", "--out", tmp_path / "c.xlsx")
    assert result.exit_code == 1 and "Parquet" in result.stderr and not (tmp_path / "c.xlsx").exists()
    assert cli("sql", made.folder, f"from '{book}'", "--out", tmp_path / "c.csv").exit_code == 1


def test_python_exports_from_a_run_in_memory(book, tmp_path):
    query = "pivot (select desk, amount from capital_row) on desk using sum(amount)"
    frame = run(book).sql(query, out=tmp_path / "a.parquet")
    assert frame.values.tolist() == pd.read_parquet(tmp_path / "a.parquet").values.tolist() == [[20000, 300, 7000]]
