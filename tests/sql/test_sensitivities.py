"""Delta, vega and curvature on cases small enough to work by hand."""

from math import exp, hypot, sqrt

import pytest
from books import CSR, GIRR, POSITIONS, RISK, charge, codes, exactly, refused, rows_of, run, table, write_workbook


def scenarios(x):
    return [max(2 * x - 1, 0.75 * x), x, min(1.25 * x, 1)]


def two(a, b, correlation):
    return [sqrt(a * a + b * b + 2 * rho * a * b) for rho in scenarios(correlation)]


def test_tenors_are_split_between_grid_points_and_go_whole_to_the_ends():
    result = run(table(RISK, "CSR_NS,delta,1,A,0,100", "CSR_NS,delta,1,A,2.5,1000", "CSR_NS,delta,1,A,40,7"))
    mapped = result.sql("select tenor, mapped_amount from sbm_tenor_mapping order by tenor")
    assert mapped.to_numpy().tolist() == [[0.5, 100], [1, 250], [3, 750], [10, 7]]


def test_girr_vega_is_split_in_both_directions():
    result = run(table(f"{RISK},underlying_tenor", "GIRR,vega,USD,,2,1000,6"))
    mapped = result.sql("select mapped_amount from sbm_tenor_mapping order by tenor, underlying_tenor")
    assert list(mapped.mapped_amount) == exactly([400, 100, 400, 100])
    # Options 1 and 3, underlyings 5 and 10; the weight is 100%.
    option, underlying = exp(-0.01 * 2), exp(-0.01 * 1)
    squares = 2 * 400**2 + 2 * 100**2
    cross = 2 * (option * (400**2 + 100**2) + underlying * 2 * 400 * 100 + option * underlying * 2 * 400 * 100)
    assert charge(result, "GIRR", "vega")[1] == exactly(sqrt(squares + cross))


def test_the_scenario_scales_the_finished_product():
    result = run(table(RISK, "CSR_NS,delta,3,A,1,2000", "CSR_NS,delta,3,B,5,-1000"))
    assert charge(result, "CSR_NS", "delta") == exactly(two(100, -50, 0.35 * 0.65))


def test_the_alternative_s_b_is_used_in_one_scenario_only():
    rows = [
        f"CSR_NS,delta,{bucket},{bucket}{name},1,{amount}" for bucket, amount in ((1, 400), (2, -100)) for name in "ab"
    ]
    # Two names of WS 2 in bucket 1 and two of WS -1 in bucket 2. Name correlation 35%, gamma 75%.
    result = run(table(RISK, *rows))
    expected = []
    for rho, gamma in zip(scenarios(0.35), scenarios(0.75), strict=True):
        k1, k2 = sqrt(8 + 8 * rho), sqrt(2 + 2 * rho)
        under_root = k1**2 + k2**2 - 2 * gamma * 4 * 2
        expected.append(sqrt(under_root if under_root >= 0 else k1**2 + k2**2 - 2 * gamma * k1 * k2))
    assert charge(result, "CSR_NS", "delta") == exactly(expected)
    assert list(result.sql("select scenario from sbm_charge where uses_alternative").scenario) == ["high"]


def test_sbm_pair_adds_up_to_k_b(bank_run):
    both = bank_run.sql("""
        select b.k_squared, sum(p.term) as total from sbm_pair as p
        inner join sbm_bucket as b using (portfolio, risk_class, measure, bucket, scenario)
        group by portfolio, risk_class, measure, bucket, scenario, b.k_squared
    """)
    assert len(both) > 300
    assert list(both.total) == pytest.approx(list(both.k_squared), rel=1e-10)


def test_a_perfect_hedge_at_the_capped_correlation_is_exactly_zero():
    rows = ["GIRR,delta,BRL,A,1,12345678912.34", "GIRR,delta,BRL,B,1,-12345678912.34"]
    assert charge(run(table(RISK, *rows)), "GIRR", "delta")[2] == 0


