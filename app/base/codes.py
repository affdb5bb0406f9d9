"""The codes that --accept knows: those of every warning and note."""

_OF_FILES = """
    above-header encoding file-passed-over header-row hidden-rows hidden-sheet matrix-or-grid merged-number merged-total
    near-miss no-rows positions-not-used sheet-not-used shocks-may-be-credit subfolder-passed-over subtotal-row
    table-format total-row trailer-row bad-map left-out-by-map map-repeats-row map-without-source-row
"""
_OF_COLUMNS = """
    column-name-near column-not-read currency-not-used currency-sign factor-in-a-label missing-by-column stated-currency
    stated-scale tenor-for-maturity wrong-unit no-rate rate-looks-wrong
    rates-date rates-direction rates-into-other rates-of-other-days
"""
_OF_ROWS = """
    already-in-run asset-like-bond blank-takes-rule dates-disagree identical-rows matured one-name other-date
    repeated-input several-dates sign-against-long-short similar-names undated-row
"""
_OF_RISKS = """
    curvature-without-delta delta-without-curvature factor-with-two-weights fx-reporting-currency issuer-in-two-buckets
    issuer-with-two-weights lgd-differs no-such-currency no-such-factor one-sided-curvature weight-above-one
    weight-differs weight-ignored
"""
_OF_FEEDS = """
    curvature-keeps-delta curvature-shock delta-match-unsure high-volatility empty-row feed-column jtd-floored
    unit-looks-wrong unit-not-used units-of-the-run value-of-a-swap
"""
_OF_ISSUERS = """
    bucket-against-issuer exempt-ignored index-both-ways index-bucket index-curvature index-kept-whole index-not-checked
    index-weights unknown-issuer footer-row unused-issuer-faults weights-in-percent
"""
_OF_CLOSE = """
    adjustment-expired adjustment-unused gone-since-previous jump-since-previous limit-without-portfolio no-previous
    previous-differs same-as-previous flag-not-used rows-not-kept downgraded
    adjustment-not-begun previous-damaged replaced-run
"""
OF_RULES = """
    corporates-by-region equity-maturity exemption-in-doubt index-as-obligor metal-as-currency relief-not-allowed
    many-basis-curves member-state-not-exempt off-grid-parameter own-bucket-numbers own-currency parameter-gap
    parameter-not-used parameter-sheet-ignored rating-against-bucket relief-not-taken same-sector sovereign-not-zero
    split-bucket zero-is-no-grade zero-weight
"""
CODES = sorted(
    f"{_OF_FILES} {_OF_COLUMNS} {_OF_ROWS} {_OF_RISKS} {_OF_FEEDS} {_OF_ISSUERS} {_OF_CLOSE} {OF_RULES}".split()
)
