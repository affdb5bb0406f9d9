"""The sheets of the calculation, and which charges are live from their input amounts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import has_rows, id_list, identifier, one_row, records
from frtb.reports.plain_names import read_names
from frtb.reports.sheet_titles import STEP_SHEETS

from .parameters import Parameters
from .tables import Column, Row, Sheet

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

LIVE_ROWS = 2_000
LIVE_PAIRS = 10_000
"""If one charge has more rows or pairs than these, its formulas start at its buckets."""
LARGEST = 500
"""How many rows of the other charges a sheet lists."""

_OF_A_ROW = "effective_amount"
CHARGE = "risk_class measure"
BUCKET = f"{CHARGE} bucket"
CLASS_COLUMNS = (Column("risk_class", "Risk class"), Column("measure", "Measure"))
BUCKET_COLUMN = Column("bucket", "Bucket")
NAME_COLUMNS = (Column("name", "Name"), Column("location", "Location"))
BY_SCENARIO = "list_position(['low', 'medium', 'high'], scenario)"
BY_BUCKET = "try_cast(bucket as integer), bucket"
PLACE_COLUMNS = (
    Column("source_file", "File"),
    Column("source_sheet", "Sheet"),
    Column("source_row", "Row", "number"),
    Column("source_cell", "Cell"),
)
_SHOWN_LABELS = ("trade", "sector")
_LABELS = """
    select if(column_name = 'sector', 'sector', 'trade') as shown, max(column_name) from (describe input_label)
    where regexp_full_match(column_name, 'sector|(trade|deal|position|ticket)_?(id|no|number|ref)?|security|isin')
    group by 1
