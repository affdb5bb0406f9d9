"""Store a sheet of positions or sensitivities in one of the workbook layouts."""

from __future__ import annotations

import re

from frtb import sql
from frtb.base.database import identifier
from frtb.base.findings import quoted
from frtb.loaders.context import Load, Rows
from frtb.loaders.layouts.workbooks import CSR_SENSITIVITIES, GIRR_POSITIONS
from frtb.loaders.pipeline.typed import read_typed
from frtb.loaders.schema import WHOLE
from frtb.loaders.values.words import fold

_GIVEN = {"given_bucket": ("bucket", "currency"), "given_rating": ("rating", "notch")}


def store_sheet(load: Load, rows: Rows) -> None:
    header, columns = rows.header, read_typed(load, rows)
    everything = ", ".join([rows.table_id, *columns, *(f"c{at}" for at in rows.labels.values())])
    is_readable = " and ".join(f"{name}_fault is null" for name in columns)
    load.report_query(sql.query("queries/load/identical_rows", is_readable=is_readable, columns=everything))
    load.report_query(sql.query("queries/load/sheet_findings", table=header.layout.table, is_readable=is_readable))
    if header.layout is CSR_SENSITIVITIES:
        _warn_of_split_buckets(load, rows)
    if header.layout is GIRR_POSITIONS:
        _warn_of_credit_shocks(load, rows)

    selected = [*columns, *(f"c{at} as {identifier(name)}" for name, at in rows.labels.items())]
    selected += [f"trim(c{header.positions[name]}) as {to}" for to in _GIVEN for name in _GIVEN[to] if name in columns]
    selected += [f"{name} as bucket_word" for name in _GIVEN["given_bucket"] if name in columns]
    known = {at: name for name, at in header.positions.items()}
    selected += load.split_labels(rows.table, header, lambda at: f"t.{known.get(at, f'c{at}')}")
    if not load.separate:
        selected.append(f"'{WHOLE}' as netting_group")
    given = {"table": header.layout.table, "first": rows.first_id}
    load.db.execute(sql.query("queries/load/sheet_rows", columns=", ".join(selected), **given))


def _warn_of_split_buckets(load: Load, rows: Rows) -> None:
    query = f"select {rows.table_id}, bucket, min(source_row) from typed as t where bucket is not null group by 1, 2"
    for table_id, bucket, row in sorted(load.db.execute(query).fetchall()):
        if split := load.words.buckets("CSR_NS").split(load.words.bucket("CSR_NS", bucket)):
            place = rows.tables[table_id], row, rows.header.positions["bucket"]
            load.report("warning", "split-bucket", f"{split}, in a risk table", *place)


def _warn_of_credit_shocks(load: Load, rows: Rows) -> None:
    """Prices under a shock to credit spreads have the same columns as those under a shock to rates."""
    heading, word = r"^csr|cs01|(credit|spread)(shock|shift|bump)", r"(?i)(?<![a-z])(csr|spreads?)(?![a-z])"
    for table in rows.tables.values():
        name = table.sheet or table.file
        hints = [title for title in rows.header.titles if re.search(heading, fold(title))]
        hints += [text for text in (name, table.file) if re.search(word, text) and "girr" not in fold(name)]
        if hints:
            message = (
                f"the shocked prices were read as GIRR's, but {quoted(hints[0])} suggests credit spreads; if they "
                "are, give their CVRs as CSR_NS curvature rows of a risk table"
            )
            load.report("warning", "shocks-may-be-credit", message, table, rows.header.row[0])
