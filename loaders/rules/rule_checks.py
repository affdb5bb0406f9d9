"""Find the gaps, overlaps and stray rows of a rulebook, so that no lookup in the SQL can miss or match twice."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations, combinations_with_replacement

from frtb.base.findings import Finding
from frtb.base.rulebook import RuleRow
from frtb.sql import CHOICES, NUMBERS, SWITCHES

Tables = Mapping[str, list[RuleRow]]


def check_rulebook(tables: Tables, label: str) -> list[Finding]:
    faults = []
    for file, key, needed in (
        ("setting", "key", (*SWITCHES, *NUMBERS, *CHOICES)),
        ("scenario", "scenario", ("low", "medium", "high")),
    ):
        given = {row[key] for row in tables[file]}
        faults += [
            Finding("error", "rule-gap", f"{name} has no row", f"{label}/{file}.csv")
            for name in needed
            if name not in given
        ]
    faults += _strays(tables)
    faults += _translation_faults(tables)
    for charge in tables["charge"]:
        faults += _charge_faults(tables, charge)
    return list(dict.fromkeys(faults))


def _fault(row: RuleRow, message: str, code: str = "rule-gap") -> Finding:
    return Finding("error", code, message, row["file"], row=row["row"])


def _where(tables: Tables, name: str, **wanted: object) -> list[RuleRow]:
    return [row for row in tables[name] if wanted.items() <= row.items()]


def _strays(tables: Tables) -> Iterator[Finding]:
    """Find the rows that nothing can look up.

    Each is a slip of the keyboard, and the edit that it stands for would be lost.
    """
    classes = {row["risk_class"] for row in tables["charge"]}
    buckets = {(row["risk_class"], row["bucket"]) for row in tables["bucket"]}
    ratings = {row["rating"] for row in tables["rating"]}
    for name, rows in tables.items():
        for row in rows:
            if "risk_class" in row and row["risk_class"] not in classes:
                yield _fault(row, f"charge.csv has no class {row['risk_class']}", "bad-rule")
            elif name == "removed_bucket":
                continue
            elif name == "unit" and not row["divisor"]:
                yield _fault(row, "the divisor must be above 0", "bad-rule")
            elif row.keys() >= {"risk_class", "bucket"} and (row["risk_class"], row["bucket"]) not in buckets:
                yield _fault(row, f"bucket.csv has no {row['risk_class']} bucket {row['bucket']}", "bad-rule")
            elif name == "rating_relief" and row["rating"] not in ratings:
                yield _fault(row, f"rating.csv has no rating {row['rating']}", "bad-rule")
            elif name == "notice" and row["code"] == "many-basis-curves" and not row["value"].isdigit():
                yield _fault(row, "the value must be a whole number of curves", "bad-rule")
            elif name == "curve_correlation" and row["curve_a"] == row["curve_b"] and row["correlation"] != 1:
                yield _fault(row, "a curve's correlation with itself must be 1", "bad-rule")


def _translation_faults(tables: Tables) -> Iterator[Finding]:
    """Check that of the buckets which share one of Basel's numbers, exactly one takes the rows that have it."""
    sharing: dict[tuple[str, str], list[RuleRow]] = defaultdict(list)
    for row in tables["bucket"]:
        sharing[row["risk_class"], row["basel_bucket"] or row["bucket"]].append(row)
    for (risk_class, number), rows in sharing.items():
        if sum(row["takes_basel_number"] is not False for row in rows) != 1:
            message = (
                f"takes_basel_number must be false for all but one of the buckets of Basel's {risk_class} {number}"
            )
            yield _fault(rows[-1], message, "bad-rule")


def _charge_faults(tables: Tables, charge: RuleRow) -> Iterator[Finding]:
    risk_class, measure = charge["risk_class"], charge["measure"]
    buckets = _where(tables, "bucket", risk_class=risk_class)
    if charge["bucket_kind"] == "listed" and not buckets:
        yield _fault(charge, f"bucket.csv has no bucket for {risk_class}")
    if measure == "jtd":
        if not _where(tables, "drc_class", risk_class=risk_class):
            yield _fault(charge, f"drc_class.csv has no row for {risk_class}")
        return
    if charge["bucket_kind"] != "listed" and not _where(tables, "bucket", risk_class=risk_class, bucket="*"):
        yield _fault(charge, f"bucket.csv has no bucket * for {risk_class}")
    if measure == "notional":
        yield from _weight_faults(tables, risk_class, buckets, [("", None)])
        return
    for bucket in buckets:
        needed = ["gamma_group", "aggregation", *(["vega_horizon"] if measure == "vega" else [])]
        needed += ["name_correlation"] if bucket["aggregation"] == "correlated" else []
        yield from (_fault(bucket, f"{column} is blank") for column in needed if bucket[column] in (None, ""))
    yield from _gamma_faults(tables, risk_class, buckets)
    if measure != "curvature":
        yield from _factor_faults(tables, charge, buckets)


