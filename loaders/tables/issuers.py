"""Load the issuers and an index's constituents, and check what the steps make of them."""

from __future__ import annotations

from dataclasses import replace

from frtb import sql
from frtb.base.database import identifier, one_row
from frtb.base.spelling import with_spellings
from frtb.loaders.context import Load
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.reference import constituents
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.pipeline.typed import read_typed


def store_issuers(load: Load, table: Table, header: Header) -> None:
    first = _load(load, table, header, {"issuer": "issuer_spelling", "id": "id_spelling"})
    # In a what-if, the new file wins over the run's, issuer by issuer and id by id.
    load.db.execute(sql.query("queries/load/newer_issuers", first=first))
    load.report_query(sql.query("queries/load/issuer_findings"))
    has_exempt = one_row(load.db, "select exists (from input_issuer where exempt)")[0]
    if has_exempt and not load.words.rating.get("zero"):
        message = f"the {load.rules.name} rules have no zero weight, so the column exempt is ignored"
        load.report("note", "exempt-ignored", message, table)


def store_constituents(load: Load, table: Table, header: Header) -> None:
    header = replace(header, layout=constituents("%" in header.titles[header.positions["weight"]]))
    first = _load(load, table, header, {"index_name": "index_spelling", "name": "name_spelling"})
    numbers = "basel" if load.words.has_basel_numbers else "own"
    load.db.execute(f"""
        delete from input_constituent where source_id < {first}
            and index_spelling in (select index_spelling from input_constituent where source_id >= {first});
        update input_constituent set numbering = if(bucket in (select sector from rule_sector), 'sector', '{numbers}')
        where bucket is not null
    """)
    level = "warning" if "index-weights" in load.accepted else "error"
    load.report_query(sql.query("queries/load/constituent_findings"), [level, first])


def _load(load: Load, table: Table, header: Header, spelled: dict[str, str]) -> int:
    """`spelled` are the columns by which rows are looked up, each with the column that holds its spelling."""
    rows = data_rows(load, [table], header)
    source_id, columns, labels = rows.first_id, read_typed(load, rows), rows.labels
    texts = with_spellings(load.db, " union ".join(f"select {name} as text from typed" for name in spelled))
    selected = [*(f"t.{name}" for name in columns), *(f"t.c{at} as {identifier(name)}" for name, at in labels.items())]
    selected += [f"of_{name}.spelling as {column}" for name, column in spelled.items()]
    joins = " ".join(f"left join {texts} as of_{name} on t.{name} = of_{name}.text" for name in spelled)
    load.db.execute(f"""
        insert into {header.layout.table} by name select t.source_id, t.source_row, {", ".join(selected)}
        from typed as t {joins} order by t.source_id, t.source_row
    """)
    return source_id


def spell_names(load: Load) -> None:
    """Give each key the spelling by which it is looked up. A sheet's names take their issuer's, so that both net."""
    if not load.has_reference:
        return
    texts = "select name as text from input_key union select security from input_csr_sensitivity_record"
    spelled = with_spellings(load.db, f"{texts} union select issuer from input_holding")
    load.db.execute(f"update input_key set name_spelling = s.spelling from {spelled} as s where name = s.text")
    issuers = "(select issuer_spelling, arg_min(issuer, (source_id, source_row)) as known from input_issuer group by 1)"
    for table, column in (("input_csr_sensitivity_record", "security"), ("input_holding", "issuer")):
        if one_row(load.db, f"select exists (from {table})")[0]:
            load.db.execute(f"""
                update {table} set {column} = i.known from {spelled} as s, {issuers} as i
                where {column} = s.text and s.spelling = i.issuer_spelling
            """)
