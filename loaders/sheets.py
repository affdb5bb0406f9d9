"""Load a sheet of positions or sensitivities in one of the workbook layouts."""

from __future__ import annotations

from frtb import sql
from frtb.base.database import identifier
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.layouts.workbooks import CSR_SENSITIVITIES
from frtb.loaders.values import kinds

from .cleaning import clean, fault_findings
from .context import Load
from .schema import ROW_TABLES, ROWS_PER_SHEET, WHOLE
from .staging import stage


def read_typed(load: Load, table: Table, header: Header) -> tuple[int, list[str], dict[str, int]]:
    """Fill the temporary table `typed`, and report its faults. Returns its source_id, its columns and its labels."""
    layout = header.layout
    source_id = load.add_source(table, layout.name, layout.table)
    further = load.add_columns(source_id, table, header)
    staged = stage(load, table, header, source_id, is_small=True)
    columns = {column.name: (header.positions.get(column.name), column.kind) for column in layout.columns}
    if "maturity" in columns:
        columns["years_left"] = columns["maturity"][0], kinds.YEARS_LEFT
    cleaned = clean(load, table, "staged", columns, staged.typed)
    load.db.execute(
        f"create or replace temp table typed as select t.*, {cleaned.select} from staged as t {cleaned.joins}"
    )

    blanks = {
        column.name: "" if column.may_be_blank else f"{column.header} is blank; give a value"
        for column in layout.columns
    }
    queries = [fault_findings(blanks, "typed")]
    is_readable = " and ".join([f"{name}_fault is null" for name in cleaned.faulty] or ["true"])
    for check in layout.checks:
        condition = f"({check.condition}) and {is_readable if 'is null' in check.condition else 'true'}"
        queries.append(
            f"select '{check.level}' as level, '{check.code}' as code, {check.message} as message, source_id, "
            f"source_row, '{check.column}' as column_name from typed where {condition}"
        )
    if layout.table in ROW_TABLES:
        everything = ", ".join([*columns, *(f"c{at}" for at in further.values())])
        queries.append(sql.query("queries/load/identical_rows", is_readable=is_readable, columns=everything))
    load.report_query(" union all ".join(f"({query})" for query in queries))
    return source_id, list(columns), further


def load_sheet(load: Load, table: Table, header: Header) -> None:
    layout, (source_id, columns, further) = header.layout, read_typed(load, table, header)
    given = {"given_bucket": ("bucket", "currency"), "given_rating": ("rating", "notch")}
    words = [f"trim(c{header.positions[name]}) as {to}" for to in given for name in given[to] if name in columns]
    words += [f"{name} as bucket_word" for name in given["given_bucket"] if name in columns]
    if layout is CSR_SENSITIVITIES:
        _warn_of_split_buckets(load, table, header)

    selected = [*columns, *words, *(f"c{at} as {identifier(name)}" for name, at in further.items())]
    known = {at: name for name, at in header.positions.items()}
    selected += load.split_labels(table, header, lambda at: known.get(at, f"c{at}"))
    selected += [f"'{WHOLE}' as netting_group"] * (not load.separate)
    load.db.execute(f"""
        update input_source
        set first_row_id = 1 - (source_id + 1) * {ROWS_PER_SHEET}, last_row_id = -source_id * {ROWS_PER_SHEET}
        where source_id >= {source_id}
    """)
    load.db.execute(f"""
        insert into {layout.table} by name
        select -(source_id::bigint * {ROWS_PER_SHEET} + source_row) as row_id, source_id, s.file as source_file,
            s.sheet as source_sheet, source_row, {", ".join(selected)}
        from typed inner join (select source_id, file, sheet from input_source) as s using (source_id)
        order by source_id, source_row
    """)


def _warn_of_split_buckets(load: Load, table: Table, header: Header) -> None:
    query = "select bucket, min(source_row) from typed where bucket is not null group by 1 order by 2"
    for bucket, row in load.db.execute(query).fetchall():
        if message := load.words.buckets("CSR_NS").split(load.words.bucket("CSR_NS", bucket)):
            load.report(
                "warning", "split-bucket", f"{message}, in a risk table", table, row, header.positions["bucket"]
            )
