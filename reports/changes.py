"""The answers of `frtb what-if` and `frtb diff`, as lines for a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum
from typing import Any

from frtb.reports.edges import crossing_lines, crossing_words
from frtb.reports.text import size_text

from .terminal import largest_lines, limit_lines, table
from .text import CAUSES, charge_name, money, plain, several, signed

_MOST_CHANGES = 20
_PARTS = {
    "issuers": "Issuers and constituents",
    "rulebook": "The rulebook, settings and groups",
    "rows": "The new rows, under the old adjustments",
    "adjustments": "The new adjustments",
}


def what_if_lines(answer: dict[str, Any]) -> list[str]:
    rows = [(charge_name(row["risk_class"], row["measure"]), row) for row in answer["charges"]] + [("Capital", answer)]
    lines = table(
        ["charge", "before", "after", "change"],
        [[name, money(row["before"]), money(row["after"]), signed(row["change"])] for name, row in rows],
    )
    before, after = answer["scenario_before"], answer["scenario_after"]
    binds = f"{after}, before and after" if before == after else f"{before} before, {after} after"
    return [
        *lines,
        "",
        f"Binding scenario: {binds}",
        *crossing_lines(answer["edges_crossed"]),
        *limit_lines(answer["limits"]),
    ]


def candidate_lines(answer: dict[str, Any], most: int, is_sized: bool) -> Iterator[str]:
    how = "candidate added alone, cheapest" if "each" in answer else "value taken out alone, the greatest saving"
    header = [answer.get("each") or answer["without_each"], "after", "change"]
    if is_sized:
        how = "candidate at its best size, the greatest saving"
        header = [header[0], "size", *header[1:], "worst within 5%"]
    rows = []
    for row in answer["candidates"][:most]:
        cells = [money(row["after"]), signed(row["own_change"])]
        if is_sized:
            cells = [size_text(row["size"]), *cells, money(row["worst_nearby"])]
        rows.append([row["key"], *cells])
    yield f"{_starting_point(answer)} With each {how} first:"
    yield ""
    yield from table(header, rows)
    if len(answer["candidates"]) > most:
        yield f"... and {len(answer['candidates']) - most:,} dearer ones (--top, --csv and --json give more)"
    if is_sized and any(row["size"] == 0 for row in answer["candidates"][:most]):
        yield "A size of 0 says that the trade does not help in this direction."
    crossed = [edge | {"key": row["key"]} for row in answer["candidates"][:most] for edge in row["edges_crossed"]]
    yield from crossing_lines(crossed)


def size_lines(answer: dict[str, Any]) -> Iterator[str]:
    yield _starting_point(answer)
    if answer["size"] == 0:
        yield "The best size is 0: the trade does not help in this direction."
        return
    after, change = money(answer["after"]), signed(answer["own_change"])
    yield f"The best size is {size_text(answer['size'])} times the added rows. Capital is then {after}: {change}"
    yield f"Within 5% of that size, capital is at worst {money(answer['worst_nearby'])}."
    for edge in answer["edges"]:
        if abs(edge["size"] - answer["size"]) <= 0.05 * answer["size"]:
            yield plain(f"  At {size_text(edge['size'])}, {crossing_words(edge)}")
    yield from crossing_lines(answer["edges_crossed"])


def _starting_point(answer: dict[str, Any]) -> str:
    if answer["start"] == answer["before"]:
        return f"Capital is {money(answer['before'])}."
    return f"Capital is {money(answer['before'])}, and {money(answer['start'])} after the removal."


def diff_lines(answer: dict[str, Any], most: int) -> Iterator[str]:
    """The figures come first, then the issuers that changed, and then the rules."""
    whose = "Capital" if answer["portfolio"] == "(all)" else plain(f"The standalone capital of {answer['portfolio']}")
    yield f"{whose} went from {money(answer['old'])} to {money(answer['new'])}: {signed(answer['change'])}"
    if "causes" in answer:
        yield from ("", *_cause_lines(answer))
    yield from crossing_lines(answer["edges_crossed"])
    if "by" in answer:
        yield from ("", *_key_lines(answer, most))
        if answer["portfolio"] == "(all)":
            yield "These are contributions to the whole book's capital; --portfolio gives a desk's standalone capital."
    for grain, keys in (("charges", ()), ("buckets", ("bucket",)), ("names", ("bucket", "name"))):
        rows = [
            ([charge_name(row["risk_class"], row["measure"]), *(row[key] for key in keys)], row["change"])
            for row in answer[grain]
            if row["change"]
        ]
        if rows:
            yield from ("", *largest_lines(["charge", *keys, "change"], rows, most, answer["change"], signed))
    issuers = [row | {"what": f"the {row['what']} of {row['issuer']}"} for row in answer["issuers_as_written"]]
    used = sorted(
        (row for row in answer["changes"] if row["is_used"]), key=lambda row: row["what"].startswith("the rule ")
    )
    if answer["bucket_numbers"] == "basel":
        yield from ("", "The runs number their buckets differently, so buckets go by Basel's numbers.")
    for listed, what in ((issuers, "issuers"), (used, "rules and parameters")):
        if listed:
            yield ""
        yield from (plain(f"{row['what']} changed from {row['old']} to {row['new']}") for row in listed[:_MOST_CHANGES])
        if rest := listed[_MOST_CHANGES:]:
            yield f"... and {len(rest):,} more changes to {what} (--json lists all)"


def _cause_lines(answer: dict[str, Any]) -> list[str]:
    rows = [["Old capital", "", money(answer["old"])]]
    for row in answer["causes"]:
        rows.append([row["cause"], CAUSES[row["cause"]], signed(row["change"])])
        # Most days nothing is adjusted anew, and `changed` then needs no parts.
        parts = row["parts"] if any(part["change"] and part["part"] != "rows" for part in row.get("parts", ())) else ()
        rows += [[f"  {part['part']}", f"  {_PARTS[part['part']]}", f"({signed(part['change'])})"] for part in parts]
    return table(["cause", "", "change"], [*rows, ["New capital", "", money(answer["new"])]], texts=2)


def _key_lines(answer: dict[str, Any], most: int) -> list[str]:
    """Values down, and across either the causes or both runs."""
    columns = {side: {row["key"]: row[side] for row in answer["by"]} for side in ("old", "new")}
    if "causes" in answer:
        columns = {each["cause"]: {row["key"]: row["change"] for row in each["by"]} for each in answer["causes"]}
    columns["change"] = {row["key"]: row["change"] for row in answer["by"]}
    moves = [column for title, column in columns.items() if title not in ("old", "new") or "causes" in answer]
    keys = sorted(
        {key for column in moves for key in column},
        key=lambda key: (-max(abs(each.get(key, 0)) for each in moves), key),
    )
    lines = [(key, [key]) for key in keys[:most]]
    if len(keys) > most:
        lines.append((several(len(keys) - most, "other"), keys[most:]))
    form = dict.fromkeys(columns, signed) | ({} if "causes" in answer else {"old": money, "new": money})
    rows = [
        [label, *(form[title](fsum(column.get(key, 0) for key in among)) for title, column in columns.items())]
        for label, among in (*lines, ("Total", keys))
    ]
    return table([answer["by_column"], *columns], rows)
