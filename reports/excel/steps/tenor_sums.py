"""The double sum of a large bucket without its pairs. ρ depends only on the two tenors, and on whether the names and
the delivery locations are the same. So the products are added up by those first, as in the SQL."""

from __future__ import annotations

from collections.abc import Callable

from frtb import sql
from frtb.base.database import records
from frtb.reports.excel.book import BUCKET, BUCKET_COLUMN, NAME_COLUMNS, Book
from frtb.reports.excel.pen import scaled
from frtb.reports.excel.tables import Column, Row, Sheet

from .matrices import NAME_RHO, product, rho_by_cell

_PARTS = {"same": "one name", "other_name": "two names", "other_location": "two locations", "other_both": "two of both"}


def add_sums_by_tenor(book: Book) -> None:
    assert book.scope is not None
    charge = [book.scope.risk_class, book.scope.measure]
    totals = records(book.db, sql.query("queries/report/name_totals"), charge)
    labels = dict(sorted({(row["cell"], row["cell_label"] or "WS") for row in totals}))
    lines: dict[tuple[object, ...], Row] = {}
    for row in totals:
        key = tuple(row[name] for name in ("netting_group", "bucket", "shared", "name", "location"))
        lines.setdefault(key, row | {f"at_{cell}": 0.0 for cell in labels})[f"at_{row['cell']}"] = row["total"]
    has_locations = any(row["shared"] != "both" for row in totals)

    def total(cell: int) -> Callable[[Row], str | None]:
        def formula(row: Row) -> str | None:
            if row["shared"] == "both":
                weighted = book["Weighted sensitivities"]
                found = weighted.total("weighted_sensitivity", row, f"{BUCKET} name location", cell=cell)
                return None if found == "0" else found
            if row["shared"] == "name":
                return names.total(f"at_{cell}", row, "bucket name", shared="both")
            places, amounts = (names.cells(key, row, "bucket", shared="both") for key in ("location", f"at_{cell}"))
            return (
                f"SUMPRODUCT(({places}={{location}})*{amounts})" if "location" in names.letters else f"SUM({amounts})"
            )

        return formula

    columns = [BUCKET_COLUMN, *NAME_COLUMNS]
    if has_locations:
        columns.insert(1, Column("over", "Sum for one"))
    columns += [Column(f"at_{cell}", label, "money", total(cell), is_copy=True) for cell, label in labels.items()]
    names = book.sheets["Sums by name"] = Sheet("Sums by name", "", columns, list(lines.values()))

    def products(row: Row, shared: str) -> str:
        a, b = (names.cells(f"at_{row[cell]}", row, "bucket", shared=shared) for cell in ("cell_a", "cell_b"))
        return f"SUMPRODUCT({a},{b})"

    def every_pair(row: Row) -> str:
        return "*".join(names.total(f"at_{row[cell]}", row, "bucket", shared="both") for cell in ("cell_a", "cell_b"))

    formulas: dict[str, Callable[[Row], str]] = {
        "same": lambda row: products(row, "both"),
        "other_name": lambda row: (products(row, "location") if has_locations else every_pair(row)) + "-{product_same}",
    }
    if has_locations:
        formulas["other_location"] = lambda row: products(row, "name") + "-{product_same}"
        formulas["other_both"] = lambda row: (
            every_pair(row) + "-{product_same}-{product_other_name}-{product_other_location}"
        )
    term = "{times}*(" + "+".join(f"{{rho_{part}}}*{{product_{part}}}" for part in formulas) + ")"
    columns = [
        Column("scenario", "Scenario"),
        BUCKET_COLUMN,
        Column("label_a", "Tenor a"),
        Column("label_b", "Tenor b"),
    ]
    columns += [Column(f"product_{part}", f"Σ WS × WS, {_PARTS[part]}", "square", formulas[part]) for part in formulas]
    columns += [
        Column(f"rho_{part}", f"ρ, {_PARTS[part]}", "ratio", _rho(book, part), is_copy=True) for part in formulas
    ]
    columns += [Column("times", "Times", "count"), Column("term", "Times × Σ ρ × WS × WS", "square", term)]
    pairs = records(book.db, sql.query("queries/report/tenor_pairs"), charge)
    book.sheets["Tenor pairs"] = Sheet("Tenor pairs", "", columns, pairs)


def _rho(book: Book, part: str) -> Callable[[Row], str]:
    def formula(row: Row) -> str:
        by_cell = rho_by_cell(book, row | {"tenor_correlation": row["by_cell"], "basis_correlation": 1})
        others = {NAME_RHO: row["by_name"]} if part in ("other_name", "other_both") else {}
        if part in ("other_location", "other_both"):
            others["ρ between two locations"] = row["by_location"]
        return scaled("*".join(filter(None, (by_cell, product(book, row, others)))) or "1", row["scenario"])

    return formula
