"""`frtb rerun`: an ordinary run from another's stored rows, with some of its flags changed."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from frtb import sql
from frtb.base.codes import said_again
from frtb.base.database import STORED, one_row
from frtb.base.findings import Finding, refusal, wrong_usage
from frtb.engine import downgrade
from frtb.loaders import own_sql
from frtb.loaders.checks.columns import check_declared, record_columns
from frtb.loaders.checks.labels import loaded_labels
from frtb.loaders.checks.sources import record_hashes
from frtb.loaders.checks.unread import check_unread
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_static_data
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.layouts.survey import Survey, survey_inputs, unfitted_maps
from frtb.loaders.own_sql import OwnFile
from frtb.loaders.rules.folder import read_rulebook, with_settings
from frtb.loaders.schema import ROW_TABLES, TABLES_OF_FLAG, placed_rows
from frtb.loaders.tables.operands import store_units
from frtb.loaders.tables.rates import check_used_rates
from frtb.reports.text import several
from frtb.store import older
from frtb.store.run_ids import is_output
from frtb.store.saved import attach_as_today
from frtb.store.skeleton import start_run

from .earlier_reading import say_what_is_unknown, with_earlier
from .making import FinishedRun, RunOptions, Workplace, make_run, refuse_own_outputs
from .own_views import stored_own_files
from .stored_rows import Change, Setting, copy_rows, setting_of

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OLD = "original"


@dataclass(frozen=True)
class Flags:
    """The flags of a rerun. Whatever is None or empty is the run's own."""

    reading: Reading
    as_of: date | None = None
    rules: str | Path | None = None
    settings: Mapping[str, object] | None = None
    by: tuple[str, ...] | None = None
    separate: tuple[str, ...] | None = None
    where: str | None = None
    downgrade: int = 0
    accepted: tuple[str, ...] = ()
    own_sql: list[OwnFile] | None = None

    def __str__(self) -> str:
        given = [
            ("as-of", self.as_of),
            ("rules", self.rules and Path(self.rules).name),
            *(("set", f"{key}={value}") for key, value in (self.settings or {}).items()),
            *((flag, name) for flag in ("by", "separate") for name in getattr(self, flag) or ()),
            *(("unit", "=".join(pair)) for pair in self.reading.units),
            *((flag, "(a new table)") for flag in self.reading.static_data),
            ("sql", self.own_sql is not None and "(other files)"),
            ("where", self.where),
            ("downgrade", self.downgrade),
        ]
        return " ".join(f"--{flag} {value}" for flag, value in given if value)


class Kept(NamedTuple):
    """The answer to kept_rows_query."""

    row_ids: str | None
    """The ids of the rows that are kept, with commas between them."""
    undecided: int
    """The number of rows for which the condition is null."""


def kept_rows_query(condition: str) -> str:
    """The user's text stands on lines of its own, so that a comment in it ends there."""
    verdicts = f"select row_id, bool_or((\n{condition}\n)::boolean) as is_kept from capital_row group by row_id"
    return f"select string_agg(row_id, ',') filter (is_kept), count(*) filter (is_kept is null) from ({verdicts})"


def rerun(database: Path, summary: dict[str, Any], flags: Flags, kept: Kept | None, options: RunOptions) -> FinishedRun:
    """Make a new run from the one in `database`, whose summary is given."""
    own_folder = database.parent if database.is_file() else database
    if options.folder and options.folder.resolve() == own_folder.resolve():
        raise wrong_usage("bad-option", "--out may not be the run itself; choose another folder")
    if kept is not None and not kept.row_ids:
        raise refusal("no-rows-kept", "--where keeps none of the run's rows")
    if kept is not None and summary["grain"] != "input row":
        raise refusal("netted-run", "Spark netted this run's rows, so --where cannot choose among them; run it anew")

    def load_rows(place: Workplace) -> Load:
        db = place.db
        if attach_as_today(db, database, _OLD) != summary["run_id"]:
            raise refusal("run-replaced", "a later run has replaced this one; open it again", str(database))
        own = setting_of(db, _OLD)
        setting = _changed(db, own, flags)
        reading = _reading(db, flags.reading)
        db.execute("use memory")
        with ExitStack() as files:
            opener = Opener(db, files, place.scratch, reading.encoding, header_score)
            survey = survey_inputs(opener, [], reading, is_output, with_tranches=False)
            if options.folder:
                refuse_own_outputs(survey, options.folder)
            load = setting.load(db, place.scratch, reading, options.progress.announce)
            load.accepted = tuple(sorted(({*summary["accepted"]} - {"other-as-of"}) | {*flags.accepted}))
            load.own_sql = stored_own_files(db, _OLD) if flags.own_sql is None else flags.own_sql
            start_run(load, place.database)
            _copy(load, own, survey, flags, kept)
        db.execute(f"detach {_OLD}; detach database if exists {STORED}")
        return load

    facts = {"rerun_of_id": summary["run_id"], "rerun_of_seal": summary["seal"], "rerun_changes": str(flags) or None}
    facts["rerun_differs_by"] = " ".join(_differences(summary, flags)) or None
    return make_run(load_rows, replace(options, facts=options.facts | facts))


