"""A curvature row that takes its trade's delta. CVR_up is shock × delta − pnl_up, and EQ bucket 5's shock is 30%."""

import pytest
from books import charge, codes, exactly, refused, run, table, write_text

HEADER = "desk,trade,risk_class,measure,bucket,name,tenor,amount,pnl_up,pnl_down,shock"
OPTION = ("A,1,EQ,delta,5,Alder,,2000,,,", "A,1,EQ,curvature,5,Alder,,,500,-700,")
ISSUERS = table("issuer,id,sector,rating", "Alder,XS1,consumer,A", "Alder,XS2,,")


def deltas(result):
    return list(result.sql("select delta from risk_cvr order by row_id").delta)


def test_deltas_are_matched_by_issuer_and_by_onshore_currency():
    rows = ["A,1,CSR_NS,delta,,XS1,5,-1000,,,", "A,1,CSR_NS,delta,,alder,5,400,,,"]
    rows += ["A,1,CSR_NS,curvature,,XS2,,,-18,18,0.03", "A,2,GIRR,delta,CNH,,5,70,,,", "A,2,GIRR,delta,CNY,,5,30,,,"]
    result = run(table(HEADER, *rows, "A,2,GIRR,curvature,CNY,,,,1,1,"), issuers=ISSUERS, strict=True)
    assert (deltas(result), result.verify()) == ([-600, 100], [])


def test_a_curvature_row_for_each_id_takes_that_ids_deltas():
    rows = ["A,1,CSR_NS,delta,,XS1,5,-1000,,,", "A,1,CSR_NS,delta,,XS2,5,400,,,"]
    rows += [f"A,1,CSR_NS,curvature,,{name},,,1,1,0.03" for name in ("XS1", "XS2")]
    result = run(table(HEADER, *rows), issuers=ISSUERS, strict=True)
    assert (deltas(result), result.verify()) == ([-1000, 400], [])
    faults = refused(table(HEADER, *rows, "A,1,CSR_NS,delta,,Alder,5,1,,,"), issuers=ISSUERS)
    assert {fault.code for fault in faults} == {"conflicting-values"}


def test_one_trade_id_on_two_desks():
    book = table(HEADER, *OPTION, "B,1,EQ,delta,5,Alder,,100000,,,")
    (warning,) = run(book).findings.itertuples()
    assert (warning.code, warning.row, warning.column) == ("delta-match-unsure", 2, "desk")
    assert deltas(run(book, by="desk", strict=True)) == [2000]


@pytest.mark.parametrize(
    ("line", "delta", "curvature"),
    [("1,delta,0.5", 1000, 700 - 300), ("1,curvature,0.5", 2000, 0.5 * 100), ("1,,0.5", 2000, 0.5 * 100)],
)
def test_it_takes_the_adjusted_deltas_unless_it_is_adjusted_itself(line, delta, curvature):
    result = run(table(HEADER, *OPTION), adjustments=table("trade,measure,factor,reason", f"{line},x"))
    assert (deltas(result), charge(result, "EQ", "curvature")[1]) == ([delta], exactly(curvature))
    assert (result.summary["total_unadjusted"], result.verify()) == (exactly(600 + 100), [])


def test_a_what_if_that_takes_out_only_the_delta_says_so():
    result = run(table(HEADER, *OPTION))
    (warning,) = result.what_if(without="measure=delta").attrs["findings"]
    assert (warning["code"], warning["row"]) == ("curvature-keeps-delta", 2)
    assert result.what_if(without="trade=1").attrs["findings"] == []


def test_a_downward_shock_of_its_own():
    book = table(
        "risk_class,measure,bucket,name,pnl_up,pnl_down,delta,shock,shock_down",
        "CSR_NS,curvature,3,A,0,0,-1000,0.05,0.02",
    )
    result = run(book)
    assert (result.total, codes(result)) == (exactly(-0.02 * -1000), set())


def test_deltas_in_another_currency_are_converted_into_the_curvature_rows(tmp_path):
    rates = write_text(tmp_path / "rates.csv", "currency,rate", "EUR,2", "GBP,4")
    result = run(table(f"{HEADER},amount_currency", f"{OPTION[0]},GBP", f"{OPTION[1]},EUR"), fx=rates)
    # 2,000 pounds are 4,000 euros.
    assert (deltas(result), charge(result, "EQ", "curvature")[1]) == ([4000], exactly(2 * (0.3 * 4000 - 500)))


def test_a_trade_takes_only_the_delta_of_its_own_group_and_day():
    header = "entity,as_of,trade,risk_class,measure,bucket,name,amount,pnl_up,pnl_down"
    deltas = [("Bank,2026-06-30", 2000), ("Fund,2026-06-30", 70), ("Bank,2026-06-29", 900)]
    rows = [f"{place},T1,EQ,delta,5,Acme,{amount},," for place, amount in deltas]
    book = table(header, *rows, "Bank,2026-06-30,T1,EQ,curvature,5,Acme,,450,-700")
    # MAR21.5: 30% of 2,000, less 450.
    assert charge(run(book, separate="entity", all_dates=True), "EQ", "curvature") == exactly([150] * 3)
