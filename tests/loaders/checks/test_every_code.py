"""The findings that no other test raises. Most need only the loaders, which spares the calculation."""

import os
import re
import sys
from pathlib import Path

import duckdb
import pytest
from books import (
    CSR,
    GIRR,
    POSITIONS,
    RISK,
    ROOT,
    codes,
    loaded,
    refused,
    rows_of,
    run,
    table,
    write_text,
    write_workbook,
)

import frtb
from frtb import sql
from frtb.base.codes import declared

SHARE = "EQ,delta,5,A,,1000"
BOOK = table(RISK, SHARE)
ON_INDEX = table(RISK, "EQ,delta,,Trees,,1000")
MATRIX = ("tenor,1,5", "1,1,0.887", "5,0.887,1")
LOADED = {
    "bad-grid": (table("risk_class,measure,bucket,tenor,1Y,5Y", "GIRR,delta,PLN,2,10,20"), {}),
    "bad-weight": (table(f"{RISK},risk_weight", f"{SHARE},-0.3"), {}),
    "bad-value": (BOOK, {"limits": table("portfolio,limit", ",-5")}),
    "off-grid-parameter": ([table(GIRR, "Bond,PLN,1,5"), table("tenor,%", "1,1.6", "4,1.1")], {"rules": "workbook"}),
    "empty-row": (table("risk_class,measure,bucket,1Y,5Y", "GIRR,delta,PLN,10,20", "GIRR,delta,CZK,,"), {}),
    "currency-not-used": (table(f"{RISK},paid_in", f"{SHARE},EUR"), {"fx": table("currency,rate", "EUR,1.1")}),
    "factor-in-a-label": (table(f"{RISK},type", "GIRR,delta,PLN,A,5,10,inflation", "GIRR,delta,PLN,A,5,9,rate"), {}),
    "tenor-for-maturity": (table(f"{RISK},seniority,rating", "DRC_NS,jtd,corporates,A,0.5,10,senior,A"), {}),
    "undated-row": (table(f"{RISK},as_of", *[f"{SHARE},2026-06-30"] * 3, f"{SHARE},soon"), {}),
    "dates-disagree": (
        table(f"{RISK},as_of,cob", f"{SHARE},2026-06-30,2026-06-29", "EQ,delta,5,B,,7,2026-06-30,2026-06-30"),
        {},
    ),
    "rates-into-other": (BOOK, {"fx": table("currency,rate,base", "EUR,1.1,USD", "EUR,0.85,GBP")}),
    "unknown-accept": (BOOK, {"accept": ("no-row",)}),
}


@pytest.mark.parametrize("code", LOADED)
def test_a_loader_says(code, tmp_path):
    inputs, options = LOADED[code]
    assert code in loaded(inputs, tmp_path, **options)


@pytest.mark.parametrize(
    ("code", "lines"),
    [
        ("stray-quote", (RISK, 'EQ,delta,5,"A,,1', "EQ,delta,5,B,,2", 'EQ,delta,5,C",,3')),
        ("stated-currency", ("Amounts in EUR", RISK, SHARE)),
    ],
)
def test_a_text_file_gets(code, lines, tmp_path):
    assert code in loaded(write_text(tmp_path / "book.csv", *lines), tmp_path)


def test_a_matrix_has_ones_on_its_diagonal(tmp_path):
    matrix = write_text(tmp_path / "matrix.csv", "tenor,1,5", "1,0.9,0.887", "5,0.887,1")
    assert "bad-diagonal" in loaded([table(GIRR, "Bond,PLN,1,5"), matrix], tmp_path, "workbook")


def test_a_folder_and_a_workbook_get(tmp_path):
    def hide(book):
        book["Hidden"].sheet_state = "hidden"

    (folder := tmp_path / "in").mkdir()
    write_workbook(folder / "book.xlsx", hide, Shown=rows_of(RISK, "FX,delta,PLN,,,1"), Hidden=rows_of(RISK, SHARE))
    write_text(folder / "more.dat", RISK, "EQ,delta,5,B,,7")
    assert {"hidden-sheet", "file-passed-over"} <= loaded(folder, tmp_path)
    assert "bad-lookup" in loaded(BOOK, tmp_path, lookup={"two": folder / "book.xlsx"})


def test_a_map_gets(tmp_path):
    def said(given, select, **options):
        return loaded(given, tmp_path, map=write_text(tmp_path / "map.sql", select), **options)

    rows = "select 'FX' as risk_class, 'delta' as measure, 'PLN' as bucket"
    feed = write_workbook(
        tmp_path / "feed.xlsx", lambda book: book["Feed"].merge_cells("B2:B3"), Feed=rows_of("k,v,w", "a,5,1", "b,,2")
    )
    assert {"merged-number", "map-without-source-row"} <= said(feed, f"{rows}, w as amount from source")
    doubled = f"{rows}, source_row, w as amount from source join range(2) on true"
    assert "map-repeats-row" in said(feed, doubled)
    matrix = write_workbook(tmp_path / "matrix.xlsx", Sheet=rows_of(*MATRIX))
    assert "matrix-or-grid" in said(matrix, f'{rows}, source_row, "5" as amount from source')


