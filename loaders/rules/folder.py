"""Read a rulebook: a folder of CSV files whose rows each cite their paragraph."""

from __future__ import annotations

import csv
import hashlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.database import STORED, Script, create_table, insert_rows, one_row, records
from frtb.base.findings import CellError, Finding, InputError, one_of, quoted, refusal, wrong_usage
from frtb.base.rulebook import Rulebook, RuleRow
from frtb.loaders.formats.delimited import read_delimited
from frtb.loaders.formats.tables import Part, cell_text
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.words import fold
from frtb.sql import CHOICES, NUMBERS, RULEBOOKS, SWITCHES

from .rule_checks import check_rulebook
from .rule_files import FILES, SETTING_LIMITS, SWITCH, RuleFile
from .rule_upgrades import fill_columns, upgraded

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


FORMAT_VERSION = 5
BUILT_IN = tuple(sorted(folder.name for folder in RULEBOOKS.iterdir() if (folder / "rulebook.csv").is_file()))
_SETTINGS = (*SWITCHES, *NUMBERS, *CHOICES)
_MANIFEST = RuleFile("", "key", {"key": kinds.TEXT, "value": kinds.TEXT}, is_cited=False)


def read_rulebook(name: str | Path, settings: Mapping[str, object] | None = None) -> Rulebook:
    folder = RULEBOOKS / name if name in BUILT_IN else Path(name)
    if not folder.is_dir():
        raise wrong_usage(
            "unknown-rules", f"rules {quoted(str(name))} are unknown; use {one_of([*BUILT_IN, 'a folder'])}"
        )
    faults: list[Finding] = []
    tables = _built_in(str(name)) if name in BUILT_IN else _read_folder(folder, faults)
    for row in tables.get("setting", []):
        try:
            row["value"] = parse_setting(row["key"], row["value"])
        except CellError as error:
            faults.append(Finding("error", error.code, str(error), row["file"], row=row["row"]))
    tables = _with_settings(tables, settings)
    faults = faults or check_rulebook(tables, folder.resolve().name)
    if faults:
        raise InputError(faults)
    return Rulebook(str(name) if name in BUILT_IN else folder.resolve().name, tables)


def with_settings(rules: Rulebook, settings: Mapping[str, object] | None) -> Rulebook:
    """Apply --set to a run's stored rules."""
    return Rulebook(rules.name, _with_settings(dict(rules.tables), settings))


def _with_settings(tables: dict[str, list[RuleRow]], settings: Mapping[str, object] | None) -> dict[str, list[RuleRow]]:
    for key, value in (settings or {}).items():
        try:
            change = {"value": parse_setting(key, str(value)), "source": "--set"}
        except CellError as error:
            raise wrong_usage(error.code, str(error)) from None
        tables["setting"] = [row | change if row["key"] == key else row for row in tables["setting"]]
    return tables


def rules_sha256(rules: Rulebook) -> str:
    """The hash of the rules themselves, whatever their order, their files' names or how those were saved."""
    content = {
        name: sorted(json.dumps([row[column] for column in FILES[name].columns], default=str) for row in rows)
        for name, rows in rules.tables.items()
    }
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def parse_setting(key: str, text: str) -> str:
    if key not in _SETTINGS:
        raise CellError("unknown-setting", f"setting {quoted(key)} is unknown; use {one_of(_SETTINGS)}")
    if key in CHOICES:
        if fold(text) not in CHOICES[key]:
            raise CellError("bad-setting", f"{key} cannot be {quoted(text)}; use {one_of(CHOICES[key])}")
        return fold(text)
    value: Any = read_values([text], SWITCH if key in SWITCHES else kinds.DECIMAL, Conventions())[text]
    if key in SWITCHES:
        if not isinstance(value, bool):
            raise CellError("bad-setting", f"{key} cannot be {quoted(text)}; use true or false")
        return str(value).lower()
    lowest, highest = SETTING_LIMITS[key]
    if not isinstance(value, float) or not lowest <= value <= highest:
        raise CellError("bad-setting", f"{key} cannot be {quoted(text)}; use a number from {lowest:g} to {highest:g}")
    if value == 0 and key.endswith("_multiplier"):
        raise CellError("bad-setting", f"{key} cannot be 0; use a number above 0 and at most {highest:g}")
    return repr(value).removesuffix(".0")


@cache
def basel_setting(key: str) -> str:
    """Basel's value of a setting, for a run that is older than the setting."""
    return str(next(row["value"] for row in _built_in()["setting"] if row["key"] == key))


