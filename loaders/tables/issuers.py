"""The issuers, as a security master has them. A fault is stored, and refuses only a run that needs its row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from frtb import sql
from frtb.base.database import has_rows, identifier, one_row
from frtb.base.findings import quoted
from frtb.base.spelling import with_spellings
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header, titles
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.layouts.reference import ID_HEADINGS, RATINGS
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.pipeline.typed import read_typed
from frtb.loaders.values.units import scale_in
from frtb.loaders.values.words import fold

_TERM = "(rtg|ratings?|lt|longterm|issuer|credit|global|bond)"
_AGENCY = re.compile(
    rf"{_TERM}*(s(and|n)?p|standard(and)?poors|moodys?|fitch|(morningstar)?dbrs|kbra|kroll|jcr|(scope|ri)(?=rat)){_TERM}*"
)
_MARKET_CAP = re.compile(
    r"(market|mkt)cap(itali[sz]ation)?(in)?([a-z]{3})?(k|m|mm|mn|bn|[mb]illions?|thousands|000s?)?"
)
_LEAST_CAP = 1e7


def store_issuers(load: Load, table: Table, header: Header, feed: Feed | None) -> None:
    header = _with_vendors_headings(load, table, header)
    rows = data_rows(load, [table], header, feed and replace(feed, header=header))
    columns = read_typed(load, rows, is_lenient=[column.name for column in header.layout.columns])
    given = [f"t.c{header.positions[name]} as given_{name}" for name in RATINGS if name in header.positions]
    if id_columns := find_id_columns(load, rows):
        load.db.execute(sql.query("queries/load/row_for_each_id", id_columns=id_columns))
        given.append("t.is_ticker")
    store_named(load, rows, [*columns, *given], {"issuer": "issuer_spelling", "id": "id_spelling"})
    if id_columns:
        load.db.execute(sql.query("queries/load/shared_tickers"), [rows.first_id])
    # In a what-if, the new file wins over the run's, issuer by issuer and id by id.
    load.db.execute(sql.query("queries/load/newer_issuers", first=rows.first_id))
    load.db.execute(sql.query("queries/load/issuer_faults", first=rows.first_id, names=columns))
    has_exempt, largest = one_row(load.db, "select bool_or(exempt), max(market_cap) from typed")
    if has_exempt and not load.words.rating.get("zero"):
        message = f"the {load.rules.name} rules have no zero weight, so the column exempt is ignored"
        load.report("note", "exempt-ignored", message, table)
    if largest:
        at = header.positions["market_cap"]
        said = [header.titles[at], *(" ".join(titles(row)) for row in table.head if row[0] < header.row[0])]
        scale = next(filter(None, map(scale_in, said)), None)
        if scale or largest < _LEAST_CAP:
            found = f"the table says {quoted(scale)}" if scale else f"the largest is only {largest:,.0f}"
            message = f"market capitalisations count as written, but {found}; multiply them out, as with a map"
            load.report("warning", "stated-scale", message, rows, at=at)


def find_id_columns(load: Load, rows: Rows) -> dict[int, bool]:
    """The positions of the columns that hold ids, each with whether they are tickers."""
    titles = rows.header.titles
    found = {at: fold(titles[at]) == "ticker" for at in rows.header.further if fold(titles[at]) in ID_HEADINGS}
    for at in found:
        load.note_use(rows.first_id, titles[at], "id")
    return found


def _with_vendors_headings(load: Load, table: Table, header: Header) -> Header:
    """Read the agencies' columns as the ratings, if there is no column rating. They stay labels too."""
    found = {}
    if "rating" not in header.positions:
        free = [name for name in RATINGS if name not in header.positions]
        agencies = [at for at in header.further if _AGENCY.fullmatch(fold(header.titles[at]))]
        found = dict(zip(free, agencies, strict=False))
        for at in agencies[len(free) :]:
            message = f"the column {header.titles[at]} is not read, since only three ratings are; choose them in a map"
            load.report("warning", "column-not-read", message, table, header.row[0], at, header.titles[at])
    for at in () if "market_cap" in header.positions else header.further:
        title = header.titles[at]
        is_in_ours = not {*re.findall(r"\b[A-Z]{3}\b", title)} - {load.currency, "CAP", "MKT"}
        if _MARKET_CAP.fullmatch(fold(title)) and is_in_ours and not fold(title).endswith(("ccy", "cur")):
            found.setdefault("market_cap", at)
    return replace(header, positions=header.positions | found, borrowed=tuple(found.values()))


def store_named(load: Load, rows: Rows, columns: Sequence[str], spelled: Mapping[str, str]) -> None:
    """Store the typed rows. `spelled` are the columns by which they are looked up, each with that of its spelling."""
    texts = with_spellings(load.db, " union ".join(f"select {name} as text from typed" for name in spelled))
    selected = [*columns, *(f"t.c{at} as {identifier(name)}" for name, at in rows.labels.items())]
    selected += [f"of_{name}.spelling as {column}" for name, column in spelled.items()]
    joins = " ".join(f"left join {texts} as of_{name} on t.{name} = of_{name}.text" for name in spelled)
    listed = f"select t.source_id, t.source_row, {', '.join(selected)} from typed as t {joins} order by t.place"
    load.db.execute(f"insert into {rows.header.layout.table} by name {listed}")


def spell_names(load: Load) -> None:
    """Give each key and each constituent the spelling by which its issuer is looked up."""
    if not load.has_reference:
        return
    texts = "select name as text from input_key union select security from input_csr_sensitivity_record"
    spelled = with_spellings(load.db, f"{texts} union select issuer from input_holding")
    load.db.execute(sql.query("queries/load/spelled_names", spelled=spelled))
    if has_rows(load.db, "input_constituent"):
        load.db.execute(sql.query("queries/load/found_constituents"))
