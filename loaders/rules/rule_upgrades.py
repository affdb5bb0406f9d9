"""Fill what a rulebook of an earlier format lacks, so that it keeps giving its results."""

from __future__ import annotations

from frtb.base.rulebook import RuleRow

from .rule_files import FILES, RuleFile

Tables = dict[str, list[RuleRow]]

_NEW_SETTINGS = (
    "sbm_multiplier",
    "capital_multiplier",
    "rwa_multiplier",
    "tranche_capital_ratio",
    "tranche_thickness_cap",
    "securitisation_sheet",
    "bucket_numbers",
    "fx_cross_divisor",
    "ets_tenor_relief",
)


_LATER = {"has_relief": None, "vega_paragraph": "", "vega_mark": "", "home_country": "", "home_default_bucket": ""}


def _as_formerly(file: str, row: RuleRow) -> RuleRow:
    """A built-in row, with the values that held in its newer columns before there were such columns."""
    if file == "index_bucket":
        return row | {"is_quality_inclusive": True if row["quality_bucket"] else None}
    if file == "index_test":
        return row | {"is_inclusive": {"largest_weight": True, "top_weight": False}.get(row["test"])}
    return row | _LATER


def fill_columns(spec: RuleFile, rows: list[RuleRow], earlier: list[RuleRow]) -> list[RuleRow]:
    """Give each column that a file lacks the value of the `earlier` row with the same key, or else leave it blank."""
    if not rows or spec.columns.keys() <= rows[0].keys():
        return rows
    replaced = {spec.key_of(row): row for row in earlier}
    blank = {name: "" if spec.columns[name].sql_type == "varchar" else None for name in spec.optional_columns}
    kept = [name for name in blank if name != "mark"]
    return [blank | {name: replaced.get(spec.key_of(row), blank)[name] for name in kept} | row for row in rows]


def upgraded(tables: Tables, basel: Tables) -> Tables:
    """A whole rulebook, with Basel's rows for the new files and settings that it lacks, where they fit it."""
    classes = {row["risk_class"] for row in tables["charge"]}
    whole = {}
    for name, spec in FILES.items():
        if name in tables:
            # A later correction to a built-in rulebook is no part of what was stored.
            whole[name] = fill_columns(spec, tables[name], [_as_formerly(name, row) for row in basel[name]])
        else:
            whole[name] = [row for row in basel[name] if "risk_class" not in row or row["risk_class"] in classes]
    buckets = {(row["risk_class"], row["bucket"]) for row in tables["bucket"]}
    if "bucket_tenor" not in tables:
        whole["bucket_tenor"] = [row for row in whole["bucket_tenor"] if (row["risk_class"], row["bucket"]) in buckets]
    if "sector" not in tables:
        # A copy may have renumbered its buckets, and a word must not then lead to another sector's.
        own, usual = (
            {
                (row["risk_class"], row["bucket"]): (row["gamma_group"], row["grade"], row["description"])
                for row in each["bucket"]
            }
            for each in (tables, basel)
        )
        whole["sector"] = [
            row for row in whole["sector"] if own.get(key := (row["risk_class"], row["bucket"])) == usual[key]
        ]
    given = {row["key"] for row in whole["setting"]}
    whole["setting"] += [row for row in basel["setting"] if row["key"] in _NEW_SETTINGS and row["key"] not in given]
    return whole
