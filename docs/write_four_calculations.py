"""Write docs/four-calculations.md from the view `guide` of the demo: make docs"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import frtb
from frtb.base.database import records
from frtb.examples import INPUTS, SHIPPED_DAY
from frtb.reports.text import money

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

PAGE = Path(__file__).with_name("four-calculations.md")
_OPENING = """# The four calculations

This page follows the demo through GIRR delta, GIRR curvature, CSR_NS delta and the default risk charge. Each step has
its paragraph, its view, a query, and one of that query's rows worked out by hand. The [glossary](glossary.md) has the
terms.

```sh
frtb demo
frtb workbook frtb-out --out frtb-out/charges
frtb sql frtb-out "select calculation, step, title, view, sheet from guide"
```

The view `guide` lists the same steps for every charge of any run. Its column `query` is a select to paste, and
`definition` is the SQL that calculates the step. Each charge's workbook has a sheet for each step, named like the
headings below. `make docs` writes this page from that view.
"""
_ENDING = """
## Why some calculations give a lower CSR delta

The standard's K_b² adds ρ × WS × WS over every *ordered* pair of factors (MAR21.4(4)). So two different factors count
twice: once as k and l, and once as l and k. `sbm_pair` lists each pair once, and its column `times` is 2 for those.

A self-join on `a.id < b.id` that forgets to double counts each pair once. Where a bucket's positions have the same
sign, that loses half of the cross terms, and the charge is too low. On the four real workbooks it gives 669.78 in the
medium scenario, where the standard gives 796.94. `frtb reconcile` knows this as
[`pairs-once`](comparing.md#why-another-engine-differs).

`sbm_pair_sum` is the literal sum, and gives the same K_b as `sbm_bucket`, which takes a [shorter way](method.md):

```sql
select scenario, pair_count, sum_of_terms, k_b from sbm_pair_sum
where portfolio = '(all)' and risk_class = 'CSR_NS' and measure = 'delta' and bucket = '3'
```
"""
_MEDIUM = "scenario = 'medium'"
_WORKED = {
    "Sensitivities": ("true", ""),
    "Delta per currency": ("true", ""),
    "Tenor mapping": ("true order by share", "{amount} × {share} = {mapped_amount}"),
    "Weighted sensitivities": ("true", "{risk_weight} × {net_sensitivity} = {weighted_sensitivity}"),
    "Correlations": (
        f"{_MEDIUM} order by rho",
        "{name_correlation} × {tenor_correlation} × {basis_correlation} = {rho}",
    ),
    "Pairs of risk factors": (
        f"{_MEDIUM} and times = 2",
        "{times} × {rho} × {weighted_sensitivity_a} × {weighted_sensitivity_b} = {term}",
    ),
    "K_b and S_b": (_MEDIUM, "√({k_squared}) = {k_b}"),
    "Correlations across buckets": (_MEDIUM, "{gamma} × {s_b} × {s_c} = {term}"),
    "Charge": (_MEDIUM, "√({sum_k_squared} + {cross_sum}) = {charge}"),
    "Position values": ("true", "{notional} × {price_up} / 100 = {value_up}"),
    "Currency sums and CVRs": ("true", "−({value_up} − {value_base} − {shock} × {bond_delta}) = {cvr_up}"),
    "CVR by risk factor": ("true", ""),
    "Gross JTD": ("pnl != 0 and year_fraction = 1", "{lgd} × {notional} + {pnl} = {gross_jtd}"),
    "Netting by seniority": (
        "long_carried_in > 0 and scaled_jtd < 0",
        "{long_carried_in} + {scaled_jtd} = {long_carried_out} + {net_short}",
    ),
    "Net JTD": ("net_short < 0", ""),
    "HBR and bucket charges": (
        "net_short != 0",
        "{net_long} / ({net_long} + {net_short}) = {hedge_benefit_ratio}; "
        "{weighted_long} − {hedge_benefit_ratio} × {weighted_short} = {charge}",
    ),
}
"""For each step, the condition that picks its row, and that row's arithmetic."""


def _shown(value: object) -> str:
    if isinstance(value, float):
        return money(value) if abs(value) >= 100 else f"{value:z.6g}"
    return "" if value is None else str(value)


def _step_lines(db: DuckDBPyConnection, step: dict[str, Any]) -> list[str]:
    condition, arithmetic = _WORKED[step["title"]]
    condition, _, order = condition.partition(" order by ")
    rows = records(db, f"from ({step['query']}) where {condition} order by all")
    row = min(rows, key=lambda each: each.get(order, 0))
    cells = {name: _shown(value) for name, value in row.items() if value not in (None, "")}
    lines = ["", f"### {step['sheet']}", "", f"{step['meaning']} {step['source']}; view `{step['view']}`."]
    lines += ["", "```sql", step["query"], "```", ""]
    lines += [f"| {' | '.join(cells)} |", "|---" * len(cells) + "|", f"| {' | '.join(cells.values())} |"]
    terms = {name: f"(−{text[1:]})" if text.startswith("-") else text for name, text in cells.items()}
    if arithmetic and not (step["title"] == "K_b and S_b" and "side" in row):
        lines += ["", *(f"    {line}" for line in arithmetic.format_map(terms).split("; "))]
    return lines


def page() -> str:
    lines = [_OPENING.rstrip()]
    with frtb.run(INPUTS / "workbooks", as_of=SHIPPED_DAY).connection() as db:
        for step in records(db, "from guide"):
            if step["step"] == 1:
                lines += ["", f"## {step['calculation']}"]
            lines += _step_lines(db, step)
    return "\n".join([*lines, _ENDING])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
