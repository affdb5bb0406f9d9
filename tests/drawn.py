"""Books that draw the features together, with their static data."""

import random

import pandas as pd
import pytest
from books import random_book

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
