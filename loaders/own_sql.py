"""The files of --sql, and the headers that say what is to be done with each one's rows."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from frtb.base.findings import Finding, InputError, quoted, refusal
from frtb.loaders.formats.folders import printable
from frtb.loaders.formats.sql_files import SqlFile, read_sql_file

CODE = "bad-sql"
LAYOUT = "own sql"
"""The layout that these files have in input_source."""
_OPENING_COMMENT = re.compile(r"(?:\s*(?:--[^\r\n]*|/\*(?s:.*?)\*/))*")
_HEADER = re.compile(r"(?i)(check|sheet)\s*:(.*)|(\w+):(\s.*|)")
_LATE_HEADER = re.compile(r"(?im)^[ \t]*--\s*(check:\s*(?:warning|error)\s*$|sheet:)")


@dataclass
class OwnFile:
    """A file NAME.sql, which becomes the view own.NAME."""

    source: SqlFile
    comment: str = ""
    check: str | None = None
    """The level of its rows, warning or error, if it is a check."""
    sheet: str | None = None
    """Its title in the reports, if it is to be there."""
    faults: list[Finding] = field(default_factory=list)

    @property
    def name(self) -> str:
        return Path(self.source.file).stem

    @property
    def code(self) -> str:
        """The code of its findings, which is one word."""
        return "-".join(["own", *self.name.split()])

    def refuse(self, message: str, code: str = CODE) -> None:
        self.faults.append(Finding("error", code, message, self.source.file))


def read_own_files(given: Iterable[Path]) -> list[OwnFile]:
    """Read each file, and each .sql file in each folder.

    Faults are kept with the files, so that all are told at once.
    """
    files = []
    paths = {path.resolve(): path for each in given for path in _files_of(each)}
    for path in paths.values():
        try:
            files.append(with_headers(read_sql_file(path, CODE)))
        except InputError as error:
            files.append(OwnFile(SqlFile(printable(path.name), "", ""), faults=error.faults))
    return files


def _files_of(path: Path) -> list[Path]:
    if not path.exists():
        raise refusal(CODE, "there is no such file or folder", printable(path))
    if not path.is_dir():
        return [path]
    found = [each for each in sorted(path.iterdir()) if each.suffix.lower() == ".sql" and each.name[0] not in ".~"]
    if not found:
        message = "this folder has no .sql file, and subfolders are not read"
        raise refusal(CODE, message, printable(path))
    return found


def with_headers(source: SqlFile) -> OwnFile:
    """Read the opening comment. A line such as `Check: warning` is a header, and the others describe the view."""
    file, description = OwnFile(source), []
    opening = _OPENING_COMMENT.match(source.text)
    assert opening is not None
    for line in re.sub(r"(?m)^\s*(--+|/\*+|\*+(?!/))|\*+/\s*$", "", opening[0]).splitlines():
        if header := _HEADER.fullmatch(line.strip()):
            _take_header(file, header[1] or header[3], (header[2] or header[4] or "").strip())
        else:
            description += line.split()
    file.comment = " ".join(description)
    if late := _LATE_HEADER.search(source.text, opening.end()):
        file.refuse(f"the header {quoted(late[1].strip())} stands below the start of the select; move it to the top")
    return file


def _take_header(file: OwnFile, key: str, value: str) -> None:
    if key.lower() not in ("check", "sheet"):
        file.refuse(
            f"the header {quoted(key + ':')} is unknown; use Check: or Sheet:, or write the line without a colon"
        )
    elif getattr(file, key.lower()) is not None:
        file.refuse(f"the header {key}: is given twice; keep one")
    elif key.lower() == "sheet":
        file.sheet = value
    elif value.lower() in ("warning", "error"):
        file.check = value.lower()
    else:
        file.refuse(f"the header Check: cannot be {quoted(value)}; use warning or error")
