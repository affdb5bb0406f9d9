"""The nodes of a trace: each figure with its formula in numbers, its paragraph, its parameters and its view."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frtb.base.findings import Finding

from .conversions import cvr_words, index_note, issuer_note, jtd_words
from .summary import SCENARIOS
from .text import charge_name, money, ratio, several, term

Row = Mapping[str, Any]

_OTHER_BUCKET = {"CSR_SNC": "MAR21.69", "EQ": "MAR21.79"}
_GROSS_JTD = {"DRC_SNC": "MAR22.27", "DRC_SC": "MAR22.36-37"}
_NETTING = {"DRC_SNC": "MAR22.29-30", "DRC_SC": "MAR22.39"}


@dataclass
class Node:
    kind: str
    title: str
    value: float
    formula: str = ""
    paragraph: str = ""
    view: str = ""
    notes: list[str] = field(default_factory=list)
    path: str = ""
    """What to give `frtb trace` to start from here."""
    children: list[Node] = field(default_factory=list)
    description: str = ""
    source: tuple[int, int] | None = None
    """For an input row, its source_id and row number."""


def _sum(amounts: Iterable[float]) -> str:
    terms = list(map(term, amounts))
    return " + ".join(terms if len(terms) <= 8 else [*terms[:7], f"{len(terms) - 7} more"]) or "0"


def _sources(sources: list[str]) -> str:
    """Places in one file or sheet, named together."""
    places: dict[str, list[str]] = {}
    for source in sources:
        file, _, within = source.rpartition(", ")
        places.setdefault(file, []).append(within)
    return "; ".join(
        ", ".join(filter(None, [file, *within[:6]])) + (f" and {len(within) - 6} more" if len(within) > 6 else "")
        for file, within in places.items()
    )


def total_node(total: Row) -> Node:
    formula = f"SBM + DRC + RRAO = {_sum(total[part] for part in ('sbm', 'drc', 'rrao'))}"
    notes = [f"risk-weighted assets {money(total['rwa'])} (MAR20.1)"] if "rwa" in total else []
    if (sbm := total.get("sbm_multiplier", 1)) * (capital := total.get("capital_multiplier", 1)) != 1:
        parts = _sum(total[f"{part}_before"] for part in ("sbm", "drc", "rrao"))
        notes.insert(0, f"after the multipliers, {formula}")
        formula = f"capital_multiplier × (sbm_multiplier × SBM + DRC + RRAO) = {capital:g} × ({sbm:g} × {parts})"
    title = "Capital" if total["portfolio"] == "(all)" else f"Capital of {total['portfolio']}"
    if total.get("netting_group", "(all)") != "(all)":
        title = f"Group {total['netting_group']}"
        return Node("group", title, total["total"], formula, "MAR20.4", "capital_multiplier", notes)
    return Node("total", title, total["total"], formula, "MAR20.4", "capital_total", notes)


def groups_node(total: Row, groups: Iterable[Row]) -> Node:
    node = total_node(total)
    node.formula, node.paragraph = f"Σ groups = {_sum(group['total'] for group in groups)}", "MAR11.6, MAR20.4"
    return node


def scenario_node(total: Row, scenario: Row, charges: Iterable[float]) -> Node:
    name = scenario["scenario"]
    sums = ", ".join(f"{each} {money(total[f'sbm_{each}'])}" for each in SCENARIOS)
    slope, intercept, floor, cap = (ratio(scenario[key]) for key in ("slope", "intercept", "floor_slope", "cap"))
    shifted = f"max({slope}x + {intercept}, {floor}x)".replace("+ -", "− ")
    scaled = f"{slope}x" if (floor, intercept) == (slope, "0") else shifted
    notes = [
        f"{total['scenario']} binds: max({sums})",
        f"a correlation x becomes min({scaled}, {cap}), from {scenario['source']}",
    ]
    formula = f"Σ charges = {_sum(charges)}"
    return Node("scenario", f"SBM, {name} scenario", total[f"sbm_{name}"], formula, "MAR21.7", "capital_total", notes)


def charge_node(row: Row, buckets: list[Row]) -> Node:
    measure = row["measure"]
    node = Node("charge", charge_name(row["risk_class"], measure), row["value"], path=f"{row['risk_class']}/{measure}")
    if measure in ("jtd", "notional"):
        terms = _sum(bucket["value"] for bucket in buckets)
        if measure == "jtd":
            node.formula, node.view = f"max(Σ buckets, 0) = max({terms}, 0)", "drc_charge"
            node.paragraph = {"DRC_SNC": "MAR22.35", "DRC_SC": "MAR22.45"}.get(row["risk_class"], "MAR22.26")
        else:
            node.formula, node.paragraph, node.view = f"Σ buckets = {terms}", "MAR23.8", "capital_charge"
        return node
    cross = row["cross_sum"]
    if row["uses_alternative"]:
        cross = row["alternative_under_root"] - row["sum_k_squared"]
        node.notes.append(
            f"with S_b the sum under the root is {money(row['under_root'])}, so each S_b is held between −K_b and K_b"
        )
    weights = "γ ψ" if measure == "curvature" else "γ"
    node.formula = f"√max(0, Σ K_b² + ΣΣ {weights} S_b S_c) = √max(0, {_sum([row['sum_k_squared'], cross])})"
    if row["outside_root"]:
        cited = "MAR21.71" if measure == "delta" else "our reading of MAR21.71"
        node.formula += f" + {money(row['outside_root'])} outside the root ({cited})"
    node.paragraph, node.view = "MAR21.5(4)" if measure == "curvature" else "MAR21.4(5)", "sbm_charge"
    if row["gamma_sources"]:
        span = " to ".join(dict.fromkeys(map(ratio, (row["lowest_gamma"], row["highest_gamma"]))))
        node.notes.append(f"γ {span} (sbm_gamma), from {_sources(row['gamma_sources'])}")
    return node


def bucket_node(row: Row) -> Node:
    title = f"Bucket {row['bucket']}" + (f", {row['description']}" if row["description"] else "")
    node = Node("bucket", title, row["value"], path="/".join((row["risk_class"], row["measure"], row["bucket"])))
    {"jtd": _default_bucket, "notional": _residual_bucket, "curvature": _curvature_bucket}.get(
        row["measure"], _linear_bucket
    )(node, row)
    return node


def _linear_bucket(node: Node, row: Row) -> None:
    node.paragraph, node.view = "MAR21.4(4)", "sbm_bucket"
    node.notes.append(f"S_b = Σ WS = {money(row['s_b'])}; sbm_pair has each ρ")
    if row["aggregation"] != "correlated":
        node.formula = f"K_b = Σ |WS| = {money(row['value'])}"
        node.paragraph = _OTHER_BUCKET.get(row["risk_class"], "MAR21.56")
        node.notes.append(f'an "other" bucket, by {row["bucket_source"]}')
        return
    node.formula = f"K_b = √max(0, Σ WS² + ΣΣ ρ WS WS) = √max(0, {_sum([row['sum_of_squares'], row['cross_sum']])})"
    if row["has_names"]:
        node.notes.append(f"ρ between names {ratio(row['name_correlation'])}, from {row['bucket_source']}")
    if row["has_cells"] and row["tenor_sources"]:
        node.notes.append(f"ρ between tenors from {_sources(row['tenor_sources'])}")
    if row["has_curves"] and row["curve_source"]:
        node.notes.append(f"ρ between curve types from {row['curve_source']}")


def _curvature_bucket(node: Node, row: Row) -> None:
    node.paragraph, node.view = "MAR21.5(3)", "sbm_bucket"
    side = row["side"]
    node.formula = f"K_b = max(K_up, K_down) = max({money(row['k_up'])}, {money(row['k_down'])})"
    if not row["is_floored"]:
        node.notes.append(f"K_{side} = S_b = CVR_{side}, since girr_curvature_floor is false")
        return
    if row["aggregation"] == "correlated":
        terms = _sum([row["sum_of_squares"], row["cross_sum"]])
        node.notes.append(f"K_{side} = √max(0, Σ max(CVR, 0)² + ΣΣ ρ ψ CVR CVR) = √max(0, {terms})")
        node.notes.append(f"ρ {ratio(row['rho'])}: the name correlation of {row['bucket_source']}, squared and scaled")
    else:
        node.paragraph = _OTHER_BUCKET.get(row["risk_class"], "MAR21.56")
        node.notes.append(f'K_{side} = Σ max(CVR, 0) in an "other" bucket, by {row["bucket_source"]}')
    node.notes.append(f"S_b = Σ CVR_{side} = {money(row['s_b'])}")


def _default_bucket(node: Node, row: Row) -> None:
    hedge = ratio(row["hedge_benefit_ratio"])
    terms = f"{money(row['weighted_long'])} − {hedge} × {money(row['weighted_short'])}"
    node.formula = f"max(Σ RW × long − HBR × Σ RW × |short|, 0) = max({terms}, 0)"
    if share := row["negative_bucket_share"]:
        node.formula += f" + {ratio(share)} × min({money(row['before_floor'])}, 0)"
    node.paragraph = {"DRC_SNC": "MAR22.33", "DRC_SC": "MAR22.44-45"}.get(row["risk_class"], "MAR22.25")
    node.view = "drc_bucket"
    long, short = money(row["pool_long"]), money(row["pool_short"])
    node.notes.append(f"HBR = long / (long + |short|) = {long} / ({long} + {short}) = {hedge}")


def _residual_bucket(node: Node, row: Row) -> None:
    node.formula = f"RW × gross notional = {ratio(row['risk_weight'])} × {money(row['gross_notional'])}"
    node.paragraph, node.view = "MAR23.8", "rrao_bucket"
    node.notes.append(f"RW from {row['weight_source']}")
    if row["exempt_notional"]:
        node.notes.append(f"a further {money(row['exempt_notional'])} is exempt (MAR23.7, rule_exemption)")


def factor_node(row: Row) -> Node:
    path = "/".join(row[key] for key in ("risk_class", "measure", "bucket", "label"))
    node = Node("factor", row["label"].replace("/", " / "), row["value"], path=path)
    if row["measure"] == "curvature":
        side, other = ("up", "down") if row["side"] == "up" else ("down", "up")
        divided = f" / {ratio(row['divisor'])} (fx_curvature_divisor)" if row["divisor"] != 1 else ""
        node.formula = f"CVR_{side} = Σ rows = {money(row[f'amount_{side}'] or 0)}{divided}"
        node.notes.append(f"CVR_{other} = {money(row[f'cvr_{other}'])} does not bind")
        node.paragraph, node.view = "MAR21.5(2)", "sbm_curvature_factor"
    elif row["measure"] == "jtd":
        long, short = row["levels"][-1][3], sum(level[4] for level in row["levels"])
        node.formula = f"net long + net short = {_sum([long, short])}, at RW {ratio(row['risk_weight'])}"
        node.notes += [
            f"{seniority or 'all'}: carried {money(carried)} + JTD {term(jtd)} leaves long {money(left)}, "
            f"short {money(unmet)}"
            for seniority, carried, jtd, left, unmet in row["levels"]
        ]
        node.paragraph, node.view = _NETTING.get(row["risk_class"], "MAR22.19"), "drc_waterfall"
    elif row["measure"] == "notional":
        node.formula, node.paragraph, node.view = f"Σ |notional| = {money(row['value'])}", "MAR23.8", "rrao_bucket"
    else:
        terms = row["terms"]
        node.formula = "WS = RW × s = " + " + ".join(f"{ratio(weight)} × {term(net)}" for weight, net, _ in terms[:8])
        node.formula += f" + {len(terms) - 8} more" if len(terms) > 8 else ""
        sources = dict.fromkeys(source if source.startswith("stated") else f"from {source}" for *_, source in terms)
        node.notes += [f"RW {source}" for source in sources]
        node.paragraph, node.view = "MAR21.4(3)", "sbm_weighted_sensitivity"
    return node


def row_node(row: Row, shock: float) -> Node:
    place = Finding("", "", "", row["source_file"], row["source_sheet"], row["source_row"], cell=row["source_cell"])
    node = Node("row", place.place, row["value"], view="risk_row", paragraph="MAR21.4")
    node.source = row["source_id"], row["source_row"]
    words, numbers = "amount", term(row["amount"])
    if row["position_size"] is not None:
        words = "(base price − shocked price) × size"
        numbers = f"({row['base_price']:.10g} − {row['shocked_price']:.10g}) × {term(row['position_size'])}"
        node.paragraph, node.view = "MAR21.5(2)", "sbm_position_value"
    elif row["sensitivity"] is not None and row["measure"] != "delta":
        sign = "−" if row["measure"] == "curvature_down" else ""
        words = f"{sign}girr_curvature_shock × Bond delta"
        numbers = f"{sign}{ratio(shock)} × {term(row['sensitivity'])}"
        node.paragraph, node.view = "MAR21.5(2)", "risk_from_girr_position"
    elif row["long_short"] is not None:
        bound = "max" if row["long_short"] == "long" else "min"
        words = f"{bound}(LGD × notional + P&L, 0)"
        numbers = f"{bound}({ratio(row['lgd'])} × {_sum([row['notional'], row['pnl']])}, 0)"
        node.view = "drc_gross_jtd"
    elif row["measure"] == "notional":
        words, numbers, node.paragraph = "|amount|", f"|{money(row['amount'])}|", "MAR23.8"
    elif row["shocked"]:
        words, numbers, node.notes = cvr_words(json.loads(row["shocked"]), row["measure"].removeprefix("curvature_"))
        node.paragraph, node.view = "MAR21.5(2)", "risk_cvr"
    elif row["position"]:
        (words, numbers, node.notes), node.view = jtd_words(json.loads(row["position"])), "risk_jtd"
    if row["unit_divisor"]:
        words, numbers = (
            f"amount {row['unit']} / {ratio(row['unit_divisor'])}",
            f"{numbers} / {ratio(row['unit_divisor'])}",
        )
        node.notes.append(f"unit from {row['unit_source']}")
    if row["volatility"]:
        words, numbers = f"{words} × volatility", f"{numbers} × {ratio(row['volatility'])}"
    if row["index_weight"] is not None:
        words, numbers = f"{words} × index weight", f"{numbers} × {ratio(row['index_weight'])}"
        node.notes.append(f"a constituent of {row['index_name']}, with its weight from {row['index_source']}")
    if row["index_facts"]:
        node.notes.append(index_note(json.loads(row["index_facts"])))
    if row["issuer_facts"]:
        node.notes.append(issuer_note(row, json.loads(row["issuer_facts"])))
    if row["cross_divisor"]:
        words, numbers = f"{words} / fx_cross_divisor", f"{numbers} / {ratio(row['cross_divisor'])}"
        node.paragraph += ", MAR21.98"
    if row["measure"] == "jtd":
        words, numbers = f"{words} × year fraction", f"{numbers} × {ratio(row['year_fraction'])}"
        node.paragraph = f"{_GROSS_JTD.get(row['risk_class'], 'MAR22.11')}, MAR22.15"
        source = row["weight_source"]
        facts = [row["seniority"], row["maturity"] and f"matures {row['maturity']}"]
        facts.append(row.get("years_left") and f"{ratio(row['years_left'])} years left")
        facts.append(f"RW {source}" if source.startswith("stated") else f"RW from {source}")
        node.notes.append("; ".join(filter(None, facts)))
        if row.get("sec_erba_weight"):
            weight = ratio(row["senior_weight"])
            if row["non_senior_weight"]:
                weight = f"max({ratio(row['non_senior_weight'])} × (1 − {ratio(row['thickness'])}), {weight})"
            node.notes.append(
                f"RW = {ratio(row['tranche_capital_ratio'])} × {weight} for {row['notch']} (drc_tranche_weight)"
            )
    if row["share"] != 1:
        words, numbers = f"{words} × share of tenor {ratio(row['tenor'])}Y", f"{numbers} × {ratio(row['share'])}"
        node.paragraph, node.view = "MAR21.8 footnote 3, MAR21.25 footnote 8", "sbm_tenor_mapping"
    if row["fx_source"]:
        words, numbers = f"{words} × {row['amount_currency']} rate", f"{numbers} × {row['fx_rate']:.10g}"
        node.notes.append(f"rate from {row['fx_source']}")
    if row["adjustment_line"]:
        words, numbers = f"{words} × adjustment", f"{numbers} × {ratio(row['adjustment_factor'])}"
        node.notes.append(f"adjusted by {row['adjustment_source']}: {row['adjustment_reason']}")
    node.formula = f"{words} = {money(row['amount']) if words == 'amount' else numbers}"
    if row["lake_filter"]:
        node.notes.append(f"netted from {several(int(row['lake_rows']), 'row')} of the lake where {row['lake_filter']}")
    return node


def rest_node(noun: str, count: int, total: float) -> Node:
    return Node("rest", f"{several(count, f'more {noun}')}, summed", total)
