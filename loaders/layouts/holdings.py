"""The default-risk holdings sheet."""

from frtb.loaders.values import kinds

from .columns import NOTIONAL_SPELLINGS, Check, Column, Layout, blank_takes_rule, optional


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
        Column("bucket", "Bucket", kinds.word(lambda text, words: words.bucket("DRC_NS", text))),
        Column("seniority", "Seniority", kinds.word(lambda text, words: words.seniority.parse(text))),
        # LGD depends on seniority.
        Column("lgd", "LGD%", kinds.percent(least_bare=1), ("LGD",), may_be_blank=True),
        # The risk weight depends on the rating, and a rating belongs to the issuer.
        Column("risk_weight", "Risk weight", kinds.WEIGHT_UP_TO_ONE, may_be_blank=True),
        Column("notional", "Notional", kinds.AMOUNT, NOTIONAL_SPELLINGS),
        Column("market_value", "Market Value", kinds.AMOUNT),
        Column("rating", "Rating", kinds.word(lambda text, words: words.rating.parse(text)), may_be_blank=True),
        Column("maturity", "Expected Maturity", kinds.MATURITY, may_be_blank=True),
    ),
    (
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
