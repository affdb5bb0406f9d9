"""Find or start a Spark session, and open a path or a table in it."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from frtb.loaders.context import Load
from frtb.loaders.delimited import separator_and_head
from frtb.loaders.findings import InputError, refusal
from frtb.loaders.headers import find_header, header_score
from frtb.loaders.layouts import RISK_TABLE
from frtb.loaders.tables import Cell, Row, cell_text, point_by_default

RAGGED = "ragged_row"
_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".csv.bz2")
_TEXT_FILES = "*.{csv,tsv,txt,csv.gz,tsv.gz,csv.bz2,CSV}"


@dataclass(frozen=True)
class Lake:
    name: str
    frame: Any
    """Its columns stand in the order of the header's, and for text RAGGED is among those after them."""
    header: Row
    has_files: bool = False
    is_text: bool = False
    point_by_default: bool = True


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


def lake_name(given: Any, number: int) -> str:
    return os.fspath(given) if isinstance(given, str | os.PathLike) else f"Spark DataFrame {number}"


def open_lake(load: Load, given: Any, name: str) -> Lake:
    if not isinstance(given, str | os.PathLike):
        return _typed(name, given)
    spark = session()
    may_be_table = re.fullmatch(r"\w+(\.\w+){0,2}", name) and not name.lower().endswith((".parquet", *_TEXT_ENDINGS))
    if may_be_table and not os.path.exists(name) and spark.catalog.tableExists(name):
        return _typed(name, spark.table(name))
    # Spark would take these characters in a real file's name for a pattern.
    path = re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", Path(name).absolute().as_posix()) if os.path.exists(name) else name
    listed = spark.read.format("binaryFile").option("recursiveFileLookup", "true").load(path).inputFiles()
    texts = [file for file in listed if file.lower().endswith(_TEXT_ENDINGS)]
    if not listed or (0 < len(texts) < len(listed) and any(file.endswith((".parquet", ".pq")) for file in listed)):
        raise refusal("no-usable-sheet", "Spark needs either Parquet files or CSV files here, and not both", name)
    if texts:
        return _text(load, spark.read.option("pathGlobFilter", _TEXT_FILES), path, name)
    return _typed(name, spark.read.option("mergeSchema", "true").parquet(path), has_files=True)


def _typed(name: str, frame: Any, has_files: bool = False) -> Lake:
    return Lake(name, frame, (0, list[Cell](frame.columns)), has_files)


def _text(load: Load, reader: Any, path: str, name: str) -> Lake:
    from pyspark.sql.types import StringType, StructField, StructType

    encoding = {"cp1252": "windows-1252", "iso8859-1": "iso-8859-1"}.get(
        load.reading.encoding or "", load.reading.encoding
    )
    lines = [row[0] for row in reader.text(path).head(60)]
    separator, head = separator_and_head("\n".join(lines).lstrip("\ufeff") + "\n", header_score)
    found = find_header(head[:1], (RISK_TABLE,))
    if found is None:
        message = "Spark needs CSV whose first line is the risk table's header; otherwise leave out --engine spark"
        raise refusal("missing-column", message, name)
    titles = [cell_text(cell) for cell in found.row[1]]
    schema = StructType([StructField(title, StringType()) for title in (*titles, RAGGED)])
    options = {
        **{"header": "true", "enforceSchema": "false", "sep": separator, "escape": '"'},
        **{"encoding": encoding or "utf-8", "ignoreLeadingWhiteSpace": "true", "mode": "PERMISSIVE"},
        # With pruning Spark would not count a row's cells.
        **{"columnNameOfCorruptRecord": RAGGED, "columnPruning": "false"},
    }
    frame = reader.options(**options).schema(schema).csv(path)
    header: Row = (0, list[Cell](column for column in frame.columns if column != RAGGED))
    frame = frame.select(*(spark_identifier(column) for column in (*header[1], RAGGED)))
    return Lake(name, frame, header, True, True, point_by_default(head, separator))


def spark_identifier(column: object) -> str:
    return "`" + str(column).replace("`", "``") + "`"
