"""A column that dates the snapshot. Rows of two days would count one book twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from frtb import sql
from frtb.base.database import has_rows, identifier, literal, one_row, temp_table
from frtb.base.findings import quoted
from frtb.loaders import schema
from frtb.loaders.context import Load
from frtb.loaders.layouts.headers import is_snapshot_column, is_trade_column, may_date_snapshot
from frtb.loaders.schema import RECORDS, ROW_TABLES, placed_rows
from frtb.loaders.values.kinds import read_days

from .labels import Label
from .leaving_out import leave_out

_POSITION_WORDS = ("risk_class", "measure", "bucket", "name", "curve", "tenor", "underlying_tenor", "seniority")
_SHEET_WORDS = ("asset", "currency", "security", "issuer", "pool", "tenor", "seniority", "attachment")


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


_Said = tuple[_Dated, str, str, str, int]
"""A finding's column, level, code, message and row."""


def settle_snapshots(load: Load, labels: list[Label]) -> str:
    """Judge the dates of all inputs, and leave out other days' rows. Returns SQL for a risk-table row's day."""
    columns, findings = _dating_columns(load, labels)
    for each in columns:
        load.note_use(each.source_id, each.header, "as_of")
    days = sorted({day for each in columns for day in each.days})
    findings += [
        (each, "warning", "undated-row", f"{quoted(text)} is no date, so its {count:,} rows count as undated", row)
        for each in columns
        for text, (day, row, count) in each.texts.items()
        if day is None
    ]
    others = [
        (each, text) for each in columns for text, (day, _, _) in each.texts.items() if day not in (None, load.as_of)
    ]
    is_split = all(load.splits_by(each.header) for each, _ in others)
    left_out = []
    for each, text in others:
        day, row, count = each.texts[text]
        stated = f"{count:,} rows are of {day}, not of {load.as_of}"
        if load.reading.all_dates:
            said = "warning", "several-dates", f"{stated}; --all-dates counts them"
        elif len(days) == 1:
            level = "warning" if load.is_dated or _has_maturities(load) else "note"
            said = level, "other-date", f"the rows are of {day}, but the run is as of {load.as_of}; see --as-of"
        elif load.is_what_if or is_split or (load.as_of not in days and not is_snapshot_column(each.header)):
            message = f"the rows are of {_listed(days)}; all count, so the whole adds up several days"
            said = "warning", "several-dates", message
        elif load.as_of in days:
            said = "warning", "several-dates", f"{stated}; they are left out (--all-dates counts them)"
            left_out.append((each, text))
        else:
            message = f"the column {each.header} has {_listed(days)}, and none is the run's date, {load.as_of}"
            said = "error", "several-dates", f"{message}; give --as-of, or --all-dates to count them all"
        findings.append((each, *said, row))
    if left_out:
        _leave_out(load, left_out)
    if findings:
        columns_of_finding = "source_id int, column_name text, level text, code text, message text, source_row bigint"
        temp_table(load.db, "dating", columns_of_finding, [(of.source_id, of.column, *rest) for of, *rest in findings])
        load.report_query("select * replace (min(source_row) as source_row) from dating group by all")
    if left_out or len(days) < 2:
        return "null::date"
    cases = (
        f"when source_id = {each.source_id} and {_day_text(each.column)} = {literal(text)} then date '{day}'"
        for each in columns
        for text, (day, _, _) in each.texts.items()
        if each.table == RECORDS and day not in (None, load.as_of)
    )
    return f"case when false then null::date {' '.join(cases)} end"


def _listed(days: Sequence[date]) -> str:
    return ", ".join(map(str, days[:5])) + (f" and {len(days) - 5:,} more" if len(days) > 5 else "")


def _day_text(column: str) -> str:
    """SQL for a cell's date without its time, which may differ on each row."""
    name = identifier(column)
    return f"case when {name} like '____-__-___%:%' then left({name}, 10) else trim({name}) end"