def test_a_run_says(tmp_path):
    weighted = table(f"{RISK},risk_weight", "RRAO,notional,other,A,,10,0.5")
    vega = table(f"{RISK},amount_unit,volatility", "EQ,vega,5,A,1,10,per_vol_point,4")
    inputs = [vega, weighted, table(GIRR, "Bond future,PLN,1,5"), table(POSITIONS, "B,PLN,1,99,98,100")]
    result = run(inputs, rules="basel", out=tmp_path, report=False)
    assert {"high-volatility", "asset-like-bond"} <= codes(result) and "weight-ignored" in codes(result, "note")
    assert "input-not-checked" in {note.code for note in result.verification(tmp_path).notes}
    asked = result.what_if(without="name=A", fx=table("currency,rate", "EUR,1.1"))
    assert [each["code"] for each in asked.attrs["findings"]] == ["flag-not-used"]
    with duckdb.connect(tmp_path / "run.duckdb") as db:
        db.execute("update input_source set rows_read = rows_read + 1")
    assert "unreconciled" in {fault.code for fault in result.verify()}


@pytest.mark.parametrize(
    ("code", "inputs", "options"),
    [
        ("bad-label", BOOK.assign(desk="a\x1fb", entity="c"), {"by": ["entity", "desk"]}),
        ("reserved-portfolio", BOOK.assign(desk="(all)"), {"by": "desk"}),
        ("constituent-twice", ON_INDEX, {"constituents": table("index,name,weight,bucket", *["Trees,A,0.5,5"] * 2)}),
        (
            "index-in-index",
            ON_INDEX,
            {"constituents": table("index,name,weight,bucket", "Trees,Oaks,1,5", "Oaks,A,1,5")},
        ),
        ("not-a-folder", BOOK, {"out": Path(__file__)}),
        ("not-a-rulebook", BOOK, {"rules": Path(__file__).parent}),
    ],
)
def test_a_run_is_refused_as(code, inputs, options):
    assert code in {fault.code for fault in refused(inputs, **options)}


def test_a_rulebook_may_extend_only_a_built_in_one(tmp_path):
    write_text(tmp_path / "rulebook.csv", "key,value", "format_version,4", "name,mine", "extends,nothing")
    assert [fault.code for fault in refused(BOOK, rules=tmp_path)] == ["bad-rule"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_folder_whose_name_is_no_text(tmp_path):
    assert [fault.code for fault in refused(BOOK, out=tmp_path / os.fsdecode(b"caf\xe9"))] == ["bad-path"]


def test_keys_that_no_hash_tells_apart_are_refused(monkeypatch):
    for stage in ("fast", "keys"):
        monkeypatch.setattr(f"frtb.loaders.pipeline.{stage}.are_ids_distinct", lambda _: False)
    assert [fault.code for fault in refused(BOOK)] == ["key-collision"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such file")
def test_a_file_that_cannot_be_read(tmp_path):
    assert loaded("/proc/self/mem", tmp_path) == {"unreadable"}


def test_a_question_is_refused_as():
    def code(question, **given):
        with pytest.raises(frtb.InputError) as caught:
            question(**given)
        return caught.value.faults[0].code

    inputs = [table(CSR, "A,Energy,3,0.05,5,900"), table("tenor,%", "1,1.6")]
    filer = {
        "xbrl": "never",
        "lei": "529900T8BM49AURSDO55",
        "country": "FR",
        "scope": "individual",
        "accounting": "ifrs",
    }
    early = run(inputs, rules="eu", currency="EUR", as_of="2020-03-31")
    assert (code(early.rerun, rules="workbook"), code(early.returns, **filer)) == ("not-stored", "too-early")
    twice = table("row,column,value", "0010,0010,1", "0010,0010,2")
    assert code(early.rerun(as_of="2026-06-30").returns, c90=twice, **filer) == "bad-cell"


def test_the_source_and_the_declarations_have_the_same_codes():
    files = [path for room in ("app", "loaders", "reports") for path in (ROOT / room).rglob("*.py")]
    source = "".join(path.read_text(encoding="utf-8") for path in [*files, *sql.FOLDER.rglob("*.sql")])
    source += (sql.FOLDER / "formulas.jinja").read_text(encoding="utf-8")
    given = r"""(?:["'](?:error|warning|note)["'],|(?:refusal|wrong_usage|CellError)\()\s*["']([a-z0-9-]+)["'],"""
    raised = {*re.findall(given, source), *re.findall(r"'([a-z0-9-]+)' as code", source)} - {"warning", "-row"}
    assert (
        len(raised) > 150 and {code for code in raised - declared().keys() if not code.startswith("unknown-")} == set()
    )
    unused = {code for code in declared() if not re.search(f"[\"']{code}[\"']", source)}
    assert unused == {"own-NAME", "unknown-COLUMN"}
