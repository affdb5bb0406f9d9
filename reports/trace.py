"""The tree from the total down to input rows, for `frtb trace` and both reports."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from frtb import sql
from frtb.base.database import id_list, one_row, records
from frtb.base.findings import UsageError, quoted, wrong_usage
from frtb.base.spelling import spelling

from . import nodes
from .groups import one_group
from .nodes import Node, Row
from .plain_names import read_names

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_MOST_CHOICES = 40
_PLACE = ("risk_class", "measure", "bucket", "name", "location", "cell")
_FACTOR_KEYS = (*_PLACE, "side", "risk_weight")
_place_of = itemgetter(*_PLACE)


@dataclass(frozen=True)
class Breadth:
    """How many of the largest items each level lists."""

    buckets: int
    factors: int
    rows: int
    opens_all: bool = False
    """Otherwise, below the level that the path names, only the largest item is opened."""
    groups: int = 10


def trace(
    db: DuckDBPyConnection,
    breadth: Breadth,
    path: str = "",
    portfolio: str = "(all)",
    scenario: str | None = None,
    group: str | None = None,
) -> Node:
    totals = {row["portfolio"]: row for row in records(db, "from capital_total order by portfolio")}
    total = totals[choose_portfolio(portfolio, list(totals))]
    books = records(db, "from capital_multiplier where portfolio = ? order by total desc, 2", [total["portfolio"]])
    if books[0]["netting_group"] == "(all)":
        if group is not None:
            raise wrong_usage("unknown-path", "the run has no groups; they come from `frtb run --separate COLUMN`")
        return _trace_book(db, breadth, path, total | books[0], scenario)

    root = nodes.groups_node(total, books)
    if group is not None:
        chosen = _choose("group", group, "", [book["netting_group"] for book in books], is_whole=True)[0]
        books = [book for book in books if book["netting_group"] == chosen]
    wrong_paths = []
    with one_group(db) as choose:
        for book in books:
            if len(root.children) >= (breadth.groups if path or breadth.opens_all else 1):
                root.children += [] if path else [nodes.total_node(book)]
                continue
            choose(book["netting_group"])
            try:
                root.children.append(_trace_book(db, breadth, path, book, scenario))
            except UsageError as error:
                wrong_paths.append(error)
    if not root.children:
        # Of all groups, the one that follows the path furthest says best what is wrong with it.
        raise max(wrong_paths, key=lambda error: ("no factor" in str(error), "no bucket" in str(error)))
    return root


def choose_portfolio(name: str, portfolios: Sequence[str]) -> str:
    return _choose("portfolio", name, "", portfolios, is_whole=True)[0]


def _trace_book(db: DuckDBPyConnection, breadth: Breadth, path: str, total: Row, scenario: str | None) -> Node:
    portfolio = total["portfolio"]
    scope = {"portfolio": portfolio, "scenario": scenario or total["scenario"]}
    every_charge = records(db, sql.query("queries/trace/charge"), scope)
    charges, rest = _choose_charges(every_charge, path.strip().strip("/"))
    buckets: dict[tuple[str, str], list[Row]] = {}
    for row in sorted(records(db, sql.query("queries/trace/bucket"), scope), key=lambda r: (-r["value"], r["bucket"])):
        buckets.setdefault((row["risk_class"], row["measure"]), []).append(row)

    root, names = nodes.total_node(total), read_names(db)
    (rule,) = records(db, "from rule_scenario where scenario = ?", [scope["scenario"]])
    sbm = nodes.scenario_node(total, rule, [row["value"] for row in every_charge if row["under_root"] is not None])
    opened: list[tuple[Row, Node]] = []
    is_bucket_named, prefix = bool(rest), ""
    for charge in charges:
        listed = buckets[charge["risk_class"], charge["measure"]]
        node = nodes.charge_node(charge, listed)
        node.description = names.of_class(charge["risk_class"])
        (root if charge["under_root"] is None else sbm).children.append(node)
        if rest:
            name, prefix = _choose("bucket", rest, f"{node.path}/", [row["bucket"] for row in listed])
            listed = [row for row in listed if row["bucket"] == name]
        node.children = [nodes.bucket_node(row) for row in listed[: breadth.buckets]]
        opened += list(zip(listed, node.children, strict=False))[: None if path or breadth.opens_all else 1]
        _add_rest(node, "bucket", len(listed), fsum(row["value"] for row in listed))
    if sbm.children:
        root.children.insert(0, sbm)
    if opened:
        factors = _add_factors(db, portfolio, opened, prefix, breadth, breadth.opens_all or is_bucket_named)
        _add_rows(db, portfolio, factors, breadth.rows)
    return root


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in node.children:
        yield from walk(child)


def _choose_charges(charges: list[dict[str, Any]], path: str) -> tuple[list[dict[str, Any]], str]:
    if not path:
        return charges, ""
    paths = [f"{row['risk_class']}/{row['measure']}" for row in charges]
    head, _, rest = path.partition("/")
    of_class = [row for row in charges if row["risk_class"].lower() == head.lower()]
    # A class that has no other measure may go without it, as in DRC_NS/corporates.
    is_implied = len(of_class) == 1 and of_class[0]["under_root"] is None
    if of_class and (not rest or (is_implied and rest.partition("/")[0].lower() != of_class[0]["measure"])):
        return of_class, rest
    chosen, rest = _choose("charge", path, "", paths)
    return [charges[paths.index(chosen)]], rest


def _choose(what: str, path: str, above: str, choices: Sequence[str], is_whole: bool = False) -> tuple[str, str]:
    """The longest choice that the path starts with, since a label may hold a slash, and what follows it."""
    spelled = {spelling(choice): choice for choice in choices}
    for end in [len(path), *(at for at in reversed(range(len(path))) if path[at] == "/" and not is_whole)]:
        if spelling(path[:end]) in spelled:
            return spelled[spelling(path[:end])], path[end + 1 :]
    raise _wrong_path(what, above + path, [above + choice for choice in choices], len(choices))


def _wrong_path(what: str, path: str, choices: Sequence[str], count: int) -> UsageError:
    listed = ", ".join(choices[:_MOST_CHOICES])
    if count > _MOST_CHOICES:
        listed += f" and {count - _MOST_CHOICES:,} more"
    return wrong_usage("unknown-path", f"{quoted(path)} is no {what} of this run; use {listed}")


def _add_factors(
    db: DuckDBPyConnection,
    portfolio: str,
    buckets: list[tuple[Row, Node]],
    prefix: str,
    breadth: Breadth,
    opens_all: bool,
) -> list[tuple[Row, Node]]:
    keys = [{key: row[key] for key in ("risk_class", "measure", "bucket", "side")} for row, _ in buckets]
    query, given = sql.query("queries/trace/factor"), {"portfolio": portfolio, "buckets": json.dumps(keys), "names": []}
    found = records(db, query, given | {"prefix": prefix, "most": breadth.factors})
    if prefix and not found:
        found, above = records(db, query, given | {"prefix": "", "most": _MOST_CHOICES}), f"{buckets[0][1].path}/"
        raise _wrong_path("factor", above + prefix, [above + row["label"] for row in found], found[0]["count"])
    by_bucket: dict[tuple[str, ...], list[Row]] = {}
    for factor in with_terms(db, portfolio, found):
        by_bucket.setdefault((factor["risk_class"], factor["measure"], factor["bucket"]), []).append(factor)
    opened = []
    for row, node in buckets:
        listed = by_bucket[row["risk_class"], row["measure"], row["bucket"]]
        node.children = [nodes.factor_node(factor) for factor in listed]
        opened += list(zip(listed, node.children, strict=True))[: None if opens_all else 1]
        _add_rest(node, "factor", listed[0]["count"], float(listed[0]["total"]))
    return opened


def with_terms(db: DuckDBPyConnection, portfolio: str, factors: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each delta and vega factor gets the weights and net sensitivities that make it up."""
    names = sorted({factor["name"] for factor in factors if factor["measure"] in ("delta", "vega")})
    given = {"portfolio": portfolio, "names": names}
    found = records(db, sql.query("queries/trace/weights"), given) if names else []
    terms = {_place_of(row): row["terms"] for row in found}
    return [factor | {"terms": terms.get(_place_of(factor))} for factor in factors]


def _add_rows(db: DuckDBPyConnection, portfolio: str, factors: list[tuple[Row, Node]], most: int) -> None:
    is_netted, shock = one_row(db, "select exists (from input_lake), girr_curvature_shock from rule_parameter")
    keys = [{"id": at} | {key: row[key] for key in _FACTOR_KEYS} for at, (row, _) in enumerate(factors)]
    given = {"portfolio": portfolio, "factors": json.dumps(keys), "most": most}
    largest = records(db, sql.query("queries/trace/largest_rows"), given)
    ids = {f"{key}s": id_list([row[key]] for row in largest) for key in ("row_id", "entry_id")}
    query = sql.query("queries/trace/row", is_netted=is_netted, **ids)
    for row in records(db, query, {"rows": json.dumps(largest)}):
        factors[row["id"]][1].children.append(nodes.row_node(row, shock))
    for at, (count, total) in {row["id"]: (row["count"], row["total"]) for row in largest}.items():
        _add_rest(factors[at][1], "row", count, total)


def _add_rest(node: Node, noun: str, count: int, total: float) -> None:
    if count > len(node.children):
        rest = total - fsum(child.value for child in node.children)
        node.children.append(nodes.rest_node(noun, count - len(node.children), rest))
