"""`frtb diff`: what moved between two runs. Each run's Euler contributions add up to its total, so their changes do."""

from __future__ import annotations

from dataclasses import dataclass
from math import fsum
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import records
from frtb.base.findings import refusal
from frtb.loaders.rules.folder import rule_text, stored_rulebook
from frtb.loaders.rules.rule_files import FILES
from frtb.reports.summary import summary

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


def compare(before: Side, after: Side) -> dict[str, Any]:
    currencies = before.currency, after.currency
    if currencies[0] != currencies[1]:
        raise refusal("other-currency", f"the runs are in {' and '.join(currencies)}, so their totals do not compare")
    changes = [
        {"what": what, "old": before.facts.get(what, "none"), "new": after.facts.get(what, "none")}
        for what in before.facts | after.facts
        if before.facts.get(what) != after.facts.get(what)
    ]
    return {
        "old": before.total,
        "new": after.total,
        "change": after.total - before.total,
        "changes": changes,
        **{
            grain: _moves(before, after, _KEYS[:depth])
            for grain, depth in (("charges", 2), ("buckets", 3), ("names", 4))
        },
    }


def read_side(db: DuckDBPyConnection) -> Side:
    figures, rules = summary(db), stored_rulebook(db)
    facts = {
        "the binding scenario": figures["sbm"]["scenario"],
        "the as-of date": figures["as_of"],
        "the rulebook": figures["rules"],
    }
    facts |= {f"the setting {key}": value for key, value in rules.settings.items()}
    for table, spec in FILES.items():
        keys = spec.key.split()
        values = [name for name in spec.own_columns if name not in (*keys, "description", "spellings", "message")]
        for row in rules[table] if table != "setting" else ():
            rule = " ".join(filter(None, ["the rule", table, *(rule_text(row[key]) for key in keys)]))
            facts |= {f"{rule}: {name}": rule_text(row[name]) or "blank" for name in values} or {rule: "present"}
    for *labels, value in db.execute(sql.query("queries/explain/parameters")).fetchall():
        facts[" ".join(rule_text(label) for label in labels if label not in (None, "*"))] = rule_text(value)
    return Side(figures["currency"], figures["total"], records(db, sql.query("queries/explain/by_name")), facts)


def _moves(before: Side, after: Side, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    groups: dict[tuple[str, ...], tuple[list[dict[str, Any]], list[dict[str, Any]]]] = {}
    for at, side in enumerate((before, after)):
        for row in side.names:
            groups.setdefault(tuple(row[key].lower() for key in keys), ([], []))[at].append(row)
    moves = []
    for _, (old_rows, new_rows) in sorted(groups.items()):
        old, new = (fsum(row["contribution"] for row in rows) for rows in (old_rows, new_rows))
        amount = fsum(row["amount"] for row in new_rows) - fsum(row["amount"] for row in old_rows)
        labels = {key: (new_rows or old_rows)[0][key] for key in keys}
        moves.append(labels | {"old": old, "new": new, "change": new - old, "amount_change": amount})
    return sorted(moves, key=lambda move: -abs(move["change"]))
