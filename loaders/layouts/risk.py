"""The risk table: one row for each amount, of any class and measure."""

from dataclasses import replace

from frtb.loaders.values import kinds

from .columns import Column, Layout, optional

NAME_STAND_INS = ("curve_name", "issuer", "obligor")
"""Where a row has no name: the first for a GIRR curve, and the others in turn for any other factor."""

MONEY_OPERANDS = ("cvr_up", "cvr_down", "pnl_up", "pnl_down", "delta", "notional", "market_value", "jtd_pnl")
OPERANDS = dict.fromkeys(MONEY_OPERANDS, kinds.AMOUNT) | dict.fromkeys(
    ("volatility", "shock", "shock_down", "lgd"), kinds.OPERAND
)
"""The columns from which a row's amount is worked out. They are read only on the rows that need them."""
FEED_WORDS = ("amount_unit", "fx_cross", "rrao_exemption")
GRID_COLUMN = "heading of the cell"

RISK_TABLE = Layout(
    "risk table",
    "input_risk_record",
    (
        Column("risk_class", "risk_class", kinds.TEXT),
        Column("measure", "measure", kinds.TEXT),
        Column("bucket", "bucket", kinds.TEXT),
        optional("name", kinds.TEXT),
        optional("curve", kinds.TEXT),
        optional("tenor", kinds.TENOR),
        optional("underlying_tenor", kinds.TENOR),
        optional("seniority", kinds.TEXT),
        optional("rating", kinds.TEXT),
        optional("risk_weight", kinds.WEIGHT),
        optional("amount_currency", kinds.TEXT),
        optional("maturity", kinds.MATURITY),
        optional("attachment", kinds.DECIMAL),
        optional("detachment", kinds.DECIMAL),
        Column("amount", "amount", kinds.AMOUNT, stand_in="sensitivity"),
        *(replace(optional(name, kinds.TEXT), is_label_too=True) for name in NAME_STAND_INS),
        replace(optional("delivery_location", kinds.TEXT, "", ("delivery place", "delivery point")), is_label_too=True),
        *(replace(optional(name, kinds.REMARK), is_label_too=True) for name in FEED_WORDS),
        *(replace(optional(name, kind), is_label_too=True) for name, kind in OPERANDS.items()),
        optional("source_column", kinds.REMARK, GRID_COLUMN),
    ),
)
