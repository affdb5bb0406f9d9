"""The columns of an adjustment that are stored and shown, and select nothing."""

from __future__ import annotations

from typing import Any

REMARKS = ("requested_by", "approved_by", "ticket", "comment", "remarks")


def adjustment_reason(row: dict[str, Any]) -> str:
    """An adjustment's reason, followed by whatever remarks its line has."""
    remarks = "; ".join(f"{name.replace('_', ' ')} {row[name]}" for name in REMARKS if name in row)
    return f"{row['reason']} ({remarks})" if remarks else str(row["reason"])
