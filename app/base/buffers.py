"""A query's columns as bytes, through Arrow's C stream interface, with nothing turned into text or Python objects.

The structures are those of https://arrow.apache.org/docs/format/CStreamInterface.html, which are frozen. Reading them
here spares every run the import of an Arrow library.
"""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import duckdb

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_WIDTHS = {"TINYINT": 1, "INTEGER": 4, "DATE": 4, "BIGINT": 8, "DOUBLE": 8}


class _Array(ctypes.Structure):
    pass


_Array._fields_ = [
    *((name, ctypes.c_int64) for name in ("length", "null_count", "offset", "n_buffers", "n_children")),
    ("buffers", ctypes.POINTER(ctypes.c_void_p)),
    ("children", ctypes.POINTER(ctypes.POINTER(_Array))),
    ("dictionary", ctypes.c_void_p),
    ("release", ctypes.CFUNCTYPE(None, ctypes.POINTER(_Array))),
    ("private_data", ctypes.c_void_p),
]


class _Stream(ctypes.Structure):
    _fields_ = (
        ("get_schema", ctypes.c_void_p),
        ("get_next", ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(_Array))),
        ("get_last_error", ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_void_p)),
        ("release", ctypes.c_void_p),
        ("private_data", ctypes.c_void_p),
    )


_address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def column_bytes(db: DuckDBPyConnection, query: str) -> Iterator[list[memoryview]]:
    """Batch by batch, the values of each column end to end. The bytes last only until the next batch is asked for.

    Each column must be VARCHAR or one of _WIDTHS, and hold no null.
    """
    relation = db.sql(query)
    widths = [None if str(kind) == "VARCHAR" else _WIDTHS[str(kind)] for kind in relation.types]
    (is_large,) = db.execute("select current_setting('arrow_large_buffer_size')").fetchall()[0]
    capsule = relation.__arrow_c_stream__()
    address = _address(capsule, b"arrow_array_stream")
    stream = _Stream.from_address(address)
    while True:
        batch = _Array()
        if stream.get_next(address, batch):
            raise duckdb.IOException((stream.get_last_error(address) or b"").decode(errors="replace"))
        if not batch.release:
            return
        try:
            yield _columns(batch, widths, ctypes.c_int64 if is_large else ctypes.c_int32)
        finally:
            batch.release(batch)


def _columns(batch: _Array, widths: Sequence[int | None], offset_type: Any) -> list[memoryview]:
    views = []
    for at, width in enumerate(widths):
        column = batch.children[at][0]
        if column.null_count or column.offset or column.dictionary or column.n_buffers != (2 if width else 3):
            raise ValueError("the column is not laid out as plain values")
        if width:
            start, size = column.buffers[1], width * column.length
        else:
            start, size = column.buffers[2], ctypes.cast(column.buffers[1], ctypes.POINTER(offset_type))[column.length]
        views.append(memoryview((ctypes.c_char * size).from_address(start) if size else b""))
    return views
