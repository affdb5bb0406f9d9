"""DuckDB's reading of a text file, in place or from a copy, gives what reading it row by row gives."""

import random
from datetime import date, timedelta

import pytest
from books import RISK, exactly, run
from hypothesis import given, settings
from hypothesis import strategies as st

from frtb import InputError
from frtb.loaders.formats import text_relation
from frtb.loaders.tables import risk

ROWS = """
    select source_row, name, amount, maturity, years_left, note from input_risk order by row_id
"""
AMOUNTS = {
    "point": ["1.5", "-200", "1.234", "12345.678", "2e3"],
    "comma": ["1,5", "-200", "1,234", "1.234", "-1.234.567,25", "2,5E+03"],
    "odd": ["1,", "1_0", "(5)", "1.23,4", "", "1,234.5", "0.123"],
}
DATES = [
    ["2027-01-02", ""],
    ["01.02.2027", "25.12.2026", "", "2027-01-02"],
    ["01/02/27", "12/25/2026", "01/02/70"],
    ["01/02/2027", "3-Feb-27", "20270203"],
    ["25/12/2026", "12/25/2026", "6M", "31.02.2027"],
]
NOTES = ["", "x", "100%d", "é€", " led", '"a;b,c"', '"say ""hi"""', '"two\nlines"', '"c\r\nr"', ' "loose"', '5" disk']


def outcome(path, **flags):
    try:
        result = run(path, **flags)
    except InputError as error:
        return sorted((fault.code, fault.row or 0) for fault in error.faults if fault.level == "error")
    return result.sql(ROWS).astype(str).to_numpy().tolist(), sorted(result.findings.code)


@settings(max_examples=40)
@given(st.integers(0, 10**9))
@pytest.mark.slow
def test_the_paths_agree(tmp_path_factory, seed):
    pick = random.Random(seed)
    separator, newline = pick.choice(";;\t|"), pick.choice(["\n", "\r\n", "\r\n", "\r"])
    amounts = AMOUNTS[pick.choice(["point", "comma"])] + pick.sample(AMOUNTS["odd"], pick.random() < 0.2)
    dates, notes = pick.choice(DATES), pick.sample(NOTES, 3)
    gaps = pick.choice([[], [""], [separator * 7, "  "]])
    lines = pick.choice([[], ["Risk", ""], ['"Daily\nrisk"'], [f"sep={separator}"]])
    lines += [separator.join(["risk_class", "measure", "bucket", "name", "risk_weight", "maturity", "amount", "note"])]
    for number in range(12):
        cells = ["DRC_SNC", "jtd", "X", f"N{number}", "1", *map(pick.choice, (dates, amounts, notes))]
        lines += [separator.join(cells), *(pick.sample(gaps, 1) if gaps and pick.random() < 0.2 else ())]
    path = tmp_path_factory.mktemp("paths") / "risk.csv"
    text = newline.join(lines) + newline * pick.randrange(3)
    path.write_bytes(text.encode(pick.choice(["utf-8", "utf-8-sig", "cp1252", "utf-16"])))
    flags = pick.choice([{}, {}, {"decimal": "comma", "dates": "month-first"}])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_relation, "_BLOCK", pick.choice([20, 150, 10_000]))
        fast = outcome(path, **flags)
        patch.setattr(text_relation.Body, "relation", lambda *_: None)
        assert fast == outcome(path, **flags)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8"])
@pytest.mark.parametrize("is_untidy", [False, True])
@pytest.mark.slow
def test_a_european_file_of_several_row_groups_keeps_its_row_numbers(tmp_path, monkeypatch, encoding, is_untidy):
    """Each amount is its own line's number, and the only letter that is not ASCII comes late."""
    lines = ["Risk report", "", f"{RISK},rating,seniority,maturity,note".replace(",", ";")]
    while len(lines) < 260_000:
        number = len(lines) + 1
        day = date(2028, 1, 1) + timedelta(number % 400)
        name, grouped = "A" if number < 200_000 else "Société", f"{number:,}".replace(",", ".")
        lines.append(f"DRC_NS;jtd;corporates;{name};;{grouped},00;A;senior;{day:%d.%m.%Y};")
        if is_untidy and number % 50_000 == 0:
            lines[-1] += '"two'
            lines += ['lines"', "", ";" * 9]
    (path := tmp_path / "risk.csv").write_bytes("\r\n".join(lines).encode(encoding))
    monkeypatch.setattr(risk, "through_stages", None)
    result = run(path)
    numbers = [number for number, line in enumerate(lines, 1) if line.startswith("DRC")]
    assert result.total == exactly(0.03 * sum(numbers))
    wrong = "amount != source_row or maturity != date '2028-01-01' + (source_row % 400)::integer"
    assert result.sql(f"from input_risk where {wrong}").empty
    assert set(result.sql("select distinct name from input_risk").name) == {"A", "Société"}
