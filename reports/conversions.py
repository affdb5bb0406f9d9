"""How a trace shows a row whose amount was worked out from a pricing system's figures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .text import money, ratio, several, term

Row = Mapping[str, Any]


def cvr_words(shocked: Row, side: str) -> tuple[str, str, list[str]]:
    """The formula in words and in numbers, and where its operands came from."""
    sign, shock = ("−", "shock") if side == "up" else ("+", "shock_down")
    words = f"−(pnl_{side} {sign} {shock} × delta)"
    numbers = f"−({term(shocked[f'pnl_{side}'])} {sign} {ratio(shocked[shock])} × {term(shocked['delta'])})"
    notes = [f"shock from {shocked['shock_source']}"] if shocked["shock_source"] else []
    if shocked["stated_delta"] is None:
        notes.append(
            f"delta is the sum of {several(shocked['delta_rows'] or 0, 'row')} of the trade (risk_delta_match)"
        )
        if shocked["delta_adjustment"]:
            notes.append(f"adjustments to those rows add {money(shocked['delta_adjustment'])} to it")
    elif shocked["unit"]:
        notes.append(f"delta = {money(shocked['stated_delta'])} {shocked['unit']} / {ratio(shocked['unit_divisor'])}")
    return words, numbers, notes


def jtd_words(position: Row) -> tuple[str, str, list[str]]:
    notional, value, pnl = position["notional"], position["market_value"], position["pnl"]
    if position["lgd"] is None:
        return (
            ("(notional + P&L)", f"({term(notional)} + {term(pnl)})", [])
            if value is None
            else ("market value", term(value), [])
        )
    bound = "max({}, 0)" if notional > 0 else "min({}, 0)" if notional < 0 else "({})"
    notes = [] if value is None else [f"P&L = market value − notional = {term(value)} − {term(notional)}"]
    numbers = f"{ratio(position['lgd'])} × {term(notional)} + {term(pnl)}"
    return bound.format("LGD × notional + P&L"), bound.format(numbers), notes


def issuer_note(row: Row, issuer: Row) -> str:
    """What the issuer gave this row, and why."""
    facts = [f"sector {issuer['sector']}"] if issuer["sector"] else []
    if row["risk_class"] != "EQ":
        among = f" of {issuer['ratings']}" if issuer["ratings"] else ""
        is_exempt = issuer["exempt"] and row["risk_class"] == "DRC_NS"
        facts.append("exempt" if is_exempt else f"rating {issuer['rating']}{among}")
    elif issuer["equity_group"]:
        compared = issuer["reporting_market_cap"] is not None and issuer["threshold"] is not None
        against = f" ({money(issuer['reporting_market_cap'])} against {money(issuer['threshold'])})" if compared else ""
        if issuer["size"]:
            facts.append(f"{issuer['size']}{against}")
        if issuer["economy"]:
            facts.append(f"{issuer['economy']} economy ({issuer['country']})")
    named = f"{row['given_name']} is" if row["given_name"] else "the issuer is"
    gives = f", so bucket {row['issuer_bucket']}" if row["issuer_bucket"] else ""
    return f"{named} {issuer['issuer']}, from {issuer['source']}: {', '.join(facts)}{gives}"


def index_note(index: Row) -> str:
    """Why an index that is kept whole is in its bucket."""
    shares = f"{index['largest_share']:.1%} of it is in bucket {index['largest_bucket']}"
    if index["bucket"] != index["largest_bucket"] and index["risk_class"] != "CSR_SC":
        quality = "large and advanced" if index["risk_class"] == "EQ" else "investment grade"
        shares += f" and {index['high_quality_share']:.1%} is {quality}"
    return f"an index kept whole: {shares}, so bucket {index['bucket']}, from {index['source']}"
