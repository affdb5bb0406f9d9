"""Find or start a Spark session, and open a path or a table in it."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from frtb.base.findings import Finding, InputError, refusal
from frtb.loaders.context import Load
from frtb.loaders.formats.delimited import separator_and_head
from frtb.loaders.formats.folders import NOTES_ENDINGS, PARQUET_ENDINGS, TEXT_ENDINGS, table_format_refusal
from frtb.loaders.formats.tables import Cell, Row, Table, cell_text, point_by_default
from frtb.loaders.formats.trailers import Trailer
from frtb.loaders.layouts.headers import find_header, header_score, titles
from frtb.loaders.layouts.risk import RISK_TABLE

RAGGED = "ragged_row"
_READING = {
    "spark.sql.sources.partitionColumnTypeInference.enabled": "false",
    "spark.sql.legacy.parquet.nanosAsLong": "true",
    "spark.sql.legacy.javaCharsets": "true",
}
_ENCODINGS = {"cp1252": "windows-1252", "iso8859-1": "iso-8859-1", "utf-8-sig": "utf-8"}
_TABLE_MARKS = {"Delta": "_delta_log/*.json", "Hudi": ".hoodie/*", "Iceberg": "metadata/*.metadata.json"}


@dataclass(frozen=True)
class SparkInput:
    name: str
    frame: Any
    """Its columns stand in the order of the header's, and for text RAGGED is among those after them."""
    header: Row
    has_files: bool = False
    is_text: bool = False
    point_by_default: bool = True
    is_one_table: bool = True
    """Otherwise each file is one, which may repeat another."""
    trailer: Trailer | None = None
    grid: str = ""

    @property
    def types(self) -> list[str]:
        return [kind for _, kind in self.frame.dtypes]

    @property
    def by_position(self) -> Any:
        """The frame with its columns named c0, c1 and so on."""
        return self.frame.toDF(*(f"c{at}" for at in range(len(self.frame.columns))))


def session() -> Any:
    """The active session, or one from Spark's own configuration, or else local mode on loopback."""
    try:
        import pyarrow  # noqa: F401
        from pyspark.sql import SparkSession
    except ImportError:
        advice = 'install the extra frtb-sql[spark]: in a clone, pip install ".[spark]"'
        raise refusal("no-spark", f"--engine spark needs pyspark and pyarrow; {advice}") from None
    if active := SparkSession.getActiveSession():
        return active
    builder = SparkSession.builder
    if "SPARK_REMOTE" not in os.environ:
        home = os.environ.get("JAVA_HOME")
        if not shutil.which("java", path=os.path.join(home, "bin") if home else None):
            advice = "install Java 17 or later (Debian: apt install default-jre-headless), or correct JAVA_HOME"
            raise refusal("no-java", f"Spark needs Java, and none was found; {advice}")
        if not _has_master():
            os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
            local = {
                "spark.driver.bindAddress": "127.0.0.1",
                "spark.driver.host": "127.0.0.1",
                "spark.ui.enabled": "false",
                "spark.ui.showConsoleProgress": "false",
                "spark.log.level": "OFF",
                "spark.sql.shuffle.partitions": str(2 * (os.cpu_count() or 1)),
                "spark.driver.memory": "4g",
            }
            builder = builder.master("local[*]").config(map=local)
    return builder.getOrCreate()


def _has_master() -> bool:
    """Whether spark-submit or spark-defaults.conf says where to run."""
    if "PYSPARK_GATEWAY_PORT" in os.environ or "MASTER" in os.environ:
        return True
    folder = os.environ.get("SPARK_CONF_DIR") or os.path.join(os.environ.get("SPARK_HOME", ""), "conf")
    defaults = Path(folder, "spark-defaults.conf")
    settings = defaults.read_text(encoding="utf-8", errors="replace") if defaults.is_file() else ""
    return bool(
        re.search(
            r"--master|--remote|(?m:^\s*spark\.(master|remote)\b)",
            f"{os.environ.get('PYSPARK_SUBMIT_ARGS')}\n{settings}",
        )
    )


