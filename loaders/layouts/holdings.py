"""The two sheets of a default-risk holdings workbook."""

from frtb.loaders.values import kinds
from frtb.loaders.values.vocabularies import TRANCHE_SENIORITY

from .columns import AMOUNT_CURRENCY, HAS_RATE, NOTIONAL_SPELLINGS, Check, Column, Layout, blank_takes_rule, optional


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
        Column("notional", "Notional", kinds.AMOUNT, NOTIONAL_SPELLINGS),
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
        Column("market_value", "Market Value", kinds.AMOUNT),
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
