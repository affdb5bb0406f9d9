"""Settings and flags that the rules or the inputs cast doubt on."""

from __future__ import annotations

from frtb import sql
from frtb.base.findings import one_of, quoted
from frtb.loaders.context import BLANK, Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.workbooks import GIRR_POSITIONS, GIRR_SENSITIVITIES
from frtb.loaders.values.words import fold


def check_settings(load: Load, loaded: list[tuple[Table, Header]]) -> None:
    for split, columns in load.splits.items():
        for column in columns:
            _check_column(load, loaded, load.flag_of(split), column)
    for code, is_about_one in (("relief-not-taken", True), ("relief-not-allowed", False)):
        notice = load.rules.notice(code, load.as_of)
        if notice and (value := load.rules.settings.get(notice["value"])) and (value == "1") == is_about_one:
            message = f"{notice['value']} is {value}, but {notice['message']} ({notice['paragraph']}); --set changes it"
            load.report(notice["level"], code, message)
    if load.reading.units and load.sources:
        load.report_query(sql.query("queries/load/units_on_sheets", first=load.first_id))


def _check_column(load: Load, loaded: list[tuple[Table, Header]], flag: str, column: str) -> None:
    if fold(column) == "bucket":
        return  # Every row ends in one.
    lacking = [(table, header) for table, header in loaded if load.position_of(column, table, header) is None]
    if loaded and len(lacking) == len(loaded) and (flag == "--each" or not load.is_what_if):
        columns = dict.fromkeys(title for _, header in loaded for title in header.titles if title)
        message = f"{flag} {quoted(column)} is no column of the inputs; use {one_of(columns)}"
        load.report("error", "unknown-by-column", message)
        return
    has_positions = any(header.layout is GIRR_POSITIONS for _, header in loaded) and not load.is_what_if
    for table, header in lacking:
        if has_positions and header.layout in (GIRR_POSITIONS, GIRR_SENSITIVITIES):
            message = (
                f"{flag} needs the column {column} on both the GIRR sensitivities sheet and the positions sheet, "
                "because a currency's delta belongs to no one position; add it here"
            )
            load.report("error", "missing-by-column", message, table, header.row[0], column=column)
        else:
            what = {"--by": "portfolio", "--each": "candidate"}.get(flag, "group")
            message = f"there is no column {column}, so these rows are in the {what} {BLANK}"
            load.report("warning", "missing-by-column", message, table, column=column)