def _gamma_faults(tables: Tables, risk_class: str, buckets: list[RuleRow]) -> Iterator[Finding]:
    given = {frozenset((row["group_a"], row["group_b"])) for row in _where(tables, "gamma", risk_class=risk_class)}
    for a, b in (*combinations(buckets, 2), *((each, each) for each in buckets if each["bucket"] == "*")):
        if frozenset((a["gamma_group"], b["gamma_group"])) not in given:
            given.add(frozenset((a["gamma_group"], b["gamma_group"])))
            yield _fault(b, f"gamma.csv has no row for {risk_class} {a['gamma_group']} with {b['gamma_group']}")


def _factor_faults(tables: Tables, charge: RuleRow, buckets: list[RuleRow]) -> Iterator[Finding]:
    risk_class, measure = charge["risk_class"], charge["measure"]
    curves, tenors, components, pairs = (
        _where(tables, name, risk_class=risk_class, measure=measure)
        for name in ("curve", "tenor", "correlation", "curve_correlation")
    )
    what = f"{risk_class} {measure}"
    if sum(curve["is_default"] for curve in curves) != 1:
        yield _fault(charge, f"curve.csv needs exactly one default curve for {what}")
    given = {row["component"]: row for row in components}
    needed = ["location"] if charge["has_location"] else []
    if any(curve["has_tenor"] for curve in curves):
        needed += [] if "tenor" in given else ["tenor_decay", "tenor_floor"]
        if not tenors:
            yield _fault(charge, f"tenor.csv has no grid for {what}")
        if "tenor" in given and "tenor_decay" in given:
            yield _fault(given["tenor_decay"], f"{what} has both a tenor and a tenor_decay row", "rule-duplicate")
    needed += ["underlying_decay"] if any(curve["has_underlying_tenor"] for curve in curves) else []
    needed += ["grade"] if measure == "delta" and any(bucket["grade"] for bucket in buckets) else []
    yield from (_fault(charge, f"correlation.csv has no {name} row for {what}") for name in needed if name not in given)
    for name, row in given.items():
        if (name, measure) == ("grade", "vega") or (name == "location" and not charge["has_location"]):
            yield _fault(row, f"{what} has no use for a {name} row", "bad-rule")
    yield from (
        _fault(row, "a tenor of 0 cannot decay", "bad-rule")
        for row in tenors
        if row["tenor"] == 0 and "tenor_decay" in given
    )
    paired = {frozenset((row["curve_a"], row["curve_b"])) for row in pairs}
    for a, b in combinations_with_replacement(curves if len(curves) > 1 else [], 2):
        if frozenset((a["curve"], b["curve"])) not in paired:
            yield _fault(b, f"curve_correlation.csv has no row for {what} {a['curve']} with {b['curve']}")
    if measure == "delta":
        grid = [row["tenor"] for row in tenors]
        cells = [(curve["curve"], tenor) for curve in curves for tenor in (grid if curve["has_tenor"] else [None])]
        yield from _weight_faults(tables, risk_class, buckets, cells)


def _weight_faults(
    tables: Tables, risk_class: str, buckets: list[RuleRow], cells: list[tuple[str, float | None]]
) -> Iterator[Finding]:
    of_class = _where(tables, "weight", risk_class=risk_class)
    for bucket in buckets:
        rows = [row for row in of_class if row["bucket"] == bucket["bucket"]]
        used = set()
        for curve, tenor in cells:
            found = [row for row in rows if row["curve"] in ("", curve) and row["tenor"] in (None, tenor)]
            used |= {row["source"] for row in found}
            if not found:
                cell = f" {curve} {'' if tenor is None else f'{tenor:g}Y'}".rstrip() if rows else ""
                yield _fault(bucket, f"weight.csv has no weight for {risk_class} bucket {bucket['bucket']}{cell}")
            yield from (_fault(row, f"the row overlaps {found[0]['source']}", "rule-duplicate") for row in found[1:])
        yield from (
            _fault(row, "no factor has this curve and tenor", "bad-rule") for row in rows if row["source"] not in used
        )
