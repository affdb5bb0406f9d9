"""A job file: a run's arguments in TOML, under their Python names."""

from __future__ import annotations

import glob
import hashlib
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from frtb.base.database import first_line
from frtb.base.findings import quoted, wrong_usage
from frtb.loaders.rules.folder import BUILT_IN

from . import options

_PATHS = ("out", "fx", "issuers", "adjustments", "limits", "previous", "rules")
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("report", "workbooks", "strict", "all_dates"), bool),
    **dict.fromkeys(("set", "unit"), dict),
    **dict.fromkeys(("inputs", "by", "separate", "accept", "label", "sql"), str | list),
    **dict.fromkeys(("map", "lookup", "constituents"), str | list | dict),
    **dict.fromkeys(("jump_ratio", "jump_share"), int | float),
    **{"threads": int, "as_of": str | date},
}
"""The type of each key of a job file. Any other key is text."""
_BACKSLASHES = "a backslash within double quotes begins an escape, so write a path with / or within 'single quotes'"
_DATE_CODES = "aAbBcCdDeFgGhHIjmMpRSTuUVwWxXyY%"
"""The codes of strftime that every system has, and that give no control character."""


@dataclass(frozen=True)
class Job:
    file: str
    text: str
    sha256: str


def read_job(path: Path, given: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The run's arguments. Those `given` win over the file's, and `set` and `unit` win key by key."""
    try:
        content = path.read_bytes()
        stated = tomllib.loads(text := content.decode("utf-8-sig"))
    except UnicodeError:
        raise wrong_usage("bad-job", f"{path.name} is not UTF-8, as TOML must be; save it as UTF-8") from None
    except (OSError, ValueError) as error:
        advice = f"; {_BACKSLASHES}" if re.search(r"(?i)escape|hex value", str(error)) else ""
        if "Invalid statement" in str(error) or "Expected '='" in str(error):
            advice = "; it must be TOML, saved as UTF-8"
        raise wrong_usage("bad-job", f"{path.name} cannot be read: {first_line(error)}{advice}") from None
    for key, value in stated.items():
        if key not in known:
            nearest = get_close_matches(key, known, 1, 0)[0]
            raise wrong_usage("bad-job", f"{path.name}: the key {quoted(key)} is unknown; the nearest is {nearest}")
        items = value if isinstance(value, list) else []
        if not isinstance(value, _TYPES.get(key, str)) or not all(isinstance(item, str) for item in items):
            raise wrong_usage("bad-job", f"{path.name}: {key} cannot be {value!r}")
    day = options.as_of_date(given.get("as_of") or stated.get("as_of"))

    def placed(name: str, is_pattern: bool = False, is_output: bool = False) -> str:
        if re.search("[\x00-\x1f\x7f]", name := str(name)):
            raise wrong_usage("bad-job", f"{path.name}: the path {name!r} holds a control character; {_BACKSLASHES}")
        name = _with_date(name, day, path.name)
        is_there = not is_output and ("://" in name or (path.parent / name.partition("::")[0]).exists())
        if re.search("[{}]", name) and not is_there:
            message = f"{path.name}: {quoted(name)} has unknown braces; only {{as_of}} or {{as_of:%Y%m%d}} is filled in"
            raise wrong_usage("bad-job", message)
        is_literal = not (is_pattern and re.search(r"[*?\[]", name)) or (path.parent / name).exists()
        folder = str(path.parent) if is_literal else glob.escape(str(path.parent))
        return name if "://" in name or folder == "." else os.path.join(folder, name)

    def paired(text: str) -> str:
        is_path = "=" not in text or (path.parent / _with_date(text, day, path.name).partition("::")[0]).exists()
        name, sign, file = ("", "", text) if is_path else text.rpartition("=")
        return _with_date(name, day, path.name) + sign + placed(file)

    arguments = stated | {
        key: placed(stated[key], is_output=key in ("out", "previous")) for key in _PATHS if key in stated
    }
    if stated.get("rules") in BUILT_IN:
        arguments["rules"] = stated["rules"]
    arguments["inputs"] = [placed(name, is_pattern=True) for name in options.several_of(stated.get("inputs"))]
    if "sql" in stated:
        arguments["sql"] = [placed(name) for name in options.several_of(stated["sql"])]
    for key in stated.keys() & {"map", "lookup", "constituents"}:
        value = stated[key]
        is_table = isinstance(value, dict)
        arguments[key] = (
            {_with_date(name, day, path.name): placed(value[name]) for name in value}
            if is_table
            else list(map(paired, options.several_of(value)))
        )
    merged = {
        key: stated.get(key, {}) | dict(options.pairs(given.get(key), f"--{key}", "KEY=VALUE"))
        for key in ("set", "unit")
    }
    return arguments | dict(given) | merged | {"job": Job(path.name, text, hashlib.sha256(content).hexdigest())}


def _with_date(text: str, day: date, file: str) -> str:
    return re.sub(r"\{as_of(?::([^}]*))?\}", lambda match: _formatted(day, match[1] or "%F", file), text)


def _formatted(day: date, form: str, file: str) -> str:
    """Format a date as strftime does.

    Unix drops a leading zero for %-d and Windows for %#d, and here both do on either.
    """

    def part(match: re.Match[str]) -> str:
        if not match[2] or match[2] not in _DATE_CODES:
            raise wrong_usage("bad-job", f"{file}: the date format has {quoted(match[0])}; use codes such as %Y%m%d")
        text = day.strftime(f"%{match[2]}")
        return (text.lstrip("0 ") or "0") if match[1] else text

    return re.sub(r"%([-#]?)(.?)", part, form)
