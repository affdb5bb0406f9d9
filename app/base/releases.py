"""How the release that wrote a run differs from today's. app/store/older.py says which format differs in what."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Release:
    """What a release did.

    Every flag is true for the current one, and false for one that predates that change. `frtb verify` holds a run to
    its own release, and not to later corrections.
    """

    is_current: bool = True
    has_sha256_seal: bool = True
    has_rwa: bool = True
    has_close: bool = True
    """Adjustments, limits and a previous run."""
    keeps_jtd_signs: bool = True
    keeps_given_words: bool = True
    knows_offshore_currencies: bool = True
    shocks_own_currency: bool = True
    tells_tranches_apart: bool = True
    zero_is_no_grade: bool = True
    buckets_indices: bool = True
    matches_deltas_by_issuer: bool = True
    adjusts_matched_deltas: bool = True
    rates_each_id: bool = True
    tells_seniorities_apart: bool = True
    has_headings: bool = True
    """Whether it has audit_column."""
    keeps_reading: bool = True
    """Whether it stored --fx-per, and which map read which table."""


TODAY = Release()
