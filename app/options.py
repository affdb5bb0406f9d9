"""Check the options of a run, whether they come from the command line or from Python."""

from __future__ import annotations

import codecs
import glob
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from frtb.base.findings import one_of, quoted, wrong_usage
from frtb.loaders.formats.sql_files import read_sql_file
from frtb.loaders.layouts.reading import Reading
from frtb.loaders.own_sql import OwnFile, read_own_files
from frtb.loaders.values.words import fold

if TYPE_CHECKING:
    from frtb.analysis.filing import Filing

PathLike = str | os.PathLike[str]
Maps = PathLike | Sequence[PathLike] | Mapping[str, PathLike]
Pairs = str | Sequence[str] | Mapping[str, Any]


def several_of(given: Any) -> tuple[Any, ...]:
    """The values of a flag that may be repeated. In Python it is given as one value or as a list."""
    return () if not given else (given,) if isinstance(given, str | os.PathLike) else tuple(given)


def column_names(given: str | Sequence[str] | None) -> tuple[str, ...]:
    """The columns of --by or --separate. One that is named twice counts once."""
    named: dict[str, str] = {}
    for name in (given,) if isinstance(given, str) else given or ():
        named.setdefault(fold(name), name)
    return tuple(named.values())


def removals(given: str | Sequence[str] | Mapping[str, object] | None) -> list[tuple[str, str]]:
    """--without, as COLUMN=VALUE texts, or in Python also as a value or a list of values for each column."""
    if isinstance(given, Mapping):
        listed = {
            column: values if isinstance(values, list | tuple | set) else [values] for column, values in given.items()
        }
        return [(column, str(value)) for column, values in listed.items() for value in values]
    return pairs(given, "--without", "COLUMN=VALUE")


def as_list(inputs: Any) -> list[Any]:
    is_one = (
        isinstance(inputs, str | os.PathLike)
        or hasattr(type(inputs), "columns")
        or hasattr(type(inputs), "__arrow_c_stream__")
        or not isinstance(inputs, Iterable)
    )
    listed = [inputs] if is_one else list(inputs)
    if not listed:
        raise wrong_usage("bad-input", "give at least one file, folder or DataFrame")
    return listed


def as_of_date(given: date | str | None) -> date:
    if given is None:
        return date.today()
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise wrong_usage("bad-option", f"the as-of date {quoted(str(given))} is no date; write YYYY-MM-DD") from None


def period(start: date | str | None, end: date | str | None) -> tuple[date, date]:
    first, last = date.min if start is None else as_of_date(start), date.max if end is None else as_of_date(end)
    if first > last:
        raise wrong_usage("bad-option", "--from is after --to")
    return first, last


def currency_code(given: str) -> str:
    if not re.fullmatch(r"[A-Za-z]{3}", given):
        raise wrong_usage("bad-option", f"currency {quoted(given)} is unknown; use three letters, such as USD")
    return given.upper()


def reading(
    *,
    map: Maps | None = None,
    lookup: Pairs | None = None,
    fx: Any = None,
    fx_per: str | None = None,
    unit: Pairs | None = None,
    label: str | Sequence[str] | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    encoding: str | None = None,
    engine: str = "duckdb",
    all_dates: bool = False,
    **static: Any,
) -> Reading:
    """Check the flags that say how to read. The further keywords are issuers, constituents, adjustments and limits."""
    for name, value, choices in (
        ("decimal", decimal, ("point", "comma")),
        ("dates", dates, ("day-first", "month-first")),
        ("engine", engine, ("duckdb", "spark")),
    ):
        if value is not None and value not in choices:
            raise wrong_usage("bad-option", f"{name} cannot be {quoted(str(value))}; use {one_of(choices)}")
    if encoding is not None:
        try:
            "".encode(encoding)
            encoding = codecs.lookup(encoding).name
        except LookupError:
            raise wrong_usage("bad-option", f"encoding {quoted(encoding)} is unknown; try utf-8 or cp1252") from None
    if fx_per is not None and fx is None:
        raise wrong_usage("bad-option", "--fx-per goes with --fx FILE")
    lookups = tuple((name.strip(), file) for name, file in pairs(lookup, "--lookup", "NAME=FILE"))
    names = [name.lower() for name, _ in lookups]
    if len({*names, "source", ""}) < len(names) + 2:
        raise wrong_usage("bad-option", "each --lookup needs a name of its own, other than source")
    static = {"fx": None if isinstance(fx, str) and not fx else fx, **static}
    static["constituents"] = _named_files(static.get("constituents")) or None
    given = {
        name: static[name]
        for name in ("fx", "issuers", "constituents", "adjustments", "limits")
        if static.get(name) is not None
    }
    units = tuple((key, str(value)) for key, value in pairs(unit, "--unit", "CLASS/MEASURE=UNIT"))
    return Reading(
        maps=_maps(map),
        lookups=lookups,
        static_data=given,
        fx_per=fx_per and currency_code(fx_per),
        units=units,
        labels=tuple(dict.fromkeys(str(name) for name in several_of(label))),
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        engine=engine,
        all_dates=all_dates,
    )


