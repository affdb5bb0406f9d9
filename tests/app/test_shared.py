"""The published figures of the four real workbooks, and the conformance cases. Both are read in place."""

import json

import pandas as pd
import pytest
from books import SHARED, charge, cli, codes, needs_shared, run, table, write_text
from office import labelled, needs_office, recalculated

pytestmark = needs_shared
WORKBOOKS = SHARED / "workbooks"


def digits(expected, places=6):
    return pytest.approx(expected, rel=0, abs=0.5001 * 10**-places)


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    return run(WORKBOOKS, as_of="2025-10-10", out=tmp_path_factory.mktemp("real"))


def test_charges_and_total(real):
    assert charge(real, "GIRR", "delta") == digits([629987.691794, 570785.066666, 504684.746001])
    assert charge(real, "GIRR", "curvature") == digits([776.573684, 790.433663, 804.054765])
    assert charge(real, "CSR_NS", "delta") == digits([711.083273, 796.938442, 874.403991])
    assert real.summary["drc"] == digits(764.011638)
    sbm = real.summary["sbm"]
    assert [sbm["low"], sbm["medium"], sbm["high"]] == digits([631475.348752, 572372.438772, 506363.204757])
    # The published total is the sum of its two parts as rounded.
    assert round(sbm["capital"], 6) + round(real.summary["drc"], 6) == digits(632239.360390)
    assert (sbm["scenario"], real.total) == ("low", sbm["capital"] + real.summary["drc"])


def test_intermediate_figures(real):
    buckets = real.sql("from sbm_bucket where measure = 'delta'").set_index(["bucket", "scenario"])
    scenarios = ["low", "medium", "high"]
    assert list(buckets.k_b["USD"][scenarios]) == digits([502323.136883, 505823.111382, 509299.034133])
    assert list(buckets.k_b["EUR"][scenarios]) == digits([620260.628696, 624629.190039, 628967.409798])
    assert [buckets.k_b[b, "medium"] for b in "1234"] == digits([36.0061, 106.0058, 269.6582, 636.3904], 4)
    assert [buckets.s_b[b, "medium"] for b in "1234"] == digits([-54.3304, -165.9528, -385.8043, -1096.7434], 4)
    cvrs = real.sql("select cvr_up, cvr_down from sbm_position_cvr order by currency desc").to_numpy().ravel()
    assert list(cvrs) == digits([-103.697686, 252.300151, 688.661931, -551.920849])
    drc = real.sql("select hedge_benefit_ratio, charge from drc_bucket order by bucket").to_numpy().ravel()
    assert list(drc) == digits([0.454018, 0, 1, 525, 0.725191, 239.011638])


def test_findings(real):
    assert codes(real) == {"curvature-without-delta", "positions-not-used"}
    messages = " ".join(real.findings.message)
    assert "112 rows are hidden" in messages and "DRC_SNC" in messages


@pytest.mark.parametrize("day", ["2026-03-31", "2026-12-21"])
def test_default_risk_alone_on_later_days(day):
    assert run(next(WORKBOOKS.glob("Default*")), as_of=day).total == digits(903.0)


def test_basel_rules():
    result = run(WORKBOOKS, as_of="2025-10-10", rules="basel")
    assert charge(result, "GIRR", "delta") == digits([445515.520040, 403631.909097, 356866.021758])
    assert charge(result, "GIRR", "curvature") == digits([776.573684, 790.433663, 804.054765])
    assert charge(result, "CSR_NS", "delta") == digits([711.083273, 796.938442, 874.403991])
    assert result.summary["drc"] == digits(757.2)


def test_the_authors_curvature_comes_from_another_bond_delta():
    deltas = pd.DataFrame({"Asset": "Bond", "Currency": ["USD", "EUR"], "Tenor": 1, "Sensitivity": -23039.869470})
    result = run([deltas, next(WORKBOOKS.glob("girr_curv*"))])
    assert charge(result, "GIRR", "curvature") == digits([450.78, 462.49, 473.90], 2)


def test_one_command_reaches_the_cell_behind_the_largest_csr_factor(real):
    (place,) = real.sql("""
        select source_cell from risk_row where risk_class = 'CSR_NS' order by abs(amount * risk_weight) desc limit 1
    """).source_cell
    assert f"sheet Bond_Sensitivities, {place}:" in cli("trace", real.folder, "CSR_NS/delta").stdout
    assert real.verify() == []


@needs_office
def test_libreoffice_agrees_to_the_cent(real, tmp_path):
    (book,) = recalculated(real.folder / "report.xlsx", tmp_path, [lambda _: None])
    assert labelled(book, "Total capital") == digits(632239.36, 2)
    assert labelled(book, "Rows that differ from the SQL") == 0


