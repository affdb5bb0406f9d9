"""The files of a rulebook, each a declaration of columns."""

from __future__ import annotations

from dataclasses import dataclass, field

from frtb.base.rulebook import RuleRow
from frtb.loaders.values.kinds import CORRELATION, CURRENCY, DATE, DECIMAL, TENOR, TEXT, WEIGHT, WEIGHT_UP_TO_ONE, Kind
from frtb.loaders.values.words import Vocabulary
from frtb.sql import SWITCHES

_YES_NO = Vocabulary.of("switch", {"true": ("yes", "on", "1"), "false": ("no", "off", "0")})
SWITCH = Kind("boolean", lambda text, _: _YES_NO.parse(text) == "true")

NOTICES = (
    "many-basis-curves",
    "zero-weight",
    "sovereign-not-zero",
    "rating-against-bucket",
    "own-bucket-numbers",
    "relief-not-taken",
    "own-currency",
    "member-state-not-exempt",
    "relief-not-allowed",
    "metal-as-currency",
    "corporates-by-region",
    "equity-maturity",
    "exemption-in-doubt",
)
MARKS = {
    "law": "read in the legal text",
    "digest": "read in a third party's digest or translation of the legal text",
    "two": "the text was not seen; two independent implementations agree",
    "one": "the text was not seen; one implementation or transcription",
    "reading": "the text is silent or unclear, and this is our choice",
}
"""How a row is known."""

SETTING_LIMITS = {
    "relief_divisor": (1, 10),
    "girr_curvature_shock": (0, 1),
    "fx_curvature_divisor": (1, 10),
    "vega_risk_weight": (0, 1),
    "vega_base_horizon": (1, 366),
    "vega_weight_cap": (0, 10),
    "drc_maturity_floor": (0, 1),
    "drc_horizon": (1, 10),
    "days_per_year": (200, 366),
    "sbm_multiplier": (0, 1),
    "capital_multiplier": (0, 1),
    "rwa_multiplier": (1, 100),
    "tranche_capital_ratio": (0.01, 1),
    "tranche_thickness_cap": (0, 1),
    "fx_cross_divisor": (1, 10),
}
"""Wide enough for any national rule, and narrow enough to catch a wrong unit."""


@dataclass(frozen=True)
class RuleFile:
    meaning: str
    key: str
    own_columns: dict[str, Kind]
    may_be_blank: str = ""
    is_cited: bool = True
    is_new: bool = False
    """Whether an earlier format lacked the file. A rulebook without it has Basel's rows."""
    new_columns: str = ""
    """The columns that were added later. Where a file lacks one, a row keeps the value of the row that it replaces."""
    columns: dict[str, Kind] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", self.own_columns | (_CITATION if self.is_cited else {}))

    @property
    def optional_columns(self) -> list[str]:
        return [*self.new_columns.split(), "mark"] if self.is_cited else self.new_columns.split()

    def key_of(self, row: RuleRow) -> tuple[object, ...]:
        """The two sides of a pair are one key in either order."""
        sides = frozenset(row[name] for name in self.key.split() if name.endswith(("_a", "_b")))
        return (*(row[name] for name in self.key.split() if not name.endswith(("_a", "_b"))), sides)


def _choice(what: str, *values: str) -> Kind:
    vocabulary = Vocabulary.of(what, values)
    return Kind("varchar", lambda text, _: vocabulary.parse(text))


_CITATION = {"paragraph": TEXT, "mark": _choice("mark", *MARKS)}
_CLASS = {"risk_class": Kind("varchar", lambda text, _: text.upper())}
_LINEAR = _CLASS | {"measure": _choice("measure", "delta", "vega")}