def own_sql(given: PathLike | Sequence[PathLike] | None) -> list[OwnFile]:
    """The files of --sql. An empty name stands for none, by which a rerun drops the run's."""
    return read_own_files(Path(each) for each in several_of(given) if each)


def query_text(given: PathLike) -> str:
    """A query, or the name of a .sql file that holds one. `from own.sql` is a query."""
    text = os.fspath(given)
    is_file = text.lower().endswith(".sql") and (os.path.isfile(text) or len(text.split()) == 1)
    return read_sql_file(Path(text), "bad-query").text if is_file else text


def pairs(given: Pairs | None, flag: str, form: str) -> list[tuple[str, Any]]:
    """Split the values of a flag of the form KEY=VALUE, which in Python may also be a dictionary."""
    if isinstance(given, Mapping):
        return list(given.items())
    parts = [str(text).partition("=") for text in several_of(given)]
    if wrong := [key for key, sign, _ in parts if not sign]:
        raise wrong_usage("bad-option", f"{flag} cannot be {quoted(wrong[0])}; write {form}")
    return [(key, value) for key, _, value in parts]


def _named_files(given: Any) -> list[tuple[str, Any]]:
    """Constituents: each FILE or NAME=FILE, or in Python a table or a dictionary. A path that exists is a path."""
    if isinstance(given, Mapping):
        return list(given.items())
    files: list[tuple[str, Any]] = []
    for each in given if isinstance(given, list | tuple) else [] if given is None else [given]:
        is_pair = (
            isinstance(each, str)
            and "=" in each
            and not glob.glob(each)
            and not os.path.exists(each.partition("::")[0])
        )
        name, _, file = each.partition("=") if is_pair else ("", "", each)
        files.append((name.strip(), file))
    return files


def _maps(given: Maps | None) -> tuple[tuple[str, Path], ...]:
    """Split each --map into its pattern and its file.

    A path that exists is taken literally, and a pattern may hold an =.
    """
    if isinstance(given, Mapping):
        return tuple((pattern, Path(path)) for pattern, path in given.items())
    maps = []
    for text in (os.fspath(each) for each in several_of(given)):
        readings = [("", text), *((text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == "=")]
        pattern, path = next((each for each in readings if os.path.exists(each[1])), readings[-1])
        maps.append((pattern, Path(path)))
    return tuple(maps)


def filing(xbrl: PathLike | None, decimal: str | None, encoding: str | None, **given: Any) -> Filing | None:
    from frtb.analysis.filing import Filing

    if xbrl is None and (stray := [name for name, value in given.items() if value is not None]):
        raise wrong_usage("bad-option", f"--{stray[0]} goes with --xbrl FOLDER")
    return None if xbrl is None else Filing(Path(xbrl), reading=reading(decimal=decimal, encoding=encoding), **given)


def jump(ratio: float, share: float) -> tuple[float, float]:
    if not (ratio > 1 and 0 <= share <= 1):
        raise wrong_usage("bad-option", "--jump-ratio must be above 1, and --jump-share from 0 to 1")
    return ratio, share


def resources(memory: str | None, threads: int | None) -> dict[str, str]:
    """DuckDB's settings for them."""
    settings = {}
    if memory is not None:
        if not re.fullmatch(r"(?i)(?=.*[1-9])[0-9]+(\.[0-9]+)? ?[MGT](i?B)?", str(memory)):
            raise wrong_usage("bad-option", f"memory cannot be {quoted(str(memory))}; write it as 4GB or 500MB")
        settings["memory_limit"] = memory
    if threads is not None:
        if not isinstance(threads, int) or not 1 <= threads <= 1024:
            raise wrong_usage("bad-option", f"threads cannot be {threads}; use a whole number from 1 to 1024")
        settings["threads"] = str(threads)
    return settings
