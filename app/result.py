"""A finished run, in memory or in its folder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from frtb.base.connection import attach, connect, explained_failures
from frtb.base.database import first_line
from frtb.base.findings import InputError, refusal
from frtb.loaders.context import FINDING_ORDER
from frtb.reports.progress import Progress
from frtb.store.run_folder import mend
from frtb.store.run_ids import DATABASE, OUTPUTS, run_id_of

from . import options
from .options import PathLike, Paths
from .version import RUN_FORMAT

if TYPE_CHECKING:
    import pandas as pd

    from frtb.base.findings import Finding

_CHARGE_COLUMNS = ["portfolio", "risk_class", "measure", "low", "medium", "high"]


class Run:
    """What frtb.run and frtb.open return. A saved run holds its database open only during a call."""

    def __init__(self, figures: dict[str, Any], home: Path | duckdb.DuckDBPyConnection) -> None:
        self.summary = figures
        """The content of summary.json."""
        self._home = home

    def __repr__(self) -> str:
        figures = self.summary
        return f"<Run as of {figures['as_of']}, {figures['rules']} rules: {self.total:,.2f} {figures['currency']}>"

    @property
    def folder(self) -> Path | None:
        return self._home if isinstance(self._home, Path) else None

    @property
    def total(self) -> float:
        return float(self.summary["total"])

    @cached_property
    def charges(self) -> pd.DataFrame:
        return _frame(self.summary["charges"], _CHARGE_COLUMNS)

    @cached_property
    def portfolios(self) -> pd.DataFrame:
        return _frame(self.summary["portfolios"])

    @cached_property
    def findings(self) -> pd.DataFrame:
        """Every warning and note."""
        return self.sql(f"from audit_finding order by {FINDING_ORDER}").astype({"row": "Int64"})

    def sql(self, query: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
        with self.query(query, parameters) as cursor:
            return cursor.df()

    def explain(self, by: str | None = None) -> pd.DataFrame:
        """Contributions to the total by any column, largest first: `key` and `contribution`."""
        from frtb.analysis.explain import contributions

        with self.connection() as db:
            return _frame(contributions(db, by)[1], ["key", "contribution"])

    def what_if(
        self,
        inputs: Any,
        *,
        map: Paths | None = None,
        fx: PathLike | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        encoding: str | None = None,
    ) -> pd.DataFrame:
        """Each charge `before` and `after` these rows are added. `attrs` has the totals and the findings."""
        from frtb.analysis.what_if import what_if

        reading = options.reading(map, fx, decimal, dates, encoding, "duckdb")
        return _frame_with_totals(what_if(self, options.as_list(inputs), reading, Progress()), "charges")

    def diff(self, new: Run | PathLike) -> pd.DataFrame:
        """The change from this run to `new` by charge, bucket and name. `attrs` has totals and other changes."""
        from frtb.analysis.diff import MOVE_COLUMNS, compare

        return _frame_with_totals(compare(self, new if isinstance(new, Run) else open_run(new)), "names", MOVE_COLUMNS)

    def verify(self) -> list[Finding]:
        """The differences that `frtb verify` finds. There are none in a sound run."""
        from frtb.analysis.verify import verify

        return verify(self, Progress()).faults

    @contextmanager
    def query(self, query: str, parameters: Sequence[object] = ()) -> Iterator[duckdb.DuckDBPyConnection]:
        """A user's select, executed. It cannot change the run, nor reach other files from a saved one."""
        with self.connection() as db:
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
            except duckdb.Error as error:
                raise refusal("bad-query", str(error).partition("\n\nLINE")[0].replace("\n", " ")) from None

    @contextmanager
    def connection(self) -> Iterator[duckdb.DuckDBPyConnection]:
        if not isinstance(self._home, Path):
            with self._home.cursor() as db:
                yield db.execute("use run")
            return
        with explained_failures(str(self._home)), saved_database(self._home) as (db, run_id):
            if run_id != self.summary["run_id"]:
                raise refusal("run-replaced", "a later run has replaced this one; open it again", str(self._home))
            try:
                yield db
            except (duckdb.CatalogException, duckdb.BinderException) as error:
                raise _altered(error, self._home) from None


def _altered(error: Exception, folder: PathLike) -> InputError:
    return refusal("altered", f"the run is damaged or altered: {first_line(error)}", str(folder))


def open_run(folder: PathLike) -> Run:
    """A saved run, from its folder or its run.duckdb."""
    from frtb.store.record import sealed_summary

    path = Path(folder).absolute()
    with explained_failures(str(folder)), saved_database(path) as (db, _):
        try:
            return Run(sealed_summary(db), path)
        except (duckdb.Error, LookupError, ValueError) as error:
            raise _altered(error, folder) from None


@contextmanager
def saved_database(path: Path) -> Iterator[tuple[duckdb.DuckDBPyConnection, str]]:
    """Read-only, with its run id, once it is certain that the folder holds one whole run of a known format."""
    mend(path.parent if path.name == DATABASE else path)
    database = path if path.is_file() else path / DATABASE
    if not database.is_file():
        raise refusal("not-a-run", f"there is no {DATABASE} here; give a folder that `frtb run` wrote", str(path))
    with connect() as db:
        try:
            attach(db, database, read_only=True)
            ((version, run_id),) = db.execute("select format_version, run_id from audit_run").fetchall()
        except (duckdb.Error, ValueError) as error:
            if "lock" in str(error).lower().split() or "already attached" in str(error):
                message = "the database is open for writing in another client; close it, or open it read-only there"
                raise refusal("file-in-use", message, str(database)) from None
            raise refusal(
                "not-a-run", f"this is no run, or it is damaged ({first_line(error)})", str(database)
            ) from None
        if version not in range(1, RUN_FORMAT + 1):
            message = (
                f"the run has format version {version}, newer than the {RUN_FORMAT} of this release; upgrade frtb-sql"
            )
            raise refusal("newer-format", message, str(database))
        for name in OUTPUTS[1:] if database.name == DATABASE else ():
            if run_id_of(database.with_name(name)) not in (None, run_id):
                message = f"this file is of another run than the {DATABASE} beside it; remove it, or run again"
                raise refusal("mixed-runs", message, str(database.with_name(name)))
        yield db, run_id


def _frame(rows: list[dict[str, Any]], columns: Sequence[str] | None = None) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows, columns=None if columns is None else list(columns))


def _frame_with_totals(answer: dict[str, Any], rows: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
    frame = _frame(answer[rows], columns)
    frame.attrs = {key: value for key, value in answer.items() if key not in (rows, "buckets")}
    return frame
