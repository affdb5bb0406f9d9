"""Seeded bank-like books. Every value is a hash of the seed and the row, so a book does not depend on threads."""

from __future__ import annotations

import sys
from itertools import accumulate
from pathlib import Path

AS_OF = "2026-06-30"

_MACROS = """
create macro draw(n, salt, size) as (hash(hash(n, salt), {seed}) % size)::bigint;
create macro pick(n, salt, choices) as choices[1 + draw(n, salt, len(choices))]
"""

# The share of rows, in percent, that each class and measure takes.
MIXES = {
    "peer": {"GIRR delta": 40, "CSR_NS delta": 48, "GIRR curvature": 4, "DRC_NS jtd": 8},
    "every-class": {
        **{"GIRR delta": 24, "GIRR vega": 3, "GIRR curvature": 2, "CSR_NS delta": 20, "CSR_NS vega": 2},
        **{"CSR_NS curvature": 2, "CSR_SNC delta": 3, "CSR_SNC vega": 1, "CSR_SNC curvature": 1, "CSR_SC delta": 3},
        **{"CSR_SC vega": 1, "CSR_SC curvature": 1, "EQ delta": 8, "EQ vega": 3, "EQ curvature": 2, "COMM delta": 4},
        **{"COMM vega": 1, "COMM curvature": 1, "FX delta": 5, "FX vega": 1, "FX curvature": 1, "DRC_NS jtd": 8},
        **{"DRC_SNC jtd": 1, "DRC_SC jtd": 1, "RRAO notional": 1},
    },
    "one-bucket": {"CSR_NS delta": 100},
}

_BOOK = """
with classes as (
    select range as n, {risk_class} as risk_class, {charge} as charge from range({rows})
), kinds as (
    select *,
        draw(n, 1, case when risk_class in ('CSR_NS', 'DRC_NS', 'EQ') then {issuers} else {issuers} // 20 end)
            as issuer,
        pick(n, 2, ['EUR', 'GBP', 'JPY', 'CHF', 'AUD', 'CAD', 'SEK', 'NOK', 'MXN', 'USD']) as currency
    from classes
)
select
    'T' || lpad(n::varchar, 9, '0') as trade,
    'Desk ' || lpad(draw(n, 3, 50)::varchar, 2, '0') as desk,
    risk_class,
    case charge when 'curvature' then pick(n, 4, ['curvature_up', 'curvature_down']) else charge end as measure,
    case risk_class
        when 'GIRR' then currency
        when 'FX' then replace(currency, 'USD', 'BRL') || case charge when 'vega' then 'USD' else '' end
        when 'CSR_NS' then (case when {is_one_bucket} then 4 else 1 + issuer % 15 end)::varchar
        when 'CSR_SNC' then (1 + issuer % 25)::varchar
        when 'CSR_SC' then (1 + issuer % 16)::varchar
        when 'EQ' then (1 + issuer % 13)::varchar
        when 'COMM' then (1 + issuer % 11)::varchar
        when 'DRC_NS' then ['corporates', 'sovereigns', 'local_governments'][1 + issuer % 3]
        when 'RRAO' then pick(n, 5, ['exotic', 'other'])
        else 'Pool ' || issuer % 8
    end as bucket,
    case
        when risk_class = 'GIRR' then case charge when 'delta' then currency || pick(n, 6, ['-OIS', '-3M', '-6M']) end
        when risk_class not in ('FX', 'RRAO') then 'Issuer ' || issuer
    end as name,
    case when charge = 'delta' then case
        when risk_class = 'GIRR' then 'rate'
        when risk_class like 'CSR%' then case when issuer % 4 = 0 then 'cds' else 'bond' end
        when risk_class = 'EQ' then pick(n, 7, ['spot', 'spot', 'repo'])
        when risk_class = 'COMM' then pick(n, 7, ['Rotterdam', 'Houston', 'Singapore'])
    end end as curve,
    case
        when charge = 'delta' and risk_class in ('GIRR', 'COMM')
            then pick(n, 8, [0.25, 0.5, 1, 2, 3, 5, 10, 15, 20, 30])
        when charge = 'vega' or (charge = 'delta' and risk_class like 'CSR%') then pick(n, 8, [0.5, 1, 3, 5, 10])
    end::double as tenor,
    case when risk_class = 'GIRR' and charge = 'vega' then pick(n, 9, [1, 2, 5, 7, 10]) end as underlying_tenor,
    case risk_class when 'DRC_NS' then pick(n, 10, ['covered', 'senior', 'non_senior', 'equity']) end as seniority,
    case when risk_class in ('DRC_NS', 'DRC_SC')
        then ['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC'][1 + issuer % 7] end as rating,
    case charge when 'jtd' then date '{as_of}' + 1 + draw(n, 11, 1500)::integer end as maturity,
    case risk_class when 'DRC_SNC' then (1 + issuer % 40) / 100 end as risk_weight,
    (draw(n, 12, 200000001) - 98000000) / 100 as amount
from kinds
"""


