"""The questions that can be put to a run. Python and the command line both ask them here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from frtb import options
from frtb.base.connection import explained_failures
from frtb.base.findings import InputError, wrong_usage
from frtb.options import Maps, Pairs, PathLike

from .access import RunAccess

if TYPE_CHECKING:
    from frtb.analysis.verify import Verification
    from frtb.base.findings import Finding
    from frtb.reports.nodes import Node

_Table = TypeVar("_Table")
_OF_BREAK = ["portfolio", "risk_class", "measure", "bucket", "ours", "theirs", "explained_by", "or_by", "explanation"]


class Questions(RunAccess, ABC, Generic[_Table]):
    """A run's questions. Each method imports its answer itself, so that a command loads only what it needs."""

    @abstractmethod
    def _table(self, answer: dict[str, Any], rows: str, columns: Sequence[str] | None = None) -> _Table:
        """Give an answer the form that the caller wants. `rows` is the key of its main list."""

    def explain(
        self, by: str | None = None, portfolio: str = "(all)", across: str | None = None, *, memory: str | None = None
    ) -> _Table:
        """Contributions to a portfolio's standalone capital by any column, largest first: `key` and `contribution`."""
        from frtb.analysis.explain import contributions

        self._progress.announce("Working out contributions")
        answer = self._within(memory).ask(contributions, by, portfolio, self._progress, across)
        columns = ["key", "contribution"] if across is None else ["key", "across", "contribution"]
        return self._table(answer, "contributions", columns)

    def trace(
        self,
        path: str = "",
        *,
        portfolio: str = "(all)",
        scenario: str | None = None,
        group: str | None = None,
        top: int = 5,
        row: str | None = None,
        memory: str | None = None,
    ) -> dict[str, Any]:
        """The tree of `frtb trace --json`."""
        return asdict(self._within(memory).tree(path, portfolio, scenario, group, top, row))

    def tree(
        self, path: str, portfolio: str, scenario: str | None, group: str | None, top: int, row: str | None
    ) -> Node:
        """What `trace` gives, as nodes."""
        from frtb.analysis.trace import trace
        from frtb.analysis.trace_row import trace_row

        self._progress.announce("Tracing")
        if row is not None:
            if path or group is not None or portfolio != "(all)":
                raise wrong_usage("bad-option", "--row is of the whole book, and takes no PATH, --portfolio or --group")
            return self.ask(trace_row, row, scenario)
        return self.ask(trace, top, path, portfolio, scenario, group)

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
        strict: bool = False,
        decimal: str | None = None,
        encoding: str | None = None,
        memory: str | None = None,
    ) -> _Table:
        """Every open cell of the templates MR1 and C 91.00. `out` names a workbook to write them to.

        `xbrl` names a folder for the EBA's package, whose path is then in `attrs`, beside the findings.
        """
        from frtb.analysis.returns import reasons_not_to_file, returns

        filing = options.filing(
            xbrl, decimal, encoding, lei=lei, country=country, scope=scope, accounting=accounting, c90=c90
        )
        if strict and (reasons := reasons_not_to_file(self.summary, self.folder, self.verify(memory=memory))):
            raise InputError(reasons)
        return self._table(self._within(memory).ask(returns, out, self.folder, filing), "cells")

    def workbook(
        self, path: str = "", *, out: PathLike, portfolio: str = "(all)", memory: str | None = None
    ) -> list[Path]:
        """Write a charge or a bucket, such as CSR_NS/delta/4, as a workbook. With no path, `out` is a folder."""
        from frtb.analysis.workbooks import workbooks

        return self._within(memory).ask(workbooks, path, Path(out), portfolio, self.folder, self._progress)

    def what_if(
        self,
        inputs: Any = None,
        *,
        each: str | None = None,
        without: str | Sequence[str] | Mapping[str, object] | None = None,
        without_each: str | None = None,
        size: bool = False,
        out: PathLike | None = None,
        portfolio: str = "(all)",
        map: Maps | None = None,
        lookup: Pairs | None = None,
        label: str | Sequence[str] | None = None,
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
    ) -> _Table:
        """Each charge `before` and `after` these rows are added, or with `each`, the candidates, cheapest first.

        With `size` and no `each`, the rows are the curve of capital by size. `attrs` has the totals and the findings.
        """
        from frtb.analysis.what_if import Question, what_if
        from frtb.reports.page.sizes import SIZE_TITLE, write_size_page
        from frtb.store.outputs import check_page, replacing_file

        reading = options.reading(
            map=map,
            lookup=lookup,
            fx=fx,
            fx_per=fx_per,
            issuers=issuers,
            constituents=constituents,
            unit=unit,
            label=label,
            decimal=decimal,
            dates=dates,
            encoding=encoding,
            all_dates=all_dates,
        )
        has_no_inputs = inputs is None or (isinstance(inputs, list | tuple) and not inputs)
        asked = Question(
            inputs=[] if has_no_inputs else options.as_list(inputs),
            reading=reading,
            each=each,
            without=options.removals(without),
            without_each=without_each,
            size=size,
            portfolio=portfolio,
            accepted=options.several_of(accept),
        )
        if out is not None:
            if not size:
                raise wrong_usage("bad-option", "--out draws the curve of --size; give both")
            check_page(Path(out), SIZE_TITLE)
        answer = self._within(memory).ask(what_if, asked, self._progress)
        if out is not None:
            with replacing_file(Path(out)) as path:
                write_size_page(path, answer, self.summary, portfolio, self.standing)
        return self._table(answer, next(rows for rows in ("candidates", "charges", "curve") if rows in answer))

    def diff(
        self,
        new: RunAccess | PathLike,
        *,
        causes: bool = False,
        key: str | None = None,
        by: str | None = None,
        portfolio: str = "(all)",
        out: PathLike | None = None,
        memory: str | None = None,
    ) -> _Table:
        """The change from this run to `new` by charge, bucket and name. `attrs` has the totals and any causes."""
        from frtb.analysis.diff import MOVE_COLUMNS, Question, diff

        key = key or ("trade" if causes or out else None)
        later = new if isinstance(new, RunAccess) else RunAccess.open(new)
        said = [f"The {side} run: {run.standing}" for side, run in (("old", self), ("new", later)) if run.standing]
        asked = Question(key, by, portfolio, Path(out) if out else None, said)
        with self._within(memory).connection() as before, later._within(memory).connection() as after:
            answer = diff(before, after, asked, self._progress)
        return self._table(answer, "names", MOVE_COLUMNS)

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
    ) -> _Table:
        """The breaks against another engine's results, each with its explanation. `attrs` has the rest."""
        from frtb.analysis.reconcile import reconcile

        reading = options.reading(decimal=decimal, dates=dates, encoding=encoding)
        answer = self._within(memory).ask(reconcile, theirs, tolerance, reading, self._progress, out, self.folder)
        return self._table(answer, "breaks", _OF_BREAK)

    def sign(
        self,
        by: str,
        note: str | None = None,
        *,
        strict: bool = False,
        accept: str | Sequence[str] = (),
        memory: str | None = None,
    ) -> dict[str, Any]:
        """Verify the run, and record that `by` has signed it. From then on only a restatement replaces it."""
        from frtb.store.signing import Signer, sign

        if self.folder is None:
            raise wrong_usage("bad-input", "only a saved run can be signed; give frtb.run an out= folder")
        with explained_failures(str(self.folder)):
            signer = Signer(by, note, strict, options.several_of(accept))
            return sign(self.folder, self.summary, signer, lambda: self.verify(memory=memory))

    def verify(self, *, inputs: PathLike | None = None, memory: str | None = None) -> list[Finding]:
        """The differences that `frtb verify` finds. There are none in a sound run."""
        return self._within(memory).verification(inputs).faults

    def verification(self, inputs: PathLike | None = None) -> Verification:
        """What `verify` finds, and also what it checked."""
        from frtb.analysis.verify import verify

        return self.ask(verify, self.folder, self._progress, None if inputs is None else Path(inputs))


class Answers(Questions[dict[str, Any]]):
    """A run whose answers stay as `--json` prints them, so that the command line need not load pandas."""

    def _table(self, answer: dict[str, Any], rows: str, columns: Sequence[str] | None = None) -> dict[str, Any]:
        return answer