def _differences(summary: dict[str, Any], flags: Flags) -> list[str]:
    """The flags that set the new run apart from the day's own, with those of the run that it comes from."""
    is_given = {
        "--where": flags.where is not None,
        "--downgrade": flags.downgrade > 0,
        "--as-of": flags.as_of is not None and flags.as_of.isoformat() != summary["as_of"],
    }
    return [flag for flag in is_given if is_given[flag] or flag in summary["rerun_differs_by"]]


def _reading(db: DuckDBPyConnection, given: Reading) -> Reading:
    """How a rerun reads its new tables. It reads nothing but static data, so a map needs no pattern."""
    tied = tuple((pattern or "*", path) for pattern, path in given.maps)
    replaced = TABLES_OF_FLAG.keys() - {"constituents"}
    return with_earlier(replace(given, maps=tied), db, _OLD, replaced).of_static_data


def _changed(db: DuckDBPyConnection, own: Setting, flags: Flags) -> Setting:
    """Refuses what the stored rows cannot give."""
    rules = (
        with_settings(own.rules, flags.settings) if flags.rules is None else read_rulebook(flags.rules, flags.settings)
    )
    unread = "select exists (from input_finding where code = 'parameter-sheet-ignored')"
    if rules.settings["parameter_sheets"] == "true" and one_row(db, unread)[0]:
        raise refusal("not-stored", "these rules read parameter sheets, which the run passed over; use `frtb run`")
    if rules.settings["securitisation_sheet"] == "true" != own.rules.settings["securitisation_sheet"]:
        passed = "select exists (from input_source where layout = 'not used' and sheet is not null)"
        if one_row(db, passed)[0]:
            raise refusal("not-stored", "these rules may read sheets that the run passed over; use `frtb run`")
    if older.has_netted_jtd(db):
        raise refusal("netted-jtd", "Spark netted this run's long and short default amounts together; run it anew")
    by, separate = (
        (own.by if flags.by is None else flags.by),
        (own.separate if flags.separate is None else flags.separate),
    )
    return replace(own, as_of=flags.as_of or own.as_of, rules=rules, by=by, separate=separate)


def _copy(load: Load, own: Setting, survey: Survey, flags: Flags, kept: Kept | None) -> None:
    db, doubted_rates = load.db, dict[str, Finding]()
    db.execute("set variable as_of = ?", [load.as_of])

    def replace_tables(_: Load) -> None:
        for flag in flags.reading.static_data:
            db.execute(sql.query("queries/again/replaced_tables", flag=flag, tables=TABLES_OF_FLAG[flag]))
        say_what_is_unknown(load, _OLD, flags.reading)
        db.execute("update input_adjustment set row_count = 0")
        db.execute("delete from input_source where layout = ?", [own_sql.LAYOUT])
        store_units(load)
        doubted_rates.update(load_static_data(load, survey))
        record_hashes(load, survey)
        load.findings += unfitted_maps(survey)
        if flags.downgrade:
            downgrade.store_scale(load, _OLD, flags.downgrade)

    keys = {"rating": downgrade.OF_KEY} if flags.downgrade else {}
    dropped = _dropped(load, kept)
    copy_rows(load, _OLD, own, Change(dropped, replace_tables, keys))
    if dropped and "limits" not in flags.reading.static_data:
        _drop_limits(load)
    check_used_rates(load, doubted_rates)
    check_unread(load, loaded_labels(load))
    record_columns(load, [*survey.maps, *survey.earlier_maps])
    if flags.downgrade:
        downgrade.downgrade_tables(load, flags.downgrade)
    if flags.reading.units and (found := db.execute(sql.query("queries/again/unread_volatility")).fetchall()):
        message = f"this --unit needs the volatility of {found[0][0]} vega, which the run did not read; use `frtb run`"
        raise refusal("not-stored", message)
    load.store_findings()
    again = said_again(has_other_rules=flags.rules is not None)
    db.execute(sql.query("queries/again/earlier_findings", run=_OLD), [again])
    check_declared(load)
    load.store_findings()


def _drop_limits(load: Load) -> None:
    """Drop the limits of portfolios that --where does not keep whole, since a limit says nothing of a part."""
    rows = " union all ".join(
        f"select row_id, by_value from {placed_rows(table, f'{_OLD}.main.')}" for table in ROW_TABLES
    )
    (count,) = one_row(load.db, sql.query("queries/again/limits_of_parts", rows=f"({rows})", run=_OLD))
    if count:
        message = f"{several(count, 'limit')} of the run went, since --where does not keep all of the portfolio"
        load.report("note", "limits-not-kept", message)


def _dropped(load: Load, kept: Kept | None) -> str:
    if kept is None:
        return ""
    rows = " union all ".join(f"select row_id from {placed_rows(table, f'{_OLD}.main.')}" for table in ROW_TABLES)
    made = f"create temp table dropped_row as ({rows}) except select unnest(string_split(?, ','))::bigint"
    (count,) = one_row(load.db, made, [kept.row_ids])
    if kept.undecided:
        rows = several(kept.undecided, "row")
        load.report("note", "where-is-null", f"--where is null for {rows}, left out; `is not false` would keep them")
    if not count:
        return ""
    load.report("note", "rows-not-kept", f"--where leaves out {several(count, 'row')} of the run")
    return "dropped_row"
