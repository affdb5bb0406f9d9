"""Parquet files, DataFrames and Arrow streams, whose columns DuckDB reads as they are."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base import limits
from frtb.base.database import columns_of, file_literal, first_line, identifier, literal, one_row, path_text
from frtb.base.digests import table_digests
from frtb.base.findings import refusal

from .fingerprint import Fingerprint
from .tables import Cell, Part, Relation, Row, Table

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection


def read_parquet(
    db: DuckDBPyConnection, files: dict[Path, str], partitions: Sequence[Mapping[str, str | None]] = ()
) -> Table:
    """One table from these files, given with the names that findings call them by, and their folders' values."""
    import duckdb

    parts: list[Part] = []
    for path, name in files.items():
        try:
            fingerprint = Fingerprint(path)
            ((rows,),) = db.execute(f"select num_rows from parquet_file_metadata({file_literal(path)})").fetchall()
        except (OSError, duckdb.Error) as error:
            raise refusal(
                "broken-file", f"the Parquet file is damaged or cut off ({first_line(error)})", name
            ) from None
        partition = repr(partitions[len(parts)]) if any(partitions) else ""
        parts.append(Part(name, fingerprint.sha256, rows, partition, fingerprint.has_changed))
    only = next(iter(files)) if len(files) == 1 and not any(partitions) else None
    listed = file_literal(only) if only else f"[{', '.join(map(file_literal, files))}]"
    options = f"{listed}, union_by_name = true, hive_partitioning = false"
    source = f"read_parquet({options})"
    keys = dict.fromkeys(key for partition in partitions for key in partition)
    if keys:
        # DuckDB's own partitioning would also take keys from the folders above the given one.
        own = [
            identifier(name) for name in columns_of(db, f"from {source}") if name.lower() not in map(str.lower, keys)
        ]
        # A column of the user's may have any name, file_index included, so ours is drawn at random.
        file_column = f"file_{os.urandom(8).hex()}"
        place = f"list_position([{', '.join(literal(path_text(path)) for path in files)}], {file_column})"
        for key in keys:
            values = ", ".join(literal(partition.get(key) or "") for partition in partitions)
            own.append(f"nullif([{values}][coalesce({place}, error('unknown file'))], '') as {identifier(key)}")
        source = f"(select {', '.join(own)} from read_parquet({options}, filename = '{file_column}'))"
    written = {
        *keys,
        *(name for (name,) in db.execute(f"select distinct name from parquet_schema({listed})").fetchall()),
    }
    # DuckDB makes Amount_1 of an Amount beside an amount, which would hide that there are two.
    headers = [name if name in written else re.sub(r"_[0-9]+$", "", name) for name in columns_of(db, f"from {source}")]
    return query_table(db, source, tuple(parts), headers, only)


def parquet_columns(db: DuckDBPyConnection, path: Path) -> tuple[object, ...]:
    """What files must share to be read as one table. A file that cannot be read shares it with none."""
    import duckdb

    try:
        return tuple(db.execute(f"select name, type from parquet_schema({file_literal(path)})").fetchall())
    except duckdb.Error:
        return (path,)


def read_frame(db: DuckDBPyConnection, frame: pd.DataFrame, number: int | str) -> Table:
    import pandas as pd

    name, headers = f"DataFrame {number}", [str(header) for header in frame.columns]
    if any(level is not None and str(level) not in headers for level in frame.index.names):
        frame = frame.reset_index()
        headers = [str(header) for header in frame.columns]
    if not headers:
        raise refusal("empty-file", "the DataFrame has no columns", name)
    plain = pd.DataFrame({f"c{at}": _plain(frame.iloc[:, at]) for at in range(len(headers))})
    db.register(f"frame_{number}", plain)
    digest = hashlib.sha256(
        repr(headers).encode() + pd.util.hash_pandas_object(plain, index=False).to_numpy().tobytes()
    )
    return query_table(db, f"frame_{number}", (Part(name, digest.hexdigest, len(plain)),), headers)


def read_stream(db: DuckDBPyConnection, given: Any, number: int | str) -> Table:
    """Read anything that offers the Arrow stream interface.

    A stream may be good for one reading only, so it is copied.
    """
    import duckdb
    import nanoarrow

    name, held = f"Table {number}", f"stream_{number}"
    stream = nanoarrow.c_array_stream(given)
    headers = [column.name or "" for column in stream.get_schema().children]
    try:
        db.register("arrow_stream", stream.__arrow_c_stream__())
        (count,) = one_row(db, f"create or replace temp table {held} as from arrow_stream")
    except duckdb.Error as error:
        raise refusal("broken-file", f"the table cannot be read: {first_line(error)}", name) from None
    finally:
        db.unregister("arrow_stream")
    part = Part(name, lambda: table_digests(db, [held], "temp.main")[held][1], count)
    return query_table(db, held, (part,), headers)


def _plain(column: pd.Series) -> pd.Series:
    """DuckDB would guess the type of a column of mixed objects from a sample, so such a column goes as text."""
    import pandas as pd

    column = column.reset_index(drop=True)
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        # As text it keeps its offset, and is read as it would be in a file.
        return column.astype("string")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _plain(pd.Series(column.to_numpy()))
    if pd.api.types.is_numeric_dtype(column) or pd.api.types.is_datetime64_dtype(column):
        return column
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        column = pd.Series(map(_as_in_a_typed_column, column), dtype=object)
    return column.astype("string")


def _as_in_a_typed_column(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def query_table(
    db: DuckDBPyConnection,
    source: str,
    parts: tuple[Part, ...],
    headers: Sequence[str] | None = None,
    path: Path | None = None,
) -> Table:
    """A table from anything that can stand after FROM. Its header is row 0, so its first row is row 1."""
    described = db.execute(f"describe from {source}").fetchall()
    if len(described) > limits.COLUMNS:
        raise refusal("too-large", f"the table has over {limits.COLUMNS:,} columns", parts[0].file)
    names = ", ".join(f"c{position}" for position in range(len(described)))
    if any("WITH TIME ZONE" in str(column[1]) for column in described):
        # Otherwise a maturity's day would depend on where the run is made.
        db.execute("set timezone = 'UTC'")
    types, count = tuple(str(column[1]) for column in described), sum(part.rows for part in parts)
    relation = Relation(f"from {source} as t({names})", types, expected_rows=count, path=path)
    header: Row = (0, list[Cell](headers or [column[0] for column in described]))

    def fetched(limit: str) -> list[Row]:
        found = db.execute(f"select columns(*)::varchar from ({relation.query}) {limit}").fetchall()
        return [(number, list(cells)) for number, cells in enumerate(found, 1)]

    return Table(
        parts,
        [header],
        rows=lambda: iter([header, *fetched("")]),
        first_rows=cache(lambda: fetched("limit 20")),
        relation=lambda _: relation,
        letters={},
    )
