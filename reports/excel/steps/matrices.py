"""Correlations laid out as matrices, one under another, and the formulas that read them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from frtb import sql
from frtb.reports.excel.book import CHARGE, Book, caption_of
from frtb.reports.excel.pen import HEADER_ROW, OK, Pen, check, scaled
from frtb.reports.excel.tables import Row, Sheet
from frtb.reports.summary import SCENARIOS

NAME_RHO, TENOR_RHO, _BASIS_RHO = "ρ between two names", "ρ between two tenors", "ρ between two curves or locations"
MOST_BUCKETS = 40
"""A charge with more has no gamma matrices, and its sums across buckets are values. Its own workbook takes five times
as many."""
MOST_TENORS = 40
_ROWS_ON_A_PAGE = 28


@dataclass
class Matrix:
    title: str
    labels: dict[object, str]
    values: dict[tuple[object, object], float]
    formula: Callable[[object, object], str] | None = None
    is_input: bool = False
    references: dict[tuple[object, object], str | None] = field(default_factory=dict)
    """The formulas of the cells that come from the sheet of parameters, or from other matrices."""
    top: int = 0
    """The row of its title, counted from 0."""

    def __post_init__(self) -> None:
        self._places = {key: at for at, key in enumerate(self.labels)}

    def cell(self, a: object, b: object) -> str:
        return str(xl_rowcol_to_cell(self.top + 2 + self._places[a], 1 + self._places[b]))

    @property
    def cells(self) -> str:
        first, last = next(iter(self.labels)), next(reversed(self.labels))
        return f"{self.cell(first, first)}:{self.cell(last, last)}"


@dataclass
class MatrixSheet(Sheet):
    matrices: dict[tuple[object, ...], Matrix] = field(default_factory=dict)

    @property
    def is_empty(self) -> bool:
        return not self.matrices

    def add(self, key: tuple[object, ...], matrix: Matrix) -> Matrix:
        above = next(reversed(self.matrices.values()), None)
        matrix.top = above.top + len(above.labels) + 3 if above else HEADER_ROW + 1
        self.matrices[key] = matrix
        return matrix


def _matrix(book: Book, sheet: str, *key: object) -> Matrix | None:
    found = book[sheet]
    return found.matrices.get(key) if isinstance(found, MatrixSheet) else None


def rho_by_cell(book: Book, pair: Row) -> str | None:
    """A formula for the part of ρ that depends on two tenors and curves, and on whether the locations differ."""
    matrix = _matrix(book, "Correlations", pair["risk_class"], pair["measure"], None, "medium")
    cells = pair["cell_a"], pair["cell_b"]
    if matrix and abs(matrix.values.get(cells, 2) - pair["by_cell"]) < 1e-12:
        return f"'{book['Correlations'].name}'!{matrix.cell(*cells)}"
    # Two delivery locations, or a bucket with a tenor correlation of its own, are not in the matrix.
    return product(book, pair, {TENOR_RHO: pair["tenor_correlation"], _BASIS_RHO: pair["basis_correlation"]})


def product(book: Book, user: Row, parts: dict[str, float]) -> str | None:
    """A formula that multiplies these parameters, or None if all are 1."""
    return "*".join(book.parameter_cells.cell(user, name, value) for name, value in parts.items() if value != 1) or None


def _charge_of(row: Row) -> tuple[str, ...]:
    """The class and measure, and the group if there are any."""
    return tuple(row[key] for key in ("risk_class", "measure", "netting_group") if row[key] != "(all)")


def cross_sum(book: Book, charge: Row, column: str) -> str | None:
    """Σ_b Σ_c γ_bc S_b S_c. The diagonal of each gamma matrix is 0."""
    key = *_charge_of(charge), charge["scenario"]
    sums = book["Buckets"].cells(column, charge, f"{CHARGE} scenario", is_outside=False)
    gamma, psi = _matrix(book, "Gamma", *key), _matrix(book, "Gamma", *key, "psi")
    if gamma is None:
        return None if ":" in sums else "0"
    weights = "*".join(f"'{book['Gamma'].name}'!{matrix.cells}" for matrix in (gamma, psi) if matrix)
    return f"SUMPRODUCT(MMULT({weights},{sums}),{sums})"


def add_matrices(book: Book) -> None:
    if book.has("delta", "vega"):
        book.sheets["Correlations"] = _correlations(book)
    if book.has("delta", "vega", "curvature") and not (book.scope and book.scope.bucket):
        book.sheets["Gamma"] = _gammas(book)


def _correlations(book: Book) -> MatrixSheet:
    note = (
        "For the grid points in use. Between different names the name correlation multiplies in before the scenario "
        "scales it. The first matrix of a charge feeds its pairs; view rule_rho has every combination."
    )
    sheet = MatrixSheet("Correlations", caption_of("rule_rho"), view="rule_rho", note=note)
    rows = book.rows(sql.query("queries/report/rho"))
    for (risk_class, measure), group in groupby(rows, lambda row: (row["risk_class"], row["measure"])):
        listed, name = list(group), f"{risk_class} {measure}"
        labels = {row["cell_a"]: row["label"] or "all" for row in listed}
        if not 1 < len(labels) <= MOST_TENORS:
            continue
        is_live, medium = name in book.live, None
        named = {row["name_correlation"] for row in listed if row["has_names"]} if is_live else set()
        for by_name in (None, *sorted(named)):
            for scenario in ("medium", "low", "high"):
                cells = [
                    row for row in listed if row["scenario"] == scenario and by_name in (None, row["name_correlation"])
                ]
                whose = "one name" if by_name is None else f"different names (name ρ {by_name:g})"
                column = "rho_same" if by_name is None else "rho_other_name"
                values = {(row["cell_a"], row["cell_b"]): row[column] for row in cells}
                matrix = Matrix(f"{name}: ρ for {whose}, {scenario}", labels, values)
                if is_live and not medium:
                    matrix.references = {(row["cell_a"], row["cell_b"]): _by_cell(book, row) for row in cells}
                    matrix.is_input = True
                elif medium and is_live:
                    names = {
                        (row["cell_a"], row["cell_b"]): product(book, row, {NAME_RHO: row["by_name"]})
                        for row in cells
                        if by_name
                    }
                    matrix.formula = _scaling(medium, scenario, factors=names)
                medium = medium or matrix
                sheet.add((risk_class, measure, by_name, scenario), matrix)
    return sheet


def _by_cell(book: Book, row: Row) -> str | None:
    """Between two tenors of one rate curve, and between two option maturities, each ρ is a parameter of its own."""
    has_table = row["risk_class"] == "GIRR" or row["measure"] == "vega"
    if has_table and row["curve_correlation"] == 1:
        return None
    if row["curve_correlation"] == 0:
        return "0"
    by_tenor = round(row["by_cell"] / row["curve_correlation"], 15)
    return product(book, row, {TENOR_RHO: by_tenor, _BASIS_RHO: row["curve_correlation"]})


def _scaling(
    source: Matrix, scenario: str, power: str = "", factors: dict[tuple[object, object], str | None] | None = None
) -> Callable[[object, object], str]:
    def formula(a: object, b: object) -> str:
        factor = factors and factors[a, b]
        return scaled(source.cell(a, b) + power + (f"*{factor}" if factor else ""), scenario)

    return formula


def _gammas(book: Book) -> MatrixSheet:
    note = "The diagonal is 0, since K_b² stands there. ψ is 0 where both curvature sums are negative."
    sheet, buckets = MatrixSheet("Gamma", caption_of("sbm_gamma"), view="sbm_gamma", note=note), book["Buckets"]
    charges: dict[tuple[str, ...], dict[object, str]] = {}
    for row in buckets.rows:
        if not row["is_outside"]:
            charges.setdefault(_charge_of(row), {})[row["bucket"]] = row["bucket"]
    most = MOST_BUCKETS * (5 if book.scope else 1)
    if wide := sorted({" ".join(key[:2]) for key, labels in charges.items() if len(labels) > most}):
        book["Charges"].note = (
            f"For {', '.join(wide)} the sums across buckets are values, since the matrices would be too large. "
            'For their terms: frtb sql RUN "from sbm_bucket_pair" --csv'
        )
    query = """
        select p.*, grade_correlation * sector_correlation as delta_gamma, [a.gamma_group, b.gamma_group] as sectors
        from sbm_bucket_pair as p
        left join rule_bucket as a on p.risk_class = a.risk_class and p.bucket = a.bucket
        left join rule_bucket as b on p.risk_class = b.risk_class and p.other_bucket = b.bucket
        where portfolio = getvariable('portfolio') and not list_contains(?, p.risk_class || ' ' || measure)
    """
    pairs: dict[tuple[str, ...], list[Row]] = {}
    for row in book.rows(query, [[*wide, ""]]):
        pairs.setdefault((*_charge_of(row), row["scenario"]), []).append(row)

    def matrix(key: tuple[str, ...], scenario: str, column: str, title: str) -> Matrix:
        values = {(row["bucket"], row["other_bucket"]): row[column] for row in pairs[*key, scenario]}
        return Matrix(f"{' '.join(key)}: {title}", charges[key], values)

    def psi(key: tuple[str, ...], scenario: str) -> Callable[[object, object], str]:
        def is_negative(bucket: object) -> str:
            like = dict(zip(("risk_class", "measure", "netting_group"), key, strict=False))
            return buckets.cells("s_b", like, CHARGE, scenario=scenario, bucket=bucket) + "<0"

        return lambda a, b: f"IF(AND({is_negative(a)},{is_negative(b)}),0,1)"

    for key in charges:
        if (*key, "medium") not in pairs:
            continue
        is_curvature = key[1] == "curvature"
        given = matrix(key, "medium", "delta_gamma", "the delta γ, before squaring" if is_curvature else "γ as given")
        rows = pairs[*key, "medium"]
        if key[0] in ("CSR_NS", "CSR_SC"):
            grades = sheet.add((*key, "grade"), matrix(key, "medium", "grade_correlation", "the rating part of γ"))
            sectors = sheet.add((*key, "sector"), matrix(key, "medium", "sector_correlation", "the sector part of γ"))
            grades.references = _of_parameters(book, rows, "grade_correlation", lambda _: "γ between two credit grades")
            sectors.references = _of_parameters(book, rows, "sector_correlation", _sector_pair)
            given.references = {pair: f"{grades.cell(*pair)}*{sectors.cell(*pair)}" for pair in given.values}
        else:
            given.references = _of_parameters(book, rows, "delta_gamma", lambda _: "γ between two buckets")
        sheet.add(key, given)
        for scenario in SCENARIOS:
            scaled_gamma = sheet.add((*key, scenario), matrix(key, scenario, "gamma", f"γ, {scenario}"))
            scaled_gamma.formula = _scaling(given, scenario, "^2" if is_curvature else "")
        for scenario in SCENARIOS if is_curvature else ():
            sheet.add((*key, scenario, "psi"), matrix(key, scenario, "psi", f"ψ, {scenario}")).formula = psi(
                key, scenario
            )
    return sheet


def _of_parameters(
    book: Book, pairs: list[Row], column: str, name: Callable[[Row], str]
) -> dict[tuple[object, object], str | None]:
    return {(row["bucket"], row["other_bucket"]): product(book, row, {name(row): row[column]}) for row in pairs}


def _sector_pair(pair: Row) -> str:
    return f"γ between the sectors {' and '.join(sorted(pair['sectors']))}".replace("_", " ")


def write_matrices(pen: Pen, sheet: MatrixSheet) -> None:
    widest = max(len(matrix.labels) for matrix in sheet.matrices.values())
    for matrix in sheet.matrices.values():
        size = len(matrix.labels)
        pen.put(matrix.top, 0, matrix.title, "section")
        pen.put(matrix.top + 1, 0, " ", "header")
        for at, (a, label) in enumerate(matrix.labels.items()):
            row = matrix.top + 2 + at
            pen.put(matrix.top + 1, 1 + at, label, "header right")
            pen.put(row, 0, label, "bold")
            for column, b in enumerate(matrix.labels, 1):
                value = matrix.values.get((a, b))
                if value is None:
                    pen.put(row, column, 0, "number quiet")
                elif matrix.formula:
                    pen.put(row, column, value, "ratio", matrix.formula(a, b))
                elif reference := matrix.references.get((a, b)):
                    pen.put(row, column, value, "ratio", reference)
                elif matrix.is_input and column <= at:
                    pen.put(row, column, value, "ratio", matrix.cell(b, a))
                else:
                    pen.put(row, column, value, "ratio input" if matrix.is_input and a != b else "ratio")
            if matrix.formula:
                stored = ",".join(f"{matrix.values.get((a, b), 0):.12g}".upper() for b in matrix.labels)
                gap = f"SUMPRODUCT(ABS(B{row + 1}:{xl_col_to_name(size)}{row + 1}-{{{stored}}}))<1E-9"
                pen.put(row, size + 1, OK, "text right", check([gap]))
        if matrix.formula:
            pen.put(matrix.top + 1, size + 1, "Check", "header grey right")
    last = max(matrix.top + 1 + len(matrix.labels) for matrix in sheet.matrices.values())
    for size in sorted({len(matrix.labels) for matrix in sheet.matrices.values() if matrix.formula}):
        pen.mark_checks(HEADER_ROW, last, size + 1)
    longest = max(len(label) for matrix in sheet.matrices.values() for label in matrix.labels.values())
    widths = [max(longest + 3.0, 12), *[max(min(longest + 2.0, 18), 9)] * (widest + 1)]
    pen.set_widths(widths)
    pen.fit_across(widths)
    pen.sheet.freeze_panes(HEADER_ROW, 0)
    breaks = [0]
    for matrix in sheet.matrices.values():
        if matrix.top + 2 + len(matrix.labels) - breaks[-1] > _ROWS_ON_A_PAGE:
            breaks.append(matrix.top)
    pen.sheet.set_h_pagebreaks(breaks[1:])