def _read_folder(folder: Path, faults: list[Finding]) -> dict[str, list[RuleRow]]:
    """Read a rulebook's folder. One that extends another holds only the rows that it adds or changes."""
    label = folder.resolve().name
    if not (folder / "rulebook.csv").is_file():
        raise refusal("not-a-rulebook", "there is no rulebook.csv; start from `frtb rules basel --out FOLDER`", label)
    manifest = {row["key"]: row["value"] for row in _read_file(folder / "rulebook.csv", label, _MANIFEST, faults)}
    if manifest.get("format_version") not in [str(number + 1) for number in range(FORMAT_VERSION)]:
        found = manifest.get("format_version")
        message = f"format_version is {found}, but this release reads up to {FORMAT_VERSION}; upgrade frtb-sql"
        raise refusal("newer-format", message, f"{label}/rulebook.csv")
    parent = manifest.get("extends")
    if parent not in (None, *BUILT_IN):
        raise refusal("bad-rule", f"a rulebook can extend {one_of(BUILT_IN)} only", f"{label}/rulebook.csv")
    for path in sorted(folder.glob("*.csv")):
        if path.stem not in (*FILES, "rulebook") and not path.name.startswith((".", "~$")):
            message = f"no rules go by this name; use {one_of(FILES)}"
            faults.append(Finding("error", "bad-rule", message, f"{label}/{path.name}"))
    tables = _built_in(parent) if parent else {}
    for what, remove in (("bucket", _remove_bucket), ("row", _remove_row)) if parent else ():
        path = folder / f"removed_{what}.csv"
        for removal in _read_file(path, label, FILES[path.stem], []) if path.is_file() else ():
            if not remove(tables, removal):
                message = f"the extended rulebook has no such {what}"
                faults.append(Finding("error", "bad-rule", message, removal["file"], row=removal["row"]))
    for name, spec in FILES.items():
        path = folder / f"{name}.csv"
        if path.is_file():
            own = _read_file(path, label, spec, faults)
            if parent:
                own = fill_columns(spec, own, tables[name])
            tables[name] = list({spec.key_of(row): row for row in (*tables.get(name, []), *own)}.values())
        elif not parent and not spec.is_new:
            faults.append(Finding("error", "rule-gap", "the file is missing", f"{label}/{path.name}"))
            tables[name] = []
    if parent:
        return tables
    return upgraded(tables, {name: [] for name in FILES} if folder == RULEBOOKS / "basel" else _built_in())


def _remove_row(tables: dict[str, list[RuleRow]], removal: RuleRow) -> bool:
    """Whether there was such a row."""
    name, wanted = str(removal["file_name"]).removesuffix(".csv"), str(removal["key"]).split()
    if not (rows := tables.get(name)):
        return False
    keys = FILES[name].key.split()
    tables[name] = [row for row in rows if " ".join(rule_text(row[key]) for key in keys).split() != wanted]
    return len(tables[name]) < len(rows)


def _remove_bucket(tables: dict[str, list[RuleRow]], removal: RuleRow) -> bool:
    """Remove a bucket and every row that names it. Returns whether there was such a bucket."""

    def is_named(row: RuleRow) -> bool:
        is_of_class = "bucket" in row and row.get("risk_class") == removal["risk_class"]
        return is_of_class and removal["bucket"] in ("", row["bucket"])

    was_there = any(map(is_named, tables["bucket"]))
    for name in tables.keys() - {"removed_bucket"}:
        tables[name] = [row for row in tables[name] if not is_named(row)]
    return was_there


def _built_in(name: str = "basel") -> dict[str, list[RuleRow]]:
    """A copy of a built-in rulebook, which the caller may change."""
    return {table: list(map(dict, rows)) for table, rows in _read_once(name).items()}


@cache
def _read_once(name: str) -> dict[str, list[RuleRow]]:
    faults: list[Finding] = []
    tables = _read_folder(RULEBOOKS / name, faults)
    if faults:
        raise InputError(faults)
    return tables


