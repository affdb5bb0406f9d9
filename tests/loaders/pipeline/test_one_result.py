"""Any table gives the same rows and findings in every format and by every route."""

import csv
import random
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import date

import pandas as pd
import pytest
from books import AS_OF, CSR, GIRR, HOLDINGS, POSITIONS, write_text, write_workbook

from frtb import InputError, options
from frtb.base.connection import connect
from frtb.loaders.context import Load
from frtb.loaders.formats.files import Opener
from frtb.loaders.inputs import load_inputs
from frtb.loaders.layouts.headers import header_score
from frtb.loaders.layouts.survey import survey_inputs
from frtb.loaders.rules.folder import read_rulebook
from frtb.store.skeleton import start_run

DAY = date(2027, 2, 1)
KEYS = "trade,risk_class,measure,bucket"
JTD = "DRC_NS", "jtd", "corporates", "Alder", "senior", "BBB"
RECORDS = """
    select r.source_row, k.bucket, k.tenor, k.risk_weight, r.maturity, r.amount, o.notional, o.market_value, r.trade
    from input_risk as r inner join input_key as k using (key_id) left join input_operand as o using (row_id)
"""


@dataclass(frozen=True)
class Form:
    """`cells` are those of a row, with N for each figure."""

    header: str
    cells: tuple
    query: str
    flag: str = ""
    has_subtotals: bool = True


N = object()
FORMS = {
    "risk": Form(f"{KEYS},tenor,risk_weight,amount", ("T", "GIRR", "delta", "BRL", 1.125, 0.125, N), RECORDS),
    "dated": Form(f"{KEYS},name,seniority,rating,maturity,amount", ("T", *JTD, DAY, N), RECORDS),
    "ladder": Form(f"{KEYS},1Y,5Y", ("T", "GIRR", "delta", "BRL", N, N), RECORDS),
    "positions": Form(f"{KEYS},name,seniority,rating,notional,market_value", ("T", *JTD, N, N), RECORDS),
    "girr": Form(GIRR, ("Swap", "BRL", 1.125, N), "select source_row, tenor, sensitivity from input_girr_sensitivity"),
    "csr": Form(CSR, ("Alder", "Banks", 3, 0.05, 5, N), "select source_row, sensitivity from input_csr_sensitivity"),
    "curvature": Form(
        POSITIONS, ("Bond", "BRL", N, 99.125, 98.5, 100), "select source_row, notional from input_girr_position"
    ),
    "holdings": Form(
        HOLDINGS,
        ("Alder", "Bond", "Long", "corporates", "senior", 75, 0.06, N, 7.125, "BBB", DAY),
        "select source_row, notional, market_value, maturity from input_holding",
    ),
    "rates": Form("currency,rate", ("CCY", N), "select 1, currency, rate from input_fx_rate", "fx", False),
    "issuers": Form(
        "issuer,sector,market_cap",
        ("NAME", "banks", N),
        "select source_row, market_cap from input_issuer",
        "issuers",
        False,
    ),
    "constituents": Form(
        "index,name,weight",
        ("I", "NAME", 0.25),
        "select source_row, weight from input_constituent",
        "constituents",
        False,
    ),
    "adjustments": Form(
        "factor,reason,until,trade",
        (N, "Late", DAY, 1001.0),
        "select line, factor, until, value from input_adjustment inner join input_condition using (line)",
        "adjustments",
        False,
    ),
    "limits": Form("portfolio,limit", ("NAME", N), "select source_row, limit_amount from input_limit", "limits", False),
}


def draw_rows(form, draw, oddities):
    """Four rows of data, with these oddities, and the findings that they must raise at the rows from 1 on."""
    figures = [at for at, cell in enumerate(form.cells) if cell is N] or [2]
    titles, expected = form.header.split(","), set()
    rows = [
        [
            {"NAME": f"N{number}", "CCY": ["EUR", "GBP", "CHF", "CAD"][number]}.get(cell, cell)
            if cell is not N
            else number / 8 + draw.choice([1, 1.5])
            for cell in form.cells
        ]
        for number in range(4)
    ]
    sums = {at: sum(row[at] for row in rows) for at in figures}
    if "subtotal" in oddities and form.has_subtotals:
        rows.append(["Subtotal", *(sums.get(at, cell) for at, cell in enumerate(form.cells) if at)])
        expected.add(("subtotal-row", len(rows)))
    if "header" in oddities:
        rows.append(titles)
        expected.add(("header-row", len(rows)))
    if "total" in oddities and form.flag not in ("adjustments", "limits"):
        rows.append(["Total", *(sums.get(at) for at in range(1, len(titles)))])
        expected.add(("total-row", len(rows)))
    if "fault" in oddities and form.flag not in ("fx", "issuers"):
        rows.append([*rows[0][: figures[0]], "oops", *rows[0][figures[0] + 1 :]])
        expected.add(("not-a-number", len(rows)))
    return [titles, *rows], expected


def as_text(cell, mark="."):
    is_number = isinstance(cell, int | float)
    return "" if cell is None else f"{cell:g}".replace(".", mark) if is_number else str(cell)


def write_csv(path, rows, mark=".", **dialect):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, **dialect).writerows([as_text(cell, mark) for cell in row] for row in rows)
    return path


