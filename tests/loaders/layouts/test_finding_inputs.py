"""Which files are read, and as what."""

import errno
import io
import os
import random

import pytest
from books import (
    GIRR,
    POSITIONS,
    RISK,
    cli,
    codes,
    exactly,
    process,
    refused,
    rows_of,
    run,
    table,
    write_text,
    write_workbook,
)

import frtb
from frtb.cli.console import Pipe

ROW = "EQ,delta,5,Alder,,1000"


def test_parquet_by_content_and_partitions_below_the_folder_only(tmp_path):
    lake = tmp_path / "amount=9" / "lake"
    for name, file in (("007", "a.parq"), ("7", "b"), ("O%27Neil%2FX", "c.snappy")):
        (lake / f"name={name}").mkdir(parents=True)
        table(RISK, ROW).drop(columns="name").to_parquet(lake / f"name={name}" / file)
    (lake / "name=text").mkdir()
    write_text(lake / "name=text" / "d.csv", "risk_class,measure,bucket,amount", "EQ,delta,5,1000")
    rows = run(lake, strict=True).sql("from input_risk")
    assert (set(rows.name), set(rows.amount)) == ({"007", "7", "O'Neil/X", "text"}, {1000})
    assert "lake" in refused(lake.parent)[0].message


@pytest.mark.slow
def test_a_path_that_exists_is_literal_and_any_other_may_be_a_pattern(tmp_path):
    write_text(tmp_path / "risk[1].csv", RISK, ROW)
    write_text(tmp_path / "risk1.csv", RISK, "EQ,delta,5,Alder,,10")
    assert run(tmp_path / "risk[1].csv").total == exactly(300)
    assert run(tmp_path / "*.csv").total == exactly(303)
    if os.name == "posix":
        assert run(write_text(tmp_path / "a::b", RISK, ROW)).total == exactly(300)


def test_each_table_takes_the_one_map_that_fits(tmp_path):
    feeds = [
        write_text(tmp_path / "a.csv", "ccy,held", "PLN,1000"),
        write_text(tmp_path / "b.csv", "who,size", "A,1000"),
    ]
    maps = [
        write_text(
            tmp_path / "a.sql",
            "select source_row, 'FX' risk_class, 'delta' measure, ccy bucket, held amount from source",
        ),
        write_text(
            tmp_path / "b.sql",
            "select source_row, 'EQ' risk_class, 'delta' measure, 5 bucket, who as name, size amount from source",
        ),
    ]
    assert run(feeds, map=maps).total == exactly(150 + 300)
    (unused,) = run(feeds[0], map=maps).summary["findings"]
    assert unused["level"] == "warning" and 'in a.csv, it has no column "who"' in unused["message"]
    twin = write_text(tmp_path / "c.sql", maps[0].read_text() + "-- again")
    assert "a.sql and c.sql" in refused(feeds[0], map=[maps[0], twin])[0].message


@pytest.mark.slow
def test_a_sheet_that_could_be_two_things(tmp_path):
    grid = write_text(tmp_path / "grid.csv", "expiry,1Y,3Y", "1Y,500,0", "3Y,0,0")
    unpivot = "from source unpivot (amount for underlying_tenor in (columns(* exclude (source_row, expiry))))"
    select = (
        "select source_row, 'GIRR' risk_class, 'vega' measure, 'USD' bucket, expiry tenor, underlying_tenor, amount"
    )
    assert run(grid, map=write_text(tmp_path / "map.sql", select, unpivot)).total == exactly(500)
    assert codes(run([grid, table(RISK, ROW)], rules="basel")) == {"positions-not-used"}
    shocks = table(f"{POSITIONS},CSR Bucket", "x,USD,100,100,90,105,4")
    assert "shocks-may-be-credit" in codes(run([table(GIRR, "Bond,USD,1,1"), shocks]))
    sides = table(f"{RISK},seniority,rating,Long / Short", "DRC_NS,jtd,corporates,A,,5,senior,A,short")
    assert codes(run(sides)) == {"sign-against-long-short"} and not codes(run(sides.assign(amount=-5)))


