"""The sheets of the four workbooks."""

from dataclasses import replace

from frtb.loaders.values import kinds
from frtb.loaders.values.vocabularies import TRANCHE_SENIORITY

from .columns import Check, Column, Layout, optional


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
    (HAS_RATE,),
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
        replace(optional("comments", kinds.REMARK, "Comments"), is_remark=True),
    ),
    total_in=(),
)

GIRR_CORRELATIONS = Layout("GIRR correlations", "input_parameter", (), may_be_ragged=True)
CSR_SECTORS = Layout("CSR sector correlations", "input_parameter", (), may_be_ragged=True)


def _sign_check(column: str, what: str) -> Check:
    return Check(
        "error",
        "sign-against-long-short",
        column,
        f"(long_short = 'long' and {column} < 0) or (long_short = 'short' and {column} > 0)",
        f"printf('the {what} is %.2f but the position is %s; a long is positive and a short negative', "
        f"{column}, long_short)",
    )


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
    (
        HAS_RATE,
        _sign_check("notional", "notional"),
        _sign_check("market_value", "market value"),
        Check(
            "error",
            "missing-weight",
            "risk_weight",
            "risk_weight is null and rating is null",
            "'there is neither a weight nor a rating; give one, or write unrated'",
        ),
        blank_takes_rule("lgd", "LGD"),
    ),
)


_IS_LONG_TERM = "notch in (select notch from rule_tranche_weight where non_senior_weight is not null)"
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
    (
        HAS_RATE,
        _sign_check("market_value", "market value"),
        Check(
            "error",
            "missing-value",
            "seniority",
            f"seniority is null and {_IS_LONG_TERM}",
            "'Tranche Type is blank; give senior, mezzanine or junior'",
        ),
        *(
            Check(
                "error",
                "missing-value",
                point,
                f"{point} is null and seniority = 'non_senior' and {_IS_LONG_TERM}",
                f"'the {point} point is blank; a non-senior tranche needs one'",
            )
            for point in ("attachment", "detachment")
        ),
        Check(
            "error",
            "points-out-of-order",
            "detachment",
            "detachment <= attachment",
            "'the detachment point must be above the attachment point'",
        ),
        Check(
            "warning",
            "wrong-unit",
            "detachment",
            "detachment <= 0.01 and (select max(detachment) from typed) <= 0.01",
            "'no point is above 1%; this column is in percent, so write 15 for 15%'",
        ),
    ),
)
