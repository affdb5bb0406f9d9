"""Check that a risk-table key can be priced, and put it in known words. The step risk_key then chooses its bucket."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from frtb.base.findings import CellError, quoted
from frtb.base.rulebook import RuleRow
from frtb.loaders.context import Load
from frtb.loaders.layouts.risk import FEED_WORDS, NAME_STAND_INS
from frtb.loaders.values.kinds import WEIGHT_UP_TO_ONE
from frtb.loaders.values.vocabularies import STANDARD, TRANCHE_SENIORITY, TRUE_FALSE
from frtb.loaders.values.words import Vocabulary, parse_currency, parse_pair, whole_number

WORD_COLUMNS: tuple[str, ...] = (
    "risk_class",
    "measure",
    "bucket",
    "curve",
    "seniority",
    "rating",
    "amount_currency",
    "delivery_location",
    "source_column",
    *FEED_WORDS,
)
VALUE_COLUMNS = ("name", *NAME_STAND_INS, "tenor", "underlying_tenor", "risk_weight", "attachment", "detachment")

_LOOKED_UP = ("CSR_NS", "CSR_SC", "EQ", "DRC_NS", "COMM")
"""The classes whose rows may take a bucket and a rating from an issuer or an index. entry_findings checks those."""
_SWAPTIONS = ("GIRR", "vega", "rate", True)
_INDEX = Vocabulary.of("bucket", {"index": ("indexes", "indices")})
_POINTS = ("attachment", "detachment")
_NUMBERINGS = {"currency": "currency", "foreign_currency": "currency", "currency_pair": "pair", "label": "label"}

Shape = Mapping[str, Any]
"""What many keys share: their words, each column's `_fault`, `has_<value column>`, `large_weight`, and
whether a tranche's points are in order and in range."""


@dataclass
class Verdict:
    shape: Shape
    words: dict[str, str | None] = field(default_factory=lambda: {"curve": "", "location": ""})
    uses: set[str] = field(default_factory=set)
    """The value columns that play a part. The others are ignored, whatever they hold."""
    findings: list[tuple[str, str, str]] = field(default_factory=list)
    """Level, column, and code and message parted by a colon."""
    notes: list[tuple[str, str, str]] = field(default_factory=list)
    """Code, column and message, said once of the whole table."""
    expected_bucket: str | None = None
    """The listed bucket that the words will lead to, on which some checks depend."""
    has_own_number: bool = False
    """Whether the bucket is a number that would mean another in Basel's list."""

    def report(self, column: str, code: str, message: object, level: str = "error") -> None:
        self.findings.append((level, column, f"{code}:{message}"))

    def use(self, column: str, needed_by: str | None = None) -> bool:
        """Whether the column holds a value. One that cannot be read, or is needed and blank, is an error."""
        is_given = bool(self.shape.get(f"has_{column}", self.shape.get(column) is not None))
        self.uses.add(column)
        if fault := self.shape[f"{column}_fault"]:
            self.findings.append(("error", column, fault))
        elif needed_by and not is_given:
            self.report(column, "missing-value", f"{column} is blank; {needed_by} needs one")
        return is_given

    def read(self, column: str, parse: Callable[[str], str | None], needed_by: str | None = None) -> str | None:
        try:
            return parse(self.shape[column]) if self.use(column, needed_by) else None
        except CellError as error:
            self.report(column, error.code, error)
            return None

    def word(self, column: str, parse: Callable[[str], str | None], needed_by: str | None = None) -> str | None:
        """Read a word, and keep it."""
        if (value := self.read(column, parse, needed_by)) is not None:
            self.words[column] = value
        return value


