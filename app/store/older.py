"""Everything that serves runs of earlier formats.

Such a run is attached as `stored`, and `run` is today's skeleton in memory, whose tables are replaced by views of what
the run stored. So no question needs to know a run's format, and no stored figure is calculated again.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import STORED, identifier, one_row, records
from frtb.base.findings import refusal
from frtb.base.releases import Release
from frtb.loaders.rules.folder import stored_rulebook
from frtb.loaders.schema import RECORDS, ROW_TABLES, TABLES
from frtb.version import RUN_FORMAT

from .skeleton import attach_skeleton

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_SUMMARY_KEYS = {
    **dict.fromkeys(("inputs", "accepted", "rwa", "multipliers", "separate", "groups", "parent"), 2),
    **dict.fromkeys(("total_unadjusted", "adjustments", "previous", "limits"), 3),
    **dict.fromkeys(("version", "made_by", "restates", "rerun_of"), 4),
    **dict.fromkeys(("columns", "rerun_changes", "rerun_differs_by"), 5),
}
"""The format from which summary.json has each."""
_SINCE = {
    2: ("has_sha256_seal", "has_rwa", "keeps_jtd_signs", "knows_offshore_currencies", "shocks_own_currency"),
    3: ("has_close", "keeps_given_words", "tells_tranches_apart"),
    4: (
        "zero_is_no_grade",
        "buckets_indices",
        "matches_deltas_by_issuer",
        "adjusts_matched_deltas",
        "rates_each_id",
    ),
    5: ("is_current", "tells_seniorities_apart", "keeps_reading", "has_headings"),
}
"""The format from which each field of Release is true."""
_FORMERLY = {
    "input_key": {3: "input_risk_key"},
    **{
        f"input_{name}_record": {4: f"input_{name}"}
        for name in ("girr_sensitivity", "girr_position", "csr_sensitivity")
    },
}
"""Where a table's rows stood before each of these formats. Before format 3, keys were stored in their
buckets, and with no `numbering` risk_key leaves them there."""
_AMENDED = ("input_source", "input_portfolio")
_INSTEAD = {
    "netting_group": "'(all)'",
    "by_columns": "list_filter([by_column], lambda name: name is not null)",
    **dict.fromkeys(("separate_columns", "patterns", "flags"), "[]"),
    "is_exempt": "false",
    "given_entry_id": "entry_id",
    "credit_rating": "rating",
}
"""SQL that stands in for a column which an older run lacks. Any other such column is null."""


def is_older(figures: Mapping[str, Any]) -> bool:
    """Whether the run of this summary must be shown with today's steps."""
    return bool(figures["format_version"] < RUN_FORMAT)


def show_as_today(db: DuckDBPyConnection, shown: str = "run") -> None:
    """The connection uses `stored`, and afterwards the database `shown`."""
    version = _format_of(db)
    attach_skeleton(db, stored_rulebook(db), None, shown)
    then, today = _columns(db, STORED), _columns(db, shown)
    tables = [*TABLES, *(name for name, step in sql.steps().items() if step.waits_for_input)]
    former = _former_names(version)
    then |= {name: then[old] for name, old in former.items() if old in then}
    db.execute("".join(f"create view {name} as from {STORED}.{name};" for name in ("audit_run", "audit_seal")))
    for name in tables:
        if name in then and name in _AMENDED:
            db.execute(f"insert into {name} {_stand_in(name, then[name], today[name], version)} from {STORED}.{name}")
        elif name.startswith("rule_"):
            db.execute(f"insert into {name} by name {sql.steps()[name].text}")
        elif name in then:
            stored = _stand_in(name, then[name], today[name], version)
            db.execute(f"drop table {name}; create view {name} as {stored} from {STORED}.{former.get(name, name)}")
        elif name not in TABLES:
            db.execute(f"drop table {name}; create view {name} as {sql.steps()[name].text}")
    if 3 <= version < 5:
        # The stored waterfall has the names under which that release netted.
        db.execute(f"create or replace view drc_position as from {STORED}.drc_position")
    for name, old in former.items():
        db.execute("update input_source set input_table = ? where input_table = ?", [name, old])
    if version < 3:
        db.execute(sql.query("queries/older"))
    if version < 5:
        db.execute(sql.query("queries/older_headings"), [list(ROW_TABLES)])