def _dating_columns(load: Load, labels: list[Label]) -> tuple[list[_Dated], list[_Said]]:
    """For each source the one column that dates its snapshot, if any does, and what is to be said of the others."""
    named: dict[int, list[_Dated]] = defaultdict(list)
    for label in labels:
        for dated in _read_column(load, label) if is_snapshot_column(label.header) else ():
            named[dated.source_id].append(dated)
    chosen, findings = {}, list[_Said]()
    for source_id, columns in named.items():
        chosen[source_id] = widest = max(columns, key=lambda each: len(each.days))
        today = next((each for each in columns if each.days == {load.as_of}), widest)
        if today is not widest and _repeats_positions(load, [widest], labels) != "surely":
            chosen[source_id] = today
            message = f"this column has {_listed(sorted(widest.days))}, but {today.header} has the run's date on every "
            message += "row, so all rows count; if this column dates the snapshot, remove the other"
            first = min(row for day, row, _ in widest.texts.values() if day not in (None, load.as_of))
            findings.append((widest, "warning" if len(widest.days) > 1 else "note", "dates-disagree", message, first))
    for label in labels:
        if may_date_snapshot(label.header) and (undated := label.sources.keys() - chosen.keys()):
            columns = list(_read_column(load, replace(label, sources={each: label.sources[each] for each in undated})))
            verdict = _repeats_positions(load, columns, labels)
            if verdict == "surely":
                chosen |= {each.source_id: each for each in columns}
            elif verdict == "perhaps":
                message = "like positions stand under several dates, and all count; if this dates the snapshot, head it"
                first = min(row for _, row, _ in columns[0].texts.values())
                findings.append((columns[0], "warning", "several-dates", f"{message} as_of, or else trade_date", first))
    return [chosen[source_id] for source_id in sorted(chosen)], findings


def _read_column(load: Load, label: Label) -> Iterator[_Dated]:
    """Read a column's dates, in each source where most of its cells are dates."""
    found: dict[int, dict[str, tuple[int, int]]] = defaultdict(dict)
    query = sql.query("queries/load/day_texts", rows=placed_rows(label.table), value=_day_text(label.column))
    for source_id, text, row, count in load.db.execute(query).fetchall():
        found[source_id][text] = row, count
    for source_id in sorted(found.keys() & label.sources.keys()):
        days, *others = read_days(found[source_id], load.conventions(None))
        is_in_doubt = any(
            (days[text] == load.as_of) != (other[text] == load.as_of) for other in others for text in days
        )
        if is_in_doubt and is_snapshot_column(label.header):
            message = f"the dates of the column {label.header} could be day first or month first; give --dates"
            load.report("error", "ambiguous-date", message, column=label.header)
        texts = {text: (days[text], *place) for text, place in found[source_id].items()}
        if sum(count if day else -count for day, _, count in texts.values()) >= 0:
            yield _Dated(source_id, label.table, label.column, label.header, texts)


def _repeats_positions(load: Load, columns: list[_Dated], labels: list[Label]) -> str:
    """Whether the same positions stand under each date, as in two snapshots and unlike trade dates."""
    days = {day for each in columns for day in each.days}
    if len(days) < 2:
        return "no"
    table, column = columns[0].table, columns[0].column
    trades = [identifier(label.column) for label in labels if label.table == table and is_trade_column(label.header)]
    words = [name for name in _SHEET_WORDS if name in schema.column_names(table)]
    rows, count = placed_rows(table), "1"
    if table == RECORDS:
        words, rows = list(_POSITION_WORDS), f"{rows} inner join input_key using (key_id)"
        count = "coalesce(lake_rows::bigint, 1)" if has_rows(load.db, "input_lake") else "1"
    texts = [(each.source_id, text, day) for each in columns for text, (day, _, _) in each.texts.items()]
    temp_table(load.db, "day_of", "source_id integer, day_text varchar, day date", texts)
    query = sql.query(
        "queries/load/same_positions", rows=rows, value=_day_text(column), count=count, names=words + trades
    )
    reference = load.as_of if load.as_of in days else max(days)
    share, is_unique = one_row(load.db, query, [reference])
    return "no" if (share or 0) < 0.5 else "surely" if is_unique or trades else "perhaps"


def _has_maturities(load: Load) -> bool:
    dated = (table for table in ROW_TABLES if "maturity" in schema.column_names(table))
    return any(has_rows(load.db, f"{table} where maturity is not null") for table in dated)


def _leave_out(load: Load, texts: list[tuple[_Dated, str]]) -> None:
    """The rows that have these texts."""
    for table, column in sorted({(each.table, each.column) for each, _ in texts}):
        own = [(each.source_id, text) for each, text in texts if (each.table, each.column) == (table, column)]
        temp_table(load.db, "other_day", 'source_id integer, "day text" varchar', own)
        is_listed = f'(source_id, {_day_text(column)}) in (select (source_id, "day text") from other_day)'
        leave_out(load, table, is_listed)
