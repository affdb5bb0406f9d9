"""`frtb workbook`: a workbook for one charge or bucket, or a folder with one for each charge."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from frtb.base.findings import one_of, quoted, refusal, wrong_usage
from frtb.base.spelling import spelling
from frtb.engine import charge_workbooks
from frtb.engine.charge_workbooks import Sizes, charge_sizes, file_of
from frtb.reports.excel.book import Scope
from frtb.reports.excel.charge import TITLE, name_of, write_charge
from frtb.reports.progress import Progress
from frtb.reports.summary import summary
from frtb.reports.trace import choose_portfolio
from frtb.store.outputs import check_workbook, input_hashes, is_our_workbook, replacing_workbook
from frtb.store.run_folder import replacing
from frtb.store.versions import standing

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def workbooks(
    db: DuckDBPyConnection, path: str, out: Path, portfolio: str, run_folder: Path | None, progress: Progress
) -> list[Path]:
    """The files written. Either all are replaced, or none."""
    portfolios = [name for (name,) in db.execute("from risk_portfolio order by 1").fetchall()]
    sizes = charge_sizes(db, choose_portfolio(portfolio, portfolios))
    if path:
        wanted = {out: _scope(path, sizes)}
    elif out.suffix.lower() == ".xlsx" or out.is_file():
        raise wrong_usage("bad-option", "with no PATH, --out is a folder, which gets a workbook for each charge")
    else:
        wanted = {out / file_of(scope): scope for scope in sizes}
    for scope in wanted.values():
        _refuse_large(scope, sizes[replace(scope, bucket=None)])
    figures, inputs = summary(db), input_hashes(db)
    figures["standing"] = standing(figures, run_folder)
    if path:
        with replacing_workbook(out, TITLE, run_folder, inputs) as place:
            write_charge(db, figures, wanted[out], place, progress)
        return [out]

    def earlier() -> list[str]:
        """List the workbooks to replace. Those of charges that this run lacks go too."""
        for file in wanted:
            check_workbook(file, TITLE, run_folder, inputs)
        every = [file_of(Scope(*row)) for row in db.execute("select risk_class, measure from rule_charge").fetchall()]
        return [name for name in every if is_our_workbook(out / name, TITLE)]

    with replacing(out, earlier) as new:
        for file, scope in wanted.items():
            write_charge(db, figures, scope, new / file.name, progress)
    return list(wanted)


def _scope(path: str, sizes: Sizes) -> Scope:
    """The charge or bucket that a path names. Default risk and the add-on have one measure, which may be left out."""
    paths, nearby = dict[str, Scope](), [name_of(scope).replace(" ", "/") for scope in sizes]
    for scope, buckets in sizes.items():
        for start in (f"{scope.risk_class}/{scope.measure}", name_of(scope).replace(" ", "/")):
            own = {f"{start}/{name}": replace(scope, bucket=name) for name in buckets}
            paths |= {start: scope} | own
            if spelling(path).startswith(spelling(f"{start}/")):
                nearby = list(own)[:30]
    if found := {spelling(text): scope for text, scope in paths.items()}.get(spelling(path.strip("/"))):
        return found
    choices = one_of(nearby or ["none"])
    raise wrong_usage("no-such-path", f"the run has no charge or bucket {quoted(path)}; use {choices}")


def _refuse_large(scope: Scope, buckets: dict[str, int]) -> None:
    start, most = f"{scope.risk_class}/{scope.measure}", charge_workbooks.MOST_ROWS
    count = buckets[scope.bucket] if scope.bucket else sum(buckets.values())
    if count > most:
        fitting = [f"{start}/{name}" for name, rows in buckets.items() if rows <= most]
        advice = f"these buckets fit: {', '.join(fitting)}" if fitting else "no bucket of it fits; try --portfolio"
        whose = f"{start}/{scope.bucket}" if scope.bucket else start
        raise refusal("too-large", f"{whose} has {count:,} rows, and a workbook takes {most:,}; {advice}")
