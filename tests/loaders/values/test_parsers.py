"""Numbers, dates and tenors: a seeded fuzz gives the right value or a finding, never another value."""

from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frtb.base.findings import CellError
from frtb.loaders.formats.census import Census
from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Conventions, read_values


def read(kind, *texts, **conventions):
    values = read_values(texts, kind, Conventions(**conventions))
    return [value.code if isinstance(value := values[text], CellError) else value for text in texts]


@settings(max_examples=500)
@given(
    st.integers(-(10**14), 10**14),
    st.integers(0, 4),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("\u00a0", ","), ("", "."), ("", ",")]),
    st.sampled_from(["-{}", "({})", "\u2212{}", "{}-", "-${}", "(€ {})"]),
)
def test_numbers(units, places, marks, negative):
    whole, fraction = divmod(abs(units), 10**places)
    digits = f"{whole:,}".replace(",", marks[0]) + (f"{marks[1]}{fraction:0{places}}" if places else "")
    text, value = negative.format(digits) if units < 0 else digits, units / 10**places
    assert read(kinds.AMOUNT, text, point_by_default=False)[0] in (value, "ambiguous-number")
    assert read(kinds.AMOUNT, text, decimal="point" if marks[1] == "." else "comma") == [value]


@settings(max_examples=500)
@given(
    st.dates(date(2000, 1, 1), date(2099, 12, 31)),
    st.sampled_from(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%Y-%m-%d 00:00"]
    ),
)
def test_dates(day, form):
    assert read(kinds.DATE, day.strftime(form))[0] in (day, "ambiguous-date")
    assert read(kinds.DATE, day.strftime(form), dates="month-first" if form.startswith("%m") else "day-first") == [day]


@settings(max_examples=300)
@given(st.integers(0, 600), st.sampled_from([("", 1), ("Y", 1), (" years", 1), ("M", 12), (" months", 12), ("m", 12)]))
def test_tenors(count, unit):
    assert read(kinds.TENOR, f"{count}{unit[0]}") == [count / unit[1] if count <= 100 * unit[1] else "bad-tenor"]


@settings(max_examples=1000)
@given(st.text("0123456789.,-+()eE%$ /:YMNaninf_\u2212", min_size=1, max_size=12))
def test_any_text_gives_a_value_or_a_finding(text):
    for kind, wanted in ((kinds.AMOUNT, float), (kinds.TENOR, float), (kinds.DATE, date)):
        (value,) = read(kind, text)
        assert isinstance(value, wanted | str | None)
        with suppress(ValueError):
            plain = float(text)
            assert not isinstance(value, float) or value == plain


@pytest.mark.parametrize(
    ("texts", "values"),
    [
        (["1,234"], ["ambiguous-number"]),
        (["1,234", "5.5"], [1234, 5.5]),
        (["1,234", "5,5"], [1.234, 5.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1,23,4", "NaN", "inf", "5%", "1 2"], ["not-a-number"] * 5),
        (["#N/A", "#REF!", "1e30"], ["sheet-error", "sheet-error", "too-large"]),
    ],
)
def test_a_column_settles_its_own_numbers(texts, values):
    assert read(kinds.AMOUNT, *texts) == values


def test_a_column_settles_its_own_dates():
    assert read(kinds.DATE, "01/02/2027") == ["ambiguous-date"]
    assert read(kinds.DATE, "01/02/2027", "25/12/2027")[0] == date(2027, 2, 1)
    assert read(kinds.DATE, "01/02/2027", "12/25/2027")[0] == date(2027, 1, 2)
    assert read(kinds.DATE, "46204", "2027", "31/02/2027") == [date(2026, 7, 1), "bad-date", "bad-date"]


@given(st.lists(st.text('a,"\n', max_size=4), min_size=3, max_size=8))
def test_the_census_counts_only_separators_outside_quotes(cells):
    line = ",".join('"a' + cell.replace('"', '""') + '"' for cell in cells).encode()
    is_plain = not any("\n" in cell or "," * (len(cells) - 1) in cell for cell in cells)
    assert Census(",", len(cells)).whole_rows(line + b"\n" + line) == (2 if is_plain else None)
    assert Census(",", len(cells) + 1).whole_rows(line) is None