def test_psi_is_zero_between_negative_cvrs():
    def curvature(name, amount):
        return [f"EQ,curvature_up,5,{name},,{amount}", f"EQ,curvature_down,5,{name},,-1000"]

    result = run(table(RISK, *curvature("A", 100), *curvature("B", -30), *curvature("C", -20)))
    expected = [sqrt(100**2 + 2 * rho * 100 * -50) for rho in scenarios(0.25**2)]
    assert charge(result, "EQ", "curvature") == exactly(expected)


@pytest.mark.parametrize(("floor", "k_squared"), [("false", 30**2 + 20**2 + 50**2), ("true", 50**2)])
def test_curvature_from_positions_with_two_negative_currencies(floor, k_squared):
    # Each size is 10 and the Bond delta is -1000, so a price that moves by 1.7 has no curvature.
    positions = table(POSITIONS, "a,USD,1000,100,101.3,104.7", "b,EUR,1000,100,100.3,109", "c,GBP,1000,100,93.3,101.7")
    deltas = table(GIRR, *(f"Bond,{currency},1,-1000" for currency in ("USD", "EUR", "GBP")), "CCBS,USD,1,9999")
    result = run([positions, deltas], set={"girr_curvature_floor": floor})
    expected = [sqrt(k_squared + 2 * gamma * 50 * (-30 - 20)) for gamma in scenarios(0.25)]
    assert charge(result, "GIRR", "curvature") == pytest.approx(expected, abs=1e-9)


def test_curvature_needs_its_sensitivities_and_warns_of_gaps():
    positions = table(POSITIONS, "a,USD,1000,100,98,101")
    assert [fault.code for fault in refused(positions)] == ["missing-sheet"]
    result = run([positions, table(GIRR, "Bond,EUR,1,-1000")], set={"girr_curvature_shock": 0.01})
    assert {"curvature-without-delta", "delta-without-curvature"} <= codes(result)
    assert charge(result, "GIRR", "curvature") == exactly([20] * 3)


def test_by_needs_its_column_on_both_curvature_sheets():
    positions = table(f"{POSITIONS},Desk", "a,USD,1000,100,98,101,X")
    assert [fault.code for fault in refused([positions, table(GIRR, "Bond,USD,1,5")], by="desk")] == [
        "missing-by-column"
    ]


def test_a_stated_weight_is_used_with_no_relief_and_nets_after_weighting():
    result = run(table(f"{RISK},risk_weight", "GIRR,delta,USD,,1,1000,0.02", "GIRR,delta,USD,,1,-500,"))
    assert result.total == exactly(1000 * 0.02 - 500 * 0.016 / sqrt(2))
    assert codes(result) == {"weight-differs", "factor-with-two-weights"}


def test_another_reporting_currency():
    rows = ["GIRR,delta,PLN,,1,1000", "FX,delta,USD,,,100", "FX,delta,PLN,,,999"]
    result = run(table(RISK, *rows), currency="pln")
    assert charge(result, "GIRR", "delta") == exactly([16 / sqrt(2)] * 3)
    assert charge(result, "FX", "delta") == exactly([15] * 3)
    assert codes(result) == {"fx-reporting-currency"}
    assert result.verify() == []


@pytest.mark.parametrize(
    ("setting", "value", "row", "default", "changed"),
    [
        ("girr_sqrt2", "false", "GIRR,delta,EUR,,1,1000,", 16 / sqrt(2), 16),
        ("fx_sqrt2", False, "FX,delta,EUR,,,100,", 15 / sqrt(2), 15),
        ("relief_divisor", 2, "FX,delta,EUR,,,100,", 15 / sqrt(2), 7.5),
        ("covered_bond_relief", "false", "CSR_NS,delta,8,A,1,1000,AA-", 15, 25),
        ("fx_curvature_divisor", 1.5, "FX,curvature_up,EUR,,,300,", 300, 200),
        ("vega_risk_weight", 0.5, "EQ,vega,1,A,1,100,", 55 * sqrt(2), 50 * sqrt(2)),
        ("vega_base_horizon", 20, "EQ,vega,1,A,1,100,", 55 * sqrt(2), 55),
        ("vega_weight_cap", 2, "FX,vega,EURUSD,,1,100,", 100, 110),
    ],
)
@pytest.mark.slow
def test_settings(setting, value, row, default, changed):
    book = table(f"{RISK},rating", row)
    assert [run(book).total, run(book, set={setting: value}).total] == exactly([default, changed])


