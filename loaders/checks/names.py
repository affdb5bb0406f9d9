"""Give one spelling to names that differ only in case or spacing, across all inputs."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import insert_rows, one_row
from frtb.base.findings import Finding, quoted
from frtb.loaders.context import Load

_NAMES = (("input_risk_key", "name"), ("input_csr_sensitivity", "security"), ("input_holding", "issuer"))


def unify_names(load: Load, *copies: tuple[str, str]) -> None:
    """Spacing was tidied as each column was read, which leaves case. `copies` are further tables' columns of names."""
    (has_tranches,) = one_row(load.db, "select exists (from input_tranche)")
    for what, columns, condition in (
        ("name", _NAMES + copies, "true"),
        ("location", (("input_risk_key", "location"),), "location != ''"),
        ("bucket", (("input_risk_key", "bucket"),), "risk_class in ('DRC_SNC', 'DRC_SC')"),
        *(
            (name.replace("_", " "), (("input_tranche", name),), "true")
            for name in ("pool", "asset_class", "region")
            if has_tranches
        ),
    ):
        texts = " union all ".join(
            f"select {column} as text from {table} where {condition}" for table, column in columns
        )
        groups = load.db.execute(sql.query("queries/load/spellings", texts=texts)).fetchall()
        respelled = []
        for (spellings,) in groups:
            chosen: dict[str, str] = {}
            for text in spellings:
                if (first := chosen.setdefault(text.lower(), text)) != text:
                    respelled.append((text, first))
                    load.findings.append(
                        Finding("note", "one-name", f"{what} {quoted(text)} is read as {quoted(first)}")
                    )
            if len(chosen) > 1:
                listed = " and ".join(map(quoted, chosen.values()))
                message = f"{listed} count as different; if they are one, spell it one way"
                load.findings.append(Finding("warning", "similar-names", message))
        respell(load, respelled, columns, condition)


def unify_currencies(load: Load) -> None:
    """A sheet's offshore currency goes to its onshore bucket. A risk table's went there as its keys were read."""
    for variant, currency in load.words.onshore.items():
        pair = [variant, currency]
        load.db.execute("update input_girr_sensitivity set offshore_code = $1, currency = $2 where currency = $1", pair)
        load.db.execute("update input_girr_position set currency = $2 where currency = $1", pair)


def respell(load: Load, pairs: list[tuple[str, str]], columns: tuple[tuple[str, str], ...], condition: str) -> None:
    if not pairs:
        return
    load.db.execute("create or replace temp table respelling (before varchar, after varchar)")
    insert_rows(load.db, "respelling", pairs)
    for table, column in columns:
        load.db.execute(f"update {table} set {column} = after from respelling where {column} = before and {condition}")
