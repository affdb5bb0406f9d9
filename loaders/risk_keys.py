"""Decide whether a risk-table key can be priced, and spell it as the rulebook does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frtb.base.findings import CellError, quoted
from frtb.base.rulebook import RuleRow
from frtb.loaders.layouts.columns import NAME_STAND_INS
from frtb.loaders.values.kinds import weight_above_one
from frtb.loaders.values.words import Vocabulary, parse_currency, parse_pair, whole_number

from .context import Load

WORD_COLUMNS = ("risk_class", "measure", "bucket", "curve", "seniority", "rating", "amount_currency")
VALUE_COLUMNS = ("name", *NAME_STAND_INS, "tenor", "underlying_tenor", "risk_weight")

Shape = Mapping[str, Any]
"""What many keys share: their words, each column's `_fault`, `has_<value column>` and `large_weight`."""


@dataclass
class Verdict:
    words: dict[str, str | None] = field(default_factory=dict)
    uses: set[str] = field(default_factory=set)
    """The value columns that play a part. The others are ignored, whatever they hold."""
    faults: list[tuple[str, str]] = field(default_factory=list)
    """Column, and code and message parted by a colon."""


class KeyReader:
    def __init__(self, load: Load) -> None:
        self._load = load
        self._rates = {currency for (currency,) in load.db.execute("select currency from input_fx_rate").fetchall()}
        self._charges: dict[str, dict[str, RuleRow]] = {}
        for charge in load.rules["charge"]:
            sides = ("_up", "_down") if charge["measure"] == "curvature" else ("",)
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

    def read(self, shape: Shape) -> Verdict:
        verdict = Verdict({"curve": "", "location": ""})

        def word(column: str, parse: Callable[[str], str | None], needed_by: str | None = None) -> str | None:
            try:
                if use(column, shape[column] is not None, needed_by):
                    verdict.words[column] = parse(shape[column])
                    return verdict.words[column]
            except CellError as error:
                verdict.faults.append((column, f"{error.code}:{error}"))
            return None

        def use(column: str, is_given: bool, needed_by: str | None = None) -> bool:
            verdict.uses.add(column)
            if shape[f"{column}_fault"]:
                verdict.faults.append((column, shape[f"{column}_fault"]))
            elif needed_by and not is_given:
                verdict.faults.append((column, f"missing-value:{column} is blank; {needed_by} needs one"))
            return is_given

        word("amount_currency", self._currency)
        risk_class = word("risk_class", self._load.words.risk_class.parse, "every row")
        measure = risk_class and word("measure", self._measures[risk_class].parse, "every row")
        if not risk_class or not measure:
            return verdict
        charge, what = self._charges[risk_class][measure], f"{risk_class} {measure}"
        bucket = word("bucket", lambda text: self._bucket(charge, text), "every row")
        if charge["bucket_kind"] != "label" and bucket:
            self._go_onshore(charge, bucket, verdict)
        if charge["name_use"] != "unused":
            stand_ins = NAME_STAND_INS[:1] if charge["bucket_kind"] == "currency" else NAME_STAND_INS[1:]
            given = [column for column in ("name", *stand_ins) if shape[f"has_{column}"] or shape[f"{column}_fault"]]
            verdict.words["name_column"] = column = given[0] if given else "name"
            use(column, bool(given), what if charge["name_use"] == "required" else None)
        excluded = self._excluded.get((risk_class, charge["measure"]))
        if excluded and (curve_type := excluded.get(shape["curve"])):
            verdict.words["curve"] = curve_type
            return verdict

        if curves := self._curves.get((risk_class, measure)):
            curve = next(row for row in curves.values() if row["is_default"])
            if charge["has_location"]:
                verdict.words["location"] = word("curve", str) or ""
            elif curve["curve"]:
                curve = curves.get(word("curve", Vocabulary.of("curve", list(curves)).parse) or "", curve)
            verdict.words["curve"] = curve["curve"]
            for column in ("tenor", "underlying_tenor"):
                if curve[f"has_{column}"]:
                    use(column, shape[f"has_{column}"], what)
            if measure == "delta" and (risk_class, bucket) in self._relieved:
                word("rating", self._load.words.rating.parse)
        if drc := self._drc.get(risk_class):
            if drc["has_seniority"]:
                word("seniority", self._load.words.seniority.parse, risk_class)
            if drc["has_rating_weight"]:
                word("rating", self._load.words.rating.parse)
            is_rated = drc["has_rating_weight"] and (shape["rating"] or shape["rating_fault"])
            if not (is_rated or shape["has_risk_weight"] or shape["risk_weight_fault"]):
                needs = "a risk_weight or a rating" if drc["has_rating_weight"] else "a risk_weight"
                verdict.faults.append(
                    ("risk_weight", f"missing-weight:the row has no weight; {risk_class} needs {needs}")
                )
        if curves or drc:
            use("risk_weight", shape["has_risk_weight"])
            is_securitisation = drc is not None and not drc["has_seniority"]
            if shape["large_weight"] and not is_securitisation:
                error = weight_above_one(shape["large_weight"])
                verdict.faults.append(("risk_weight", f"{error.code}:{error}"))
        return verdict

    def _go_onshore(self, charge: RuleRow, bucket: str, verdict: Verdict) -> None:
        """An offshore currency is in its onshore bucket (MAR21.14(4)), on curves of its own (MAR21.8(1))."""
        onshore = self._load.words.onshore
        if charge["bucket_kind"] == "currency_pair":
            pair = {onshore.get(currency, currency) for currency in (bucket[:3], bucket[3:])}
            verdict.words["bucket"] = "".join(sorted(pair)) if len(pair) == 2 else bucket
        elif bucket in onshore:
            verdict.words["bucket"] = onshore[bucket]
            verdict.words["name_suffix"] = None if charge["name_use"] == "unused" else f"({bucket})"

    def _currency(self, text: str) -> str | None:
        currency = parse_currency(text)
        if currency == self._load.currency:
            return None
        if currency not in self._rates:
            message = f"there is no rate from {currency} to {self._load.currency}; give one with --fx"
            raise CellError("missing-fx-rate", message)
        return currency

    def _bucket(self, charge: RuleRow, text: str) -> str:
        kind = charge["bucket_kind"]
        if kind == "listed":
            return self._load.words.bucket(charge["risk_class"], text)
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
