"""The constituents of indices and funds, as their managers publish them."""

from __future__ import annotations

from dataclasses import replace

from frtb import sql
from frtb.base.database import has_rows, identifier, records
from frtb.loaders.context import Load, Rows
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.maps import Feed
from frtb.loaders.layouts.reference import constituents
from frtb.loaders.pipeline.stages import data_rows
from frtb.loaders.pipeline.typed import read_typed

from .file_dates import sole_date
from .issuers import find_id_columns, store_named

_MOST_MONTHS = 3
_AT_EACH_INDEX = """
    select ? as level, 'constituents-date' as code, ? as message, source_id, min(source_row) as source_row,
        ? as column_name
    from typed group by source_id, index_name
"""


def store_constituents(load: Load, index: str, table: Table, header: Header, feed: Feed | None) -> None:
    """Store a table of constituents. `index` is the name of the index for rows that have none."""
    header = replace(header, layout=constituents("%" in header.titles[header.positions["weight"]], bool(index)))
    rows = data_rows(load, [table], header, feed and replace(feed, header=header))
    columns = read_typed(load, rows)
    load.db.execute("update typed set index_name = coalesce(index_name, ?)", [index or None])
    given = [f"t.c{at} as given_rating" for name, at in header.positions.items() if name == "rating"]
    id_columns = find_id_columns(load, rows)
    for name, are_tickers in (("id_spellings", False), ("ticker_spellings", True)):
        cells = [f"lower(trim(t.c{at}))" for at, is_ticker in id_columns.items() if is_ticker == are_tickers]
        given.append(f"[{', '.join(cells)}]::varchar[] as {name}")
    store_named(load, rows, [*columns, *given], {"index_name": "index_spelling", "name": "name_spelling"})
    _check_date(load, rows)


def _check_date(load: Load, rows: Rows) -> None:
    """Report a fund's holdings that are over three months old, and so probably wrong."""
    dating = sole_date(load, rows, records(load.db, "from typed order by place")) if rows.header.further else None
    if dating is None:
        return
    at, day = dating
    months = 12 * (load.as_of.year - day.year) + load.as_of.month - day.month
    if (months, load.as_of.day) > (_MOST_MONTHS, day.day):
        message = f"these holdings are of {day}, over three months before the run; give newer ones"
        level = "warning" if load.is_dated else "note"
        load.report_query(_AT_EACH_INDEX, [level, message, rows.header.titles[at]])


def check_constituents(load: Load) -> None:
    """Once all their files are stored. In a what-if, an index that they have replaces the run's."""
    if "constituents" not in load.reading.static_data or not load.sources:
        return
    first, numbers = load.first_id, "basel" if load.words.has_basel_numbers else "own"
    load.report_query(sql.query("queries/load/weights_in_percent"), [first])
    load.db.execute(sql.query("queries/load/settled_constituents", first=first, numbers=numbers))
    query = "select distinct column_name from input_column inner join input_source using (source_id) "
    labels = load.db.execute(f"{query} where is_label and input_table = 'input_constituent' and source_id >= {first}")
    cells = ", ".join(["bucket", "given_rating", *(identifier(name) for (name,) in labels.fetchall())])
    level = "warning" if "index-weights" in load.accepted else "error"
    load.report_query(sql.query("queries/load/constituent_findings", columns=cells), [level, first])
    load.db.execute(sql.query("queries/load/deferred_index_faults", first=first))
    if has_rows(load.db, "input_constituent_fault where level = 'error'"):
        message = (
            "some indices have faults, which refuse only a run that holds them; input_constituent_fault lists them"
        )
        load.report("note", "unused-index-faults", message)
