"""Write docs/views.md from the steps' headers: make docs"""

from __future__ import annotations

from pathlib import Path

import frtb
from frtb import sql
from frtb.examples import INPUTS
from frtb.sql import guide
from frtb.sql.dictionary import meanings

PAGE = Path(__file__).with_name("views.md")
_STAGES = {
    "guide": "Where to begin",
    "input": "What was read",
    "rule": "The rules",
    "risk": "Every input as one risk table",
    "sbm": "Delta, vega and curvature",
    "drc": "Default risk",
    "rrao": "The residual risk add-on",
    "capital": "Capital and contributions",
    "return": "The regulatory templates",
    "audit": "Findings and the record",
    "internal": "Internal steps, which any release may change",
}
_OPENING = """# Views

This page lists every table and view of `run.duckdb`, and ends with [what each column means](#columns). `make docs`
writes it from the headers of the files in `sql/steps/` and from `sql/columns.csv`. Your SQL client shows the same
texts as comments.

Begin with [guide](#guide), which lists the steps of each charge. Six more views answer most questions:

| view | what it shows |
|---|---|
| [capital_total](#capital_total) | Capital and its three parts, for each portfolio |
| [capital_charge](#capital_charge) | Each charge in the three scenarios |
| [capital_row](#capital_row) | Each input row with its contribution and your own columns, such as the trade |
| [sbm_bucket](#sbm_bucket) | Each bucket's delta, vega or curvature charge |
| [drc_bucket](#drc_bucket) | Each bucket's default risk charge |
| [audit_finding](#audit_finding) | The run's warnings and notes |

The *grain* of a view is the columns that tell one row from another. After netting, most views hold each desk and also
the whole book, `(all)`, so filter on `portfolio` before you sum. `netting_group` is `(all)` unless the run used
`--separate`. Other terms are in the [glossary](glossary.md).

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


def _stage_of(name: str) -> str:
    step = sql.steps().get(name)
    return "internal" if name == guide.TABLE or (step and step.is_internal) else name.partition("_")[0]


def page() -> str:
    run = frtb.run(INPUTS / "feeds" / "tenor_columns.csv", map=INPUTS / "feeds" / "tenor_columns.sql", by="desk")
    lines, stage = [_OPENING, *_lineage()], None
    listed = run.sql(sql.query("queries/steps")).itertuples(index=False)
    for name, _, comment in sorted(listed, key=lambda row: (list(_STAGES).index(_stage_of(row[0])), row[0])):
        if stage != _stage_of(name):
            stage = _stage_of(name)
            lines += ["", f"## {_STAGES[stage]}"]
        meaning, _, rest = comment.partition(" Grain: ")
        grain, _, source = rest.removesuffix(".").partition(". Source: ")
        columns = [column for column in run.sql(f"describe {name}").column_name if column != "desk"]
        lines += ["", f"### {name}", "", meaning, "", f"- Grain: {grain}"]
        if source:
            lines.append(f"- Source: {source}")
        lines.append(f"- Columns: {', '.join(f'`{column}`' for column in columns)}")
        if step := sql.steps().get(name):
            if step.reads:
                lines.append(f"- Reads: {', '.join(f'[{each}](#{each})' for each in step.reads)}")
            if step.stored:
                lines.append(f"- Stored as a table: {step.stored}")
    lines += ["", "## Columns", "", "| column | meaning |", "|---|---|"]
    lines += [f"| `{column}` | {meaning} |" for column, meaning in meanings().items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