_EUROPEAN = """
* replace (
    replace(name, 'Issuer', 'Émetteur') as name,
    replace(tenor::varchar, '.', ',') as tenor,
    strftime(maturity, '%d.%m.%Y') as maturity,
    replace(amount::varchar, '.', ',') as amount
)
"""
# Deltas per basis point, and names by one of each issuer's three ids, with no bucket or rating.
_RAW = """
* exclude (rating) replace (
    case when name like 'Issuer%' then 'XS' || draw(trade, 13, 3) || lpad(name[8:], 9, '0') else name end as name,
    case when risk_class = 'GIRR' then bucket end as bucket,
    case when measure = 'delta' then round(amount / 10000, 6) else amount end as amount
)
"""
_ON_AN_INDEX = (
    "case when name like 'Issuer%' and draw(trade, 14, 56) < 10 then 'Index ' || draw(trade, 15, 20) when name"
)
_LADDER = "trade, desk, 'GIRR' as risk_class, 'delta' as measure, pick(trade, 1, ['EUR', 'USD', 'PLN']) as bucket, " + (
    ", ".join(
        f'draw(trade, {20 + at}, 20001) - 9800 as "{tenor}"'
        for at, tenor in enumerate(("3M", "6M", "1Y", "2Y", "3Y", "5Y", "10Y", "15Y", "20Y", "30Y"))
    )
)
_THOUSAND_DESKS = "* replace ('Desk ' || draw(trade, 17, 1000) as desk"
_REFERENCE = {
    "one-index": "select 'Index' as index, 'Issuer ' || range as name, 0.0001 as weight from range(10000)",
    "index-trades": """
        select 'T' || range as trade, 'CSR_NS' as risk_class, 'delta' as measure, 'Index' as name, 5 as tenor,
            draw(range, 1, 2000001) - 1000000 as amount
        from range(1000)
    """,
    "issuers": """
        select 'Issuer ' || range // 3 as issuer, 'XS' || range % 3 || lpad((range // 3)::varchar, 9, '0') as id,
            pick(range // 3, 1, ['sovereign', 'financials', 'materials', 'consumer', 'technology']) as sector,
            pick(range // 3, 2, ['DE', 'US', 'BR', 'JP']) as country, pick(range // 3, 3, ['AA', 'BBB', 'B']) as rating
        from range(60000)
    """,
    "constituents": """
        select 'Index ' || range // 500 as index, 'Issuer ' || range * 7 % 20000 as name, 0.002 as weight
        from range(10000)
    """,
}
# Each form's select list, and its encoding where a European Excel saved it.
_FORMS = {
    "clean": ("*", None),
    "entities": ("*, 'Entity ' || desk[-2:]::integer % 10 as entity", None),
    "hundred-desks": ("* replace (desk || pick(trade, 16, ['a', 'b']) as desk)", None),
    "thousand-desks": (_THOUSAND_DESKS + ")", None),
    "thousand-desks-small": (_THOUSAND_DESKS + ", round(amount / 1000, 5) as amount)", None),
    "five-hundred-desks": ("* replace (draw(trade, 17, 500) as desk)", None),
    "ladder": (_LADDER, None),
    "renamed": ("* rename (risk_class as kind, amount as value)", None),
    "raw": (_RAW, None),
    "indexed": (_RAW.replace("case when name", _ON_AN_INDEX), None),
    "european": (_EUROPEAN, "cp1252"),
    "utf-16": (_EUROPEAN, "utf-16"),
    "untidy": (_EUROPEAN, "cp1252"),
}