FILES = {
    "setting": RuleFile(
        "The settings, which --set changes.", "key", {"key": TEXT, "value": TEXT, "meaning": TEXT}, "meaning"
    ),
    "scenario": RuleFile(
        "A correlation x becomes min(max(slope x + intercept, floor_slope x), cap).",
        "scenario",
        {"scenario": _choice("scenario", "low", "medium", "high")}
        | {"slope": DECIMAL, "intercept": DECIMAL, "floor_slope": DECIMAL, "cap": CORRELATION},
    ),
    "risk_class": RuleFile(
        "The risk classes, with their plain names and other spellings.",
        "risk_class",
        _CLASS | {"description": TEXT, "spellings": TEXT},
        "spellings",
        is_new=True,
    ),
    "charge": RuleFile(
        "The charges, and what a bucket and a name are in each.",
        "risk_class measure",
        _CLASS
        | {
            "measure": _choice("measure", "delta", "vega", "curvature", "jtd", "notional"),
            "bucket_kind": _choice("bucket kind", "listed", "currency", "foreign_currency", "currency_pair", "label"),
            "name_use": _choice("name use", "required", "optional", "unused"),
            "has_location": SWITCH,
        },
    ),
    "bucket": RuleFile(
        "The buckets, with their correlation between names and their vega horizon in days. * is any currency. "
        "A vega_weight replaces the formula's, and may cite its own paragraph. "
        "basel_bucket is Basel's number, where it is another.",
        "risk_class bucket",
        _CLASS
        | {"bucket": TEXT, "description": TEXT, "gamma_group": TEXT, "grade": TEXT}
        | {"name_correlation": CORRELATION, "vega_horizon": WEIGHT}
        | {"aggregation": _choice("aggregation", "correlated", "absolute", "outside_root")}
        | {"vega_weight": WEIGHT_UP_TO_ONE, "basel_bucket": TEXT, "takes_basel_number": SWITCH}
        | {"vega_paragraph": TEXT, "vega_mark": _CITATION["mark"], "spellings": TEXT},
        "description gamma_group grade name_correlation vega_horizon aggregation",
        new_columns="vega_weight basel_bucket takes_basel_number vega_paragraph vega_mark spellings",
    ),
    "bucket_tenor": RuleFile(
        "One bucket's own correlation between two tenors. If it names a setting, it holds only while that is true.",
        "risk_class measure bucket",
        _LINEAR | {"bucket": TEXT, "correlation": CORRELATION, "setting": _choice("setting", *SWITCHES)},
        "setting",
        is_new=True,
    ),
    "removed_bucket": RuleFile(
        "The buckets of the extended rulebook that are taken away, with every row that names them. A blank means all.",
        "risk_class bucket",
        _CLASS | {"bucket": TEXT},
        "bucket",
        is_new=True,
    ),
    "removed_row": RuleFile(
        "The rows of the extended rulebook that are taken away: their file, and their key's cells parted by spaces.",
        "file_name key",
        {"file_name": TEXT, "key": TEXT},
        is_new=True,
    ),
    "issuer_sector": RuleFile(
        "Each sector of an issuers file, with its sector word for credit, its equity group and its default bucket. "
        "A supranational is no country's own sovereign. An issuer of the home country may have another default bucket.",
        "sector",
        {"sector": TEXT, "credit_sector": TEXT, "equity_group": TEXT, "default_bucket": TEXT, "spellings": TEXT}
        | {"is_supranational": SWITCH, "home_country": TEXT, "home_default_bucket": TEXT},
        "equity_group spellings",
        new_columns="is_supranational home_country home_default_bucket",
        is_new=True,
    ),
    "economy": RuleFile(
        "The advanced economies, and the sector word of a country's own sovereign. Any other economy is emerging.",
        "country",
        {"country": Kind("varchar", lambda text, _: text.upper()), "is_advanced": SWITCH, "sovereign_sector": TEXT},
        "sovereign_sector",
        is_new=True,
    ),
    "size": RuleFile(
        "The market capitalisation from which an issuer is large.",
        "size",
        {"size": _choice("size", "large"), "currency": CURRENCY, "threshold": WEIGHT, "is_inclusive": SWITCH},
        is_new=True,
    ),
    "equity_bucket": RuleFile(
        "Basel's equity bucket by size, economy and equity group. The row with all three blank is for no group.",
        "size economy equity_group",
        {"size": TEXT, "economy": TEXT, "equity_group": TEXT, "basel_bucket": TEXT},
        "size economy equity_group",
        is_new=True,
    ),
    "index_test": RuleFile(
        "What an index must pass to be kept whole. With is_inclusive, one that is exactly at a largest weight passes.",
        "test",
        {"test": _choice("test", "least_names", "largest_weight", "top_share", "top_weight"), "value": WEIGHT}
        | {"is_inclusive": SWITCH},
        new_columns="is_inclusive",
        is_new=True,
    ),
    "index_size": RuleFile(
        "The least market capitalisation of all the constituents of an index that is kept whole.",
        "test",
        {"test": _choice("test", "least_market_cap"), "currency": CURRENCY, "threshold": WEIGHT},
        is_new=True,
    ),
    "index_bucket": RuleFile(
        "The bucket of an index that is kept whole: one that has over sector_share of it; else quality_bucket, if over "
        "quality_share is investment grade, or large and advanced; else other_bucket. is_inclusive and "
        "is_quality_inclusive say whether exactly the share is enough. The numbers are Basel's.",
        "risk_class",
        _CLASS
        | {"sector_share": WEIGHT_UP_TO_ONE, "is_inclusive": SWITCH, "quality_share": WEIGHT_UP_TO_ONE}
        | {"quality_bucket": TEXT, "other_bucket": TEXT, "is_quality_inclusive": SWITCH},
        "quality_share quality_bucket",
        new_columns="is_quality_inclusive",
        is_new=True,
    ),
    "sector": RuleFile(
        "The bucket of each sector word, by the grade of the row's rating. With a blank grade, no rating is needed.",
        "risk_class sector grade",
        _CLASS | {"sector": TEXT, "grade": TEXT, "bucket": TEXT},
        "grade",
        is_new=True,
    ),
    "grade": RuleFile("The credit grade of each rating.", "rating", {"rating": TEXT, "grade": TEXT}, is_new=True),
    "curve": RuleFile(
        "The curve types of each class, and the tenors that their factors have. "
        "Where has_name is false, all curves of the type are one.",
        "risk_class measure curve",
        _LINEAR
        | {"curve": TEXT, "is_default": SWITCH, "has_tenor": SWITCH, "has_underlying_tenor": SWITCH}
        | {"has_name": SWITCH},
        "curve",
        new_columns="has_name",
    ),
    "exclusion": RuleFile(
        "The curve types that have no vega or no curvature. Their rows are left out, with a warning.",
        "risk_class measure curve",
        _CLASS | {"measure": _choice("measure", "vega", "curvature"), "curve": TEXT},
        is_new=True,
    ),
    "tenor": RuleFile("The tenor grids, in years.", "risk_class measure tenor", _LINEAR | {"tenor": TENOR}),
    "weight": RuleFile(
        "Delta and residual-risk weights. A blank curve or tenor means any.",
        "risk_class bucket curve tenor",
        _CLASS | {"bucket": TEXT, "curve": TEXT, "tenor": TENOR, "risk_weight": WEIGHT_UP_TO_ONE},
        "curve tenor",
    ),
    "currency_relief": RuleFile(
        "The currencies that girr_sqrt2 and fx_sqrt2 cover.",
        "risk_class currency",
        {"risk_class": _choice("risk class", "GIRR", "FX")}
        | {"currency": Kind("varchar", lambda text, _: text.upper() if len(text) == 3 else text.lower())},
    ),
    "rating_relief": RuleFile(
        "The delta weights that covered_bond_relief gives by rating.",
        "risk_class bucket rating",
        _CLASS | {"bucket": TEXT, "rating": TEXT, "risk_weight": WEIGHT_UP_TO_ONE},
    ),
    "correlation": RuleFile(
        "Correlations between tenors (flat, or a decay with a floor and rounding), locations and credit grades.",
        "risk_class measure component",
        _LINEAR
        | {
            "component": _choice(
                "component",
                "tenor",
                "tenor_decay",
                "tenor_floor",
                "tenor_rounding",
                "underlying_decay",
                "location",
                "grade",
            ),
            "value": CORRELATION,
        },
    ),
    "curve_correlation": RuleFile(
        "Correlations between curve types. A name_correlation here replaces the bucket's.",
        "risk_class measure curve_a curve_b",
        _LINEAR | {"curve_a": TEXT, "curve_b": TEXT, "correlation": CORRELATION, "name_correlation": CORRELATION},
        "name_correlation",
    ),
    "gamma": RuleFile(
        "Correlations between buckets, by their gamma_group.",
        "risk_class group_a group_b",
        _CLASS | {"group_a": TEXT, "group_b": TEXT, "gamma": CORRELATION},
    ),
    "currency_pair": RuleFile(
        "Two currencies' own gamma, or the delta weight of either when the other reports. No relief comes on top. "
        "With has_relief, the usual weight of the pair is divided by relief_divisor.",
        "risk_class currency_a currency_b",
        {"risk_class": _choice("risk class", "GIRR", "FX"), "currency_a": CURRENCY, "currency_b": CURRENCY}
        | {"gamma": CORRELATION, "risk_weight": WEIGHT_UP_TO_ONE, "has_relief": SWITCH},
        "gamma risk_weight",
        new_columns="has_relief",
        is_new=True,
    ),
    "tranche_weight": RuleFile(
        "SEC-ERBA weights at a maturity of one year, by notch. A short-term rating has one weight, for any seniority.",
        "risk_class notch",
        _CLASS
        | {"notch": TEXT, "rating": TEXT, "senior_weight": WEIGHT, "non_senior_weight": WEIGHT, "spellings": TEXT},
        "rating non_senior_weight spellings",
        is_new=True,
    ),
    "rating": RuleFile(
        "Default risk weights by rating, and the other spellings of each.",
        "rating",
        {"rating": TEXT, "risk_weight": WEIGHT_UP_TO_ONE, "spellings": TEXT},
        "spellings",
    ),
    "seniority": RuleFile(
        "Seniorities from the highest down, with their loss given default.",
        "seniority",
        {"seniority": TEXT, "seniority_rank": WEIGHT, "lgd": WEIGHT_UP_TO_ONE, "spellings": TEXT},
        "spellings",
    ),
    "drc_class": RuleFile(
        "How each default risk class nets, weights and hedges.",
        "risk_class",
        _CLASS
        | {"has_seniority": SWITCH, "has_rating_weight": SWITCH}
        | {"hedge_scope": _choice("hedge scope", "bucket", "risk_class"), "negative_bucket_share": WEIGHT_UP_TO_ONE},
    ),
    "unit": RuleFile(
        "The units in which a sensitivity may be given, and what divides each into the standard's.",
        "unit",
        {"unit": TEXT, "measure": _choice("measure", "delta", "vega"), "divisor": WEIGHT_UP_TO_ONE}
        | {"needs_volatility": SWITCH, "spellings": TEXT},
        "spellings",
        is_new=True,
    ),
    "exemption": RuleFile(
        "The exemptions from the residual risk add-on, and the buckets in which each holds.",
        "exemption bucket",
        {"exemption": TEXT, "bucket": TEXT, "is_exempt": SWITCH, "spellings": TEXT},
        "spellings",
        is_new=True,
    ),
    "notice": RuleFile(
        "The warnings and notes that these rules ask for, each with what it is about and the days on which it holds.",
        "code",
        {"code": _choice("notice", *NOTICES), "level": _choice("level", "warning", "note"), "value": TEXT}
        | {"first_day": DATE, "last_day": DATE, "message": TEXT},
        "value first_day last_day",
        is_new=True,
    ),
    "currency": RuleFile(
        "The currency codes. An offshore variant is in the bucket of its onshore currency.",
        "currency",
        {"currency": CURRENCY, "variant_of": CURRENCY},
        "variant_of",
        is_new=True,
    ),
}
