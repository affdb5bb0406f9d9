"""A country's code or English name, as its two-letter ISO 3166 code."""

from frtb.base.findings import CellError, quoted

from .words import fold, vendor_spellings


def parse_country(text: str) -> str:
    import pycountry

    everyday = {fold(name): code for name, code in vendor_spellings("country")}
    try:
        return everyday.get(fold(text)) or str(pycountry.countries.lookup(text).alpha_2)
    except LookupError:
        advice = "use an ISO 3166 code, such as DE or DEU, or the English name"
        raise CellError("unknown-country", f"country {quoted(text)} is unknown; {advice}") from None
