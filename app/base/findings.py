"""What a run has to say about its input, and the exceptions that carry a refusal."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Finding:
    level: str
    code: str
    message: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    cell: str | None = None

    @property
    def place(self) -> str:
        """Where the finding is, such as `holdings.xlsx, sheet Holdings, E7`. Only a sheet has cells."""
        if self.sheet and self.cell:
            within = [self.cell]
        else:
            within = [(self.row and f"row {self.row}") or "", (self.column and f"column {self.column}") or ""]
        return ", ".join(part for part in (self.file, self.sheet and f"sheet {self.sheet}", *within) if part)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


FINDING_COLUMNS = tuple(field.name for field in fields(Finding))


def findings_frame(findings: Iterable[Finding]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(map(astuple, findings), columns=list(FINDING_COLUMNS)).astype({"row": "Int64"})


class InputError(Exception):
    """The input was refused. `faults` is a list of every finding; `findings` is the same as a DataFrame."""

    def __init__(self, faults: Sequence[Finding], counts: Counter[tuple[str, str]] | None = None) -> None:
        super().__init__(faults, counts)
        self.faults = list(faults)
        self.counts = counts or Counter((fault.level, fault.code) for fault in faults)
        """How many there are of each level and code, which for a huge file is more than are listed."""

    @property
    def findings(self) -> pd.DataFrame:
        return findings_frame(self.faults)

    def __str__(self) -> str:
        errors = [fault for fault in self.faults if fault.level == "error"]
        more = [f"... and {len(errors) - 10:,} more in .findings"] if len(errors) > 10 else []
        return "\n".join([*map(str, errors[:10]), *more])


class UsageError(InputError, ValueError):
    """An option, not a file, is at fault."""


def refusal(
    code: str, message: str, file: str | None = None, sheet: str | None = None, row: int | None = None
) -> InputError:
    return InputError([Finding("error", code, message, file, sheet, row)])


def wrong_usage(code: str, message: str) -> UsageError:
    return UsageError([Finding("error", code, message)])


class CellError(ValueError):
    """A value that cannot be read. Whoever catches it knows its place."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def one_of(choices: Iterable[object]) -> str:
    *others, last = map(str, choices)
    return f"{', '.join(others)} or {last}" if others else last


_PLACE_ORDER = 'file, sheet, "row", cell, code, message'


FINDING_ORDER = f"list_position(['error', 'warning', 'note'], level), {_PLACE_ORDER}"


def list_findings(db: DuckDBPyConnection, table: str, most: int) -> tuple[list[Finding], Counter[tuple[str, str]]]:
    """The first findings of each kind, the gravest first, and how many each kind has."""
    rows = db.execute(f"""
        select *, count(*) over (partition by level, code) from {table}
        qualify row_number() over (partition by level, code order by {_PLACE_ORDER}) <= {most}
        order by {FINDING_ORDER}
    """).fetchall()
    return [Finding(*row[:-1]) for row in rows], Counter({(row[0], row[1]): row[-1] for row in rows})