def _read_file(path: Path, label: str, spec: RuleFile, faults: list[Finding]) -> list[RuleRow]:
    def report(code: str, message: str, row: int, column: str | None = None) -> None:
        faults.append(Finding("error", code, message, file, row=row, column=column))

    file = f"{label}/{path.name}"
    (number, titles), *lines = read_delimited(path, Part(file, str)).rows()
    positions = {fold(cell_text(title)): at for at, title in enumerate(titles)}
    present = {column: kind for column, kind in spec.columns.items() if fold(column) in positions}
    if missing := [column for column in spec.columns if column not in (*present, *spec.optional_columns)]:
        report("missing-column", f"the column {one_of(missing)} is missing", number)
        return []
    rows: list[RuleRow] = [{"file": file, "row": number, "source": f"{file}, row {number}"} for number, _ in lines]
    for number, cells in lines:
        if len(cells) != len(titles):
            report("ragged-row", f"the row has {len(cells)} cells, not {len(titles)}", number)
    for column, kind in present.items():
        at = positions[fold(column)]
        texts = [cell_text(cells[at]) if at < len(cells) else "" for _, cells in lines]
        values = read_values(set(texts), kind, Conventions())
        for row, text in zip(rows, texts, strict=True):
            value = values[text]
            if value is None and column not in (*spec.may_be_blank.split(), *spec.optional_columns):
                value = CellError("rule-gap", f"{column} is blank")
            if isinstance(value, CellError):
                report(value.code, str(value), row["row"], column)
            row[column] = "" if value is None and kind.sql_type == "varchar" else value
    seen: dict[object, int] = {}
    for row in rows:
        if (first := seen.setdefault(spec.key_of(row), row["row"])) != row["row"]:
            report("rule-duplicate", f"the row is a duplicate of row {first}", row["row"])
    return rows


def create_rule_tables(db: Script) -> None:
    for name, spec in FILES.items():
        first = [column for column in spec.columns if column not in spec.optional_columns]
        columns, last = (
            ", ".join(f"{column} {spec.columns[column].sql_type}" for column in each)
            for each in (first, spec.optional_columns)
        )
        comment = f"{spec.meaning} Grain: {', '.join(spec.key.split())}. Source: each row's paragraph."
        create_table(db, f"rule_{name}", comment, f"{columns}, source varchar, position integer, {last}")


def store_rulebook(db: Script, rules: Rulebook) -> None:
    for name, spec in FILES.items():
        first = [column for column in spec.columns if column not in spec.optional_columns]
        rows = [
            (*map(row.get, first), _cited(row), at, *map(row.get, spec.optional_columns))
            for at, row in enumerate(rules[name], 1)
        ]
        insert_rows(db, f"rule_{name}", rows)


def _cited(row: RuleRow) -> str:
    known = f"; mark: {row['mark']}" if row["mark"] else ""
    return f"{row['source']} ({row['paragraph']}{known})" if "file" in row else str(row["source"])


def stored_rulebook(db: DuckDBPyConnection) -> Rulebook:
    ((name,),) = db.execute("select rules from input_run").fetchall()
    databases = [each for (each,) in db.execute("select database_name from duckdb_databases()").fetchall()]
    home = STORED if STORED in databases else one_row(db, "select current_database()")[0]
    listed = "select table_name from duckdb_tables() where database_name = ?"
    stored = {table for (table,) in db.execute(listed, [home]).fetchall()}
    # An older run has fewer tables and columns.
    present = [table for table, spec in FILES.items() if f"rule_{table}" in stored or not spec.is_new]
    tables = {table: records(db, f"from {home}.main.rule_{table} order by position") for table in present}
    if tables.keys() == FILES.keys() and all(
        FILES[name].columns.keys() <= rows[0].keys() for name, rows in tables.items() if rows
    ):
        return Rulebook(name, tables)
    whole = upgraded(tables, _built_in(built_in_base(Rulebook(name, tables))))
    lacked = {*whole.keys() - tables.keys(), *(row["key"] for row in whole["setting"][len(tables["setting"]) :])}
    return Rulebook(name, whole, frozenset(lacked))


def built_in_base(rules: Rulebook) -> str:
    """The built-in rulebook that these rules are, or extend. Each row's source names the folder that it came from."""
    folders = {str(row["source"]).partition("/")[0] for rows in rules.tables.values() for row in rows}
    return next((name for name in BUILT_IN if name in folders - {"basel"}), "basel")


def copy_rulebook(rules: Rulebook, folder: Path) -> None:
    """Write a rulebook out whole, so that it no longer depends on the one it extends."""
    files: dict[str, list[Sequence[object]]] = {"rulebook": [["key", "value"], ["format_version", FORMAT_VERSION]]}
    for name, spec in FILES.items():
        columns = used_columns(spec, rules[name])
        files[name] = [columns, *([rule_text(row[column]) for column in columns] for row in rules[name])]
    if taken := [name for name in files if (folder / f"{name}.csv").exists()]:
        raise refusal("file-exists", f"{taken[0]}.csv is already there; choose a new folder", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in files.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows(rows)


def used_columns(spec: RuleFile, rows: list[RuleRow]) -> list[str]:
    """The columns of a rule file, without the optional ones that no row fills."""
    empty = [name for name in spec.optional_columns if all(row[name] in (None, "") for row in rows)]
    return [name for name in spec.columns if name not in empty]


def rule_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else cell_text(value)
