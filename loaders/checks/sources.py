"""The files as wholes: their hashes, whether they stayed the same while they were read, and whether any had rows."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import temp_table
from frtb.base.findings import Finding, InputError, one_of
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.survey import Survey
from frtb.loaders.schema import ROW_TABLES


def record_hashes(load: Load, survey: Survey) -> None:
    hashes, seen = [], dict[tuple[str | None, ...], tuple[object, str]]()
    # One file may serve in two roles, such as constituents and issuers.
    roles = {first: source.header.layout.name for source in load.read_sources for first in source.tables}
    for first, table in load.sources:
        for source_id, part in enumerate(table.parts, first):
            hashes.append((source_id, digest := part.sha256()))
            other, name = seen.setdefault((digest, part.partition, table.sheet, roles.get(first)), (part, part.file))
            # Two desks with no risk send the same header, and nothing counts twice.
            if (
                digest
                and first in roles
                and other is not part
                and (part.rows or (len(table.parts) == 1 and len(table.head) > 1))
            ):
                message = f"the file is given twice: it is the same as {name}; give it once"
                load.findings.append(Finding("error", "same-file-twice", message, part.file))
    tables = [
        *(table for _, table in load.sources),
        *(spark_input for spark_input in survey.spark_inputs if isinstance(spark_input, Table)),
    ]
    if changed := {part.file: None for table in tables for part in table.parts if part.has_changed()}:
        message = "the file changed while it was read; wait until it is whole, and run again"
        raise InputError([Finding("error", "file-changed", message, file) for file in changed])
    maps = {each.sha256: each for each in survey.maps}.values()
    temp_table(load.db, "digest", "source_id integer, sha256 varchar", hashes)
    load.db.execute(sql.query("queries/load/hashes"), [[each.file for each in maps], [each.sha256 for each in maps]])
    _record_maps(load, survey)


def _record_maps(load: Load, survey: Survey) -> None:
    """Store the maps. In a rerun, the run's own are there already, and some may have read a new table."""
    for mapping in {each.sha256: each for each in survey.maps}.values():
        patterns = [each.pattern for each in survey.maps if each.sha256 == mapping.sha256 and each.pattern]
        load.db.execute("insert into input_map values (?, ?, ?, [])", [mapping.file, mapping.text, patterns])
    for text, flags in survey.map_flags.items():
        adding = "update input_map set flags = list_sort(list_distinct(flags || ?)) where text = ?"
        load.db.execute(adding, [sorted(flags), text])


def check_some_rows(load: Load) -> None:
    """Refuse a load that has no rows. Call it only if there is no other fault, which could be the cause."""
    sources = load.db.execute(sql.query("queries/load/kept_rows"), [list(ROW_TABLES)]).fetchall()
    if not any(rows for _, _, _, rows, _ in sources):
        message = "no input has a usable sheet with rows of positions or sensitivities"
        message += "; `frtb map FILE` drafts a map for your own layout, and `frtb demo` writes examples"
        if below := [str(finding.file) for finding in load.findings if finding.code == "subfolder-passed-over"]:
            message = f"there is no usable sheet here, and subfolders are not read; name {one_of(below[:20])}"
        load.findings.append(Finding("error", "no-usable-sheet", message, *(sources[0][1:3] if sources else ())))
        return
    parts = {part.file for _, table in load.sources if len(table.parts) > 1 for part in table.parts}
    has_deltas = any(table == "input_girr_sensitivity_record" for table, *_ in sources)
    for table, file, sheet, rows, is_of_other_days in sources:
        if not rows and not is_of_other_days and file not in parts:
            load.findings.append(Finding("warning", "no-rows", "there are headers but no rows", file, sheet))
        if rows and table == "input_girr_position_record" and not has_deltas:
            message = "curvature needs the GIRR Sensitivities sheet (Asset, Currency, Tenor, Sensitivity); add it"
            load.findings.append(Finding("error", "missing-sheet", message, file, sheet))
