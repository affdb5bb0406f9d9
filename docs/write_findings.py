"""Write docs/findings.md from app/base/codes.csv: make docs"""

from __future__ import annotations

from itertools import groupby
from pathlib import Path

from frtb.base.codes import declared

PAGE = Path(__file__).with_name("findings.md")
_OPENING = """# Findings

A *finding* is a message about a run's inputs. This page lists every code, with what it means and what to do.
`make docs` writes it from `app/base/codes.csv`.

| level | means |
|---|---|
| error | The command stops with exit status 1, or 2 if a flag is at fault. An earlier run stays whole |
| warning | The figure is probably wrong. `--strict` refuses the run, unless you give `--accept CODE` |
| note | This is what frtb did, in case you did not expect it |

A printed warning ends with its code. `--json` and the view `audit_finding` have the code of every finding.
"""


def page() -> str:
    lines = [_OPENING.rstrip()]
    for topic, codes in groupby(declared().values(), key=lambda each: each.topic):
        lines += ["", f"## {topic}", "", "| code | level | meaning | what to do |", "|---|---|---|---|"]
        for each in codes:
            lines.append(f"| `{each.code}` | {' or '.join(each.levels.split())} | {each.meaning} | {each.cure} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
