"""The run that Python users get, whose tables are DataFrames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import options
from frtb.base.connection import explained_failures
from frtb.base.findings import FINDING_ORDER, wrong_usage
from frtb.options import Maps, Pairs, PathLike
from frtb.reports.progress import Progress

from .questions import Questions

if TYPE_CHECKING:
    import pandas as pd

_CHARGE_COLUMNS = ["portfolio", "risk_class", "measure", "low", "medium", "high"]


class Run(Questions["pd.DataFrame"]):
    """What frtb.run and frtb.open return."""

    def _table(self, answer: dict[str, Any], rows: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        return _frame_with_totals(answer, rows, columns)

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

    def sql(
        self,
        query: PathLike,
        parameters: Sequence[object] = (),
        *,
        out: PathLike | None = None,
        replace: bool = False,
        memory: str | None = None,
    ) -> pd.DataFrame:
        """The rows of a select, or of the one in a .sql file. `out` names a file that gets them too."""
        run, text = self._within(memory), options.query_text(query)
        with run.query(text, parameters) if out is None else run.exporting(text, parameters, out, replace) as cursor:
            return cursor.df()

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
        map: Maps | None = None,
        lookup: Pairs | None = None,
        label: str | Sequence[str] | None = None,
        sql: PathLike | Sequence[PathLike] | None = None,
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
        workbooks: bool = False,
        strict: bool = False,
        accept: str | Sequence[str] = (),
        restate: str | None = None,
        memory: str | None = None,
        threads: int | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """A new run from this one's stored rows. Whatever is not given is this run's own."""
        from frtb.engine.making import RunOptions
        from frtb.engine.rerun import Flags, Kept, kept_rows_query, rerun

        if not isinstance(downgrade, int) or downgrade < 0:
            raise wrong_usage("bad-option", "--downgrade is a number of notches, from 0 up")
        flags = Flags(
            reading=options.reading(
                map=map,
                lookup=lookup,
                fx=fx,
                fx_per=fx_per,
                issuers=issuers,
                constituents=constituents,
                adjustments=adjustments,
                limits=limits,
                unit=unit,
                label=label,
                decimal=decimal,
                dates=dates,
                encoding=encoding,
            ),
            as_of=None if as_of is None else options.as_of_date(as_of),
            rules=rules if rules is None or isinstance(rules, str) else Path(rules),
            settings=set,
            by=None if by is None else options.column_names(by),
            separate=None if separate is None else options.column_names(separate),
            where=where,
            downgrade=downgrade,
            accepted=options.several_of(accept),
            own_sql=None if sql is None else options.own_sql(sql),
        )
        run_options = RunOptions(
            folder=None if out is None else Path(out),
            report=report,
            workbooks=workbooks,
            strict=strict,
            resources=self._settings | options.resources(memory, threads),
            progress=progress or Progress(),
            restate=restate,
        )
        kept = None
        if where is not None:
            with self._within(memory).query(kept_rows_query(where), as_stored=False) as cursor:
                kept = Kept(*cursor.fetchall()[0])
        with self._on_disk() as database:
            return Run(*rerun(database, self.summary, flags, kept, run_options))


def open_run(folder: PathLike, *, memory: str | None = None) -> Run:
    """A saved run, from its folder or its run.duckdb. `memory` limits what each question to it may use."""
    return Run.open(folder, memory)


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
