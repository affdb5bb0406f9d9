"""Give one spelling to names that differ only in case or spacing, across all inputs."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import has_rows, insert_rows, temp_table
from frtb.base.findings import quoted
from frtb.base.spelling import spelling, with_spellings
from frtb.loaders.context import Load
from frtb.loaders.formats.encodings import WINDOWS

_Columns = tuple[tuple[str, str], ...]
_NAMES = (
    ("input_key", "name"),
    ("input_constituent", "name"),
    ("input_csr_sensitivity_record", "security"),
    ("input_holding", "issuer"),
)


def unify_names(load: Load) -> None:
    """The commonest spelling wins. In a what-if the run's own does, so that added rows net with it."""
    has_tranches = has_rows(load.db, "input_tranche")
    for name in ("pool", "asset_class", "region") if has_tranches else ():
        _unify(load, name.replace("_", " "), (("input_tranche", name),), "true")
    _unify(load, "name", _NAMES, "true", has_tranches)
    _warn_of_two_encodings(load)
    _unify(load, "location", (("input_key", "location"),), "location != ''")
    _unify(load, "bucket", (("input_key", "bucket"),), "risk_class in ('DRC_SNC', 'DRC_SC')", has_tranches)


def _unify(load: Load, what: str, columns: _Columns, condition: str, has_tranches: bool = False) -> None:
    """A tranche's name and bucket are put together by a step, which finds their spellings in input_spelling."""
    databases = ["", "run.main."] if load.is_what_if else [""]
    places = []
    for database in databases:
        places += [(database, database + table, column) for table, column in columns]
        if what in ("name", "bucket") and (has_tranches or database):
            places.append((database, f"({sql.query('queries/load/tranche_names', database=database)})", what))
    texts = " union all ".join(
        f"select {column} as text, {bool(database)} as is_stored from {table} where {condition}"
        for database, table, column in places
    )
    uses = f"select text, max(is_stored) as is_stored, count(*) as use_count from ({texts}) group by text"
    respelled = []
    for (group,) in load.db.execute(sql.query("queries/load/spellings", uses=with_spellings(load.db, uses))).fetchall():
        chosen: dict[str, str] = {}
        for text in group:
            if (first := chosen.setdefault(spelling(text), text)) != text:
                respelled.append((text, first))
                load.report("note", "one-name", f"{what} {quoted(text)} is read as {quoted(first)}")
        if len(chosen) > 1:
            message = (
                f"{' and '.join(map(quoted, chosen.values()))} count as different; if they are one, spell it one way"
            )
            load.report("warning", "similar-names", message)
    respell(load, respelled, columns, condition)
    insert_rows(load.db, "input_spelling", [(what, *pair) for pair in respelled])


def _warn_of_two_encodings(load: Load) -> None:
    """Warn of a name that stands as both Société and SociÃ©tÃ©, as in a file that is only partly UTF-8."""
    if not any(finding.code == "encoding" for finding in load.findings):
        return
    texts = " union ".join(
        f"select {column} as text from {table}" for table, column in (*_NAMES, ("input_issuer", "issuer"))
    )
    names = [text for (text,) in load.db.execute(f"from ({texts}) where strlen(text) > length(text)").fetchall()]
    known = {spelling(name): name for name in names}
    for name in sorted(names):
        for form in (name, name.upper(), name.lower()):
            garbled = known.get(spelling(form.encode().decode(WINDOWS, "ignore")))
            if garbled:
                both = f"{quoted(name)} and {quoted(garbled)} count as different"
                load.report(
                    "warning", "similar-names", f"{both}, but seem one name in two encodings; save the file as UTF-8"
                )


def respell(load: Load, pairs: list[tuple[str, str]], columns: _Columns, condition: str) -> None:
    if not pairs:
        return
    temp_table(load.db, "respelling", "before varchar, after varchar", pairs)
    for table, column in columns:
        load.db.execute(
            f"update {table} set {column} = r.after from respelling as r where {column} = r.before and {condition}"
        )