@contextmanager
def spark_failures(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in ("pyspark", "py4j", "grpc", "pyarrow"):
            raise
        lines = [line.strip().lstrip(": ") for line in str(error).splitlines() if line.strip()]
        cause = next((line for line in lines if re.search(r"\[[A-Z_.]+\]|Exception|Error:", line)), lines[0])
        if re.search("OutOfMemory|maxResultSize", str(error)):
            message = f"the netted rows do not fit in Spark's driver; raise its memory or maxResultSize ({cause[:300]})"
            raise refusal("too-large", message, name) from None
        raise refusal("spark-failed", f"Spark stopped: {cause[:600]}", name) from None


@contextmanager
def reading_as_duckdb_does(spark: Any) -> Iterator[None]:
    """Partition values stay text, so that 007 is not 7, and nanosecond timestamps and Windows-1252 are read."""
    before = {key: spark.conf.get(key) for key in _READING}
    try:
        for key, value in _READING.items():
            spark.conf.set(key, value)
        yield
    finally:
        for key, value in before.items():
            spark.conf.set(key, value)


def same_form(inputs: Sequence[Any]) -> list[tuple[str, Any]]:
    """The inputs with their names. Local text files that Spark can read in one way become one list of tables."""
    groups: dict[object, Any] = {}
    for number, given in enumerate(inputs, 1):
        if not isinstance(given, Table):
            name = os.fspath(given) if isinstance(given, str | os.PathLike) else f"Spark DataFrame {number}"
            groups[number] = name, given
        elif given.origin:
            form = (given.origin.root, given.dialect, given.point_by_default, repr(given.head[0]), _width(given.head))
            groups.setdefault(form if given.is_text and not given.trailer else number, (given.file, []))[1].append(
                given
            )
    return [
        (f"{name} and the {len(given) - 1} files like it" if isinstance(given, list) and given[1:] else name, given)
        for name, given in groups.values()
    ]


def open_spark_input(load: Load, spark: Any, given: Any, name: str) -> SparkInput:
    if isinstance(given, list):
        return _local(load, spark, given, name)
    if not isinstance(given, str | os.PathLike):
        return _typed(name, given)
    may_be_table = re.fullmatch(r"\w+(\.\w+){0,2}", name) and not name.lower().endswith((".parquet", *TEXT_ENDINGS))
    if may_be_table and spark.catalog.tableExists(name):
        return _typed(name, spark.table(name))
    return _remote(load, spark, name)


def _local(load: Load, spark: Any, tables: list[Table], name: str) -> SparkInput:
    """Files that the survey has looked at, so that they are the ones, and of the form, that DuckDB would read."""
    first, origins = tables[0], [table.origin for table in tables if table.origin]
    files = [path.absolute() for origin in origins for path in origin.paths]
    if len(set(files)) < len(files):
        raise refusal("same-file-twice", "a file is given twice; give it once", name)
    if hidden := [path for path in files if path.name.startswith(("_", "."))]:
        raise refusal("spark-failed", "Spark passes over a file whose name starts so; rename it", hidden[0].name)
    # Spark would take these characters in a real file's name for a pattern.
    paths = [re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", path.as_posix()) for path in files]
    is_partitioned = origins[0].is_partitioned
    is_one_table = is_partitioned or len(paths) == 1
    reader = spark.read.option("basePath", origins[0].root.absolute().as_posix()) if is_partitioned else spark.read
    if first.dialect:
        head = [(number, cells[len(first.constants) :]) for number, cells in first.head]
        spark_input = _text(reader, paths, name, head, *first.dialect)
        spark_input = _without_footers(load, spark_input, tables)
        if first.trailer:
            # Each such file is an input of its own, so that its count can be checked.
            start = spark_input.frame[spark_identifier(spark_input.frame.columns[0])]
            is_trailer = start.eqNullSafe(first.trailer.word) | start.eqNullSafe(first.trailer.line)
            spark_input = replace(spark_input, frame=spark_input.frame.where(~is_trailer), trailer=first.trailer)
        return replace(spark_input, is_one_table=is_one_table)
    frame, relation = reader.option("mergeSchema", "true").parquet(*paths), first.relation(first.head[0])
    assert relation is not None
    is_time = {title for title, kind in zip(first.head[0][1], relation.types, strict=True) if "TIMESTAMP" in kind}
    # Spark has no nanosecond timestamps, and hands them over as numbers.
    columns = [
        f"date_add(date '1970-01-01', cast(floor({spark_identifier(column)} div 1000000000 / 86400) as int))"
        f" as {spark_identifier(column)}"
        if column in is_time and kind == "bigint"
        else spark_identifier(column)
        for column, kind in frame.dtypes
    ]
    return SparkInput(name, frame.selectExpr(*columns), (0, list[Cell](frame.columns)), True, is_one_table=is_one_table)


def _without_footers(load: Load, spark_input: SparkInput, tables: list[Table]) -> SparkInput:
    footers = [text for table in tables for text in table.footers]
    if not footers:
        return spark_input
    for table in (table for table in tables if table.footers):
        load.report("note", "footer-row", "a remark or footer below a blank row; it is left out", table)
    first, second = (spark_input.frame[spark_identifier(name)] for name in spark_input.frame.columns[:2])
    is_footer = first.isNotNull() & first.isin(footers) & second.isNull()
    return replace(spark_input, frame=spark_input.frame.where(~is_footer))


def _remote(load: Load, spark: Any, path: str) -> SparkInput:
    from pyspark.errors import AnalysisException

    def files(pattern: str) -> list[str]:
        return sorted(spark.read.format("binaryFile").option("recursiveFileLookup", "true").load(pattern).inputFiles())

    listed = files(path)
    for kind, mark in _TABLE_MARKS.items():
        with suppress(AnalysisException):
            if len(listed) > 1 and files(f"{path.rstrip('/')}/{mark}"):
                raise table_format_refusal(kind, path)
    texts = [file for file in listed if file.lower().endswith(TEXT_ENDINGS)]
    others = [file for file in listed if file not in texts and not file.lower().endswith(NOTES_ENDINGS)]
    if not listed or (texts and any(file.lower().endswith(PARQUET_ENDINGS) for file in others)):
        raise refusal("no-usable-sheet", "Spark needs either Parquet files or CSV files here, and not both", path)
    if others and not texts:
        spark_input = _typed(path, spark.read.option("mergeSchema", "true").parquet(path), has_files=True)
    else:
        endings = {
            file[-len(end) :]
            for file in texts or listed
            for end in TEXT_ENDINGS + NOTES_ENDINGS
            if file.lower().endswith(end)
        }
        reader = spark.read.option("pathGlobFilter", f"*{{{','.join(endings)}}}")
        lines = "\n".join(row[0] for row in reader.text(path).head(60))
        separator, head = separator_and_head(lines.lstrip("\ufeff") + "\n", header_score)
        spark_input = _text(reader, [path], path, head, separator, load.reading.encoding or "utf-8", is_checked=True)
    # Spark reads the subfolders that are partitions, and no others.
    read = set(spark_input.frame.inputFiles())
    if unread := [file for file in texts or others if file not in read]:
        message = (
            f"{len(unread):,} files in subfolders were passed over, such as {unread[0]}; to include them, name them"
        )
        load.findings.append(Finding("note", "subfolder-passed-over", message, path))
    return replace(spark_input, is_one_table=len(read) == 1 or any("=" in file[len(path) :] for file in read))


def _typed(name: str, frame: Any, has_files: bool = False) -> SparkInput:
    return SparkInput(name, frame, (0, list[Cell](frame.columns)), has_files)


def _width(head: list[Row]) -> int:
    """Every row may end with the same spare separators, whatever the header does."""
    named = max(at for at, title in enumerate(titles(head[0])) if title) + 1
    first = titles(head[min(1, len(head) - 1)])
    return len(first) if len(first) >= named and not any(first[len(head[0][1]) :]) else len(head[0][1])


def _text(
    reader: Any, paths: list[str], name: str, head: list[Row], separator: str, encoding: str, is_checked: bool = False
) -> SparkInput:
    """Read text files. With `is_checked`, Spark refuses one whose header is not the first one's."""
    from pyspark.sql.types import StringType, StructField, StructType

    if (
        not head
        or head[0][0] != 1
        or find_header(head[:1], (RISK_TABLE,)) is None
        or encoding.startswith(("utf-16", "utf-32"))
    ):
        message = (
            "Spark needs CSV, not in UTF-16, whose first line is the risk table's header; or leave out --engine spark"
        )
        raise refusal("missing-column", message, name)
    given, width = [cell_text(cell) for cell in head[0][1]], _width(head)
    names = [given[at] if at < len(given) and given[at] else f"_c{at}" for at in range(width)]
    schema = StructType([StructField(title, StringType()) for title in (*names, RAGGED)])
    options = {
        **{"header": "true", "enforceSchema": str(not is_checked), "sep": separator, "escape": '"'},
        **{"encoding": _ENCODINGS.get(encoding, encoding), "ignoreLeadingWhiteSpace": "true", "mode": "PERMISSIVE"},
        # With pruning Spark would not count a row's cells.
        **{"columnNameOfCorruptRecord": RAGGED, "columnPruning": "false"},
    }
    frame = reader.options(**options).schema(schema).csv(paths)
    spare = names[len(given) :]
    header: Row = (0, list[Cell](column for column in frame.columns if column not in (RAGGED, *spare)))
    ragged = f"coalesce({', '.join(map(spark_identifier, (RAGGED, *spare)))}) as {RAGGED}"
    frame = frame.selectExpr(*map(spark_identifier, header[1]), ragged)
    return SparkInput(name, frame, header, True, True, point_by_default(head, separator))


def spark_identifier(column: object) -> str:
    return "`" + str(column).replace("`", "``") + "`"


def as_spark_text(column: str, kind: str) -> str:
    """Spark's SQL for a value as DuckDB spells it: a time in UTC, and the float 1.0 as 1."""
    if kind.startswith(("double", "float", "decimal")):
        whole = f"cast(try_cast({column} as bigint) as string)"
        return f"coalesce(case when {column} = rint({column}) then {whole} end, cast({column} as string))"
    if kind == "timestamp":
        return f"cast(convert_timezone('UTC', {column}) as string)"
    return column if kind == "string" else f"cast({column} as string)"
