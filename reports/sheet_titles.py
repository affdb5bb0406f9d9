"""The titles of the sheets of report.xlsx, and which are left for a bank's own."""

from __future__ import annotations

import re

STEP_SHEETS = (
    "Groups",
    *("Input amounts", "Tenor mapping", "Weighted sensitivities", "Correlations", "Factor pairs", "Sums by name"),
    *("Tenor pairs", "Position values", "Position CVRs"),
    *("Curvature factors", "Curvature sides", "Buckets", "Gamma", "Charges", "Gross JTD"),
    *("Tranche weights", "Waterfall", "Net JTD", "DRC buckets", "RRAO"),
)
"""The sheets of the steps, in the order of the calculation."""
OURS = (
    *("Overview", "Summary", "Contents", "Findings", "Desks", "Desk charges", "Contributions", "Largest factors"),
    *("MR1", "EU MR1", "C 91.00", *STEP_SHEETS, "Parameters", "Rules", "Inputs", "Record"),
)
_LONGEST = 31


def title_fault(title: str) -> str | None:
    """Why a sheet of the bank's own cannot have this title, if it cannot."""
    if not 1 <= len(title.encode("utf-16-le")) // 2 <= _LONGEST:
        return f"Excel takes from 1 to {_LONGEST} characters"
    if re.search(r"[\[\]:*?/\\\x00-\x1f\ufffe\uffff]|^'|'$", title):
        return "Excel takes none of [ ] : * ? / \\ in a title, and no apostrophe at either end"
    if title.lower() == "history":
        return "Excel reserves it"
    if title.lower() in map(str.lower, OURS):
        return "report.xlsx has a sheet of that name"
    return None
