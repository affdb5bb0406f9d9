"""In a what-if for one desk, added rows that name no group of --separate join the desk's."""

from __future__ import annotations

from frtb.base.findings import Finding, InputError, one_of, quoted
from frtb.base.spelling import spelling, tidy
from frtb.loaders.context import BLANK, Load
from frtb.loaders.schema import RECORDS, ROW_TABLES
from frtb.loaders.values.words import fold

_DESKS_GROUPS = """
    select levels from run.main.input_group
    where netting_group in (select netting_group from run.main.risk_net where portfolio = ?)
"""


def join_desks_group(load: Load, desk: str) -> None:
    """The added rows are loaded, each with its value in each column of --separate as written."""
    db = load.db
    groups = [levels for (levels,) in db.execute(_DESKS_GROUPS, [desk]).fetchall()]
    for table in ROW_TABLES:
        is_added = "true" if table == RECORDS else f"source_id >= {load.first_id}"
        for (written,) in db.execute(f"select distinct netting_group from {table} where {is_added}").fetchall():
            filled = "\x1f".join(_filled(load, desk, written.split("\x1f"), groups))
            db.execute(
                f"update {table} set netting_group = ? where netting_group = ? and {is_added}", [filled, written]
            )
    for column in set(load.separate) - set(load.by):
        db.execute("""delete from input_finding where code = 'missing-by-column' and "column" = ?""", [column])


def _filled(load: Load, desk: str, written: list[str], groups: list[list[str]]) -> list[str]:
    """Fill each blank level from the desk's groups, going by those that agree with the levels that are named."""
    named = {at: spelling(value) for at, value in enumerate(written) if tidy(value) not in ("", BLANK)}
    if len(written) != len(load.separate):
        return written  # A value holds a control character, for which its row is refused later.
    agreeing = [group for group in groups if all(spelling(group[at]) == value for at, value in named.items())]
    filled = list(written)
    for at, column in enumerate(load.separate):
        # Every row ends in a bucket of its own.
        if at not in named and fold(column) != "bucket":
            values = sorted({group[at] for group in agreeing or groups})
            if len(values) > 1:
                message = (
                    f"{quoted(desk)} lies in several groups; give the added rows a column {column}: {one_of(values)}"
                )
                raise InputError([Finding("error", "missing-by-column", message, column=column)])
            filled[at] = values[0] if values else BLANK
    return filled
