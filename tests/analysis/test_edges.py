import json
import random
import re
from math import sqrt

import openpyxl
import pandas as pd
import pytest
from books import (
    AS_OF,
    CSR,
    GIRR,
    POSITIONS,
    RISK,
    ROOT,
    cli,
    codes,
    exactly,
    rows_of,
    run,
    table,
    write_text,
    write_workbook,
)

import frtb
from frtb.dense.capital import dense_charges, dense_total
from frtb.loaders.rules.folder import stored_rulebook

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


def test_the_best_size_is_on_the_brink(near, tmp_path):
    hedge, page = write_text(tmp_path / "hedge.csv", RISK, *shorts(1e6)), tmp_path / "size.html"
    answer = json.loads(cli("what-if", near.folder, hedge, "--size", "--json", "--out", page).stdout)
    totals = [
        run(table(RISK, *LONGS, *shorts(23e6 + size * 1e6))).total
        for size in (answer["size"], answer["edges"][0]["size"])
    ]
    assert answer["after"] == cents(totals[0]) and answer["after"] < near.total - 80_000
    assert answer["worst_nearby"] == cents(totals[1]) and answer["worst_nearby"] > near.total + 400_000
    assert len(answer["curve"]) == 500 and 'class="mark"' in page.read_text(encoding="utf-8")
    (printed,) = re.findall("(?s)```text\n(.*?)```", (ROOT / "docs" / "explaining.md").read_text(encoding="utf-8"))
    assert cli("what-if", near.folder, hedge, "--size").stdout == printed
    wrong_way = write_text(tmp_path / "more.csv", RISK, LONGS[-1])
    assert "does not help in this direction" in cli("what-if", near.folder, wrong_way, "--size").stdout


def test_of_sizes_that_tie_the_smallest_is_given():
    columns = "trade,desk,risk_class,measure,bucket,name,rating,seniority,maturity,amount"
    position = "DRC_NS,jtd,corporates,{},BBB,senior,2030-01-01,{}".format
    result = run(
        table(columns, f"1,A,{position('X', 730)}", f"2,A,{position('Y', 90)}", f"3,B,{position('X', 7)}"), by="desk"
    )
    # A short costs nothing alone, so the search goes up to 100. Beyond 730 / 20, there is nothing left to hedge.
    answer = result.what_if(table(columns, f"4,A,{position('X', -20)}"), size=True, portfolio="A", without="trade=2")
    assert (answer["size"].max(), answer.attrs["size"], answer.attrs["after"]) == (100, 36.5, 0)
    assert [answer.attrs[key] for key in ("change", "worst_nearby")] == exactly([-820 * 0.06, 0.05 * 730 * 0.06])


def test_rows_that_cannot_be_scaled_are_refused(example_run, examples, tmp_path):
    with pytest.raises(frtb.InputError, match="cannot be scaled"):
        example_run.what_if(examples / "csr_sensitivities.xlsx", size=True)
    bonds = run(write_workbook(tmp_path / "bonds.xlsx", Sheet=rows_of(GIRR, "Bond,EUR,5,900")))
    first = write_workbook(tmp_path / "first.xlsx", Sheet=rows_of(POSITIONS, "A,EUR,1000,100,97,102"))
    with pytest.raises(frtb.InputError, match="EUR cannot be scaled"):
        bonds.what_if(first, size=True)


def test_a_workbook_sheet_is_scaled_under_the_same_sector_rule(tmp_path):
    def sheet(name, *rows):
        return write_workbook(tmp_path / f"{name}.xlsx", Sheet=rows_of(CSR, *rows))

    book = ("A,Energy,3,0.05,5,900", "B,Metals,5,0.03,3,400")
    answer = run(sheet("book", *book)).what_if(sheet("hedge", "C,Energy,4,0.03,1,-70"), size=True).attrs
    assert answer["size"] > 0
    assert answer["after"] == exactly(run(sheet("both", *book, f"C,Energy,4,0.03,1,{-70 * answer['size']}")).total)


def drawn_rows(draw, count, sign):
    """Many names on one side in one bucket, and on the other in the next, turn the sum under the root negative."""
    for _ in range(count):
        name, amount = draw.choice("ABCDEF"), draw.uniform(2e5, 1e6)
        bucket, side = ("1", 1) if sign > 0 else ("2", -0.4)
        yield f"CSR_NS,delta,{bucket},{bucket}{name},5,{side * amount}"
        bucket = draw.choice("567")
        for measure in ("curvature_up", "curvature_down"):
            yield f"EQ,{measure},{bucket},{bucket}{name},,{draw.uniform(-3e3, 3e3 if sign > 0 else 1e3)}"


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "count"), [(0, 1), (1, 2), (2, 5)])
def test_no_size_of_a_scan_is_much_better(seed, count):
    """Each size of the scan is a desk of one run, whose capital the dense calculation gives."""
    draw = random.Random(seed)
    book = table(RISK, *drawn_rows(draw, 5, 1)).astype({"amount": float})
    hedges = pd.concat(table(RISK, *drawn_rows(draw, 3, -1)).assign(key=f"H{at}") for at in range(count))
    hedges = hedges.astype({"amount": float})
    result, desks = run(book), []
    found = result.what_if(hedges, each="key", size=True).set_index("key")
    assert found.after.is_monotonic_increasing and any(map(len, found.edges))
    for key, hedge in hedges.groupby("key"):
        largest = 2 * result.total / run(hedge).total
        assert found.curve[key][-1]["size"] == float(f"{largest:.4g}")
        for at, size in enumerate([*(float(f"{largest * at / 499:.4g}") for at in range(500)), found["size"][key]]):
            desks.append(pd.concat([book, hedge.assign(amount=size * hedge.amount)]).assign(desk=f"{key} {at}"))
    with run(pd.concat(desks), by="desk", as_of=AS_OF).connection() as db:
        rules, charges = stored_rulebook(db), {}
        for (desk, _, _, measure), charge in dense_charges(db, rules).items():
            charges.setdefault(desk, []).append(charge.values | {"measure": measure})
    for key, row in found.iterrows():
        *scan, best = (dense_total(rules, charges[f"{key} {at}"]) for at in range(501))
        assert row.after == pytest.approx(best, abs=0.005) and row.after <= min(scan) + 0.001 * result.total
