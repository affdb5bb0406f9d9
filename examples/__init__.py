"""The inputs of `frtb demo`, which double as templates. Every issuer and figure in them is made up."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from . import bank, close, workbooks
from .close import DAYS as CLOSE_DAYS

__all__ = ["CLOSE_DAYS", "INPUTS", "SHIPPED_DAY", "write_examples", "writers"]

INPUTS = Path(__file__).with_name("inputs")
SHIPPED_DAY = date(2031, 6, 30)
"""The copies in inputs/ count their maturities from this day, so none matures for years. The demo uses today."""


def writers(which: str, today: date) -> dict[str, Callable[[Path], object]]:
    if which == "close":
        return {name: partial(_write_text, text) for name, text in close.files().items()}
    if which == "bank":
        return {"bank.csv": partial(bank.write_table, today)}
    return {name: partial(workbooks.write_workbook, sheets) for name, sheets in workbooks.contents(today).items()}


def _write_text(text: str, path: Path) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def write_examples(which: str, folder: Path, today: date) -> tuple[list[Path], list[Path]]:
    """The inputs to run, and those that were already there with other content. A user may have edited them."""
    files = writers(which, today)
    inputs, kept = [folder / name for name in files], []
    for feed in sorted(INPUTS.glob("feeds/*")) if which == "bank" else ():
        files[f"feeds/{feed.name}"] = partial(shutil.copyfile, feed)
    raw = {"feed": close.equities(), "issuers": close.ISSUERS, "constituents": close.CONSTITUENTS}
    files |= {f"raw/{name}.csv": partial(_write_text, text) for name, text in raw.items() if which == "bank"}
    for name, write in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        write(fresh := path.with_name(f".frtb-{path.name}"))
        if not path.exists():
            fresh.replace(path)
        elif path in inputs and path.read_bytes() != fresh.read_bytes():
            kept.append(path)
        fresh.unlink(missing_ok=True)
    return inputs, kept
