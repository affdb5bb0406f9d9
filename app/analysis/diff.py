"""`frtb diff`: what moved between two runs. Each run's Euler contributions add up to its total, so their changes do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import fsum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records, temp_table
from frtb.base.findings import refusal, wrong_usage
from frtb.base.recipes import RECIPES, changed_recipes
from frtb.base.rulebook import Rulebook
from frtb.base.spelling import spelling
from frtb.loaders.rules.differences import basel_numbers, differences
from frtb.loaders.rules.folder import rule_text, stored_rulebook
from frtb.loaders.schema import WHOLE
from frtb.reports.edges import Edge, crossed_edges, sides_query
from frtb.reports.progress import Progress
from frtb.reports.summary import counted, summary
from frtb.reports.trace import choose_portfolio
from frtb.store.outputs import check_page, replacing_file

from .causes import End, Point, causes, moves
from .explain import by_key, standing_alone

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_KEYS = ("risk_class", "measure", "bucket", "name")
MOVE_COLUMNS = (*_KEYS, "old", "new", "change", "amount_change")


@dataclass(frozen=True)
class Side:
    """One run, as far as a diff needs it."""

    currency: str
    total: float
    names: list[dict[str, Any]]
    facts: dict[str, str]
    parameters: dict[str, str]
    rules: Rulebook
    issuers: dict[tuple[str, str], tuple[str, str, str]]
    """By an issuer's spelling and a fact about it: its name, the value, and that value in the run's own words."""
    idle_rates: set[str]
    recipes: list[list[str]]


@dataclass(frozen=True)
class Question:
    key: str | None = None
    """The column that tells one trade from another. With one, the answer also has the causes."""
    by: str | None = None
    portfolio: str = WHOLE
    out: Path | None = None
    """A page for the chart of the causes."""
    standings: Sequence[str] = ()
    """What that page says first, of a run that is a rerun, a restatement or superseded."""


def diff(old: DuckDBPyConnection, new: DuckDBPyConnection, asked: Question, progress: Progress) -> dict[str, Any]:
    names = _portfolio_names(old, new, asked.portfolio)
    sides, ends = [], []
    for db, name in zip((old, new), names, strict=True):
        side = read_side(db, name)
        with standing_alone(db, name, progress):
            sides.append(replace(side, names=records(db, sql.query("queries/explain/by_name"))))
            ends.append(Point(side.total, by_key(db, asked.by) if asked.by else []))
    answer = compare(*sides) | {"portfolio": names[1]}
    answer["edges_crossed"] = _edges_crossed(old, new, names, answer["bucket_numbers"])
    if asked.by is not None:
        answer |= {"by_column": asked.by, "by": moves(*ends)}
    if asked.key is not None:
        from frtb.reports.page.waterfall import WATERFALL_TITLE, write_waterfall

        if asked.out:
            check_page(asked.out, WATERFALL_TITLE)
        runs = (End(old, names[0], ends[0]), End(new, names[1], ends[1]))
        answer["causes"], notes = causes(*runs, asked.key, asked.by, progress)
        answer["findings"] = counted(notes, Counter((note.level, note.code) for note in notes))
        if asked.out:
            with replacing_file(asked.out) as path:
                write_waterfall(path, answer, summary(old), summary(new), asked.standings)
    return answer


def _edges_crossed(old: DuckDBPyConnection, new: DuckDBPyConnection, names: list[str], numbers: str) -> list[Edge]:
    """Buckets are compared only if the two runs number them alike."""
    sides = old.execute(f"from ({sides_query()}) where portfolio = ?", [names[0]])
    columns = ", ".join(f"{column[0]} varchar" for column in sides.description)
    temp_table(new, "earlier_side", columns, sides.fetchall())
    crossed = crossed_edges(new, "from earlier_side", names[0])[names[1]]
    return [edge for edge in crossed if numbers == "own" or not (edge["bucket"] or "").isdigit()]


def _portfolio_names(old: DuckDBPyConnection, new: DuckDBPyConnection, asked: str) -> list[str]:
    """The portfolio as each run spells it. A desk that is in only one of them has no capital in the other."""
    listed = [[name for (name,) in db.execute("from risk_portfolio order by 1").fetchall()] for db in (old, new)]
    chosen = choose_portfolio(asked, list(dict.fromkeys(listed[0] + listed[1])))
    if chosen != WHOLE and min(map(len, listed)) == 1:
        raise wrong_usage("bad-option", "--portfolio needs both runs to have --by; `frtb rerun --by` can add it")
    return [next((name for name in own if spelling(name) == spelling(chosen)), chosen) for own in listed]


def compare(before: Side, after: Side) -> dict[str, Any]:
    currencies = before.currency, after.currency
    if currencies[0] != currencies[1]:
        raise refusal("other-currency", f"the runs are in {' and '.join(currencies)}, so their totals do not compare")
    changes: list[dict[str, Any]] = [
        *_changes(before.facts, after.facts),
        *({"what": each.what, "old": each.old, "new": each.new} for each in differences(before.rules, after.rules)),
        *_changes(before.parameters, after.parameters),
        *changed_recipes(before.recipes, after.recipes),
    ]
    idle = {f"the FX rate of {code}" for code in before.idle_rates | after.idle_rates} - _used_rates(before, after)
    changes = [change | {"is_used": change["what"] not in idle} for change in changes]
    is_basel = basel_numbers(before.rules, after.rules) or basel_numbers(after.rules, before.rules)
    facts = [(key[1], before.issuers[key], own) for key, own in sorted(after.issuers.items()) if key in before.issuers]
    before, after = _renumbered(before, after), _renumbered(after, before)
    return {
        "old": before.total,
        "new": after.total,
        "change": after.total - before.total,
        "bucket_numbers": "basel" if is_basel else "own",
        "changes": changes,
        "issuers": _issuer_changes(facts, lambda _: 1),
        "issuers_as_written": _issuer_changes(facts, lambda what: 1 if is_basel and what != "rating" else 2),
        **{
            grain: _moves(before, after, _KEYS[:depth])
            for grain, depth in (("charges", 2), ("buckets", 3), ("names", 4))
        },
    }


def _used_rates(*sides: Side) -> set[str]:
    rates = (side.parameters.keys() - {f"the FX rate of {code}" for code in side.idle_rates} for side in sides)
    return set().union(*rates)


def _issuer_changes(
    facts: Sequence[tuple[str, tuple[str, ...], tuple[str, ...]]], form: Callable[[str], int]
) -> list[dict[str, str]]:
    """List the issuers' facts that changed.

    `form` chooses which of a fact's two values is compared. An older run has no notches, and is compared without them.
    """
    chosen = ((what, old, new, form(what) if old[2] and new[2] else 1) for what, old, new in facts)
    return [
        {"issuer": new[0], "what": what, "old": old[at], "new": new[at]}
        for what, old, new, at in chosen
        if old[at] != new[at]
    ]


def _changes(old: dict[str, str], new: dict[str, str]) -> list[dict[str, str]]:
    changed = [what for what in old | new if old.get(what) != new.get(what)]
    return [{"what": what, "old": old.get(what, "none"), "new": new.get(what, "none")} for what in changed]


def _renumbered(side: Side, other: Side) -> Side:
    """Give a run's buckets Basel's numbers if the other run's differ, so that a renumbered bucket is no move."""
    numbers = basel_numbers(side.rules, other.rules)
    names = [row | {"bucket": numbers.get((row["risk_class"], row["bucket"]), row["bucket"])} for row in side.names]
    return replace(side, names=names)


