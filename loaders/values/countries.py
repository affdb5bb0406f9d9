"""A country's code or English name, as its two-letter ISO 3166 code."""

from frtb.base.findings import CellError, quoted

_EVERYDAY = {"uk": "GB", "great britain": "GB", "russia": "RU", "turkey": "TR", "the netherlands": "NL"}


def parse_country(text: str) -> str:
    import pycountry

    try:
        return _EVERYDAY.get(text.casefold()) or str(pycountry.countries.lookup(text).alpha_2)
    except LookupError:
        advice = "use an ISO 3166 code, such as DE or DEU, or the English name"
        raise CellError("unknown-country", f"country {quoted(text)} is unknown; {advice}") from None
