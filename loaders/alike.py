"""Whether the files of a batch read together as each does alone.

One file's 0,5 or 25/12/2027 must not decide how another's 1,250 or 01/02/2027 is read.
"""

from __future__ import annotations

from collections.abc import Iterable

from frtb.base.spelling import tidy
from frtb.loaders.formats.tables import Table
from frtb.loaders.layouts.headers import Header
from frtb.loaders.values import kinds
from frtb.loaders.values.dates import has_order, settle_order
from frtb.loaders.values.numbers import MIXED, POINT, is_ambiguous, settle_style
from frtb.loaders.values.units import foreign_sign

from .cleaning import texts_to_parse
from .context import Load


class BatchError(Exception):
    """These files cannot be read in one scan. Half of them might be, if the cause is one odd file."""


def numbers_are_alike(
    load: Load, table: Table, relation: str, positions: Iterable[int], shown: str | None = None
) -> bool:
    """`shown` is a decimal mark that each of the files is known to show in these columns."""
    stated = shown or load.reading.decimal
    for texts in texts_to_parse(load, relation, [(at, kinds.AMOUNT) for at in positions]):
        tidied = list(map(tidy, texts))
        style = settle_style(tidied)
        # Where nothing settles it, 1.250 may be read by default, but 1,250 never.
        is_default = style == POINT and table.point_by_default and not stated
        doubts = [text for text in tidied if is_ambiguous(text) and not (is_default and "." in text)]
        if style == MIXED or (doubts and style not in (None, stated)):
            return False
        # The warning for it must name its file.
        if foreign_sign("".join(texts), load.currency):
            return False
    return True


def keys_are_alike(load: Load, table: Table, header: Header) -> bool:
    """Of the temporary table raw_key."""
    numbers = [at for name, at in header.positions.items() if name in ("risk_weight", "attachment", "detachment")]
    return numbers_are_alike(load, table, "raw_key", numbers)


def dates_are_alike(load: Load, dates: str) -> bool:
    """`dates` is SQL for each row's source_id and its date as `written`."""
    query = f"select list(distinct written) from ({dates}) where written not like '____-__-__' group by source_id"
    files = [list(map(tidy, texts)) for (texts,) in load.db.execute(query).fetchall()]
    whole = settle_order({text for texts in files for text in texts}) or load.reading.dates
    return all((settle_order(texts) or load.reading.dates) == whole for texts in files if any(map(has_order, texts)))