def read_side(db: DuckDBPyConnection, portfolio: str) -> Side:
    """Read what a diff needs of one run, but for the contributions of its names."""
    figures, rules = summary(db), stored_rulebook(db)
    absent: dict[str, Any] = {"total": 0.0, "scenario": "none"}
    own = next((row for row in figures["portfolios"] if row["portfolio"] == portfolio), absent)
    facts = {
        **{
            f"the unit of {risk_class}/{measure}": unit
            for risk_class, measure, unit in db.execute("from input_unit").fetchall()
        },
        "the binding scenario": own["scenario"],
        "the as-of date": figures["as_of"],
        "the rulebook": figures["rules"],
        "the --separate column": " / ".join(figures["separate"]) or "none",
    }
    if portfolio == WHOLE and (own["scenario"] == "mixed" or len(figures["groups"]) > 1):
        facts |= {f"the binding scenario of {row['group']}": row["scenario"] for row in figures["groups"]}
    parameters = {
        " ".join(rule_text(label) for label in labels if label not in (None, "*")): rule_text(value)
        for *labels, value in db.execute(sql.query("queries/explain/parameters")).fetchall()
    }
    facts_of_issuers = db.execute(sql.query("queries/explain/issuers")).fetchall()
    issuers = {(spelled, what): (name, *values) for spelled, name, what, *values in facts_of_issuers}
    idle = {code for (code,) in db.execute(sql.query("queries/explain/idle_rates")).fetchall()}
    return Side(
        figures["currency"],
        own["total"],
        [],
        facts,
        parameters,
        rules,
        issuers,
        idle,
        one_row(db, f"select {RECIPES}")[0],
    )


def _moves(before: Side, after: Side, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    groups: dict[tuple[str, ...], tuple[list[dict[str, Any]], list[dict[str, Any]]]] = {}
    for at, side in enumerate((before, after)):
        for row in side.names:
            groups.setdefault(tuple(spelling(row[key]) for key in keys), ([], []))[at].append(row)
    moves = []
    for _, (old_rows, new_rows) in sorted(groups.items()):
        old, new = (fsum(row["contribution"] for row in rows) for rows in (old_rows, new_rows))
        amount = fsum(row["amount"] for row in new_rows) - fsum(row["amount"] for row in old_rows)
        labels = {key: (new_rows or old_rows)[0][key] for key in keys}
        moves.append(labels | {"old": old, "new": new, "change": new - old, "amount_change": amount})
    return sorted(moves, key=lambda move: -abs(move["change"]))
