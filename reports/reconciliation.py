"""A reconciliation in words that a validator can put in a report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from .summary import SCENARIOS
from .terminal import table
from .text import charge_name, money, plain, ratio, several, signed

_RATIOS = {
    1e3: "a factor of a thousand: one side may be in thousands",
    1e6: "a factor of a million: one side may be in millions",
    1e4: "a factor of 10,000: one side's amounts may be for one basis point",
    100: "a factor of a hundred: one side may have percent for a decimal",
    12.5: "a factor of 12.5: one side may be risk-weighted assets",
    2**0.5: "a factor of √2, as in the relief for specified currencies",
    2: "a factor of two: one side may count its rows twice",
}

Row = Mapping[str, Any]


class Described(Protocol):
    does: str
    standard: str
    paragraph: str


def figure_name(row: Row) -> str:
    name = charge_name(row["risk_class"], row["measure"]) + (f" bucket {row['bucket']}" if row.get("bucket") else "")
    return name if row["portfolio"] == "(all)" else f"{name} of {row['portfolio']}"


def explanation(
    row: Row, departures: Sequence[Described], buckets: Sequence[Row], rates: Mapping[str, float], tolerance: float
) -> str:
    """Explain a break, or with no departures say what is known.

    `buckets` are those of this charge that were compared.
    """
    gaps = {name: row["theirs"][name] - row["ours"][name] for name in SCENARIOS if name in row["theirs"]}
    amount = f"Its figure differs from ours by {', '.join(f'{signed(gap)} ({name})' for name, gap in gaps.items())}."
    if row["measure"] in ("jtd", "notional") and len(set(gaps.values())) == 1:
        amount = f"Its figure differs from ours by {signed(next(iter(gaps.values())))}."
    if departures:
        does = ", and to ".join(each.does for each in departures)
        says = " ".join(f"{each.standard} ({each.paragraph})." for each in departures)
        others = "; or by ".join(" with ".join(codes) for codes in row["or_by"])
        also = f" The same figures are reproduced by {others}." if others else ""
        return f"In {figure_name(row)}, the other engine appears to {does}. {says} {amount}{also}"
    if not row["is_ours"]:
        return f"The other engine has {figure_name(row)}, and this run has no such position. {amount}"
    agreeing = [name for name, gap in gaps.items() if abs(gap) <= tolerance]
    known = [f"No known departure, alone or in a pair, reproduces {figure_name(row)}.", amount]
    if agreeing:
        known.append(f"It agrees in the {' and the '.join(agreeing)} scenario.")
    return " ".join(filter(None, [*known, _about_buckets(buckets, tolerance), _about_ratio(row, rates, tolerance)]))


def _about_buckets(buckets: Sequence[Row], tolerance: float) -> str:
    differing = [
        each["bucket"]
        for each in buckets
        if any(abs(each["ours"][name] - value) > tolerance for name, value in each["theirs"].items())
    ]
    if differing:
        return f"Of the {several(len(buckets), 'bucket')} given, these differ: {', '.join(differing)}."
    return "Every bucket given agrees, so look at the others or at the sum across buckets." if buckets else ""


def _about_ratio(row: Row, rates: Mapping[str, float], tolerance: float) -> str:
    pairs = [(row["ours"][name], value) for name, value in row["theirs"].items()]
    ours, theirs = max(pairs)

    def fits(factor: float) -> bool:
        return all(abs(factor * one - other) <= tolerance for one, other in pairs)

    if not ours or not theirs:
        return ""
    named = _RATIOS | {
        rate: f"the run's rate for {currency}: one side may be in that currency" for currency, rate in rates.items()
    }
    for size, meaning in named.items():
        for factor in filter(fits, (size, 1 / size)):
            return f"It is ours × {ratio(factor)}, which is {meaning}."
    # One figure is always some multiple of another.
    is_constant = len({one for one, _ in pairs}) > 1 and fits(theirs / ours)
    return (
        f"It is ours × {ratio(theirs / ours)} in every scenario, as another currency would make it."
        if is_constant
        else ""
    )


def reconciled_lines(answer: Row) -> Iterator[str]:
    rows = [
        [
            figure_name(row),
            name,
            money(row["ours"][name]),
            money(value),
            signed(value - row["ours"][name]),
            verdict(row),
        ]
        for row in (*answer["breaks"], *(each for each in answer["agreed"][:50] if not each["bucket"]))
        for name, value in row["theirs"].items()
    ]
    yield from table(["figure", "scenario", "ours", "theirs", "difference", "verdict"], rows, texts=None)
    for row in answer["breaks"]:
        yield from ("", plain(row["explanation"]))
    if missing := answer["missing"]:
        more = f" and {len(missing) - 30:,} more" if len(missing) > 30 else ""
        yield from ("", plain(f"They give no figure for {', '.join(map(figure_name, missing[:30]))}{more}."))
    yield from ("", tally(answer))


def compared_rows(answer: Row) -> list[dict[str, Any]]:
    """A row for each figure that was compared, the breaks first."""
    return [
        {**row, "scenario": name, "ours": row["ours"][name], "theirs": row["theirs"][name], "verdict": verdict(row)}
        | {"difference": row["theirs"][name] - row["ours"][name]}
        for row in (*answer["breaks"], *answer["agreed"])
        for name in SCENARIOS
        if name in row["theirs"]
    ]


def verdict(row: Row) -> str:
    return "agrees" if "explanation" not in row else " with ".join(row["explained_by"]) or "unexplained"


def tally(answer: Row) -> str:
    explained = sum(bool(row["explained_by"]) for row in answer["breaks"])
    breaks = f"{several(len(answer['breaks']), 'break')}, {explained:,} explained" if answer["breaks"] else "no break"
    return f"{answer['compared']:,} compared within {answer['tolerance']:g}: {breaks}."
