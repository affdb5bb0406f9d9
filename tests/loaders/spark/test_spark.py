"""The Spark engine on a real local Spark. `make test-spark` runs those that need it."""

import json
import os
import random
import sys

import duckdb
import pandas as pd
import pytest
from books import AS_OF, RISK, SHARED, cli, codes, needs_shared, process, random_book, refused, run, write_text

from frtb.loaders.spark import netting
from frtb.loaders.spark import source as spark_source

on_spark = pytest.mark.spark


def assert_same_charges(result, expected):
    pd.testing.assert_frame_equal(result.charges, expected.charges, rtol=0, atol=0.005)


def test_without_pyspark_the_message_says_how_to_get_it(bank, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyspark.sql", None)
    (fault,) = refused(bank, engine="spark")
    assert "frtb-sql[spark]" in fault.message


@on_spark
@pytest.mark.parametrize("empty", ["PATH", "JAVA_HOME"])
def test_without_java_the_message_says_how_to_get_it(bank, tmp_path, empty):
    environment = {key: value for key, value in os.environ.items() if key != "JAVA_HOME"} | {empty: str(tmp_path)}
    child = process("run", bank, "--engine", "spark", "--out", tmp_path / "out", "--json", env=environment)
    (finding,) = json.loads(child.communicate()[0])["findings"]
    assert (child.returncode, finding["code"]) == (1, "no-java")
    assert "install Java 17" in finding["message"]


@on_spark
@needs_shared
@pytest.mark.parametrize(("name", "day"), [("frtbnet", "2024-04-01"), ("hedged", "2026-06-30")])
def test_the_conformance_books(name, day):
    path = SHARED / "conformance" / f"{name}_risk.csv"
    assert_same_charges(run(path, as_of=day, by="desk", engine="spark"), run(path, as_of=day, by="desk"))


@on_spark
def test_a_partitioned_lake_makes_an_ordinary_run(tmp_path):
    book = pd.concat([random_book(1), random_book(1).assign(amount=lambda rows: rows.amount * -0.3)])
    book["name"] += " O'Brien \\ {x}"
    duckdb.from_df(book).write_parquet(str(tmp_path / "lake"), partition_by=["desk"])
    result, expected = run(tmp_path / "lake", by="desk", engine="spark", out=tmp_path / "out"), run(book, by="desk")
    assert_same_charges(result, expected)
    assert result.verify() == []
    assert result.explain("desk").contribution.sum() == pytest.approx(result.total, abs=0.005)
    assert result.what_if(book[:9]).attrs["after"] == pytest.approx(
        expected.what_if(book[:9]).attrs["after"], abs=0.005
    )
    assert expected.diff(result).change.abs().max() < 0.005
    for command in (["trace"], ["explain"], ["sql", "select 1"]):
        assert "netted row" in cli(command[0], result.folder, *command[1:]).stderr
    assert "netted row" in (result.folder / "report.html").read_text(encoding="utf-8")

    spark = spark_source.session()
    assert spark.conf.get("spark.driver.bindAddress") == "127.0.0.1"
    lake = spark.read.parquet(str(tmp_path / "lake"))
    for row in result.sql(
        "from input_risk qualify row_number() over (partition by measure order by row_id) = 1"
    ).itertuples():
        found = lake.where(row.lake_filter).selectExpr("count(*)", "sum(amount)").first()
        assert tuple(found) == (int(row.lake_rows), pytest.approx(row.amount, abs=1e-6))
    assert "of the lake where `risk_class` = 'RRAO'" in cli("trace", result.folder, "RRAO").stdout


@on_spark
def test_a_data_frame_and_a_table(bank, bank_run):
    frame = spark_source.session().read.csv(str(bank), header=True, inferSchema=True)
    assert_same_charges(run(frame, by="desk"), bank_run)
    frame.createOrReplaceTempView("daily_risk")
    assert_same_charges(run("daily_risk", by="desk", engine="spark"), bank_run)


@on_spark
@pytest.mark.parametrize(
    "lines",
    [
        [RISK, 'EQ,delta,5,A,,"1,234"', 'EQ,delta,5,A,,"1,234"', "EQ,delta,5,A,,0.5", "", "Total,,,,,2468.5"],
        [RISK.replace(",", ";"), "EQ;delta;5;A;;1.234", "eq;delta;5;a;;0,5", "EQ;delta;5;A;;(7,25)"],
    ],
    ids=["thousands and a total", "decimal commas"],
)
def test_amounts_as_people_write_them(tmp_path, lines):
    path = write_text(tmp_path / "risk.csv", *lines)
    result = run(path, engine="spark")
    assert_same_charges(result, run(path))
    assert result.verify() == []


@on_spark
def test_the_same_refusals_each_with_its_file(tmp_path):
    write_text(tmp_path / "good.csv", RISK, "EQ,delta,5,A,,1")
    amounts = [f"EQ,delta,5,A,,{amount}" for amount in ("", "NaN", "Infinity", "lots", "1e30")]
    write_text(tmp_path / "bad rows.csv", RISK, *amounts, "EQ,delta,99,A,,1", "GIRR,delta,USD,,,1")
    faults = refused(tmp_path, engine="spark")
    assert sorted(fault.code for fault in faults) == sorted(fault.code for fault in refused(tmp_path))
    assert len(faults) == 7 and all(fault.file.endswith("/bad%20rows.csv") for fault in faults)


@on_spark
def test_null_and_nan_in_parquet(tmp_path):
    rows = "select 'EQ' risk_class, 'delta' measure, 5 bucket, 'A' as name, unnest([1, null, 'nan'::double]) amount"
    duckdb.sql(rows).write_parquet(str(tmp_path / "risk.parquet"))
    result = cli(
        "run", tmp_path / "risk.parquet", "--engine", "spark", "--as-of", AS_OF, "--out", tmp_path / "o", "--json"
    )
    found = {(finding["code"], finding["file"].rpartition("/")[2]) for finding in json.loads(result.stdout)["findings"]}
    assert found == {("missing-value", "risk.parquet"), ("not-a-number", "risk.parquet")}


@on_spark
@pytest.mark.parametrize(
    ("line", "encoding", "code"),
    [
        ("EQ,delta,5,A,,1,234,", "utf-8", "ragged-row"),
        ("EQ,delta,5", "utf-8", "ragged-row"),
        ("EQ,delta,5,é,,1,", "cp1252", "bad-encoding"),
    ],
)
def test_text_that_spark_would_misread(tmp_path, line, encoding, code):
    path = write_text(tmp_path / "risk.csv", f"{RISK},note", "EQ,delta,5,A,,1,", line, encoding=encoding)
    assert [fault.code for fault in refused(path, engine="spark", encoding="utf-8")] == [code]


@on_spark
def test_a_result_that_would_not_fit_and_a_missing_path(bank, tmp_path, monkeypatch):
    assert [fault.code for fault in refused(tmp_path / "nowhere", engine="spark")] == ["spark-failed"]
    monkeypatch.setattr(netting, "_BYTES_A_NETTED_ROW", 10**7)
    (fault,) = refused(bank, engine="spark", memory="1GB")
    assert fault.code == "too-large" and "--memory" in fault.message


@on_spark
@pytest.mark.parametrize("seed", [1, 2])
def test_both_engines_read_a_messy_folder_alike(tmp_path, seed):
    draw, book = random.Random(seed), random_book(seed, 240)
    parts = [book[at::5][draw.sample(list(book.columns), len(book.columns))] for at in range(5)]
    parts[0].to_csv(tmp_path / "a.CSV.gz", index=False, compression="gzip")
    header, *rows = parts[1].to_csv(index=False).splitlines()
    rows = [f"{row.replace(',T', ',é')}," for row in rows]
    write_text(tmp_path / "b.csv", header + draw.choice(["", ","]), *rows, encoding="cp1252")
    parts[2].assign(maturity=pd.to_datetime(parts[2].maturity).astype("datetime64[ns]")).to_parquet(tmp_path / "c.parq")
    for desk, part in (("007", parts[3]), ("7", parts[4])):
        (tmp_path / f"desk={desk}").mkdir()
        part.drop(columns="desk").to_parquet(tmp_path / f"desk={desk}" / "data.0")
    write_text(tmp_path / "README.txt", "Daily risk")
    result, expected = run(tmp_path, by="desk", engine="spark"), run(tmp_path, by="desk")
    assert_same_charges(result, expected)
    assert expected.total == pytest.approx(run(book).total) and {"007", "7"} <= set(result.portfolios.portfolio)


@on_spark
def test_repeats_dates_sides_and_table_formats(tmp_path):
    header = f"{RISK},seniority,rating,cob,side"
    rows = [
        f"DRC_NS,jtd,corporates,A,,{amount},senior,A,{day},short" for amount, day in ((100, AS_OF), (7, "2026-06-29"))
    ]
    write_text(tmp_path / "a.csv", header, *rows)
    result = run(tmp_path, engine="spark")
    assert (result.total, codes(result), result.verify()) == (3, {"several-dates", "sign-against-long-short"}, [])
    write_text(tmp_path / "b.csv", header, *reversed(rows))
    for given in (tmp_path, tmp_path.as_uri()):
        assert [fault.code for fault in refused(given, engine="spark")] == ["repeated-input"]
    (tmp_path / "_delta_log").mkdir()
    write_text(tmp_path / "_delta_log" / "0.json", "{}")
    for given in (tmp_path, tmp_path.as_uri()):
        assert "read it as a table" in refused(given, engine="spark")[0].message


@on_spark
def test_groups_a_hierarchy_national_rules_and_gross_jump_to_default(bank, tmp_path):
    book = pd.read_csv(bank)
    pd.concat([book, book.assign(amount=-0.25 * book.amount)]).to_csv(tmp_path / "book.csv", index=False)
    options = {"rules": "eu", "separate": "entity", "by": ["entity", "desk"]}
    result, expected = run(tmp_path / "book.csv", engine="spark", **options), run(tmp_path / "book.csv", **options)
    assert_same_charges(result, expected)
    assert list(result.returns().value) == pytest.approx(list(expected.returns().value), abs=0.005)
    assert result.verify() == []