class KeyReader:
    """Reads the keys of one table. `grid` is the key that its headings gave, if it had a column for each tenor."""

    def __init__(self, load: Load, shapes: Sequence[Shape], grid: str, has_operands: bool) -> None:
        self._load, self._grid, self._has_operands = load, grid, has_operands
        self._feed_words = {
            column: words
            for column, words in zip(FEED_WORDS, (load.words.unit, TRUE_FALSE, load.words.exemption), strict=True)
            if any(words.get(shape[column]) for shape in shapes)
        }
        """A column that holds none of its words is a mere label."""
        self._looked_up = _LOOKED_UP if load.has_reference else ()
        self._units = {row[:2]: row[2] for row in load.db.execute("from input_unit").fetchall()}
        self._rates = {currency for (currency,) in load.db.execute("select currency from input_fx_rate").fetchall()}
        self._charges: dict[str, dict[str, RuleRow]] = {}
        for charge in load.rules["charge"]:
            sides = ("_up", "_down", "") if charge["measure"] == "curvature" else ("",)
            self._charges.setdefault(charge["risk_class"], {}).update(
                {charge["measure"] + side: charge for side in sides}
            )
        self._measures = {name: Vocabulary.of("measure", list(charges)) for name, charges in self._charges.items()}
        self._curves: dict[tuple[str, str], dict[str, RuleRow]] = {}
        for curve in load.rules["curve"]:
            self._curves.setdefault((curve["risk_class"], curve["measure"]), {})[curve["curve"]] = curve
        excluded = defaultdict(list)
        for row in load.rules["exclusion"]:
            excluded[row["risk_class"], row["measure"]].append(row["curve"])
        self._excluded = {key: Vocabulary.of("curve", curves) for key, curves in excluded.items()}
        self._relieved = {(row["risk_class"], row["bucket"]) for row in load.rules["rating_relief"]}
        self._drc = {row["risk_class"]: row for row in load.rules["drc_class"]}
        self._notches: dict[str, dict[str, RuleRow]] = defaultdict(dict)
        for row in load.rules["tranche_weight"]:
            self._notches[row["risk_class"]][row["notch"]] = row
        self._grade_notice = load.rules.notice("rating-against-bucket", load.as_of)

    def read(self, shape: Shape) -> Verdict:
        verdict = Verdict(shape)
        word, use = verdict.word, verdict.use
        self._currency(verdict)
        verdict.words["has_currency"] = shape["amount_currency"] and "true"
        risk_class = word("risk_class", self._load.words.risk_class.parse, "every row")
        measure = risk_class and word("measure", self._measures[risk_class].parse, "every row")
        if not risk_class or not measure:
            return verdict
        charge, what = self._charges[risk_class][measure], f"{risk_class} {measure}"
        is_looked_up = risk_class in self._looked_up
        verdict.words |= {"numbering": _NUMBERINGS.get(charge["bucket_kind"]), "given_bucket": shape["bucket"]}
        verdict.words |= {"rating": self._load.words.rating.get(shape["rating"]), "given_rating": shape["rating"]}
        word("bucket", lambda text: self._bucket(charge, text, verdict), None if is_looked_up else "every row")
        if is_looked_up and risk_class.startswith("CSR") and not shape["bucket"]:
            word("rating", self._load.words.rating.parse)
        verdict.words["source_column"] = shape["source_column"]
        if measure == "curvature" and not self._has_operands:
            message = (
                "a curvature row needs cvr_up and cvr_down, or pnl_up and pnl_down; else write curvature_up or _down"
            )
            verdict.report("measure", "unknown-measure", message)
        if charge["name_use"] != "unused":
            stand_ins = NAME_STAND_INS[:1] if charge["bucket_kind"] == "currency" else NAME_STAND_INS[1:]
            given = [column for column in ("name", *stand_ins) if shape[f"has_{column}"] or shape[f"{column}_fault"]]
            verdict.words["name_column"] = column = given[0] if given else "name"
            use(column, what if charge["name_use"] == "required" else None)
        excluded = self._excluded.get((risk_class, charge["measure"]))
        if excluded and (curve_type := excluded.get(shape["curve"])):
            verdict.words["curve"] = curve_type
            return verdict

        if curves := self._curves.get((risk_class, measure)):
            curve = next(row for row in curves.values() if row["is_default"])
            if charge["has_location"]:
                verdict.words["location"] = word("curve", str) or verdict.read("delivery_location", str) or ""
            elif curve["curve"]:
                curve = curves.get(word("curve", Vocabulary.of("curve", list(curves)).parse) or "", curve)
            verdict.words["curve"] = curve["curve"]
            for column in ("tenor", "underlying_tenor"):
                if curve[f"has_{column}"]:
                    use(column, what)
            if measure == "delta" and (risk_class, verdict.expected_bucket) in self._relieved:
                word("rating", self._load.words.rating.parse)
        self._read_feed_words(charge, verdict)
        if drc := self._drc.get(risk_class):
            self._default_risk(drc, verdict)
        if curves or drc:
            use("risk_weight")
            is_securitisation = drc is not None and not drc["has_seniority"]
            if shape["large_weight"] and not is_securitisation:
                error = WEIGHT_UP_TO_ONE.ranges[-1].fault(shape["large_weight"])
                verdict.report("risk_weight", error.code, error)
        return verdict

    def _feed_word(self, column: str, verdict: Verdict) -> str | None:
        return verdict.read(column, self._feed_words[column].parse) if column in self._feed_words else None

    def _read_feed_words(self, charge: RuleRow, verdict: Verdict) -> None:
        words, risk_class, measure = verdict.words, charge["risk_class"], verdict.words["measure"]
        stated = words["unit"] = self._feed_word("amount_unit", verdict)
        of_measure = "delta" if measure == "curvature" else measure
        if stated not in (None, STANDARD):
            verdict.notes.append(("feed-column", "amount_unit", "amount_unit converts the amounts; see risk_row"))
            if not any((row["unit"], row["measure"]) == (stated, of_measure) for row in self._load.rules["unit"]):
                verdict.report("amount_unit", "unknown-unit", f"{stated} is no unit of {measure}; leave it blank")
        is_repo = (risk_class, measure, words["curve"]) == ("EQ", "delta", "repo")
        if is_repo and not stated and ("EQ", "delta") in self._units and ("EQ", "repo") not in self._units:
            verdict.report("amount_unit", "missing-unit", "--unit EQ/delta is for spot rows; give --unit EQ/repo too")
        is_standard = (stated or self._units.get((risk_class, of_measure), STANDARD)) == STANDARD
        is_cell = verdict.shape["source_column"] and verdict.shape["has_underlying_tenor"]
        if (
            self._grid == "underlying_tenor"
            and is_cell
            and (risk_class, measure, words["curve"], is_standard) != _SWAPTIONS
        ):
            message = "with a tenor column too, the table is a swaption grid: GIRR rate vega in standard units only"
            verdict.report("measure", "bad-grid", message)
        if (risk_class, charge["measure"]) == ("FX", "curvature"):
            words["is_fx_cross"] = self._feed_word("fx_cross", verdict)
            if words["is_fx_cross"] == "true":
                verdict.notes.append(("feed-column", "fx_cross", "fx_cross divides the CVRs of its rows (MAR21.98)"))
        if measure == "notional" and TRUE_FALSE.get(verdict.shape["rrao_exemption"]) != "false":
            exemption = words["exemption"] = self._feed_word("rrao_exemption", verdict)
            rules = (row for row in self._load.rules["exemption"] if row["is_exempt"])
            holds = any((row["exemption"], row["bucket"]) == (exemption, verdict.expected_bucket) for row in rules)
            outcome = "are exempt from the add-on" if holds else "count, since these rules do not exempt them"
            if exemption:
                verdict.notes.append(
                    ("feed-column", "rrao_exemption", f"{exemption} {words.get('bucket')} rows {outcome}")
                )

    def _default_risk(self, rule: RuleRow, verdict: Verdict) -> None:
        shape, risk_class = verdict.shape, rule["risk_class"]
        if rule["has_seniority"]:
            verdict.word("seniority", self._load.words.seniority.parse, risk_class)
        else:
            verdict.words["seniority"] = self._tranche_seniority(shape["seniority"])
        # Where a rating gives a single name's weight, only its points show that a row is a tranche (MAR22.42).
        is_tranche = not rule["has_seniority"] and (not rule["has_rating_weight"] or shape["has_inner_points"])
        if is_tranche:
            verdict.uses |= {"attachment", "detachment"}
        elif rule["has_rating_weight"]:
            verdict.word("rating", self._load.words.rating.parse)
        if shape["has_risk_weight"] or shape["risk_weight_fault"]:
            return
        if rule["has_rating_weight"] and not rule["has_seniority"]:
            verdict.findings += [("error", name, shape[f"{name}_fault"]) for name in _POINTS if shape[f"{name}_fault"]]
            if is_tranche and not shape["seniority"]:
                verdict.shape = {**shape, "seniority": "senior" if shape["detaches_at_one"] else "non_senior"}
        # A class with no table of its own takes that of DRC_SNC, as in the step rule_notch.
        notches = self._notches[risk_class] or self._notches["DRC_SNC"]
        is_tranche = is_tranche and bool(notches)
        takes_rating = is_tranche or rule["has_rating_weight"]
        if risk_class not in self._looked_up and not (takes_rating and (shape["rating"] or shape["rating_fault"])):
            needs = "a risk_weight or a rating" if takes_rating else "a risk_weight"
            verdict.report("risk_weight", "missing-weight", f"the row has no weight; {risk_class} needs {needs}")
        elif is_tranche and (notch := verdict.read("rating", self._load.words.notch)):
            self._tranche(notches[notch], verdict)

    def _tranche_seniority(self, text: str | None) -> str | None:
        """Senior or non_senior, which never net. Where no weight depends on it, any other text is ignored."""
        if word := TRANCHE_SENIORITY.get(text) or self._load.words.seniority.get(text):
            return {"senior": "senior", "non_senior": "non_senior", "equity": "non_senior"}.get(word)
        return None

    def _tranche(self, rule: RuleRow, verdict: Verdict) -> None:
        verdict.words["notch"] = rule["notch"]
        if rule["non_senior_weight"] is None:
            return
        if verdict.word("seniority", TRANCHE_SENIORITY.parse, "a tranche with no risk_weight") == "non_senior":
            for column in _POINTS:
                verdict.use(column, "a non-senior tranche")
                if verdict.shape[f"is_{column}_outside"]:
                    verdict.report(
                        column, "wrong-unit", f"{column} is outside 0 to 1; write 0.15 or 15% for 15 percent"
                    )
        if verdict.shape["is_inverted"]:
            verdict.report("detachment", "points-out-of-order", "detachment must be above attachment")

    def _listed_bucket(self, risk_class: str, text: str, verdict: Verdict) -> str | None:
        words = self._load.words
        buckets, is_basel = words.buckets(risk_class), self._load.rules.settings["bucket_numbers"] == "basel"
        if sector := buckets.sector(text):
            verdict.words["numbering"], choices, grade = "sector", buckets.of_sector(sector), ""
            if "" not in choices:
                needed_by = None if risk_class in self._looked_up else f"the sector {quoted(text)}, for its grade,"
                rating = verdict.read("rating", words.rating.parse, needed_by)
                grade = words.grades.get(rating or "", "")
                if rating and grade not in choices:
                    raise CellError("unknown-bucket", f"the rulebook has no bucket for {quoted(text)} rated {rating}")
            verdict.expected_bucket = choices.get(grade)
            return sector
        if _INDEX.get(text) and any(row["risk_class"] == risk_class for row in self._load.rules["index_bucket"]):
            if risk_class not in self._looked_up:
                message = (
                    f"the bucket of an {risk_class} index follows from its names; give --constituents, or a number"
                )
                raise CellError("unknown-bucket", message)
            verdict.words["numbering"] = "sector"
            return "index"
        verdict.words["numbering"] = "basel" if is_basel else "own"
        number = buckets.number(text, is_basel, offers_words=True)
        verdict.expected_bucket = bucket = buckets.numbered(number, is_basel)
        verdict.has_own_number = not is_basel and buckets.is_renumbered
        if is_basel and (split := buckets.split(bucket)):
            verdict.report("bucket", "split-bucket", split, "warning")
        given = verdict.words["rating"]
        grade = "" if given == "zero" else words.grades.get(given or "", "")
        if (notice := self._grade_notice) and grade and buckets.grade(bucket) not in ("", grade):
            message = (
                f"{risk_class} bucket {bucket} is not for the rating {verdict.shape['rating']}; {notice['message']}"
            )
            verdict.report("bucket", notice["code"], message, notice["level"])
        return number

    def _currency(self, verdict: Verdict) -> None:
        if (currency := verdict.read("amount_currency", parse_currency)) not in (None, self._load.currency):
            verdict.words["amount_currency"] = currency
            if currency not in self._rates:
                message = f"there is no rate from {currency} to {self._load.currency}; give one with --fx"
                verdict.report("amount_currency", "missing-fx-rate", message)

    def _bucket(self, charge: RuleRow, text: str, verdict: Verdict) -> str | None:
        kind = charge["bucket_kind"]
        if kind == "listed":
            return self._listed_bucket(charge["risk_class"], text, verdict)
        if kind == "label":
            return whole_number(text) if "." in text else text
        if kind == "currency_pair":
            return "".join(sorted(parse_pair(text)))
        if kind == "foreign_currency" and len(text) > 5 and text.upper().endswith(self._load.currency):
            # EUR/USD in a USD run can only be EUR. The other way round would leave the sign in doubt.
            return parse_pair(text)[0]
        try:
            return parse_currency(text)
        except CellError:
            message = f"bucket {quoted(text)} is unknown; use one currency, as three letters"
            raise CellError("unknown-bucket", message) from None
