"""The sheets of the four workbooks."""

from dataclasses import replace

from frtb.loaders.values import kinds
from frtb.loaders.values.vocabularies import TRANCHE_SENIORITY

from .columns import Column, Layout, optional

NOTIONAL_SPELLINGS = ("Notional", "Notional exposure")

AMOUNT_CURRENCY = optional("amount_currency", kinds.CURRENCY)

GIRR_SENSITIVITIES = Layout(
    "GIRR sensitivities",
    "input_girr_sensitivity_record",
    (
        Column("asset", "Asset", kinds.ASSET),
        Column("currency", "Currency", kinds.CURRENCY, ("Ccy",)),
        Column("tenor", "Tenor", kinds.TENOR),
        Column("sensitivity", "Sensitivity", kinds.AMOUNT, adds_up=True),
        AMOUNT_CURRENCY,
    ),
)

GIRR_POSITIONS = Layout(
    "GIRR curvature positions",
    "input_girr_position_record",
    (
        Column("security", "Security", kinds.REMARK, may_be_blank=True),
        Column("currency", "Currency", kinds.CURRENCY, ("Ccy",)),
        Column("notional", "Notional_Exposure", kinds.AMOUNT, NOTIONAL_SPELLINGS, adds_up=True),
        Column("base_price", "Base_Price", kinds.AMOUNT),
        Column("price_up", "Price_Up", kinds.AMOUNT),
        Column("price_down", "Price_Down", kinds.AMOUNT),
        AMOUNT_CURRENCY,
    ),
)

CSR_SENSITIVITIES = Layout(
    "CSR sensitivities",
    "input_csr_sensitivity_record",
    (
        Column("security", "Security", kinds.TEXT),
        Column("sector", "Sector", kinds.TEXT, may_be_blank=True),
        Column("bucket", "CSR Bucket", kinds.word(lambda text, words: words.buckets("CSR_NS").number(text, True))),
        Column("risk_weight", "CSR Risk weight", kinds.WEIGHT_UP_TO_ONE, may_be_blank=True),
        Column("tenor", "Tenor", kinds.TENOR),
        Column("sensitivity", "Sensitivity", kinds.AMOUNT, adds_up=True),
        AMOUNT_CURRENCY,
    ),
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
        replace(optional("comments", kinds.REMARK, "Comments"), is_remark=True),
    ),
    total_in=(),
)

GIRR_CORRELATIONS = Layout("GIRR correlations", "input_parameter", (), may_be_ragged=True)
CSR_SECTORS = Layout("CSR sector correlations", "input_parameter", (), may_be_ragged=True)


HOLDINGS = Layout(
    "default risk holdings",
    "input_holding",
    (
        Column("issuer", "Issuer", kinds.TEXT),
        optional("security", kinds.REMARK, "Security"),
        Column("long_short", "Long/Short", kinds.LONG_SHORT),
        Column("bucket", "Bucket", kinds.word(lambda text, words: words.buckets("DRC_NS").number(text, True))),
        Column("seniority", "Seniority", kinds.word(lambda text, words: words.seniority.parse(text))),
        # LGD depends on seniority.
        Column("lgd", "LGD%", kinds.percent(least_bare=1), ("LGD",), may_be_blank=True),
        # The risk weight depends on the rating, and a rating belongs to the issuer.
        Column("risk_weight", "Risk weight", kinds.WEIGHT_UP_TO_ONE, may_be_blank=True),
        Column("notional", "Notional", kinds.AMOUNT, NOTIONAL_SPELLINGS, adds_up=True),
        Column("market_value", "Market Value", kinds.AMOUNT),
        Column("rating", "Rating", kinds.word(lambda text, words: words.rating.parse(text)), may_be_blank=True),
        Column("maturity", "Expected Maturity", kinds.MATURITY, may_be_blank=True),
        AMOUNT_CURRENCY,
    ),
)

_TRANCHE_TYPE = kinds.Kind("varchar", lambda text, _: TRANCHE_SENIORITY.parse(text))

TRANCHES = Layout(
    "securitisation holdings",
    "input_tranche",
    (
        Column("long_short", "Long/Short", kinds.LONG_SHORT),
        Column("asset_class", "Asset class", kinds.TEXT),
        Column("region", "Region", kinds.TEXT),
        Column("market_value", "Market Value", kinds.AMOUNT, adds_up=True),
        Column("notch", "Rating", kinds.word(lambda text, words: words.notch(text))),
        Column("maturity", "Expected Maturity", kinds.MATURITY, may_be_blank=True),
        Column("seniority", "Tranche Type", _TRANCHE_TYPE, may_be_blank=True),
        Column("pool", "Pool ID", kinds.TEXT),
        Column("attachment", "Attachment Point (%)", kinds.percent(least_bare=0), may_be_blank=True),
        Column("detachment", "Detachment Point (%)", kinds.percent(least_bare=0), may_be_blank=True),
        AMOUNT_CURRENCY,
    ),
)