def frame(rows):
    """A column is typed if all its cells are of one type."""
    columns = {title: [row[at] for row in rows[1:]] for at, title in enumerate(rows[0])}
    return pd.DataFrame(
        {
            title: cells if len({type(cell) for cell in cells} - {type(None)}) < 2 else list(map(as_text, cells))
            for title, cells in columns.items()
        }
    )


@dataclass
class Route:
    given: object
    above: int
    """The number of the header's row."""
    flags: dict = field(default_factory=dict)


def routes(folder, form, rows):
    title, typed = [["Daily risk"], []], frame(rows)
    is_typed = all(
        typed[name].dtype.kind in "if" for name, cell in zip(typed, rows[1], strict=True) if type(cell) is float
    )
    comma = {"decimal": "comma"}
    typed.to_parquet(folder / "t.parquet")
    found = {
        "csv": Route(write_csv(folder / "t.csv", rows), 1),
        "titled": Route(write_csv(folder / "titled.csv", title + rows, quoting=csv.QUOTE_ALL), 3),
        "european": Route(write_csv(folder / "eu.csv", rows, ",", delimiter=";"), 1, comma),
        # A stored number is never parsed again, so --decimal cannot touch it.
        "sheet": Route(write_workbook(folder / "t.xlsx", Table=title + rows), 3, comma),
        "parquet": Route(folder / "t.parquet", 0, comma if is_typed else {}),
    }
    if form.flag != "fx":
        found["frame"] = replace(found["parquet"], given=typed)
    if form.query is RECORDS:
        hidden = [[f"x{at}" for at in range(len(rows[0]))] if row is rows[0] else row for row in rows]
        columns = ", ".join(f'x{at} as "{name}"' for at, name in enumerate(rows[0]))
        mapped = {"map": write_text(folder / "map.sql", f"select source_row, {columns} from source")}
        found["mapped csv"] = Route(write_csv(folder / "feed.csv", hidden), 1, mapped)
        found["mapped sheet"] = Route(write_workbook(folder / "feed.xlsx", Feed=hidden), 1, mapped | comma)
    if not form.flag:
        (batch := folder / "batch").mkdir()
        write_csv(batch / "0.csv", rows)
        for at in range(1, 8):
            write_csv(
                batch / f"{at}.csv",
                [
                    rows[0],
                    [cell + 1000 * at if own is N else cell for cell, own in zip(rows[1], form.cells, strict=True)],
                ],
            )
        found["batch"] = Route(batch, 1)
    return found


def outcome(folder, form, route):
    """The table's rows, and what is said of them. Only the loaders run."""
    flags = route.flags | ({form.flag: route.given} if form.flag else {})
    inputs = [
        write_text(folder / "book.csv", "risk_class,measure,bucket,amount", "FX,delta,PLN,1")
        if form.flag
        else route.given
    ]
    if form.header is POSITIONS:
        inputs.append(write_text(folder / "deltas.csv", GIRR, "Bond,BRL,1,1"))
    reading = options.reading(**flags)
    with connect() as db, ExitStack() as files:
        survey = survey_inputs(Opener(db, files, folder, None, header_score), inputs, reading, lambda _: False, False)
        load = Load(db, folder, read_rulebook("basel", None), date.fromisoformat(AS_OF), "USD", (), reading, print)
        start_run(load, folder / f"{random.random()}.duckdb")
        try:
            load_inputs(load, survey)
        except InputError:
            stored = None
        else:
            listed = db.execute(f"from ({form.query}) order by all").fetchall()
            own = (row for row in listed if not any(type(cell) is float and cell > 1000 for cell in row))
            stored = [(form.flag == "fx" or number - route.above, *rest) for number, *rest in own]
        # A fault in the constituents is set aside until a position holds that index.
        if db.execute(
            "insert into input_finding select * exclude (index_spelling) from input_constituent_fault"
        ).fetchone()[0]:
            stored = None
        # These two are said of a title or a heading, which a Parquet file has in no row.
        of_rows = "row is not null and code not in ('above-header', 'stated-scale')"
        said = db.execute(f"select code, row from input_finding where {of_rows}")
        return stored, {(code, row - route.above) for code, row in said.fetchall()}


@pytest.mark.parametrize(
    ("name", "is_odd"),
    [*((name, True) for name in FORMS), *((name, False) for name, form in FORMS.items() if form.query is RECORDS)],
)
def test_the_format_and_the_route_never_matter(tmp_path, name, is_odd):
    """Only a risk table with no oddity but a last Total row can skip the stages."""
    form, draw = FORMS[name], random.Random(name)
    oddities = (
        ["subtotal", "header", "total", *["fault"] * draw.randrange(2)] if is_odd else draw.choice([[], ["total"]])
    )
    rows, expected = draw_rows(form, draw, oddities)
    every = routes(tmp_path, form, rows)
    stored, said = plain = outcome(tmp_path, form, every.pop("csv"))
    assert expected <= said and (stored is None) == any(code == "not-a-number" for code, _ in expected)
    assert stored is None or len(stored) == 4 * (1 + (name == "ladder"))
    for route_name, route in every.items():
        assert outcome(tmp_path, form, route) == plain, route_name
