"""Results go to standard output, and findings to standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from frtb.base.findings import InputError
from frtb.reports import terminal
from frtb.reports.summary import NETTED, counted, to_json
from frtb.reports.text import plain


def say(lines: Iterable[str]) -> None:
    sys.stdout.writelines(f"{line}\n" for line in lines)


def warn(lines: Iterable[str]) -> None:
    sys.stdout.flush()
    sys.stderr.writelines(f"{line}\n" for line in lines)


def note_grain(*figures: dict[str, Any]) -> None:
    if any(each["grain"] != "input row" for each in figures):
        warn([f"note: {NETTED}"])


def refuse(error: InputError, as_json: bool) -> None:
    findings = counted(error.faults, error.counts)
    warn(terminal.finding_lines(findings, "--json lists them"))
    if as_json:
        say([to_json({"findings": findings})])


def say_csv(rows: Iterable[Mapping[str, object]], columns: Sequence[str]) -> None:
    terminal.write_csv(sys.stdout, columns, ([row[name] for name in columns] for row in rows))


def say_standing(line: str, is_data: bool, whose: str = "") -> None:
    """Say that a run is a rerun, a restatement or superseded. Beside CSV or JSON, that goes to standard error."""
    if line:
        (warn if is_data else say)([plain(f"{whose}{line}")])