def test_each_desk_has_its_own_binding_scenario_and_a_blank_desk_is_a_portfolio():
    rows = ["EQ,delta,5,A,,1000,Long", "EQ,delta,5,B,,1000,Long", "EQ,delta,5,A,,1000,Pair", "EQ,delta,5,B,,-1000,Pair"]
    result = run(table(f"{RISK},desk", *rows, "EQ,delta,5,A,,-2000,"), by="desk")
    desks = result.portfolios.set_index("portfolio")
    expected = {"(all)": 0, "(blank)": 600, "Long": two(300, 300, 0.25)[2], "Pair": two(300, -300, 0.25)[0]}
    assert desks.total.to_dict() == exactly(expected)
    assert desks.scenario.to_dict() == {"(all)": "high", "(blank)": "high", "Long": "high", "Pair": "low"}
    assert result.sql("from capital_diversification").benefit[0] == exactly(sum(expected.values()))


def test_the_other_securitisation_bucket_is_added_outside_the_root():
    rows = [
        "CSR_SNC,delta,1,A,1,1000",
        "CSR_SNC,delta,3,B,1,1000",
        "CSR_SNC,delta,25,C,1,100",
        "CSR_SNC,delta,25,D,1,-100",
    ]
    assert run(table(RISK, *rows)).total == exactly(hypot(9, 20) + 7)


def test_parameter_sheets_govern_the_run_and_net_with_a_risk_table(tmp_path):
    book = write_workbook(
        tmp_path / "girr.xlsx",
        s=rows_of(GIRR, "Bond,USD,1,1000", "CCBS,USD,2,500", "Bond,EUR,1,100"),
        w=rows_of("tenor,%", "2,4", "1,3"),
        c=rows_of("tenor,1,2", "1,1,0.6", "2,0.6,1"),
        m=rows_of("Relation,Correlation%,Comments", "𝛾𝑏𝑐,20,"),
    )
    inputs = [book, table(RISK, "GIRR,delta,USD,,2,-250")]
    assert [fault.code for fault in refused(inputs)] == ["choose-rules"]
    pairs = zip(two(30, 10, 0.6), scenarios(0.2), strict=True)
    expected = [sqrt(k**2 + 3**2 + 2 * gamma * 40 * 3) for k, gamma in pairs]
    assert charge(run(inputs, rules="workbook"), "GIRR", "delta") == exactly(expected)
    ignoring = run(book, set={"parameter_sheets": "false"})
    assert "parameter-sheet-ignored" in codes(ignoring, "note")
    assert set(ignoring.sql("from sbm_weighted_sensitivity").risk_weight) == {0.016, 0.013}


def test_csr_gamma_by_grade_sheet_and_same_sector(tmp_path):
    rows = rows_of(CSR, "a,State,1,0.005,1Y,1", "b,Banks,3,0.05,1Y,1", "c,Banks,4,0.03,1Y,1", "d,Risky,11,0.12,1Y,1")
    sectors = rows_of("Bucket,1 / 9,3 / 11,4 / 12", "1 / 9,,0.3,0.2", "3 / 11,,,0.05", "4 / 12,,,")
    result = run(write_workbook(tmp_path / "csr.xlsx", rows=rows, sectors=sectors))
    gamma = result.sql("from sbm_gamma where scenario = 'medium'").set_index(["bucket", "other_bucket"]).gamma
    assert [gamma["1", "3"], gamma["1", "11"], gamma["3", "11"], gamma["3", "4"]] == exactly([0.3, 0.15, 0.5, 1])
    assert codes(result) == {"same-sector"}
