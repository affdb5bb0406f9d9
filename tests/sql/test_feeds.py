"""Figures as a pricing system writes them. EQ bucket 5 weighs 30%, and GIRR at five years 1.1%."""

import pytest
from books import RISK, charge, codes, exactly, refused, run, table, write_text

SHOCKED = "trade,risk_class,measure,bucket,name,amount,pnl_up,pnl_down,delta,shock"
POSITION = "risk_class,measure,bucket,name,seniority,rating,amount,notional,market_value,jtd_pnl"


def amounts(result, column="effective_amount"):
    return list(result.sql(f"select {column} as each from risk_row order by row_id, measure desc").each)


@pytest.mark.slow
def test_units_from_the_column_and_the_flag():
    book = table(
        f"{RISK},amount_unit,volatility",
        "GIRR,delta,BRL,,5,2,,",
        "GIRR,delta,BRL,,5,3,standard,",
        "EQ,delta,5,A,,4,per_percent,",
        "EQ,vega,5,A,1,5,per_vol_point,20%",
        "EQ,vega,5,A,1,6,per_vol_bp,0.008",
    )
    result = run(book, unit={"GIRR/delta": "per_bp"})
    assert amounts(result) == exactly([20_000, 3, 400, 100, 480])
    assert amounts(result, "amount") == [2, 3, 4, 5, 6] and result.verify() == []


def test_a_column_for_each_tenor_keeps_each_cell(tmp_path):
    lines = ("risk_class,measure,bucket,1Y,5Y,Total", "GIRR,delta,BRL,,1000,1000", "GIRR,delta,PLN,7,8,15")
    result = run(write_text(tmp_path / "grid.csv", *lines, "Total,,,7,1008,1015"))
    rows = result.sql("select bucket, tenor, amount, source_cell from risk_row order by all").to_numpy().tolist()
    assert rows == [["BRL", 5, 1000, "E2"], ["PLN", 1, 7, "D3"], ["PLN", 5, 8, "E3"]]
    assert sorted(result.findings.query("code == 'total-row'").row) == [1, 4]


@pytest.mark.slow
def test_curvature_takes_a_stated_delta_or_that_of_its_trade():
    book = table(
        SHOCKED,
        "T1,EQ,curvature,5,A,,500,-700,2000,",
        "T2,EQ,delta,5,B,1000,,,,",
        "T3,EQ,delta,5,B,9999,,,,",
        "T2,EQ,curvature,5,B,,250,-380,,0.3",
    )
    result = run(book)
    cvrs = result.sql("select cvr_up, cvr_down from risk_cvr order by row_id").to_numpy().ravel()
    assert list(cvrs) == exactly([600 - 500, 700 - 600, 300 - 250, 380 - 300])
    assert not codes(result) and result.verify() == []


@pytest.mark.slow
def test_jump_to_default_from_positions():
    book = table(
        POSITION,
        "DRC_NS,jtd,corporates,A,senior,BBB,,100,90,",
        "DRC_NS,jtd,corporates,B,senior,BBB,,200,,-6",
        "DRC_NS,jtd,corporates,C,equity,BBB,,,40,",
        "DRC_NS,jtd,corporates,D,senior,BBB,,100,2,",
        "DRC_NS,jtd,corporates,E,senior,BBB,7,100,2,",
    )
    result = run(book)
    assert amounts(result) == exactly([75 - 10, 150 - 6, 40, 0, 7])
    assert codes(result) == {"jtd-floored"} and result.verify() == []


@pytest.mark.parametrize(("rules", "expected"), [("basel", 11), ("eu", 1), ("jp", 1)])
def test_exemptions_from_the_add_on(rules, expected):
    rows = ("exotic,back_to_back", "exotic,listed", "other,cleared", "other,")
    book = table("risk_class,measure,amount,bucket,rrao_exemption", *(f"RRAO,notional,1000,{row}" for row in rows))
    assert run(book, rules=rules).total == exactly(expected)


def test_credit_deltas_per_basis_point_are_noticed():
    rows = [f"CSR_NS,delta,3,N{at},5,-50,," for at in range(5)]
    rows += [f"DRC_NS,jtd,corporates,N{at},,100000,senior,A" for at in range(5)]
    book = table(f"{RISK},seniority,rating", *rows)
    assert codes(run(book)) == {"unit-looks-wrong"}
    assert not codes(run(book, unit={"CSR_NS/delta": "per_bp"}))


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        (f"{RISK},amount_unit", "EQ,vega,5,A,1,5,per_bp", "amount_unit"),
        (f"{RISK},amount_unit,volatility", "EQ,vega,5,A,1,5,per_vol_point,20", "volatility"),
        (SHOCKED, "T,EQ,curvature,5,A,,500,,2000,", "pnl_down"),
        (SHOCKED, "T,GIRR,curvature,USD,,,500,1,2000,", "shock"),
        (POSITION, "DRC_NS,jtd,corporates,A,senior,BBB,,100,90,1", "jtd_pnl"),
        (POSITION, "DRC_NS,jtd,corporates,A,senior,BBB,,,90,", "notional"),
    ],
)
def test_a_fault_names_its_row_and_column(header, row, column):
    (fault,) = refused(table(header, row))
    assert (fault.row, fault.column) == (1, column)


def test_a_heading_among_the_tenors_must_be_one():
    (fault,) = refused(table("risk_class,measure,bucket,1Y,5Y,30Y+", "GIRR,delta,BRL,1,2,3"))
    assert "30Y+" in str(fault)
    assert charge(run(table("risk_class,measure,bucket,1Y,5Y", "GIRR,delta,BRL,,1000")), "GIRR", "delta")[1] == 11


def test_repo_rows_have_a_unit_of_their_own():
    book = table(f"{RISK},curve", "EQ,delta,5,A,,4,spot", "EQ,delta,5,A,,3,repo")
    assert amounts(run(book, unit={"EQ/delta": "per_percent", "EQ/repo": "per_bp"})) == exactly([400, 30_000])
    assert [fault.code for fault in refused(book, unit={"EQ/delta": "per_percent"})] == ["missing-unit"]


def test_correlation_trading_positions_count_at_their_value():
    rows = ("DRC_SC,jtd,Oak,A,senior,BBB,,100,90,,,", "DRC_SC,jtd,Oak,0-3,,,,100,40,,0.5,0.03")
    result = run(table(f"{POSITION},risk_weight,detachment", *rows))
    assert (amounts(result), result.total) == ([90, 40], exactly(0.06 * 90 + 0.5 * 40))
