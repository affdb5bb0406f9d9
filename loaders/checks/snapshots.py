"""A column that dates the snapshot. Rows of two days would count one book twice."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from frtb import sql
from frtb.base.database import identifier, insert_rows, one_row
from frtb.base.findings import Finding, quoted
from frtb.loaders import schema
from frtb.loaders.context import Load
from frtb.loaders.layouts.headers import is_snapshot_column
from frtb.loaders.schema import RECORDS, ROW_TABLES, keep_rows, placed_rows
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import DAY_FIRST, MONTH_FIRST
from frtb.loaders.values.kinds import Conventions, read_values


@dataclass(frozen=True)
class _Dated:
    """One source's column, and for each of its texts the day, the first row and the number of rows."""

    source_id: int
    table: str
    column: str
    header: str
    texts: dict[str, tuple[date | None, int, int]]

    @property
    def days(self) -> set[date]:
        return {day for day, _, _ in self.texts.values() if day}


def settle_snapshots(load: Load) -> None:
    """Judge the dates across all inputs, and leave out the rows of other days."""
    columns = _dated_columns(load)
    days = sorted({day for each in columns for day in each.days})
    findings = [
        (each, "warning", "undated-row", f"{quoted(text)} is no date, so its {count:,} rows count as undated", row)
        for each in columns
        for text, (day, row, count) in each.texts.items()
        if day is None
    ]
    listed = ", ".join(map(str, days[:5])) + (f" and {len(days) - 5:,} more" if len(days) > 5 else "")
    others = [
        (each, text) for each in columns for text, (day, _, _) in each.texts.items() if day not in (None, load.as_of)
    ]
    left_out = []
    for each, text in others:
        day, row, count = each.texts[text]
        if len(days) == 1:
            level = "warning" if load.is_dated or _has_maturities(load) else "note"
            said = level, "other-date", f"the rows are of {day}, but the run is as of {load.as_of}; see --as-of"
        elif load.is_what_if or all(load.splits_by(other.header) for other, _ in others):
            said = "warning", "several-dates", f"the rows are of {listed}; all count, so the whole adds up several days"
        elif load.as_of in days:
            said = "warning", "several-dates", f"{count:,} rows are of {day}, not of {load.as_of}; they are left out"
            left_out.append((each, text))
        else:
            message = f"the column {each.header} has {listed}, and none is the run's date, {load.as_of}; give --as-of"
            said = "error", "several-dates", message
        findings.append((each, *said, row))
    if left_out:
        _leave_out(load, left_out)
    if findings:
        load.db.execute("""
            create or replace temp table dating
            (source_id integer, column_name varchar, level varchar, code varchar, message varchar, source_row bigint)
        """)
        insert_rows(load.db, "dating", [(each.source_id, each.column, *rest) for each, *rest in findings])
        load.report_query("select * replace (min(source_row) as source_row) from dating group by all")


def _day_text(column: str) -> str:
    """Without a time, of which there may be one for each row."""
    name = identifier(column)
    return f"case when {name} like '____-__-___%:%' then left({name}, 10) else trim({name}) end"


def _dated_columns(load: Load) -> list[_Dated]:
    """For each source just loaded, the column that holds dates. Of two, it is the one with more days."""
    headed: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for source_id, table, column, header in load.db.execute(
        "select source_id, input_table, column_name, header "
        "from input_column inner join input_source using (source_id) where source_id >= ? order by all",
        [load.sources[0][0] if load.sources else 0],
    ).fetchall():
        if is_snapshot_column(header):
            headed[table, column][source_id] = header
    chosen: dict[int, _Dated] = {}
    for (table, column), headers in headed.items():
        found: dict[int, dict[str, tuple[int, int]]] = defaultdict(dict)
        for source_id, text, row, count in load.db.execute(f"""
            select source_id, {_day_text(column)} as day_text, min(source_row), count(*) from {placed_rows(table)}
            where day_text != '' group by 1, 2 order by 1, 3
        """).fetchall():
            found[source_id][text] = row, count
        for source_id in found.keys() & headers.keys():
            days = _read_days(load, list(found[source_id]), headers[source_id])
            texts = {text: (days[text], *place) for text, place in found[source_id].items()}
            dated = _Dated(source_id, table, column, headers[source_id], texts)
            holds_dates = 2 * sum(count for day, _, count in texts.values() if day) >= sum(
                count for _, _, count in texts.values()
            )
            if holds_dates and (source_id not in chosen or len(dated.days) > len(chosen[source_id].days)):
                chosen[source_id] = dated
    return [chosen[source_id] for source_id in sorted(chosen)]


def _read_days(load: Load, texts: list[str], header: str) -> dict[str, date | None]:
    """Where nothing settles 05/06/2026, the order that gives the run's own date does."""

    def reading(order: str | None) -> dict[str, date | None]:
        values = read_values(texts, kinds.DATE, Conventions(dates=order))
        return {text: value if isinstance(value, date) else None for text, value in values.items()}

    if load.reading.dates:
        return reading(load.reading.dates)
    both = [reading(DAY_FIRST), reading(MONTH_FIRST)]
    matches = [{text for text, day in days.items() if day == load.as_of} for days in both]
    if all(matches) and matches[0] != matches[1]:
        message = f"the dates of the column {header} could be day first or month first; give --dates"
        load.findings.append(Finding("error", "ambiguous-date", message, column=header))
    return both[bool(matches[1]) and not matches[0]]


def _has_maturities(load: Load) -> bool:
    dated = (table for table in ROW_TABLES if "maturity" in schema.column_names(table))
    return any(one_row(load.db, f"select exists (from {table} where maturity is not null)")[0] for table in dated)


def _leave_out(load: Load, texts: list[tuple[_Dated, str]]) -> None:
    db = load.db
    db.execute("""
        create or replace temp table other_day (source_id integer, day_column varchar, day_text varchar);
        create or replace temp table left_out_row (row_id bigint, source_id integer, source_row bigint)
    """)
    insert_rows(db, "other_day", [(each.source_id, each.column, text) for each, text in texts])
    for table, column in {(each.table, each.column) for each, _ in texts}:
        db.execute(
            f"""
            insert into left_out_row select row_id, r.source_id, source_row
            from (select row_id, source_id, source_row, {_day_text(column)} as day_text from {placed_rows(table)}) as r
            semi join other_day as o on r.source_id = o.source_id and r.day_text = o.day_text and o.day_column = ?
            """,
            [column],
        )
    is_netted = one_row(db, "select exists (from input_lake)")[0]
    db.execute(sql.query("queries/load/leave_out_counts", is_netted=is_netted))
    for table in {each.table for each, _ in texts}:
        kept = f"from {placed_rows(table)} anti join left_out_row using (row_id)"
        if table == RECORDS:
            keep_rows(db, table, f"select * exclude (row_id, source_id) {kept} order by row_id")
            keep_rows(db, "input_risk_key", f"from input_risk_key semi join {table} using (key_id)")
            load.number_records()
        else:
            keep_rows(db, table, f"{kept} order by row_id desc")
