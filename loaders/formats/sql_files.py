"""The text of a .sql file: a map, a bank's own view, or a query."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import NamedTuple

from frtb.base.findings import refusal

from .encodings import encoding_of
from .folders import printable


class SqlFile(NamedTuple):
    file: str
    """The file's name, with no folder."""
    text: str
    sha256: str


def read_sql_file(path: Path, code: str) -> SqlFile:
    """Read a .sql file, or refuse it under this code."""
    file = printable(path.name)
    try:
        content = path.read_bytes()
        text = content.decode(encoding_of(content) or "utf-8")
    except OSError as error:
        raise refusal(code, f"the file cannot be read: {error.strerror}", file) from None
    except UnicodeError:
        raise refusal(code, "the file cannot be read as text; save it as UTF-8", file) from None
    return SqlFile(file, text, hashlib.sha256(content).hexdigest())
