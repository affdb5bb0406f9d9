"""The values of --by and --separate: one spelling for each, their names, and the tree of portfolios."""

from __future__ import annotations

import json
from collections import defaultdict
from typing import Any

from frtb import sql
from frtb.base.database import columns_of, literal
from frtb.base.findings import CellError, quoted
from frtb.base.spelling import spelling, tidy
from frtb.loaders.checks.names import respell
from frtb.loaders.context import BLANK, Load
from frtb.loaders.layouts.risk import RISK_TABLE
from frtb.loaders.schema import RECORDS, ROW_TABLES, WHOLE, placed_rows
from frtb.loaders.values.words import fold, refuse_sheet_error

_PLACED_IN = {
    "input_girr_sensitivity_record": ("input_girr_sensitivity", "currency"),
    "input_girr_position_record": ("input_girr_position", "currency"),
    "input_csr_sensitivity_record": ("input_csr_sensitivity", "bucket"),
    "input_holding": ("drc_gross_jtd", "bucket"),
    "input_tranche": ("risk_from_tranche", "bucket"),
}
"""For each workbook layout, the step and the column that have its rows' buckets."""
_KEYS = {column.name for column in RISK_TABLE.columns if not column.is_label_too} - {"amount", "maturity"}

Levels = tuple[str, ...]


def settle_splits(load: Load) -> None:
    """The loaders stored each row's values as written, with the levels apart."""
    for split, columns in load.splits.items():
        for level, column in enumerate(columns):
            _take_from_steps(load, split, level, column)
        paths = _unify(load, split, columns)
        if split == "by_value":
            paths = {path[: depth + 1] for path in paths for depth in range(len(path))}
        _check_names(load, load.flag_of(split), paths)
        if split == "by_value":
            lines = [
                [WHOLE, *(_name(path[: depth + 1]) for depth in range(len(path)))] for path in sorted({(), *paths})
            ]
            rows = [
                {"portfolio": line[-1], "parent": [None, *line][-2], "depth": len(line) - 1, "path": line}
                for line in lines
            ]
            _store(load, "input_portfolio", rows)
        else:
            _store(load, "input_group", [{"netting_group": _name(path), "levels": path} for path in sorted(paths)])
        load.db.execute(
            f"update input_trade set {split} = r.{split} from {RECORDS} as r where input_trade.row_id = r.rowid"
        )


def _take_from_steps(load: Load, split: str, level: int, column: str) -> None:
    """Where a run is split by a key column, give each row the value that it ends with: its issuer's bucket and name,
    and USD for usd."""
    places = load.db.execute("select source_id, column_name, header, is_label from input_column").fetchall()
    named = {row[0]: None if row[3] else row[1] for row in places if fold(column) in map(fold, row[1:3])}
    sources: dict[tuple[str, str], list[int]] = defaultdict(list)
    listed = load.db.execute("select source_id, input_table from input_source where first_row_id is not null")
    for source_id, table in listed.fetchall():
        name = named.get(source_id, fold(column) if fold(column) == "bucket" else None)
        if name == "bucket" or (table == RECORDS and name in _KEYS):
            sources[table, name or ""].append(source_id)
    for (table, name), ids in sources.items():
        step, value = _PLACED_IN.get(table, ("input_risk_key", "curve || location" if name == "curve" else name))
        given = {"table": table, "step": step, "value": value, "split": split, "level": level + 1}
        load.db.execute(sql.query("queries/close/split_by_key", levels=len(load.splits[split]), **given), [ids])


def _name(path: Levels) -> str:
    return " / ".join(path)


def _store(load: Load, table: str, rows: list[dict[str, Any]]) -> None:
    form = literal(json.dumps([columns_of(load.db, table)]))
    load.db.execute(f"insert into {table} select unnest(from_json(?, {form}), max_depth := 2)", [json.dumps(rows)])


def _unify(load: Load, split: str, columns: tuple[str, ...]) -> set[Levels]:
    """Values that differ only in case or spacing are one, in the commonest spelling or in that of a what-if's run."""
    known: list[Levels] = []
    if load.is_what_if and split == "netting_group":
        known = [tuple(levels) for (levels,) in load.db.execute("select levels from run.main.input_group").fetchall()]
    chosen = {(depth, spelling(value)): value for path in known for depth, value in enumerate(path)}
    paths, respelled = set(known), []
    texts = " union all ".join(f"select {split} as text from {table}" for table in ROW_TABLES)
    for (text,) in load.db.execute(f"select text from ({texts}) group by 1 order by count(*) desc, 1 desc").fetchall():
        levels = (
            [tidy(value) or BLANK for value in (text.split("\x1f") if len(columns) > 1 else [text])]
            if text is not None
            else []
        )
        if len(levels) < len(columns):
            continue  # A row of the run that a what-if adds to.
        try:
            if len(levels) > len(columns):
                raise CellError("bad-label", "the value holds a control character; remove it")
            for value in levels:
                refuse_sheet_error(value)
            if spelling(levels[0]) == WHOLE:
                raise CellError("reserved-portfolio", f'"{WHOLE}" stands for the whole portfolio; rename it')
        except CellError as error:
            _refuse_rows(load, split, text, error)
        paths.add(
            path := tuple(chosen.setdefault((depth, spelling(value)), value) for depth, value in enumerate(levels))
        )
        if _name(path) != text:
            respelled.append((text, _name(path)))
    respell(load, respelled, tuple((table, split) for table in ROW_TABLES), "true")
    return paths


def _check_names(load: Load, flag: str, paths: set[Levels]) -> None:
    named: dict[str, Levels] = {}
    for path in sorted(paths):
        if (other := named.setdefault(spelling(_name(path)), path)) != path:
            both = " and ".join(" then ".join(map(quoted, each)) for each in (other, path))
            message = f"{flag} gives {both} one name, {quoted(_name(path))}; rename one"
            load.report("error", "same-name-twice", message)


def _refuse_rows(load: Load, split: str, text: str, error: CellError) -> None:
    for table in ROW_TABLES:
        load.report_query(
            "select 'error' as level, $1 as code, $2 as message, source_id, source_row, $3 as column_name "
            f"from {placed_rows(table)} where {split} = $4 order by source_row limit 100",
            [error.code, str(error), " / ".join(load.splits[split]), text],
        )
