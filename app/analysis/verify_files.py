"""The checks of `frtb verify` that look outside the run's own files: its inputs, and its earlier versions."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from frtb.base.database import records
from frtb.base.findings import Finding, InputError, wrong_usage
from frtb.loaders.formats.fingerprint import file_sha256
from frtb.loaders.formats.folders import printable
from frtb.reports.text import plain, several
from frtb.store.record import seal_of
from frtb.store.saved import saved_database
from frtb.store.versions import stated_summary, versions_folder

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_RECORDED = """
    select distinct file, sha256, source_id in (select source_id from input_lake) as is_netted
    from input_source where sha256 is not null order by file
"""
_NO_ONE_FILE = re.compile(r"(DataFrame|Table) \w+|.* and the [0-9]+ files after it")
"""The names of tables in memory, and of a data set that a map read as one."""


def check_inputs(db: DuckDBPyConnection, folder: Path, passed: list[str]) -> Iterator[Finding]:
    """Find each recorded file below the folder by its name, and compare its hash."""
    if not folder.is_dir():
        raise wrong_usage("bad-option", f"--inputs needs a folder, and {folder} is none")
    by_name: dict[str, list[Path]] = defaultdict(list)
    for path in (Path(place, name) for place, _, names in os.walk(folder) for name in names):
        by_name[printable(Path(path.name))].append(path)
    count, sha256_of = 0, cache(file_sha256)
    for source in records(db, _RECORDED):
        file = source["file"]
        found = by_name[Path(file).name]
        if source["is_netted"] or (_NO_ONE_FILE.fullmatch(file) and not found):
            yield Finding("note", "input-not-checked", "the run has no hash of one file for this input", file)
        elif not found:
            yield Finding("error", "input-missing", f"this input is not below {folder}", file)
        elif all(sha256_of(path) != source["sha256"] for path in found):
            yield Finding("error", "input-changed", f"this input has changed since the run: {found[0]}", file)
        else:
            count += 1
    passed.append(f"{several(count, 'input file')} below {plain(folder)} had the recorded SHA-256")


def check_versions(db: DuckDBPyConnection, folder: Path, passed: list[str]) -> Iterator[Finding]:
    """Follow the restatements back. Each names the seal of the version that it replaced."""
    (record,) = records(db, "from audit_run")
    latest, kept = record.get("version", 1), versions_folder(folder)
    if latest == 1:
        return
    if not kept.is_dir():
        yield Finding("note", "version-not-checked", "the run is a restatement, but its earlier versions are not here")
        return
    for number in range(latest - 1, 0, -1):
        place = kept / str(number)
        earlier, seal = _record_and_seal(place)
        if not place.is_dir():
            yield Finding("error", "missing-version", f"version {number} is gone; put it back", str(place))
            return
        if record.get("restates_damaged"):
            # It was damaged when it was replaced, and so says nothing of those before it.
            earlier, seal = {"restates_damaged": True}, record.get("restates_seal")
        if record and seal != record.get("restates_seal"):
            yield Finding("error", "altered", f"this lacks the seal that version {number + 1} names", str(place))
            return
        record = earlier
    passed.append(f"{several(latest - 1, 'earlier version')} had the seal that the next one names")


def _record_and_seal(folder: Path) -> tuple[dict[str, Any], str | None]:
    with suppress(InputError, duckdb.Error, ValueError), saved_database(folder) as db:
        (record,), seal = records(db, "from audit_run"), seal_of(db)
        return record, seal if stated_summary(folder).get("seal") == seal else None
    return {}, None
