"""The values of --by and --separate: one spelling for each, their names, and the tree of portfolios."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from frtb.base.database import columns_of, literal
from frtb.base.findings import CellError, Finding, one_of, quoted
from frtb.base.spelling import spelling, tidy
from frtb.loaders.context import BLANK, Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.workbooks import GIRR_POSITIONS, GIRR_SENSITIVITIES
from frtb.loaders.schema import ROW_TABLES, WHOLE, placed_rows
from frtb.loaders.values.words import refuse_sheet_error

from .names import respell

_FLAGS = {"by_value": "--by", "netting_group": "--separate"}

Levels = tuple[str, ...]


def settle_splits(load: Load, loaded: list[tuple[Table, Header]]) -> None:
    for split, columns in load.splits.items():
        for column in columns:
            _check_column(load, loaded, "--each" if load.is_what_if and split == "by_value" else _FLAGS[split], column)
        paths = _unify(load, split, columns)
        if split == "by_value":
            paths = {path[: depth + 1] for path in paths for depth in range(len(path))}
        _check_names(load, _FLAGS[split], paths)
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


def _name(path: Levels) -> str:
    return " / ".join(path)


def _store(load: Load, table: str, rows: list[dict[str, Any]]) -> None:
    form = literal(json.dumps([columns_of(load.db, table)]))
    load.db.execute(f"insert into {table} select unnest(from_json(?, {form}), max_depth := 2)", [json.dumps(rows)])


def _check_column(load: Load, loaded: list[tuple[Table, Header]], flag: str, column: str) -> None:
    lacking = [(table, header) for table, header in loaded if load.position_of(column, table, header) is None]
    if loaded and len(lacking) == len(loaded) and (flag == "--each" or not load.is_what_if):
        columns = dict.fromkeys(title for _, header in loaded for title in header.titles if title)
        message = f"{flag} {quoted(column)} is no column of the inputs; use {one_of(columns)}"
        load.findings.append(Finding("error", "unknown-by-column", message))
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
            load.findings += _at_rows(load, split, text, error)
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
            load.findings.append(Finding("error", "same-name-twice", message))


def _at_rows(load: Load, split: str, text: str, error: CellError) -> Iterator[Finding]:
    for table in ROW_TABLES:
        query = f"""
            select s.file, s.sheet, source_row from {placed_rows(table)} inner join input_source as s using (source_id)
            where {split} = ? order by 3 limit 100
        """
        for file, sheet, number in load.db.execute(query, [text]).fetchall():
            yield Finding("error", error.code, str(error), file, sheet, number, " / ".join(load.splits[split]))
