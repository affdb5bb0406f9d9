"""From one input row up to the capital: its amounts, and the factors, buckets and charges that they enter."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from math import fsum
from typing import TYPE_CHECKING, NamedTuple

from frtb import sql
from frtb.base.database import id_list, one_row, records

from . import nodes
from .groups import one_group
from .nodes import Node, Row
from .trace import with_terms

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


class Upwards(NamedTuple):
    amounts: list[Node]
    """Each has its factor as its one child, that its bucket, and that its charge."""
    contribution: float
    left_out: str | None
    """Why none of the amounts counts, if none does."""


def upwards(db: DuckDBPyConnection, row_ids: Sequence[int], scenario: str | None) -> Upwards:
    """Follow one input row up to its charges. It has several `row_ids` if it is a ladder, one for each tenor."""
    given = {"row_ids": id_list([each] for each in row_ids)}
    entries = "select e.entry_id from risk_amount as a inner join risk_entry as e on a.entry_id = e.given_entry_id"
    given["entry_ids"] = id_list(db.execute(f"{entries} where a.row_id in {given['row_ids']}").fetchall())
    parts = [part | {"id": at} for at, part in enumerate(records(db, sql.query("queries/trace/upwards", **given)))]
    is_netted, shock = one_row(db, "select exists (from input_lake), girr_curvature_shock from rule_parameter")
    rows = records(db, sql.query("queries/trace/row", is_netted=is_netted, **given), {"rows": json.dumps(parts)})
    amounts = {row["id"]: nodes.row_node(row, shock) for row in rows}
    counted = [part for part in parts if not part["is_left_out"] and not part["is_exempt"]]
    if counted:
        for part, factor in zip(counted, _factors(db, counted, scenario), strict=True):
            amounts[part["id"]].children = [factor]
    # An amount that is split between two tenors stands twice in `parts`.
    contribution = fsum({(part["row_id"], part["entry_id"]): part["contribution"] for part in parts}.values())
    return Upwards([amounts[at] for at in sorted(amounts)], contribution, None if counted else _reason(parts))


def _reason(parts: Sequence[Row]) -> str:
    if any(part["is_exempt"] for part in parts):
        return "it is exempt from the residual risk add-on (MAR23.7)"
    return "the standard has no such risk factor, as with FX risk in the reporting currency"


def _factors(db: DuckDBPyConnection, parts: Sequence[Row], scenario: str | None) -> list[Node]:
    """The factor of each of these parts of one row, which are all in one group."""
    group = parts[0]["netting_group"]
    (binding,) = one_row(
        db, "select scenario from capital_multiplier where portfolio = '(all)' and netting_group = ?", [group]
    )
    scope = {"portfolio": "(all)", "scenario": scenario or binding}
    with ExitStack() as stack:
        if group != "(all)":
            stack.enter_context(one_group(db))(group)
        charges = {
            (row["risk_class"], row["measure"]): row for row in records(db, sql.query("queries/trace/charge"), scope)
        }
        buckets = {_bucket_of(row): row for row in records(db, sql.query("queries/trace/bucket"), scope)}
        entered = [buckets[key] for key in dict.fromkeys(map(_bucket_of, parts))]
        keys = [{key: row[key] for key in ("risk_class", "measure", "bucket", "side")} for row in entered]
        wanted = {
            "buckets": json.dumps(keys),
            "names": sorted({part["name"] for part in parts}),
            "prefix": "",
            "most": 10**9,
        }
        found = records(db, sql.query("queries/trace/factor"), {"portfolio": "(all)", **wanted})
        factors = {_factor_of(row): row for row in with_terms(db, "(all)", found)}
    chains = []
    for part in parts:
        key = _bucket_of(part)
        charge = nodes.charge_node(charges[key[:2]], [row for each, row in buckets.items() if each[:2] == key[:2]])
        charge.description = (
            f"in the {scope['scenario']} scenario" if charges[key[:2]]["under_root"] is not None else ""
        )
        bucket = replace(nodes.bucket_node(buckets[key]), children=[charge])
        chains.append(replace(nodes.factor_node(factors[_factor_of(part)]), children=[bucket]))
    return chains


def _bucket_of(row: Row) -> tuple[str, str, str]:
    return row["risk_class"], row["measure"], row["bucket"]


def _factor_of(row: Row) -> tuple[object, ...]:
    return *_bucket_of(row), row["name"], row["location"], row["cell"], row["risk_weight"]
