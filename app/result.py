"""A finished run, in memory or in its folder."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, TypeVar

import duckdb
from duckdb import DuckDBPyConnection

from frtb.base.connection import attach, explained_failures, settings_for_now
from frtb.base.database import STORED, first_line
from frtb.base.findings import FINDING_ORDER, InputError, refusal, wrong_usage
from frtb.engine.making import RunOptions
from frtb.reports.progress import Progress
from frtb.store import older
from frtb.store.saved import saved_database

from . import options
from .options import Maps, Pairs, PathLike

if TYPE_CHECKING:
    import pandas as pd

    from frtb.base.findings import Finding


_Given = ParamSpec("_Given")
_Answer = TypeVar("_Answer")
_CHARGE_COLUMNS = ["portfolio", "risk_class", "measure", "low", "medium", "high"]


class Run:
    """What frtb.run and frtb.open return. A saved run holds its database open only during a call."""

    def __init__(
        self, figures: dict[str, Any], home: Path | duckdb.DuckDBPyConnection, memory: str | None = None
    ) -> None:
        self.summary = figures
        """The content of summary.json."""
        self._home, self._settings = home, options.resources(memory, None)

    def __repr__(self) -> str:
        figures = self.summary
        return f"<Run as of {figures['as_of']}, {figures['rules']} rules: {self.total:,.2f} {figures['currency']}>"

    @property
    def folder(self) -> Path | None:
        return self._home if isinstance(self._home, Path) else None

    @property
    def total(self) -> float:
        return float(self.summary["total"])

    @property
    def rwa(self) -> float:
        """Risk-weighted assets."""
        return float(self.summary["rwa"])

    @cached_property
    def charges(self) -> pd.DataFrame:
        return _frame(self.summary["charges"], _CHARGE_COLUMNS)

    @cached_property
    def portfolios(self) -> pd.DataFrame:
        return _frame(self.summary["portfolios"])

    @cached_property
    def groups(self) -> pd.DataFrame:
        return _frame(self.summary["groups"], ["group", "total", "sbm", "scenario", "drc", "rrao"])

    @cached_property
    def findings(self) -> pd.DataFrame:
        """Every warning and note."""
        return self.sql(f"from audit_finding order by {FINDING_ORDER}").astype({"row": "Int64"})

    def _within(self, memory: str | None) -> Run:
        """The same run, with this limit on the memory that a question may use."""
        return self if memory is None else Run(self.summary, self._home, memory)

    def sql(self, query: str, parameters: Sequence[object] = (), *, memory: str | None = None) -> pd.DataFrame:
        with self._within(memory).query(query, parameters) as cursor:
            return cursor.df()

    def explain(
        self, by: str | None = None, portfolio: str = "(all)", across: str | None = None, *, memory: str | None = None
    ) -> pd.DataFrame:
        """Contributions to a portfolio's standalone capital by any column, largest first: `key` and `contribution`."""
        from frtb.analysis.explain import contributions

        columns = ["key", *["across"] * (across is not None), "contribution"]
        return _frame_with_totals(
            self._within(memory).ask(contributions, by, portfolio, None, across), "contributions", columns
        )

    def trace(
        self,
        path: str = "",
        *,
        portfolio: str = "(all)",
        scenario: str | None = None,
        group: str | None = None,
        top: int = 5,
        memory: str | None = None,
    ) -> dict[str, Any]:
        """The tree of `frtb trace --json`."""
        from frtb.analysis.trace import trace

        return asdict(self._within(memory).ask(trace, top, path, portfolio, scenario, group))

    def returns(
        self,
        out: PathLike | None = None,
        *,
        xbrl: PathLike | None = None,
        lei: str | None = None,
        country: str | None = None,
        scope: str | None = None,
        accounting: str | None = None,
        c90: Any = None,
        decimal: str | None = None,
        encoding: str | None = None,
        memory: str | None = None,
    ) -> pd.DataFrame:
        """Every open cell of the templates MR1 and C 91.00. `out` names a workbook to write them to.

        `xbrl` names a folder for the EBA's package, whose path is then in `attrs`, beside the findings.
        """
        from frtb.analysis.returns import returns

        filing = options.filing(
            xbrl, decimal, encoding, lei=lei, country=country, scope=scope, accounting=accounting, c90=c90
        )
        return _frame_with_totals(self._within(memory).ask(returns, out, self.folder, filing)[1], "cells")

    def workbook(
        self, path: str = "", *, out: PathLike, portfolio: str = "(all)", memory: str | None = None
    ) -> list[Path]:
        """Write a charge or a bucket, such as CSR_NS/delta/4, as a workbook. With no path, `out` is a folder."""
        from frtb.analysis.workbooks import workbooks

        return self._within(memory).ask(workbooks, path, Path(out), portfolio, self.folder, Progress())

    def what_if(
        self,
        inputs: Any = None,
        *,
        each: str | None = None,
        without: str | Sequence[str] | Mapping[str, object] | None = None,
        without_each: str | None = None,
        portfolio: str = "(all)",
        map: Maps | None = None,
        lookup: Pairs | None = None,
        all_dates: bool = False,
        unit: Pairs | None = None,
        issuers: Any = None,
        constituents: Any = None,
        accept: str | Sequence[str] = (),
        fx: Any = None,
        fx_per: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        encoding: str | None = None,
        memory: str | None = None,
    ) -> pd.DataFrame:
        """Each charge `before` and `after` these rows are added, or with `each`, the candidates, cheapest first.

        `attrs` has the totals and the findings.
        """
        from frtb.analysis.what_if import Question, what_if

        reading = options.reading(
            map,
            fx,
            decimal,
            dates,
            encoding,
            "duckdb",
            all_dates,
            lookup,
            unit,
            fx_per,
            issuers=issuers,
            constituents=constituents,
        )
        listed = [] if inputs is None or (isinstance(inputs, list) and not inputs) else options.as_list(inputs)
        asked = Question(
            listed, reading, each, options.removals(without), options.several_of(accept), portfolio, without_each
        )
        answer = self._within(memory).ask(what_if, asked, Progress())
        return _frame_with_totals(answer, "candidates" if "candidates" in answer else "charges")

    def diff(
        self,
        new: Run | PathLike,
        *,
        causes: bool = False,
        key: str | None = None,
        by: str | None = None,
        out: PathLike | None = None,
        memory: str | None = None,
    ) -> pd.DataFrame:
        """The change from this run to `new` by charge, bucket and name. `attrs` has the totals and any causes."""
        from frtb.analysis.diff import MOVE_COLUMNS, diff

        key = key or ("trade" if causes or out else None)
        later = new if isinstance(new, Run) else open_run(new)
        with self._within(memory).connection() as before, later._within(memory).connection() as after:
            answer = diff(before, after, key, Path(out) if out else None, Progress(), by)
        return _frame_with_totals(answer, "names", MOVE_COLUMNS)

    def reconcile(
        self,
        theirs: Any,
        *,
        tolerance: float = 0.01,
        out: PathLike | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        encoding: str | None = None,
        memory: str | None = None,
    ) -> pd.DataFrame:
        """The breaks against another engine's results, each with its explanation. `attrs` has the rest."""
        from frtb.analysis.reconcile import reconcile

        reading = options.reading(None, None, decimal, dates, encoding, "duckdb")
        answer = self._within(memory).ask(reconcile, theirs, tolerance, reading, Progress(), out, self.folder)
        columns = [
            "portfolio",
            "risk_class",
            "measure",
            "bucket",
            "ours",
            "theirs",
            "explained_by",
            "or_by",
            "explanation",
        ]
        return _frame_with_totals(answer, "breaks", columns)

    def rerun(
        self,
        out: PathLike | None = None,
        *,
        as_of: date | str | None = None,
        rules: PathLike | None = None,
        set: Mapping[str, object] | None = None,
        by: str | Sequence[str] | None = None,
        separate: str | Sequence[str] | None = None,
        where: str | None = None,
        downgrade: int = 0,
        fx: Any = None,
        fx_per: str | None = None,
        issuers: Any = None,
        constituents: Any = None,
        unit: Pairs | None = None,
        adjustments: Any = None,
        limits: Any = None,
        decimal: str | None = None,
        dates: str | None = None,
        encoding: str | None = None,
        report: bool = True,
        strict: bool = False,
        accept: str | Sequence[str] = (),
        restate: str | None = None,
        memory: str | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """A new run from this one's stored rows. Whatever is not given is this run's own."""
        from frtb.engine.rerun import Flags, kept_rows_query, rerun

        if not isinstance(downgrade, int) or downgrade < 0:
            raise wrong_usage("bad-option", "--downgrade is a number of notches, from 0 up")
        beside = {"issuers": issuers, "constituents": constituents, "adjustments": adjustments, "limits": limits}
        flags = Flags(
            options.reading(None, fx, decimal, dates, encoding, unit=unit, fx_per=fx_per, **beside),
            None if as_of is None else options.as_of_date(as_of),
            rules if rules is None or isinstance(rules, str) else Path(rules),
            set,
            None if by is None else options.column_names(by),
            None if separate is None else options.column_names(separate),
            where,
            downgrade,
            options.several_of(accept),
        )
        kept = None
        if where is not None:
            with self._within(memory).query(kept_rows_query(where), as_stored=False) as cursor:
                kept = str(cursor.fetchall()[0][0] or "")
        resources = self._settings | options.resources(memory, threads)
        making = RunOptions(
            None if out is None else Path(out), report, strict, resources, progress or Progress(), restate=restate
        )
        with self._on_disk() as database:
            return Run(*rerun(database, self.summary, flags, kept, making))

    @contextmanager
    def _on_disk(self) -> Iterator[Path]:
        if isinstance(self._home, Path):
            yield self._home
            return
        with tempfile.TemporaryDirectory(prefix="frtb-") as folder:
            with self.connection() as db:
                attach(db, path := Path(folder, "copy.duckdb"), name="on_disk")
                db.execute("copy from database run to on_disk; use run; detach on_disk")
            yield path

    def sign(self, by: str, note: str | None = None, *, memory: str | None = None) -> dict[str, Any]:
        """Verify the run, and record that `by` has signed it. From then on only a restatement replaces it."""
        from frtb.store.versions import sign

        if self.folder is None:
            raise wrong_usage("bad-input", "only a saved run can be signed; give frtb.run an out= folder")
        with explained_failures(str(self.folder)):
            return sign(self.folder, self.summary["seal"], by, note, lambda: self.verify(memory=memory))

    def verify(self, *, memory: str | None = None) -> list[Finding]:
        """The differences that `frtb verify` finds. There are none in a sound run."""
        from frtb.analysis.verify import verify

        return self._within(memory).ask(verify, self.folder, Progress()).faults

    def ask(
        self,
        question: Callable[Concatenate[DuckDBPyConnection, _Given], _Answer],
        *given: _Given.args,
        **named: _Given.kwargs,
    ) -> _Answer:
        """Put one of the questions of frtb.analysis to this run."""
        with self.connection() as db:
            return question(db, *given, **named)

    @contextmanager
    def query(
        self, query: str, parameters: Sequence[object] = (), as_stored: bool = True
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        """A user's select, executed. It cannot change the run, nor reach other files from a saved one."""
        with self.connection(as_stored) as db:
            try:
                kinds = [statement.type.name for statement in db.extract_statements(query)]
                # MULTI is what DuckDB makes of a PIVOT.
                if kinds not in (["SELECT"], ["EXPLAIN"], ["MULTI"]):
                    raise refusal("bad-query", "a run is read-only; give one select")
                if self.folder:
                    db.execute("set enable_external_access = false")
                else:
                    db.execute("begin transaction read only")
                yield db.execute(query, parameters)
            except duckdb.OutOfMemoryException:
                raise
            except duckdb.Error as error:
                raise refusal("bad-query", str(error).partition("\n\nLINE")[0].replace("\n", " ")) from None

    @contextmanager
    def connection(self, as_stored: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
        """A run of an older format is shown with today's steps, unless it is wanted as it was stored."""
        if not isinstance(self._home, Path):
            with self._home.cursor() as db, settings_for_now(db, self._settings), explained_failures():
                yield db.execute("use run")
            return
        is_older = older.is_older(self.summary) and not as_stored
        name = STORED if is_older else "run"
        with explained_failures(str(self._home)), saved_database(self._home, name, self._settings) as (db, run_id):
            if run_id != self.summary["run_id"]:
                raise refusal("run-replaced", "a later run has replaced this one; open it again", str(self._home))
            try:
                if is_older:
                    older.show_as_today(db)
                yield db
            except (duckdb.CatalogException, duckdb.BinderException) as error:
                raise _altered(error, self._home) from None


def _altered(error: Exception, folder: PathLike) -> InputError:
    return refusal("altered", f"the run is damaged or altered: {first_line(error)}", str(folder))


def open_run(folder: PathLike, *, memory: str | None = None) -> Run:
    """A saved run, from its folder or its run.duckdb. `memory` limits what each question to it may use."""
    from frtb.store.record import sealed_summary

    path = Path(folder).absolute()
    options.resources(memory, None)
    with explained_failures(str(folder)), saved_database(path) as (db, _):
        try:
            return Run(sealed_summary(db), path, memory)
        except (duckdb.Error, LookupError, ValueError) as error:
            raise _altered(error, folder) from None


def history(
    runs: Run | PathLike | Sequence[Run | PathLike],
    *,
    out: PathLike | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    parquet: bool = False,
    memory: str | None = None,
) -> pd.DataFrame:
    """Saved runs, or the folders that hold them, by date. `attrs` has the currency, the period and the findings."""
    from frtb.analysis.history import history

    given = [runs] if isinstance(runs, Run) else options.several_of(runs)
    folders = [each.folder if isinstance(each, Run) else each for each in given]
    saved = [folder for folder in folders if folder is not None]
    if len(saved) < len(folders):
        raise wrong_usage("bad-input", "a history is of saved runs; give frtb.run an out= folder")
    with explained_failures():
        return _frame_with_totals(
            history(saved, out, Progress(), options.resources(memory, None), options.period(start, end), parquet),
            "runs",
        )


def _frame(rows: list[dict[str, Any]], columns: Sequence[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=None if columns is None else list(columns))


def _frame_with_totals(answer: dict[str, Any], rows: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
    frame = _frame(answer[rows], columns)
    frame.attrs = {key: value for key, value in answer.items() if key not in (rows, "buckets")}
    return frame
