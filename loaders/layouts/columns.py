"""The layouts that a sheet or file can have, each a declaration of columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

from frtb.loaders.values import kinds
from frtb.loaders.values.kinds import Kind


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    header: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    is_needed: bool = True
    """Whether the layout must have the column."""
    may_be_blank: bool = False
    is_label_too: bool = False
    """Whether the column is also kept as written, as one that the layout does not know would be."""
    stand_in: str = ""
    """The header to take where no column has the proper one."""


@dataclass(frozen=True)
class Check:
    """An SQL condition on the typed row that raises a finding, with an SQL expression for the message."""

    level: str
    code: str
    column: str
    condition: str
    message: str


@dataclass(frozen=True)
class Layout:
    name: str
    table: str
    columns: tuple[Column, ...]
    checks: tuple[Check, ...] = ()


def optional(name: str, kind: Kind, header: str = "", aliases: tuple[str, ...] = ()) -> Column:
    return Column(name, header or name, kind, aliases, is_needed=False, may_be_blank=True)


def blank_takes_rule(column: str, what: str) -> Check:
    return Check(
        "note", "blank-takes-rule", column, f"{column} is null", f"'no {what} is stated; the rulebook''s is used'"
    )


NOTIONAL_SPELLINGS = ("Notional", "Notional exposure")

AMOUNT_CURRENCY = optional("amount_currency", kinds.CURRENCY)
HAS_RATE = Check(
    "error",
    "missing-fx-rate",
    "amount_currency",
    "amount_currency not in (select currency from input_fx_rate union select currency from input_run)",
    "printf('there is no rate from %s to %s; give one with --fx', amount_currency, (select currency from input_run))",
)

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

GIRR_SENSITIVITIES = Layout(
    "GIRR sensitivities",
    "input_girr_sensitivity",
    (
        Column("asset", "Asset", kinds.ASSET),
        Column("currency", "Currency", kinds.CURRENCY, ("Ccy",)),
        Column("tenor", "Tenor", kinds.TENOR),
        Column("sensitivity", "Sensitivity", kinds.AMOUNT),
        AMOUNT_CURRENCY,
    ),
    (
        HAS_RATE,
        Check(
            "warning",
            "asset-like-bond",
            "asset",
            "asset != 'Bond' and asset ilike '%bond%'",
            """'asset "' || asset || '" is not Bond, so its delta stays out of curvature'""",
        ),
    ),
)

GIRR_POSITIONS = Layout(
    "GIRR curvature positions",
    "input_girr_position",
    (
        Column("security", "Security", kinds.REMARK, may_be_blank=True),
        Column("currency", "Currency", kinds.CURRENCY, ("Ccy",)),
        Column("notional", "Notional_Exposure", kinds.AMOUNT, NOTIONAL_SPELLINGS),
        Column("base_price", "Base_Price", kinds.AMOUNT),
        Column("price_up", "Price_Up", kinds.AMOUNT),
        Column("price_down", "Price_Down", kinds.AMOUNT),
        AMOUNT_CURRENCY,
    ),
    (HAS_RATE,),
)

CSR_SENSITIVITIES = Layout(
    "CSR sensitivities",
    "input_csr_sensitivity",
    (
        Column("security", "Security", kinds.TEXT),
        Column("sector", "Sector", kinds.TEXT, may_be_blank=True),
        Column("bucket", "CSR Bucket", kinds.word(lambda text, words: words.buckets("CSR_NS").number(text, True))),
        Column("risk_weight", "CSR Risk weight", kinds.WEIGHT_UP_TO_ONE, may_be_blank=True),
        Column("tenor", "Tenor", kinds.TENOR),
        Column("sensitivity", "Sensitivity", kinds.AMOUNT),
        AMOUNT_CURRENCY,
    ),
    (HAS_RATE, blank_takes_rule("risk_weight", "weight")),
)

GIRR_WEIGHTS = Layout(
    "GIRR weights",
    "input_parameter",
    (Column("tenor", "tenor", kinds.TENOR), Column("weight", "%", kinds.percent(least_bare=0.1))),
)

MISC_WEIGHTS = Layout(
    "GIRR gamma",
    "input_parameter",
    (
        Column("relation", "Relation", kinds.REMARK),
        Column("correlation", "Correlation%", kinds.percent(least_bare=1, lowest=-100)),
        optional("comments", kinds.REMARK, "Comments"),
    ),
)

GIRR_CORRELATIONS = Layout("GIRR correlations", "input_parameter", ())
CSR_SECTORS = Layout("CSR sector correlations", "input_parameter", ())

FX_RATES = Layout(
    "FX rates",
    "input_fx_rate",
    (
        Column("currency", "currency", kinds.CURRENCY, ("Ccy",)),
        Column("rate", "rate", kinds.AMOUNT),
    ),
)


SCENARIO_WORDS = {
    scenario: tuple(
        form.format(word)
        for word in words.split()
        for form in ("{}", "{} corr", "{} correlation", "{} scenario", "{} rho", "corr {}", "{} correlation scenario")
    )
    for scenario, words in {"low": "low lo", "medium": "medium med mid base", "high": "high hi"}.items()
}

RESULTS = Layout(
    "another engine's results",
    "",
    (
        Column("risk_class", "risk_class", kinds.word(lambda text, words: words.risk_class.parse(text))),
        Column("measure", "measure", kinds.TEXT, may_be_blank=True),
        *(optional(name, kinds.TEXT) for name in ("portfolio", "bucket", "scenario")),
        *(optional(name, kinds.AMOUNT, aliases=words) for name, words in SCENARIO_WORDS.items()),
        optional("value", kinds.AMOUNT),
    ),
)
