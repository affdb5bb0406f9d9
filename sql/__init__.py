"""Every calculation: a Jinja template for each step, and the few lines that list and define them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from graphlib import TopologicalSorter
from pathlib import Path

FOLDER = Path(__file__).parent
RULEBOOKS = FOLDER / "rulebooks"

SWITCHES = (
    "girr_sqrt2",
    "fx_sqrt2",
    "covered_bond_relief",
    "girr_curvature_floor",
    "parameter_sheets",
    "securitisation_sheet",
    "ets_tenor_relief",
)
CHOICES = {"bucket_numbers": ("own", "basel")}
NUMBERS = (
    "relief_divisor",
    "girr_curvature_shock",
    "fx_curvature_divisor",
    "vega_risk_weight",
    "vega_base_horizon",
    "vega_weight_cap",
    "drc_maturity_floor",
    "drc_horizon",
    "days_per_year",
    "sbm_multiplier",
    "capital_multiplier",
    "rwa_multiplier",
    "tranche_capital_ratio",
    "tranche_thickness_cap",
    "fx_cross_divisor",
)


_HEADER = re.compile(
    r"(?P<meaning>.+) Grain: (?P<grain>.+?)\. Source: (?P<source>.+?)\."
    r"(?: Stored: (?P<stored>.+?)(?: Only with: (?P<only_with>[\w, ]+)\.)?)?"
)
_INTERNAL = re.compile(r"\bInternal:[^.\n]*\.?")
_READS = re.compile(r"\b(?:from|join) ((?:input|rule|risk|sbm|drc|rrao|capital|return|audit)_\w+)")


@dataclass(frozen=True)
class Step:
    """One SQL file. Its header is the one source of its comment, its caption and its docs."""

    name: str
    meaning: str
    grain: str
    source: str
    stored: str | None
    """Why the step is a table, or None for a view."""
    only_with: frozenset[str]
    """The input tables that the step needs.

    If it names any and all are empty, it has no rows, and is not calculated.
    """
    is_internal: bool
    """Whether the step is no part of the promise, so that a later release may change or remove it."""
    reads: tuple[str, ...]
    template: str
    file: str

    @property
    def comment(self) -> str:
        warning = " It is internal, and may change in any release." if self.is_internal else ""
        return f"{self.meaning}{warning} Grain: {self.grain}. Source: {self.source}."

    @cached_property
    def text(self) -> str:
        """The SQL, with each formula written out."""
        return query(self.file) if "{" in self.template else self.template

    @cached_property
    def _inputs(self) -> set[str]:
        return {name for step in needed_for([self.name]) for name in step.reads if name.startswith("input_")}

    @property
    def waits_for_input(self) -> bool:
        """Whether it is a table that each run fills. One that reads only rules is filled in the skeleton."""
        return bool(self.stored and self._inputs)

    @property
    def waits_for_rows(self) -> bool:
        """Whether it is filled after the inputs are loaded.

        Any other table is filled before, so that their checks can read it.
        """
        return bool(self.stored and self._inputs - {"input_run"})

    @property
    def filling(self) -> str:
        return f"insert into {self.name} by name\n{self.text}"

    @property
    def definition(self) -> str:
        kind, ending = ("table", "with no data") if self.stored else ("view", "")
        comment = self.comment.replace("'", "''")
        return (
            f"create or replace {kind} {self.name} as\n{self.text}\n{ending};"
            f"comment on {kind} {self.name} is '{comment}'"
        )


@cache
def steps() -> dict[str, Step]:
    """All steps by name, each after those it reads."""
    found = {path.stem: _read_step(path) for path in sorted(FOLDER.glob("steps/*/*.sql"))}
    order = TopologicalSorter({name: step.reads for name, step in found.items()}).static_order()
    return {name: found[name] for name in order if name in found}


def needed_for(names: Iterable[str]) -> list[Step]:
    """These steps and all that they read, in order."""
    wanted = set(names)
    for step in reversed(steps().values()):
        if step.name in wanted:
            wanted.update(step.reads)
    return [step for step in steps().values() if step.name in wanted]


def macro_text() -> str:
    return (FOLDER / "exact_sum.sql").read_text(encoding="utf-8")


def query(name: str, /, **context: object) -> str:
    """A select that is no step, because it takes an argument or reads two runs. Never give it users' text."""
    from .rendering import render

    return render(f"{name}.sql", context)


def _read_step(path: Path) -> Step:
    template = path.read_text(encoding="utf-8")
    lines = template.splitlines()
    length = next(number for number, line in enumerate(lines) if not line.startswith("--"))
    comment = "\n".join(line.removeprefix("-- ") for line in lines[:length])
    header = _HEADER.fullmatch(" ".join(_INTERNAL.sub("", comment).split()))
    if header is None:
        raise ValueError(f"{path.name} must open with its meaning, grain and source")
    reads = tuple(dict.fromkeys(_READS.findall("\n".join(lines[length:]))))
    file = path.relative_to(FOLDER).with_suffix("").as_posix()
    said = header.groupdict()
    only_with = frozenset(re.findall(r"input_\w+", said.pop("only_with") or ""))
    is_internal = _INTERNAL.search(comment) is not None
    return Step(
        name=path.stem, **said, only_with=only_with, is_internal=is_internal, reads=reads, template=template, file=file
    )
