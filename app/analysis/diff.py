"""`frtb diff`: what moved between two runs. Each run's Euler contributions add up to its total, so their changes do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import fsum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import one_row, records
from frtb.base.findings import refusal
from frtb.base.recipes import RECIPES, changed_recipes
from frtb.base.rulebook import Rulebook
from frtb.base.spelling import spelling
from frtb.loaders.rules.differences import basel_numbers, differences
from frtb.loaders.rules.folder import rule_text, stored_rulebook
from frtb.reports.progress import Progress
from frtb.reports.summary import counted, summary
from frtb.store.outputs import check_page, replacing_file

from .causes import causes, moves, point_of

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


def diff(
    old: DuckDBPyConnection,
    new: DuckDBPyConnection,
    key: str | None,
    out: Path | None,
    progress: Progress,
    by: str | None = None,
) -> dict[str, Any]:
    """With a `key`, the answer also has the causes, which `out` gets as a chart."""
    answer, ends = compare(read_side(old), read_side(new)), [point_of(db, by) for db in (old, new)]
    if by is not None:
        answer |= {"by_column": by, "by": moves(*ends)}
    if key is not None:
        from frtb.reports.page.waterfall import WATERFALL_TITLE, write_waterfall

        if out:
            check_page(out, WATERFALL_TITLE)
        answer["causes"], notes = causes(old, new, key, by, ends, progress)
        answer["findings"] = counted(notes, Counter((note.level, note.code) for note in notes))
        if out:
            with replacing_file(out) as path:
                write_waterfall(path, answer, summary(old), summary(new))
    return answer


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
    """`form` chooses between a fact's two values. An older run has no notches, and is compared without them."""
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
    """In Basel's numbers, if the two runs' bucket lists differ, so that a renumbered bucket is no move."""
    numbers = basel_numbers(side.rules, other.rules)
    names = [row | {"bucket": numbers.get((row["risk_class"], row["bucket"]), row["bucket"])} for row in side.names]
    return replace(side, names=names)


def read_side(db: DuckDBPyConnection) -> Side:
    figures, rules = summary(db), stored_rulebook(db)
    facts = {
        **{
            f"the unit of {risk_class}/{measure}": unit
            for risk_class, measure, unit in db.execute("from input_unit").fetchall()
        },
        "the binding scenario": figures["sbm"]["scenario"],
        "the as-of date": figures["as_of"],
        "the rulebook": figures["rules"],
        "the --separate column": " / ".join(figures["separate"]) or "none",
    }
    if figures["sbm"]["scenario"] == "mixed" or len(figures["groups"]) > 1:
        facts |= {f"the binding scenario of {row['group']}": row["scenario"] for row in figures["groups"]}
    parameters = {
        " ".join(rule_text(label) for label in labels if label not in (None, "*")): rule_text(value)
        for *labels, value in db.execute(sql.query("queries/explain/parameters")).fetchall()
    }
    names = records(db, sql.query("queries/explain/by_name"))
    facts_of_issuers = db.execute(sql.query("queries/explain/issuers")).fetchall()
    issuers = {(spelled, what): (name, *values) for spelled, name, what, *values in facts_of_issuers}
    idle = {code for (code,) in db.execute(sql.query("queries/explain/idle_rates")).fetchall()}
    return Side(
        figures["currency"],
        figures["total"],
        names,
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