def _former_names(version: int) -> dict[str, str]:
    """The tables whose rows a run of this format kept under another name, each with that name."""
    former = {}
    for name, moves in _FORMERLY.items():
        if later := [moved_in for moved_in in moves if version < moved_in]:
            former[name] = moves[min(later)]
    return former


def _columns(db: DuckDBPyConnection, database: str) -> dict[str, dict[str, str]]:
    query = """
        select table_name, map(list(column_name order by column_index), list(data_type order by column_index))
        from duckdb_columns() where database_name = ? group by 1
    """
    return dict(db.execute(query, [database]).fetchall())


def _stand_in(name: str, then: dict[str, str], today: dict[str, str], version: int) -> str:
    """A select that shows an older table with today's columns.

    A label that had the name of one of those is not taken for it.
    """
    is_sheet = name in ROW_TABLES and name != RECORDS and version < 3
    kept = {column for column, kind in today.items() if then.get(column) == kind}
    if is_sheet:
        kept.discard("amount_currency")
    has_offshore = name == "input_girr_sensitivity_record" and version > 1
    instead = _INSTEAD | ({"bucket_word": "offshore_code"} if has_offshore else {})
    if name == "input_limit" and version < 5:
        # These dates were labels then, which the run itself ignored.
        instead |= {
            own: f'try_cast("{old}" as date)' for own, old in (("from_date", "from"), ("until", "until")) if old in then
        }
    listed = [
        f"({identifier(column) if column in kept else instead.get(column, 'null')})::{kind} as {identifier(column)}"
        for column, kind in today.items()
    ]
    labels = [identifier(column) for column in then if column not in (*today, *instead.values()) and name in ROW_TABLES]
    if name == RECORDS:
        labels.append("rowid")
    return f"select {', '.join([*listed, *labels])}"


def _format_of(db: DuckDBPyConnection) -> int:
    return int(one_row(db, "select format_version from audit_run")[0])


def release_of(db: DuckDBPyConnection) -> Release:
    """The release that wrote the run which the connection uses."""
    return release_with_format(_format_of(db))


def release_with_format(version: int) -> Release:
    return Release(**{name: version >= since for since, names in _SINCE.items() for name in names})


def lacks_summary_key(db: DuckDBPyConnection, key: str) -> bool:
    return _SUMMARY_KEYS.get(key, 0) > _format_of(db)


def has_netted_jtd(db: DuckDBPyConnection) -> bool:
    """Whether Spark netted this run's long and short jump-to-default amounts together, as it did under format 1."""
    netted = "from risk_row semi join input_lake using (source_id) where measure = 'jtd'"
    return not release_of(db).keeps_jtd_signs and bool(one_row(db, f"select exists ({netted})")[0])


def refuse_mixed_rules(db: DuckDBPyConnection) -> None:
    """Refuse a what-if if today's rules, which the added rows get, treat the stored rows otherwise than their
    release did."""
    version, query = _format_of(db), sql.query("queries/what_if/treated_otherwise")
    if version < 5 and (found := db.execute(query, [version]).fetchall()):
        message = (
            f"the run is of an earlier release, which treated its {found[0][0]} rows otherwise; run it again first"
        )
        raise refusal("older-rules", message)


def inputs_with_columns(db: DuckDBPyConnection) -> list[dict[str, Any]]:
    """The `inputs` of an older run's summary with their columns, for the files whose own headings it stored."""
    return records(db, sql.query("queries/older_inputs")) if release_of(db).has_close else []