@pytest.mark.parametrize(("rules", "expected"), [("workbook", 7420233.678422), ("basel", 7420473.334127)])
@pytest.mark.slow
def test_the_securitisation_sheet(rules, expected):
    result = run(WORKBOOKS, as_of="2025-10-10", rules=rules, set={"securitisation_sheet": True})
    assert (charge(result, "DRC_SNC", "jtd")[1], result.verify()) == (digits(expected), [])


@pytest.mark.parametrize(
    ("name", "options", "count"),
    [
        ("frtbnet", {"as_of": "2024-04-01"}, 2841),
        ("hedged", {}, 646),
        ("eu", {"rules": "eu", "currency": "EUR"}, 280),
        ("uk", {"rules": "uk", "currency": "GBP"}, 282),
    ],
)
@pytest.mark.slow
def test_conformance(name, options, count):
    result = run(SHARED / "conformance" / f"{name}_risk.csv", by="desk", **options)
    assert name == "frtbnet" or result.verify() == []
    expected = pd.read_csv(SHARED / "conformance" / f"{name}_expected.csv", dtype={"desk": str})
    keys = ["desk", "risk_class", "measure"]
    found = result.charges.rename(columns={"portfolio": "desk"})
    both = expected.merge(found, on=keys, suffixes=("", "_found"))
    assert len(both) == len(expected) == count
    for scenario in ("low", "medium", "high"):
        assert both[~((both[scenario] - both[f"{scenario}_found"]).abs() <= 0.011)].empty


FEEDS = SHARED / "conformance" / "feeds"
ENGINES = ["duckdb", pytest.param("spark", marks=pytest.mark.spark)]


def assert_charges(result, file, count):
    expected = pd.read_csv(FEEDS / file)
    found = result.charges.rename(columns={"portfolio": "desk"})
    both = expected.merge(found, on=["desk", "risk_class", "measure"], suffixes=("", "_found"))
    assert len(both) == len(expected) == count
    for scenario in ("low", "medium", "high"):
        assert both[~((both[scenario] - both[f"{scenario}_found"]).abs() <= 0.011)].empty
    assert result.verify() == []


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.slow
def test_the_priced_feed(engine):
    result = run(FEEDS / "priced_feed.csv", by="desk", fx=FEEDS / "rates_USD.csv", engine=engine)
    assert_charges(result, "priced_expected.csv", 84)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("rules", "currency"), [("basel", "USD"), ("eu", "EUR"), ("uk", "GBP")])
@pytest.mark.slow
def test_the_named_feed(rules, currency, engine):
    given = {name: FEEDS / f"{name}.csv" for name in ("issuers", "constituents")} | {"rules": rules, "engine": engine}
    result = run(FEEDS / "named_feed.csv", by="desk", currency=currency, fx=FEEDS / f"rates_{currency}.csv", **given)
    assert_charges(result, f"named_{rules}_expected.csv", 67)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_published_commodity_index(engine, tmp_path):
    feed = write_text(tmp_path / "bcom.csv", "risk_class,measure,name,tenor,amount", "COMM,delta,BCOM,0,50000000")
    result = run(feed, constituents=FEEDS / "bcom_constituents.csv", engine=engine)
    assert charge(result, "COMM", "delta") == digits([8205761.21, 9049180.94, 9820429.45], 2)


FIELD = (
    pd.concat(
        pd.read_csv(SHARED / "field" / f"{name}.csv", dtype=str)
        for name in ("cases", "open", "law", "rows", "static", "figures", "columns")
    ).fillna("")
    if (SHARED / "field").is_dir()
    else pd.DataFrame()
)


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, id=case.folder, marks=[pytest.mark.spark] * ("spark" in case.arguments))
        for case in FIELD.itertuples()
    ],
)
@pytest.mark.slow
def test_field_cases(case, tmp_path, monkeypatch):
    monkeypatch.chdir(SHARED / "field" / case.folder)
    result = cli("run", *case.arguments.split(), "--as-of", "2026-12-21", "--out", tmp_path, "--json", "--no-report")
    answer = json.loads(result.stdout)
    is_right = result.exit_code == 1
    if case.total != "refused":
        is_right = answer.get("total") == pytest.approx(float(case.total), abs=0.011)
    said = " ".join(str(finding) for finding in answer["findings"] if finding["level"] != "note")
    is_named = all(word in said for word in case.names.split())
    assert case.needs != "quiet" or not said, said
    assert (is_right or is_named) if case.needs == "either" else (is_right and is_named), answer


def test_the_authors_published_figures_reconcile(real):
    theirs = table(
        "risk_class,measure,low,medium,high",
        "GIRR,delta,629987.69,570785.07,504684.75",
        "CSR_NS,delta,604.779352,669.777877,729.003940",
        "DRC_NS,jtd,,764.01,",
    )
    (found,) = real.reconcile(theirs).itertuples()
    assert (found.risk_class, found.explained_by, found.or_by) == ("CSR_NS", ["pairs-once"], [])
