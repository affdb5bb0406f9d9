"""How a layout is declared."""

from __future__ import annotations

from dataclasses import dataclass

from frtb.loaders.values.kinds import Kind


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    header: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    is_needed: bool = True
    """Whether the layout must have the column."""
    may_be_blank: bool = False
    is_label_too: bool = False
    """Whether the column is also kept as written, as one that the layout does not know would be."""
    stand_in: str = ""
    """The header to take where no column has the proper one."""
    adds_up: bool = False
    """Whether a subtotal has the sum of this column."""
    is_remark: bool = False
    """Whether a line of text may end before this column."""
    is_key: bool = False
    """Whether the column says what an amount is a risk to. Many rows share their keys, which are stored once."""
    read_on: str = ""
    """If only some rows need the column: SQL that is true of them. It is ignored on the others, whatever it holds."""


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    table: str
    columns: tuple[Column, ...]
    total_in: tuple[str, ...] | None = None
    """The only columns whose label can make a Total row, where the others may well hold such a name."""
    may_be_ragged: bool = False
    may_be_ladder: bool = False
    """Whether amounts may stand in a column for each tenor."""


UNKNOWN = Layout("feed", "", ())
"""The layout of a table which only a map understands."""


LOOKUP = "lookup"
"""The name of the layout of a --lookup, which has whatever columns its file has."""


def optional(name: str, kind: Kind, header: str = "", aliases: tuple[str, ...] = ()) -> Column:
    return Column(name, header or name, kind, aliases, is_needed=False, may_be_blank=True)
