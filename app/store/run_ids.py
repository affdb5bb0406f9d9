"""The run id that each output carries. A file without one is not the product's."""

from __future__ import annotations

import re
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import duckdb

from frtb.base.connection import attach, connect

DATABASE, SUMMARY, WORKBOOK, PAGE = OUTPUTS = ("run.duckdb", "summary.json", "report.xlsx", "report.html")

CHARGES = "charges"
"""The folder of the workbooks that --workbooks writes."""
_MARK = re.compile(rb"frtb-run-([0-9a-f]{32})")


def run_id_of(path: Path) -> str | None:
    try:
        if path.name == DATABASE:
            with connect() as db:
                attach(db, path, read_only=True)
                return str(db.execute("select run_id from audit_run").fetchall()[0][0])
        if path.suffix == ".xlsx":
            with ZipFile(path) as archive, archive.open("docProps/custom.xml") as part:
                start = part.read(1 << 16)
        else:
            with path.open("rb") as stream:
                start = stream.read(1 << 16 if path.name == PAGE else -1)
    except (OSError, BadZipFile, LookupError, duckdb.Error):
        return None
    match = _MARK.search(start)
    return match[0].decode() if match else None


def is_output(path: Path) -> bool:
    return path.name in OUTPUTS and run_id_of(path) is not None