"""
CLASS_NAME, BUCKET_NAME = Column("class_name", "Class name"), Column("bucket_name", "Bucket name")


@dataclass(frozen=True)
class Scope:
    """One charge, or one bucket of it."""

    risk_class: str
    measure: str
    bucket: str | None = None
    portfolio: str = "(all)"


class Book:
    """The sheets of the calculation. With a scope, they have its rows alone, and all of them are formulas."""

    def __init__(self, db: DuckDBPyConnection, scope: Scope | None = None) -> None:
        self.db, self.names, self.scope = db, read_names(db), scope
        # The sheets' queries read these.
        db.execute("set variable portfolio = ?", [scope.portfolio if scope else "(all)"])
        db.execute("set variable bucket = ?::varchar", [scope and scope.bucket])
        (self.is_separate,) = one_row(db, "select len(separate_columns) > 0 from input_run")
        self.sheets: dict[str, Sheet] = {}
        self.parameter_cells = Parameters()
        self._has_largest_rows = False
        self.has_positions = has_rows(db, "input_girr_position")
        if scope:
            self.charges = self.live = {f"{scope.risk_class} {scope.measure}"}
            self.has_positions &= "GIRR curvature" in self.live
            return
        sizes = records(db, sql.query("queries/report/scope"))
        self.charges = {f"{row['risk_class']} {row['measure']}" for row in sizes}
        self.live = {
            f"{row['risk_class']} {row['measure']}"
            for row in sizes
            if row["can_be_live"] and row["row_count"] <= LIVE_ROWS and row["pair_count"] <= LIVE_PAIRS
        }
        # A Bond's delta enters both charges, so a formula must reach both or neither.
        both = {"GIRR delta", "GIRR curvature"}
        if self.has_positions and both & (self.charges - self.live):
            self.live -= both

    def __getitem__(self, name: str) -> Sheet:
        return self.sheets.get(name) or Sheet(name)

    def in_reading_order(self) -> list[Sheet]:
        return [self[name] for name in STEP_SHEETS]

    def parameter(self, key: str, title: str, look: str, name: Callable[[Row], str | None], source: str = "") -> Column:
        """A column whose values stand on the sheet of parameters. `name` gives that of a row's value, or None if the
        value is no parameter, and `source` is the column that says where it comes from."""

        def formula(row: Row) -> str | None:
            named = name(row)
            return named and self.parameter_cells.cell(row, named, row[key], row.get(source))

        return Column(key, title, look, formula, is_copy=True)

    def parameters(self, sheets: Sequence[Sheet]) -> Sheet:
        """The sheet of the parameters that these sheets use. Their formulas are worked out now, to find those."""
        for sheet in sheets:
            sheet.work_out_formulas()
        return self.parameter_cells.sheet()

    def conversions(self) -> tuple[Column, ...]:
        """The columns that turn an amount on an index, or in another currency, into the amount that counts."""
        return (
            Column("index_name", "Index"),
            self.parameter(
                "index_weight",
                "Index weight",
                "percent",
                lambda row: f"Weight of {row['name']} in {row['index_name']}",
                "index_source",
            ),
            self.parameter(
                "rate",
                "FX rate",
                "number",
                lambda row: row["amount_currency"] and f"FX rate of {row['amount_currency']}",
            ),
            self.parameter(
                "adjustment_factor", "Adjustment", "number", lambda row: f"Adjustment in row {row['adjustment_line']}"
            ),
        )

    def add_labels(self, sheet: Sheet) -> None:
        """Give each input row its `trade` and `sector`, if its file has a column of that name."""
        labels = dict(self.db.execute(_LABELS).fetchall())
        listed = ", ".join(f"{identifier(labels[key]) if key in labels else 'null'} as {key}" for key in _SHOWN_LABELS)
        ids = id_list([row["row_id"]] for row in sheet.rows)
        query = f"select row_id, {listed} from input_label where row_id in {ids}"
        found = {row["row_id"]: row for row in records(self.db, query)} if labels and sheet.rows else {}
        for row in sheet.rows:
            row |= dict.fromkeys(_SHOWN_LABELS) | found.get(row["row_id"], {})

    def rows(self, query: str, parameters: Sequence[object] = ()) -> list[Row]:
        """The rows of a query that are in the scope. One that has no measure or bucket is in it whatever those are."""
        wanted = {key: value for key in BUCKET.split() if (value := getattr(self.scope, key, None))}
        listed = records(self.db, query, parameters)
        return [row for row in listed if all(row.get(key, value) == value for key, value in wanted.items())]

    def if_scoped(self, *columns: Column) -> Sequence[Column]:
        """The columns that report.xlsx does without."""
        return columns if self.scope else ()

    def has(self, *measures: str) -> bool:
        return any(charge.partition(" ")[2] in measures for charge in self.charges)

    def add(self, name: str, view: str, columns: Sequence[Column], query: str, note: str = "") -> Sheet:
        """A sheet of every row, all of them formulas."""
        rows = [self.names.added_to(row) | {"is_live": True} for row in self.rows(query)]
        self.sheets[name] = sheet = Sheet(name, caption_of(view), columns, rows, view, note)
        return sheet

    def add_largest(
        self, name: str, view: str, columns: Sequence[Column], query: str, measures: str, order: str, size: str
    ) -> Sheet:
        """Every row of the live charges, in the order that formulas need, then the largest rows of the others."""
        present = {charge for charge in self.charges if charge.partition(" ")[2] in measures.split()}
        live, others = sorted(present & self.live), sorted(present - self.live)
        order += ", netting_group"
        is_wanted = "list_contains(?, risk_class || ' ' || measure)"
        if self.scope:
            # Curvature from shocked prices takes the bonds' deltas.
            is_wanted = f"({is_wanted} or {'is_bond' if self.has_positions and size == _OF_A_ROW else 'false'})"
            if self.scope.bucket:
                is_wanted += " and bucket = getvariable('bucket')"
        of_live = f"select *, true as is_live from ({query}) where {is_wanted} order by {order}"
        rows = records(self.db, of_live, [_with_sides(live)]) if live else []
        is_mixed = live and any(column.formula for column in columns)
        note = f"Formulas: {', '.join(live)}. " if is_mixed and others else ""
        if others:
            of_others, given = f"from ({query})", list[object]()
            if size == _OF_A_ROW:
                self._store_largest_rows()
                of_others = f"with risk_row as (from largest_row where (measure = 'jtd') = ?) {of_others}"
                given = [measures == "jtd"]
            elif live:
                of_others, given = f"{of_others} where {is_wanted}", [_with_sides(others)]
            by_size = f"order by abs({size}) desc, {order}"
            found = records(self.db, f"from ({of_others} {by_size} limit {LARGEST + 1}) {by_size}", given)
            rows += [row | {"is_live": False} for row in found[:LARGEST]]
            whose = "The other charges" if is_mixed else "The charges here"
            note += f"{whose} are values, largest first; their formulas start at the buckets."
            if len(found) > LARGEST:
                note += f' Only their {LARGEST} largest rows are shown. For all: frtb sql RUN "from {view}" --csv'
        rows = list(map(self.names.added_to, rows))
        self.sheets[name] = sheet = Sheet(name, caption_of(view), columns, rows, view, note)
        return sheet

    def _store_largest_rows(self) -> None:
        """Fill the temporary table largest_row from risk_row, for the charges that are not live.

        There may be millions, so they are found before their many columns are joined to them.
        """
        if self._has_largest_rows:
            return
        others = sorted(charge for charge in self.charges - self.live if not charge.endswith(" notional"))
        given = {"charges": others, "most": LARGEST + 1}
        found = self.db.execute(sql.query("queries/report/largest_row_ids"), given).fetchall()
        self.db.execute(f"""
            create or replace temp table largest_row as
            from risk_row where row_id in {id_list(found)} and entry_id in {id_list(row[1:] for row in found)}
        """)
        self._has_largest_rows = True


def _with_sides(charges: Sequence[str]) -> list[str]:
    """The charges under each name that an input row may have, since its measure also has its side of curvature."""
    return [charge + side for charge in charges for side in ("", "_up", "_down")]


def caption_of(view: str) -> str:
    step = sql.steps()[view]
    return f"{step.meaning} Source: {step.source}. View: {view}."
