"""What differs between two rulebooks. Where they number their buckets differently, Basel's numbers pair them up."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from frtb.base.rulebook import Rulebook, RuleRow

from .folder import rule_text
from .rule_files import FILES

_WORDING = (
    "description",
    "spellings",
    "message",
    "meaning",
    "basel_bucket",
    "takes_basel_number",
    "vega_paragraph",
    "vega_mark",
)


@dataclass(frozen=True)
class Difference:
    what: str
    old: str
    new: str
    paragraph: str = ""
    mark: str = ""


def basel_numbers(rules: Rulebook, other: Rulebook) -> dict[tuple[str, str], str]:
    """Basel's number for each of these rules' buckets that has another, unless both rulebooks list the same buckets."""
    own, others = (
        {(row["risk_class"], row["bucket"], row["basel_bucket"]) for row in each["bucket"]} for each in (rules, other)
    )
    return {} if own == others else {(risk_class, bucket): number for risk_class, bucket, number in own if number}


def differences(old: Rulebook, new: Rulebook, with_numbers: bool = False) -> list[Difference]:
    before, after = (
        _facts(one, basel_numbers(one, other), with_numbers, old.lacked | new.lacked)
        for one, other in ((old, new), (new, old))
    )
    found = []
    for what in before | after:
        sides = [side.get(what, []) for side in (before, after)]
        values = [{value for value, _ in side} - {"blank"} for side in sides]
        if values[0] != values[1]:
            rows = [row for _, row in sides[1]] or [row for _, row in sides[0]]
            cited = (
                "; ".join(dict.fromkeys(filter(None, (row[key] for row in rows)))) for key in ("paragraph", "mark")
            )
            found.append(Difference(what, *map(_shown, sides), *cited))
    return found


def _shown(values: list[tuple[str, RuleRow]]) -> str:
    """A rule's value as it is printed. Of a bucket that is split, each part's value stands with its own number."""
    if len({value for value, _ in values}) < 2:
        return values[0][0] if values else "none"
    return ", ".join(
        value if value == row.get("bucket") else f"{value} in {row.get('bucket')}" for value, row in values
    )


def _facts(
    rules: Rulebook, numbers: dict[tuple[str, str], str], with_numbers: bool, skipped: frozenset[str]
) -> dict[str, list[tuple[str, RuleRow]]]:
    facts: dict[str, list[tuple[Any, RuleRow]]] = defaultdict(list)
    for table, spec in FILES.items():
        keys = spec.key.split()
        names = [name for name in spec.own_columns if name not in (*keys, *_WORDING)]
        for own in rules[table] if not table.startswith("removed") and table not in skipped else ():
            if own.get("key") in skipped:
                continue
            row = (
                own | {"bucket": numbers.get((own["risk_class"], own["bucket"]), own["bucket"])}
                if own.keys() >= {"risk_class", "bucket"}
                else own
            )
            rule = " ".join(filter(None, ["the rule", table, *(rule_text(row[key]) for key in keys)]))
            if table == "setting":
                facts[f"the setting {row['key']}"].append((row["value"], own))
                continue
            if table == "bucket" and with_numbers:
                facts[f"{rule}: number"].append((own["bucket"], own))
            for name in names:
                cited = own
                if name == "vega_weight" and own["vega_paragraph"]:
                    cited = own | {"paragraph": own["vega_paragraph"], "mark": own["vega_mark"]}
                facts[f"{rule}: {name}"].append((rule_text(row[name]) or "blank", cited))
            if not names:
                facts[rule].append(("present", own))
    return facts
