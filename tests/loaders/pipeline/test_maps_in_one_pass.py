"""A map that gives one row for each is read with no copy of the rows, and must give what the checked way gives."""

import pytest
from books import exactly, run, write_text

from frtb.loaders.layouts import maps
from frtb.loaders.pipeline import stages

HEADER = "ccy,value,book"
SELECT = "select source_row, 'FX' as risk_class, 'delta' as measure, ccy as bucket, value as amount, {} from source"
ROWS = "select source_file, source_row, bucket, amount, book from input_risk order by all"


@pytest.fixture
def copied(monkeypatch):
    """How many files went the checked way, each time."""
    files, checked = [], stages.apply_map
    monkeypatch.setattr(stages, "apply_map", lambda *given: files.append(len(given[1].tables)) or checked(*given))
    return files


def folder_with(tmp_path, *odd_rows):
    (folder := tmp_path / "feed").mkdir()
    for at in range(9):
        write_text(folder / f"{at}.csv", HEADER, f"PLN,{at}.5, A", *odd_rows * (at == 8), f"PLN,{100 + at},B")
    return folder


@pytest.mark.parametrize(
    ("odd_rows", "alone"),
    [([], []), ([""], []), ([" , , "], [9]), ([HEADER], [9]), (["PLN,(0),C"], [9])],
)
@pytest.mark.slow
def test_both_ways_agree_and_only_odd_rows_need_a_copy(tmp_path, monkeypatch, copied, odd_rows, alone):
    folder, mapping = folder_with(tmp_path, *odd_rows), write_text(tmp_path / "map.sql", SELECT.format("book"))
    quick = run(folder, map=mapping)
    assert copied == alone
    monkeypatch.setattr(maps, "_is_row_for_row", lambda *_: False)
    checked = run(folder, map=mapping)
    assert quick.total == checked.total == exactly(0.15 * (40.5 + 936))
    for query in (ROWS, "from audit_finding order by all", "select path, header_row from input_feed order by all"):
        assert quick.sql(query).equals(checked.sql(query))


@pytest.mark.parametrize(
    ("select", "books"),
    [
        (SELECT.format("'row ' || source_row as book"), ["row 2", "row 3"]),
        (SELECT.format("count(*) over () as book"), ["2", "2"]),
        (SELECT.format("book") + " where book = 'B'", ["B"]),
        (SELECT.format("unnest([book, 'C']) as book"), ["A", "C", "B", "C"]),
        (SELECT.format("book") + " order by book desc", ["A", "B"]),
    ],
)
def test_a_map_that_does_more_sees_each_file_alone(tmp_path, select, books):
    result = run(folder_with(tmp_path), map=write_text(tmp_path / "map.sql", select))
    assert list(result.sql(f"from ({ROWS}) where source_file = '0.csv'").book) == books
