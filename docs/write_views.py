"""Write docs/views.md from the steps' headers: make docs"""

from __future__ import annotations

from pathlib import Path

import frtb
from frtb import sql
from frtb.examples import INPUTS

PAGE = Path(__file__).with_name("views.md")
_STAGES = {
    "input": "What was read",
    "rule": "The rules",
    "risk": "Every input as one risk table",
    "sbm": "Delta, vega and curvature",
    "drc": "Default risk",
    "rrao": "The residual risk add-on",
    "capital": "Capital and contributions",
    "return": "The regulatory templates",
    "audit": "Findings and the record",
}
_OPENING = """# Views

Every table and view of `run.duckdb`. `make docs` writes this page from the headers of the files in `sql/steps/`.

`portfolio` is `(all)` or a value of the `--by` column, so filter on it before you sum. A *cell* is the part of a risk
factor other than its name and location; `rule_cell` spells it out. `input_risk_record` and `input_risk` also have each
further column of the risk table, and the sheet tables have those of their sheets. With `--separate`, each step from
`risk_row` to `capital_requirement` also has `netting_group` in its grain, except `capital_charge` and `capital_total`,
which add the groups up.

## Lineage

The steps from the inputs to capital. Most also read `rule_` steps, which each entry below lists. Cylinders are stored.
"""


def _lineage() -> list[str]:
    lines = ["```mermaid", "flowchart TD"]
    for step in sorted(sql.needed_for(["capital_total"]), key=lambda step: step.name):
        if not step.name.startswith("rule_"):
            shape = f"{step.name}[({step.name})]" if step.stored else step.name
            drawn = (name for name in step.reads if not name.startswith("rule_") and name != "input_run")
            lines += [f"    {name} --> {shape}" for name in drawn]
    return [*lines, "```"]


def page() -> str:
    run = frtb.run(INPUTS / "feeds" / "tenor_columns.csv", map=INPUTS / "feeds" / "tenor_columns.sql", by="desk")
    lines, stage = [_OPENING, *_lineage()], None
    for name, _, comment in run.sql(sql.query("queries/steps")).itertuples(index=False):
        if stage != name.partition("_")[0]:
            stage = name.partition("_")[0]
            lines += ["", f"## {_STAGES[stage]}"]
        meaning, _, rest = comment.partition(" Grain: ")
        grain, _, source = rest.removesuffix(".").partition(". Source: ")
        columns = [column for column in run.sql(f"describe {name}").column_name if column != "desk"]
        lines += ["", f"### {name}", "", meaning, "", f"- Grain: {grain}"]
        lines += [f"- Source: {source}"] * bool(source)
        lines.append(f"- Columns: {', '.join(f'`{column}`' for column in columns)}")
        if step := sql.steps().get(name):
            lines += [f"- Reads: {', '.join(f'[{each}](#{each})' for each in step.reads)}"] * bool(step.reads)
            lines += [f"- Stored as a table: {step.stored}"] * bool(step.stored)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
