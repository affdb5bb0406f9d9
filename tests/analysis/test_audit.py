"""frtb trace and frtb verify."""

import json

import duckdb
import pytest
from books import RISK, cli, exactly, run, table

import frtb
from frtb.reports.trace import Breadth, trace, walk


def test_trace_reaches_the_cell_with_the_formula_in_numbers(example_run):
    printed = cli("trace", example_run.folder, "csr_ns/delta/3/Thornbury Assurance 4.4%/bond 3Y").stdout
    amount = example_run.sql("from input_csr_sensitivity_record where source_row = 13").sensitivity[0]
    assert f"WS = RW × s = 0.05 × {amount / 2:,.2f}" in printed
    assert "csr_sensitivities.xlsx, sheet Sensitivities, F13" in printed
    assert f"amount × share of tenor 2Y = {amount:,.2f} × 0.5" in printed
    assert "[MAR21.4(4); sbm_bucket]" in printed and "from basel/bucket.csv, row 5" in printed


@pytest.mark.parametrize("portfolio", ["(all)", "Credit"])
def test_the_rows_under_each_factor_and_the_rest_add_up(bank_run, portfolio):
    with bank_run.connection() as db:
        nodes = list(walk(trace(db, Breadth(99, 2, 1, opens_all=True), portfolio=portfolio)))
    assert {"rest", "row"} <= {node.kind for node in nodes}
    for node in nodes:
        parts = sum(child.value for child in node.children)
        if node.kind in ("total", "scenario") or (node.kind == "factor" and node.view != "sbm_weighted_sensitivity"):
            assert parts == pytest.approx(node.value, abs=1e-5)
        elif node.kind == "factor":
            weight = float(node.formula.split(" = ")[2].split(" × ")[0])
            assert parts * weight == pytest.approx(node.value, rel=1e-5)


def test_a_factor_shows_its_own_terms_and_its_desks_largest_rows():
    rows = [f"CSR_NS,delta,4,A,5,{amount},Red" for amount in (10, -40, 40, 20)]
    rows += ["CSR_NS,delta,4,A,5,900,Blue", "CSR_NS,delta,4,A,1,7,Red", "CSR_NS,delta,3,A,5,8,Red"]
    rows += ["CSR_NS,delta,,Oak,5,100,Red"]
    index = table("index,name,weight,bucket", "Oak,A,0.25,4", "Oak,B,0.75,4")
    with run(table(f"{RISK},desk", *rows), by="desk", constituents=index).connection() as db:
        nodes = walk(trace(db, Breadth(9, 9, 3, opens_all=True), portfolio="Red"))
        factors = {node.path: node for node in nodes if node.kind == "factor"}
    assert {path: node.formula.removeprefix("WS = RW × s = ") for path, node in factors.items()} == {
        "CSR_NS/delta/4/A/bond 5Y": "0.03 × 55.00",
        "CSR_NS/delta/4/A/bond 1Y": "0.03 × 7.00",
        "CSR_NS/delta/4/B/bond 5Y": "0.03 × 75.00",
        "CSR_NS/delta/3/A/bond 5Y": "0.05 × 8.00",
    }
    # Of two rows of one size the earlier comes first. The last is the sum of the rest.
    assert [node.value for node in factors["CSR_NS/delta/4/A/bond 5Y"].children] == [-40, 40, 25, 10 + 20]


@pytest.mark.parametrize(
    ("path", "offered"),
    [("EQ", "GIRR/delta"), ("CSR_NS/delta/9", "CSR_NS/delta/11"), ("DRC_NS/sovereigns/X", "Republic of Veldora")],
)
def test_a_wrong_path_lists_the_right_ones(example_run, path, offered):
    result = cli("trace", example_run.folder, path)
    assert result.exit_code == 2 and offered in result.stderr


def test_sound_runs_verify(example_run, bank_run):
    assert cli("verify", example_run.folder).exit_code == 0
    steps = json.loads(cli("verify", bank_run.folder, "--json").stdout)["reconciliation"]
    assert (steps[0]["rows_in"], steps[-1]["amount_used"]) == (308, 290e6)


def test_a_hedged_bucket_raises_no_false_alarm():
    rows = [f"GIRR,delta,BRL,c{at},{1 + at % 2},{(-1) ** (at // 2) * 1.23456789e12 + at / 7}" for at in range(40)]
    assert run(table(RISK, *rows)).verify() == []


def test_a_run_with_no_charge_verifies_and_reports(tmp_path):
    result = run(table(RISK, "FX,delta,USD,,,5"), out=tmp_path)
    assert (result.total, result.verify()) == (exactly(0), [])


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (
            "update input_holding set notional = notional + 1000 where issuer like 'Brack%'",
            "capital_charge, (all) / DRC_NS",
        ),
        ("update input_holding set security = 'x'", "table input_holding"),
        ("delete from input_csr_sensitivity_record where source_row = 3", "table input_csr_sensitivity_record"),
        ("update sbm_bucket set k_b = k_b + 0.01 where bucket = '4'", "sbm_bucket.k_b, (all) / CSR_NS / delta / 4"),
        ("update rule_weight set risk_weight = 0.5 where risk_class = 'EQ'", "table rule_weight"),
        ("create or replace view sbm_pair as select 1 as term", "view sbm_pair"),
        ("drop view drc_net_jtd", "view drc_net_jtd"),
        ("create or replace macro exact_sum(x) as sum(x)", "macro exact_sum"),
        ("delete from audit_seal where name = 'input_holding'", "seal"),
    ],
)
def test_verify_names_what_was_altered(saved, change, place):
    with duckdb.connect(saved / "run.duckdb") as db:
        db.execute(change)
    result = cli("verify", saved)
    assert result.exit_code == 1 and place in result.stderr


def test_verify_names_what_was_altered_in_the_summary(saved):
    summary = json.loads((saved / "summary.json").read_text())
    summary["charges"][1]["low"] += 0.01
    (saved / "summary.json").write_text(json.dumps(summary))
    (fault,) = frtb.open(saved).verify()
    assert str(fault).startswith("summary.json: charges[1].low is ")


def test_only_tenors_past_the_grid_are_said_to_be():
    rows = ("GIRR,delta,PLN,C,40,1000", "GIRR,delta,PLN,C,30,70", "GIRR,delta,PLN,C,7,500", "CSR_NS,delta,4,A,12,9")
    assumed = run(table(RISK, *rows, "CSR_NS,delta,4,A,10,3")).sql("from audit_assumption").set_index("code")
    assert assumed.row_count["beyond-grid"] == 2
