"""Find rows by any column: one of the calculation's, a label, or a fact of the row's issuer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING

from frtb import sql
from frtb.base.database import has_rows, identifier, temp_table
from frtb.base.findings import CellError, one_of, quoted, wrong_usage
from frtb.base.spelling import spelling, tidy, with_spellings
from frtb.loaders.layouts.headers import spellings
from frtb.loaders.layouts.reference import ISSUERS
from frtb.loaders.layouts.risk import RISK_TABLE
from frtb.loaders.layouts.workbooks import CSR_SENSITIVITIES, GIRR_SENSITIVITIES, HOLDINGS
from frtb.loaders.schema import RECORDS, ROW_TABLES
from frtb.loaders.values.kinds import Conventions, read_values
from frtb.loaders.values.words import Vocabulary, fold

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_OF_ROW = {
    **{name: name for name in ("risk_class", "bucket", "name")},
    "measure": "charge_measure",
    "curve": "curve || location",
    "rating": "coalesce(rating, rating_word)",
    **{name: name for name in ("tenor", "underlying_tenor", "seniority", "maturity", "risk_weight", "amount_currency")},
    **{name: name for name in ("source_file", "netting_group")},
}
_UNLESS_A_LABEL = {"portfolio": "portfolio", "index": "index_name"} | {
    name: name for name in ("given_bucket", "given_rating")
}
_OF_ISSUER = ("sector", "country", "size", "economy")
_AS_GIVEN = {"bucket": "given_bucket", "rating": "given_rating", "name": "given_name", "measure": "measure"}
"""For some columns, another that has the word which the file gave. A row is selected by either."""


def keyed_rows(db: DuckDBPyConnection, rows: str, by: str, flag: str, key: str = "key") -> str:
    """SQL for `rows`, which has the columns of risk_row, with each row's value in the column `by` as `key`."""
    wanted = fold(by)
    columns = db.execute("""
        select distinct s.input_table, c.column_name, c.header
        from run.main.input_column as c inner join run.main.input_source as s using (source_id) order by all
    """).fetchall()
    matching: dict[str, dict[str, None]] = {}
    for table, name, header in columns:
        if wanted in (fold(name), fold(header)) and table in (*ROW_TABLES, "input_issuer") and " " not in name:
            matching.setdefault(table, {})[name] = None
    of_issuer = matching.pop("input_issuer", {})
    for name, expression in (_OF_ROW if matching else _OF_ROW | _UNLESS_A_LABEL).items():
        if fold(name) == wanted:
            return f"select *, ({expression})::varchar as {key} from {rows}"
    is_netted = has_rows(db, "run.main.input_lake")
    if matching and not (is_netted and flag not in ("--by", "--across") and RECORDS not in matching):
        keys = " union all ".join(
            f"select {'rowid' if table == RECORDS else 'row_id'} as row_id, "
            f"coalesce({', '.join(f'{identifier(name)}::varchar' for name in names)}) as value "
            f"from run.main.{identifier(table)}"
            for table, names in matching.items()
        )
        return f"select c.*, k.value as {key} from {rows} as c left join ({keys}) as k using (row_id)"
    if wanted in _OF_ISSUER and any(table == "input_issuer" for table, _, _ in columns):
        issuers = "run.main.risk_issuer as k on c.name = k.issuer"
        return f"select c.*, k.{wanted} as {key} from {rows} as c left join {issuers}"
    if of_issuer:
        column = next(iter(of_issuer))
        cells = sql.query("queries/select/issuer_cells", column=identifier(column), is_id=column == "id")
        return f"select c.*, k.value as {key} from {rows} as c left join ({cells}) as k using (entry_id)"
    known = dict.fromkeys(
        [*_OF_ROW, *(header for table, _, header in columns if table in (*ROW_TABLES, "input_issuer"))]
    )
    hint = "; Spark kept only the columns that the run was split by" if is_netted else ""
    raise wrong_usage("unknown-by-column", f"{flag} {quoted(by)} is no column of the run; use {one_of(known)}{hint}")