def test_a_near_miss_is_a_warning_only_beside_the_whole_layout(tmp_path):
    near = rows_of("Asset,Currency,Tenor,Coupon", "Bond,USD,1,4")
    result = run(write_workbook(tmp_path / "a.xlsx", near=near, whole=rows_of(GIRR, "Bond,USD,1,1000")))
    assert (result.total, codes(result)) == (exactly(16), {"near-miss", "parameter-gap"})
    message = refused([tmp_path / "a.xlsx", write_text(tmp_path / "risk.csv", RISK, ROW)])[0].message
    assert "a.xlsx, sheet whole" in message and "risk.csv" in message


def test_one_wrong_value_is_one_message_and_a_repeated_flag_is_named(tmp_path):
    path = write_text(tmp_path / "risk.csv", f"{RISK},risk_weight", *[f"{ROW},0.5"] * 300)
    printed = cli("run", path, "--out", tmp_path / "out", "--no-report", "--currency", "EUR", "--currency=GBP")
    flag, warning = printed.stderr.splitlines()
    assert "--currency is given 2 times" in flag and "in GBP" in printed.stdout
    assert "row 2" in warning and "(300 in all: also row 3; row 4; row 5 and 296 more)" in warning


AWKWARD = {
    "name": ["A", " A", '  "A"', '"A" ', '"A, B"', 'A"B', '"A ""B"""', "A ", '" A"', '\t"A"'],
    "amount": ["1", " 2.5", "1e3", "+4", ".5", "5.", "1_000", '"7"', "1.234", "0x10", "-0", "1e", "1 000"],
    "maturity": ["", "2026-09-30", "2026-09-30 12:00", " 2026-09-30", "2026-9-3", "2026-09-30x", "6M"],
    "note": ["", "x", " x", '""', " "],
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_the_fast_and_the_slow_path_agree(tmp_path, monkeypatch, seed):
    """Each file has one awkward cell, in a desk of its own."""
    draw, outcomes = random.Random(seed), []
    cases = draw.sample([(column, text) for column, texts in AWKWARD.items() for text in texts], 24)
    for path in ("fast", "slow"):
        (folder := tmp_path / path).mkdir()
        if path == "slow":
            monkeypatch.setattr("frtb.loaders.formats.text_relation.Body.relation", lambda *_: None)
        for at, (column, text) in enumerate(cases):
            cells = {"name": "A", "amount": "3", "maturity": "", "note": "x"} | {column: text}
            rows = [f"{at},DRC_SNC,jtd,X,1,{','.join(cells.values())}", f"{at},DRC_SNC,jtd,X,1,A,1,,x"]
            write_text(folder / f"{at}.csv", f"desk,risk_class,measure,bucket,risk_weight,{','.join(cells)}", *rows)
        try:
            faults = run(folder) and []
        except frtb.InputError as error:
            faults = sorted((fault.file, fault.row, fault.code) for fault in error.faults if fault.level == "error")
        for file, *_ in faults:
            (folder / file).unlink()
        rows = run(folder).sql("select desk, name, amount, maturity, years_left, note from input_risk order by all")
        outcomes.append((faults, rows.to_csv()))
    assert outcomes[0] == outcomes[1]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX locales and a pseudo-terminal")
@pytest.mark.slow
def test_the_c_locale_and_a_console_without_the_trees_characters(tmp_path):
    import pty

    out, ascii_only = tmp_path / "résultat", {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    child = process("run", write_text(tmp_path / "é.csv", RISK, ROW), "--out", out, env=os.environ | ascii_only)
    assert "résultat" in child.communicate()[0] and frtb.open(out).total == exactly(300)
    screen, terminal = pty.openpty()
    process("trace", out, stdout=terminal, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).communicate()
    shown = os.read(screen, 1 << 16).decode("cp1252")
    assert "`- SBM" in shown and "sqrt" in shown and "\\u" not in shown


def test_a_pipe_that_windows_has_closed():
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with pytest.raises(BrokenPipeError):
        Pipe(Closed()).write("x")
