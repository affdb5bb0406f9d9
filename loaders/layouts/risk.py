"""The risk table: one row for each amount, of any class and measure."""

from dataclasses import replace

from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import ABOVE_ZERO, Kind

from .columns import Column, Layout, optional

NAME_STAND_INS = ("curve_name", "issuer", "obligor")
"""The headings that give a row its name where it has none: the first for a GIRR curve, and the others in turn for
any other factor."""


def _key(name: str, kind: Kind = kinds.TEXT, header: str = "") -> Column:
    return replace(optional(name, kind, header), is_key=True)


def _label_too(column: Column) -> Column:
    return replace(column, is_label_too=True)


def _operand(name: str, kind: Kind, read_on: str) -> Column:
    return _label_too(replace(optional(name, kind), read_on=read_on, adds_up=kind.is_amount))


_CURVATURE, _POSITION = "measure = 'curvature'", "measure = 'jtd'"
_SHOCKED = f"{_CURVATURE} and coalesce(cvr_up, cvr_down) is null"
_HAS_LGD = f"{_POSITION} and risk_class in (select c.risk_class from rule_drc_class as c where c.has_seniority)"
_VOLATILITY = kinds.OPERAND.within(ABOVE_ZERO, 5, "give a volatility above 0 and at most 5: 0.2 or 20% for 20 percent")

_LGD = replace(kinds.OPERAND.within(0, 1, "give lgd as a decimal from 0 to 1, such as 0.75"), least_percent=1)
_OPERANDS = (
    _operand("volatility", _VOLATILITY, "needs_volatility"),
    *(_operand(name, kinds.AMOUNT, _CURVATURE) for name in ("cvr_up", "cvr_down", "pnl_up", "pnl_down", "delta")),
    _operand(
        "shock",
        kinds.OPERAND.within(ABOVE_ZERO, 1, "give the shock as a decimal above 0, such as 0.017 for 1.7%"),
        _SHOCKED,
    ),
    _operand("shock_down", kinds.OPERAND.within(0, 1, "give the downward shock as a positive decimal"), _SHOCKED),
    *(_operand(name, kinds.AMOUNT, _POSITION) for name in ("notional", "market_value", "jtd_pnl")),
    _operand("lgd", _LGD, _HAS_LGD),
)
OPERANDS = {column.name: column for column in _OPERANDS}
"""The columns from which a row's amount is worked out."""
MONEY_OPERANDS = tuple(column.name for column in _OPERANDS if column.kind.is_amount)
FEED_WORDS = ("amount_unit", "fx_cross", "rrao_exemption")

RISK_TABLE = Layout(
    "risk table",
    "input_risk_record",
    (
        *(Column(name, name, kinds.TEXT, is_key=True) for name in ("risk_class", "measure", "bucket")),
        *map(_key, ("name", "curve")),
        _key("tenor", kinds.TENOR),
        _key("underlying_tenor", kinds.TENOR),
        *map(_key, ("seniority", "rating")),
        _key("risk_weight", kinds.WEIGHT),
        _key("amount_currency"),
        optional("maturity", kinds.MATURITY),
        _key("attachment", kinds.DECIMAL),
        _key("detachment", kinds.DECIMAL),
        Column("amount", "amount", kinds.AMOUNT, stand_in="sensitivity", adds_up=True),
        *(_label_too(_key(name)) for name in NAME_STAND_INS),
        _label_too(replace(_key("delivery_location"), aliases=("delivery place", "delivery point"))),
        *(_label_too(_key(name, kinds.REMARK)) for name in FEED_WORDS),
        *_OPERANDS,
        _key("source_column", kinds.REMARK, "heading of the cell"),
    ),
    may_be_ladder=True,
)
