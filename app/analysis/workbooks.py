"""`frtb workbook`: a workbook for one charge or bucket, or a folder with one for each charge."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import records
from frtb.base.findings import one_of, quoted, refusal, wrong_usage
from frtb.base.spelling import spelling
from frtb.reports.excel.book import Scope
from frtb.reports.excel.charge import TITLE, name_of, write_charge
from frtb.reports.progress import Progress
from frtb.reports.summary import summary
from frtb.reports.trace import choose_portfolio
from frtb.store.outputs import input_hashes, replacing_workbook

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_ROWS = 50_000


def workbooks(
    db: DuckDBPyConnection, path: str, out: Path, portfolio: str, run_folder: Path | None, progress: Progress
) -> list[Path]:
    """The files written. Either all are replaced, or none."""
    portfolio = choose_portfolio(
        portfolio, [name for (name,) in db.execute("from risk_portfolio order by 1").fetchall()]
    )
    sizes = records(db, sql.query("queries/report/bucket_sizes"), [portfolio])
    charges = list(dict.fromkeys(Scope(row["risk_class"], row["measure"], None, portfolio) for row in sizes))
    if path:
        wanted = {out: _scope(path, charges, sizes)}
    elif out.suffix.lower() == ".xlsx" or out.is_file():
        raise wrong_usage("bad-option", "with no PATH, --out is a folder, which gets a workbook for each charge")
    else:
        wanted = {out / f"{name_of(scope)}.xlsx": scope for scope in charges}
    for scope in wanted.values():
        _refuse_large(scope, sizes)
    figures, inputs = summary(db), input_hashes(db)
    with ExitStack() as stack:
        places = [stack.enter_context(replacing_workbook(file, TITLE, run_folder, inputs)) for file in wanted]
        for place, scope in zip(places, wanted.values(), strict=True):
            write_charge(db, figures, scope, place, progress)
    return list(wanted)


def _buckets(scope: Scope, sizes: list[dict[str, Any]]) -> dict[str, int]:
    own = (row for row in sizes if (row["risk_class"], row["measure"]) == (scope.risk_class, scope.measure))
    return {row["bucket"]: row["row_count"] for row in own}


def _scope(path: str, charges: list[Scope], sizes: list[dict[str, Any]]) -> Scope:
    """Default risk and the add-on have one measure, which may be left out."""
    paths, nearby = dict[str, Scope](), [name_of(scope).replace(" ", "/") for scope in charges]
    for scope in charges:
        for start in (f"{scope.risk_class}/{scope.measure}", name_of(scope).replace(" ", "/")):
            own = {
                f"{start}/{name}": Scope(scope.risk_class, scope.measure, name, scope.portfolio)
                for name in _buckets(scope, sizes)
            }
            paths |= {start: scope} | own
            nearby = list(own)[:30] if spelling(path).startswith(spelling(f"{start}/")) else nearby
    if found := {spelling(text): scope for text, scope in paths.items()}.get(spelling(path.strip("/"))):
        return found
    raise wrong_usage(
        "no-such-path", f"the run has no charge or bucket {quoted(path)}; use {one_of(nearby or ['none'])}"
    )


def _refuse_large(scope: Scope, sizes: list[dict[str, Any]]) -> None:
    buckets, start = _buckets(scope, sizes), f"{scope.risk_class}/{scope.measure}"
    count = buckets[scope.bucket] if scope.bucket else sum(buckets.values())
    if count > MOST_ROWS:
        fitting = [f"{start}/{name}" for name, rows in buckets.items() if rows <= MOST_ROWS]
        advice = f"these buckets fit: {', '.join(fitting)}" if fitting else "no bucket of it fits; try --portfolio"
        whose = start + f"/{scope.bucket}" * bool(scope.bucket)
        raise refusal("too-large", f"{whose} has {count:,} rows, and a workbook takes {MOST_ROWS:,}; {advice}")