def select_rows(
    db: DuckDBPyConnection, conditions: Sequence[tuple[int, str, str]], flag: str, conventions: Conventions
) -> None:
    """Fill the temporary table selected_row (line, row_id, entry_id) from conditions of a line, a column and a value.

    A line selects the input rows that meet all its conditions. A row on an index is one row, under the index's name.
    """
    lines: dict[int, dict[tuple[str, int], str]] = defaultdict(dict)
    for line, column, value in conditions:
        # A line may fill two columns of one heading, and both must then be met.
        lines[line][column, sum(name == column for name, _ in lines[line])] = tidy(value)
    columns = list(dict.fromkeys(column for values in lines.values() for column in values))
    db.execute("create or replace temp table selected_row (line integer, row_id bigint, entry_id bigint)")
    if not columns:
        return
    _store_candidates(db, [name for name, _ in columns], flag)
    texts = " union ".join(f"select {at} as place, key_{at} as text from candidate" for at in range(len(columns)))
    spelled = with_spellings(db, texts)
    meant = _as_the_feed_has_them(db, spelled, columns, lines.values(), conventions)
    cells = {
        line: [meant.get((at, values.get(column)), [None]) for at, column in enumerate(columns)]
        for line, values in lines.items()
    }
    keys = ", ".join(f"key_{at} varchar" for at in range(len(columns)))
    wanted = [(line, *chosen) for line, choices in cells.items() for chosen in product(*choices)]
    temp_table(db, "wanted", f"line integer, {keys}", wanted)
    # Lines that fill the same cells are met in one join on all of them.
    shapes = {tuple(at for at, column in enumerate(columns) if column in values) for values in lines.values()}
    db.execute(sql.query("queries/select/selected", spelled=spelled, count=len(columns), shapes=sorted(shapes)))


def _as_the_feed_has_them(
    db: DuckDBPyConnection,
    spelled: str,
    columns: Sequence[tuple[str, int]],
    lines: Collection[Mapping[tuple[str, int], str]],
    conventions: Conventions,
) -> dict[tuple[int, str | None], Sequence[str | None]]:
    """The spellings that each cell stands for: its own if a row has that, and else what it is read as."""
    readings = {
        (at, text): [spelling(each) or "(blank)" for each in (text, *others)]
        for at, column in enumerate(columns)
        for text, others in _readings(
            column[0], {line[column] for line in lines if column in line}, conventions
        ).items()
    }
    temp_table(db, "reading", "place integer, spelling varchar", {(at, own[0]) for (at, _), own in readings.items()})
    present = set(db.execute(f"from reading semi join {spelled} as s using (place, spelling)").fetchall())
    return {(at, text): own[:1] if (at, own[0]) in present else own for (at, text), own in readings.items()}


def _readings(column: str, texts: Collection[str], conventions: Conventions) -> dict[str, list[str]]:
    """The other forms of each text, such as 5.0 for the tenor 5Y, EQ for Equity, and 1001 for the label 1001.0."""
    words, name = conventions.vocabulary, fold(column)
    others = {
        text: [number, f"{number}.0"] if (number := re.sub(r"[.,]0+$", "", text)).isdigit() else [] for text in texts
    }
    layouts = (RISK_TABLE, HOLDINGS, CSR_SENSITIVITIES, GIRR_SENSITIVITIES, ISSUERS)
    for own in (own for layout in layouts for own in layout.columns if name in (fold(own.name), *spellings(own))):
        for text, value in read_values(texts, own.kind, conventions).items() if own.name != "rating" else ():
            others[text] += [] if value is None or isinstance(value, CellError) else [str(value)]
    curves = Vocabulary.of("curve", ("rate", "inflation", "basis", "bond", "cds", "spot", "repo"))
    measures = Vocabulary.of("measure", ("curvature_up", "curvature_down"))
    for text in texts:
        if name == "rating":
            others[text] += words.same_ratings(text)
        elif name == "bucket" and re.fullmatch(r"[A-Za-z]{3}\W*[A-Za-z]{3}", text):
            others[text].append("".join(sorted((text[:3].upper(), text[-3:].upper()))))
        elif vocabulary := {"riskclass": words.risk_class, "curve": curves, "measure": measures}.get(name):
            others[text] += filter(None, [vocabulary.get(text)])
    return others


def _store_candidates(db: DuckDBPyConnection, columns: Sequence[str], flag: str) -> None:
    """Fill the temporary table candidate with each row's value in these columns, as key_0, key_1 and so on."""
    rows = sql.query("queries/select/given_rows")
    for at, column in enumerate(columns):
        rows, key = keyed_rows(db, f"({rows})", column, flag, f"key_{at}"), f"key_{at}"
        if given := _AS_GIVEN.get(fold(column)):
            rows = f"select * replace (unnest(if({given} != {key}, [{key}, {given}], [{key}])) as {key}) from ({rows})"
    db.execute(
        f"create or replace temp table candidate as select row_id, entry_id, columns('^key_[0-9]+$') from ({rows})"
    )