def write_book(
    path: Path, rows: int, mix: str = "peer", issuers: int = 20_000, seed: int = 1, form: str = "clean"
) -> None:
    """A CSV or Parquet file, by the ending of `path`."""
    import duckdb

    ends = dict(zip(accumulate(MIXES[mix].values()), map(str.split, MIXES[mix]), strict=True))
    kinds = {
        column: "case "
        + " ".join(f"when draw(n, 0, 100) < {end} then '{kind[at]}'" for end, kind in ends.items())
        + " end"
        for at, column in enumerate(("risk_class", "charge"))
    }
    book = _BOOK.format(rows=rows, issuers=issuers, is_one_bucket=mix == "one-bucket", as_of=AS_OF, **kinds)
    unused = "" if mix == "every-class" else "exclude (underlying_tenor, risk_weight)"
    with duckdb.connect() as db:
        db.execute("set enable_progress_bar = false;" + _MACROS.format(seed=seed))
        columns, encoding = _FORMS[form]
        relation = db.sql(f"select {columns} from (select * {unused} from ({book}))")
        if path.suffix == ".csv":
            relation.write_csv(str(path), sep=";" if encoding else ",")
        else:
            relation.write_parquet(str(path))
    if encoding:
        lines = path.read_text("utf-8").splitlines()
        if form == "untidy":
            for at in range(1, len(lines), 50_000):
                lines[at] = '\n"' + lines[at].replace(";", '\namended";', 1)
            lines[0] = "Sensitivities\n\n" + lines[0]
        path.write_text("\n".join(lines) + "\n", encoding, newline="\r\n")


def write_reference(path: Path, which: str) -> None:
    import duckdb

    with duckdb.connect() as db:
        db.execute(_MACROS.format(seed=1))
        db.sql(_REFERENCE[which]).write_csv(str(path))


def write_files(folder: Path, book: Path, count: int, ending: str) -> None:
    """The rows of a CSV book, in this many files. Those that end in .total.csv get a title and a Total row."""
    import duckdb

    folder.mkdir()
    with duckdb.connect() as db:
        db.execute("create table book as from read_csv(?, types = {'bucket': 'varchar'})", [str(book)])
        size = -(-db.sql("from book").shape[0] // count)
        for at in range(count):
            rows = f"from book where rowid >= {at * size} and rowid < {(at + 1) * size}"
            path = folder / f"book-{at:04}.{ending}"
            db.execute(f"copy ({rows}) to '{path}'")
            if ending == "total.csv":
                text = path.read_text()
                path.write_text(f"Book {at}\n{text}Total{',' * text.splitlines()[0].count(',')}0\n")


def write_workbook(path: Path, rows: int) -> None:
    """One CSR sensitivities sheet."""
    import duckdb
    import xlsxwriter

    query = """
        select 'Bond ' || range // 5 as security, 'Sector ' || (range // 5) % 4, 1 + (range // 5) % 4 as bucket,
            [0.005, 0.01, 0.05, 0.03][bucket]::double, ['0.5Y', '1.0Y', '2.0Y', '5.0Y', '10.0Y'][1 + range % 5],
            ((hash(range) % 2000001)::bigint - 980000) / 100
        from range(?)
    """
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Sensitivities")
        sheet.write_row(0, 0, ["Security", "Sector", "CSR Bucket", "CSR Risk weight", "Tenor", "Sensitivity"])
        for number, row in enumerate(duckdb.execute(query, [rows]).fetchall(), 1):
            sheet.write_row(number, 0, row)


if __name__ == "__main__":
    target, count, chosen_mix, issuer_count, chosen_form = sys.argv[1:]
    if chosen_form in _REFERENCE:
        write_reference(Path(target), chosen_form)
    elif chosen_mix.endswith(".csv"):
        write_files(Path(target), Path(chosen_mix), int(count), chosen_form)
    elif target.endswith(".xlsx"):
        write_workbook(Path(target), int(count))
    else:
        write_book(Path(target), int(count), chosen_mix, int(issuer_count), form=chosen_form)
