"""The sheet on which each parameter stands once, in a blue cell. The steps' formulas refer to it."""

from __future__ import annotations

from frtb.reports.text import charge_name

from .pen import HEADER_ROW
from .tables import Column, Row, Sheet

NAME = "Parameters"
_CAPTION = "Each weight, correlation and rate that the steps use. Change one here, and every row that uses it follows."
_COLUMNS = (
    Column("charge", "Charge"),
    Column("parameter", "Parameter"),
    Column("value", "Value", "number", is_input=True),
    Column("buckets", "Used in the buckets", "wrapped"),
    Column("source", "From", "wrapped"),
)


class Parameters:
    def __init__(self) -> None:
        self._rows: dict[tuple[str, str, float], Row] = {}

    def cell(self, user: Row, parameter: str, value: float, source: str | None = None) -> str:
        """The address of a parameter that this row of a step uses. It is listed when it is first asked for."""
        charge = charge_name(user["risk_class"], user.get("measure", "jtd").partition("_")[0])
        new = {"charge": charge, "parameter": parameter, "value": value, "source": source, "is_live": True}
        row = self._rows.setdefault((charge, parameter, value), new | {"at": len(self._rows), "users": {}})
        row["users"][user.get("bucket")] = None
        return f"{NAME}!$C${HEADER_ROW + 2 + row['at']}"

    def sheet(self) -> Sheet:
        rows = [row | {"buckets": ", ".join(filter(None, row["users"]))} for row in self._rows.values()]
        return Sheet(NAME, _CAPTION, _COLUMNS, rows)
