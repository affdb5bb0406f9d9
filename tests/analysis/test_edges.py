from math import sqrt

import openpyxl
import pytest
from books import RISK, cli, codes, exactly, run, table, write_text

LONGS = [f"CSR_NS,delta,1,L{at},5,100e6" for at in (1, 2)] + [f"EQ,delta,5,E{at},,10e6" for at in range(10)]


def shorts(size):
    return [f"CSR_NS,delta,2,S{at},5,{-size}" for at in (1, 2)]


def cents(amount):
    return pytest.approx(amount, abs=0.005)


@pytest.fixture(scope="module")
def near(tmp_path_factory):
    return run(table(RISK, *LONGS, *shorts(23e6)), out=tmp_path_factory.mktemp("near"))


def test_the_alternative_s_b_is_an_edge(near):
    (edge,) = near.sql("from capital_edge where scenario = 'high'").itertuples()
    assert (edge.kind, edge.risk_class, edge.distance) == (
        "alternative-s-b",
        "CSR_NS",
        pytest.approx(0.009574, abs=5e-7),
    )
    assert [edge.charge, edge.charge_beyond, edge.capital_beyond] == cents([91_309.91, 500_914.79, 19_024_548.34])
    (note,) = near.summary["findings"]
    assert (note["level"], note["code"]) == ("note", "near-an-edge")
    assert "from 18,614,943.46 to 19,024,548.34" in note["message"]
    assert "19,024,548.34" in (near.folder / "report.html").read_text(encoding="utf-8")
    first = openpyxl.load_workbook(near.folder / "report.xlsx")["Overview"]
    assert edge.capital_beyond in [pytest.approx(row[4]) for row in first.values if isinstance(row[4], float)]


def test_diff_and_what_if_say_that_an_edge_was_crossed(near, tmp_path):
    beyond = run(table(RISK, *LONGS, *shorts(23.5e6)), out=tmp_path / "beyond", report=False)
    assert beyond.total == cents(19_017_722.04)
    assert beyond.sql("select charge_beyond from capital_edge where scenario = 'high'").values.tolist() == [[0]]
    more = write_text(tmp_path / "more.csv", RISK, *shorts(0.5e6))
    for command in (("diff", near.folder, beyond.folder), ("what-if", near.folder, more)):
        assert "CSR_NS delta takes the alternative S_b (high)" in cli(*command).stdout
    assert "with 2, CSR_NS delta takes" in cli("what-if", near.folder, more, "--each", "bucket").stdout
    assert [edge["side_after"] for edge in beyond.diff(near).attrs["edges_crossed"]] == ["plain"]
    assert not near.what_if(table(RISK, *shorts(-1e6))).attrs["edges_crossed"]


def test_a_change_of_side_is_an_edge_of_its_own_group():
    rows = ["EQ,curvature_up,5,A,,100", "EQ,curvature_down,5,A,,130", "EQ,curvature_down,5,B,,-900"]
    rows += ["EQ,curvature_up,6,C,,70", "EQ,curvature_down,6,C,,-5"]
    book = table(f"entity,{RISK}", *(f"Bank,{row}" for row in rows), "Fund,RRAO,notional,exotic,X,,4000")
    result = run(book, separate="entity", set={"sbm_multiplier": 0.9})
    edges = result.sql("from capital_edge where scenario = 'medium' order by bucket").to_dict("records")
    # MAR21.5: rho is 25% squared and gamma 15% squared. Up wins in bucket 5, with K and S of 100.
    k_down = sqrt(130**2 - 2 * 0.25**2 * 130 * 900)
    assert [edge["distance"] for edge in edges] == exactly([1 - k_down / 100, 1])
    beyond = [sqrt(100**2 + 70**2 + 2 * 0.15**2 * product) for product in (-770 * 70, 100 * -5)]
    assert [edge["charge_beyond"] for edge in edges] == exactly(beyond)
    # The high scenario binds, and goes on doing so if only the medium one falls.
    assert [edge["capital_beyond"] for edge in edges] == exactly([result.total] * 2)
    (high,) = result.sql("select capital_beyond from capital_edge where scenario = 'high' and bucket = '5'").values
    assert high[0] == exactly(0.9 * sqrt(100**2 + 70**2 + 2 * 0.15**2 * 7000) + 40)


def test_beyond_an_edge_psi_and_the_other_bucket_count_as_ever():
    rows = ["EQ,curvature_up,5,A,,100", "EQ,curvature_down,5,A,,-40", "EQ,curvature_up,6,B,,70"]
    rows += ["EQ,curvature_up,6,C,,-90", "EQ,curvature_down,6,B,,-500"]
    rows += ["CSR_SNC,delta,1,D,5,1000", "CSR_SNC,delta,2,E,5,2000", "CSR_SNC,delta,25,F,5,-4000"]
    edges = run(table(RISK, *rows)).sql("from capital_edge where scenario = 'medium'").fillna("").set_index("bucket")
    # MAR21.5(4): both sums are then negative, so the two buckets do not correlate.
    assert edges.charge_beyond["5"] == exactly(sqrt(100**2 + 70**2 - 2 * 0.25**2 * 70 * 90))
    # MAR21.71: bucket 25 is added outside the root.
    assert edges.charge_beyond[""] == exactly(sqrt((0.009 * 1000) ** 2 + (0.015 * 2000) ** 2) + 0.035 * 4000)


def test_a_floored_bucket_gets_a_note_but_a_perfect_hedge_none():
    # MAR21.46: in the high scenario the tenors 1 and 2 are correlated by 1, as are 2 and 10, but 1 and 10 by less.
    weights = {1: 0.016, 3: 0.012, 10: 0.011}
    ladder = [f"GIRR,delta,PLN,C,{tenor},{ws / weights[tenor]}" for tenor, ws in ((1, 100), (3, -200), (10, 100))]
    equities = LONGS[2:]
    floored = run(table(RISK, *ladder, *equities))
    assert "K_b of GIRR delta bucket PLN is 0" in floored.findings.set_index("code").message["k-b-floored"]
    hedged = ["GIRR,delta,PLN,C,5,1234.567", "GIRR,delta,PLN,C,10,-1234.567"]
    assert not codes(run(table(RISK, *hedged, *equities)), "note")
