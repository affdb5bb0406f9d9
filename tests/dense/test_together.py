"""Faults lie where features meet. Draw them together, and hold every command to the others."""

import random

import pandas as pd
import pytest
from books import random_book, run, write_text
from office import differing, labelled, needs_office, recalculated

pytestmark = pytest.mark.slow

RULES = ["basel", "eu", "uk", "ch", "jp", "sg"]
SAVERS = {
    "book.csv": lambda book, path: book.to_csv(path, index=False),
    "book.parquet": lambda book, path: book.to_parquet(path),
    "book.xlsx": lambda book, path: book.to_excel(path, index=False),
    "european.csv": lambda book, path: book.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "book.csv.gz": lambda book, path: book.to_csv(path, index=False),
}
ISSUERS = pd.DataFrame(
    {
        "issuer": ["Alder", "Birch", "Cedar"],
        "id": ["XS1", "XS2", "XS3"],
        "sector": ["banks", "energy", "technology"],
        "country": ["DE", "BR", "PL"],
        "size": ["large", "small", "large"],
        "rating": ["A", "BB", "AA"],
    }
)
INDEX = pd.DataFrame({"index": "Trees", "name": ["XS1", "Birch", "Cedar"], "weight": [0.5, 0.3, 0.2]})
ADJUSTMENTS = pd.DataFrame(
    {"trade": ["R3", "T7", "R0"], "measure": [None, None, "delta"], "factor": [0.5, -2, 3], "reason": "drawn"}
)


def raw_rows(draw):
    """Rows as a pricing system writes them."""

    def money():
        return round(draw.uniform(-900, 1000), 2)

    for number, name in enumerate(["XS1", "XS2", "Cedar", "Trees"] * 2):
        row = {"trade": f"R{number}", "desk": draw.choice("ABC"), "name": name}
        yield row | {"risk_class": "CSR_NS", "measure": "delta", "tenor": 4, "amount": money(), "amount_unit": "per_bp"}
        row["risk_class"] = "EQ"
        yield row | {"measure": "delta", "amount": money(), "amount_unit": "per_percent"}
        if name != "Trees":
            yield row | {
                "measure": "curvature",
                "pnl_up": 50 * money(),
                "pnl_down": 50 * money(),
                "shock": 0.4,
                "name": "Alder" if name == "XS1" else name,
            }
            vega = {"measure": "vega", "tenor": 1, "amount_unit": "per_vol_point", "volatility": 0.25}
            yield row | vega | {"amount": money()}
        else:
            yield row | {"measure": "vega", "tenor": 1, "amount": 100 * money()}
            yield row | {
                "risk_class": "CSR_SC",
                "measure": "delta",
                "bucket": "index",
                "tenor": 5,
                "amount": 100 * money(),
            }
        notional = 1000 * money()
        position = {"seniority": "senior", "notional": notional, "market_value": round(0.9 * notional, 2)}
        yield row | {"risk_class": "DRC_NS", "measure": "jtd"} | position


def drawn_book(seed, size):
    draw = random.Random(seed)
    book = pd.concat([random_book(seed, size), pd.DataFrame(raw_rows(draw))], ignore_index=True)
    entities = {trade: draw.choice(["Bank", "Fund"]) for trade in book.trade}
    return book.assign(entity=book.trade.map(entities))


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-5)


@needs_office
@pytest.mark.parametrize("seed", range(6))
def test_every_command_tells_one_story(seed, tmp_path):
    draw = random.Random(seed)
    book, added = drawn_book(seed, 150), drawn_book(seed + 100, 30)
    added = added.assign(trade="N" + added.trade, key=added.desk)
    options = {
        "rules": RULES[seed % len(RULES)],
        "separate": draw.choice([(), "entity"]),
        "set": draw.choice([{}, {"sbm_multiplier": 0.9}, {"fx_curvature_divisor": 1.5}]),
        "issuers": ISSUERS,
        "constituents": INDEX,
        "adjustments": ADJUSTMENTS,
    }
    name = list(SAVERS)[seed % len(SAVERS)]
    SAVERS[name](book, tmp_path / name)
    by = draw.choice([(), "desk", ["entity", "desk"]])
    result = run(tmp_path / name, by=by, out=tmp_path / "run", **options)

    assert result.verify() == []
    assert result.total == close(run(book, **options).total)
    assert result.trace()["value"] == close(result.total)
    for column in ("trade", "name", "sector"):
        assert result.explain(column).contribution.sum() == close(result.total)
    assert result.sql("select sum(contribution) as total from capital_row").total[0] == close(result.total)
    cells = result.returns().set_index(["template", "row", "column"]).value
    assert cells["C 91.00", "0010", "0190"] == close(result.total)
    (sheets,) = recalculated(tmp_path / "run" / "report.xlsx", tmp_path, [lambda _: None])
    assert labelled(sheets, "Total capital") == pytest.approx(result.total, abs=0.005)
    assert labelled(sheets, "Rows that differ from the SQL") == 0

    own = result.workbook(out=tmp_path / "charges", portfolio=draw.choice(list(result.portfolios.portfolio)))
    assert differing(own[seed % 3 :: 3], tmp_path) == []

    later = run([book, added], **options)
    assert result.what_if(added).attrs["after"] == close(later.total)
    assert result.what_if(without="desk=B").attrs["after"] == close(run(book[book.desk != "B"], **options).total)
    each = result.what_if(added, each="key").set_index("key").after
    assert each["A"] == close(run([book, added[added.key == "A"]], **options).total)
    causes = {row["cause"]: row["change"] for row in result.diff(later, causes=True).attrs["causes"]}
    assert causes == close(dict.fromkeys(causes, 0) | {"new": later.total - result.total})


@pytest.mark.spark
def test_spark_tells_the_same_story(tmp_path):
    drawn_book(7, 150).to_parquet(tmp_path / "book.parquet")
    grid = ("entity,desk,trade,risk_class,measure,bucket,3M,5Y", "Bank,A,G1,GIRR,delta,EUR,7,-9")
    write_text(tmp_path / "grid.csv", *grid, "Fund,B,R3,GIRR,delta,EUR,,40")
    options = {"by": "desk", "separate": "entity", "unit": {"GIRR/delta": "per_percent"}, "rules": "eu"}
    options |= {"issuers": ISSUERS, "constituents": INDEX, "adjustments": ADJUSTMENTS}
    netted, whole = (run(tmp_path, engine=engine, **options) for engine in ("spark", "duckdb"))
    pd.testing.assert_frame_equal(netted.charges, whole.charges, rtol=0, atol=0.005)
    assert netted.summary["total_unadjusted"] == close(whole.summary["total_unadjusted"]) and netted.verify() == []
