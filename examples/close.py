"""A small bank's two days, as its pricing system and its risk controller write them."""

from __future__ import annotations

from datetime import date

DAYS = (date(2027, 1, 4), date(2027, 1, 5))

_JOB = """\
inputs = ["feeds/{as_of}/*.csv"]
out = "../runs/{as_of}"
previous = "../runs"
rules = "eu"
currency = "EUR"
by = "desk"
label = ["trade"]
fx = "static/fx_{as_of:%Y%m%d}.csv"
issuers = "static/issuers.csv"
constituents = "static/constituents.csv"
limits = "static/limits.csv"
adjustments = "adjustments.csv"
sql = "sql"
lookup = { desks = "static/desks.csv" }

[unit]
"GIRR/delta" = "per_bp"
"CSR_NS/delta" = "per_bp"
"EQ/delta" = "per_percent"
"""
ISSUERS = """\
issuer,id,sector,country,size,rating,rating_2
Harrowgate Mutual Bank,XS0000000011,banks,DE,large,A,A2
Harrowgate Mutual Bank,XS0000000029,,,,,
Brackwater Steel,XS0000000037,materials,SE,large,BBB,Baa3
Marrowfield Foods,XS0000000045,consumer staples,US,large,A-,
Tessaline Networks,XS0000000052,telecommunications,BR,large,BB+,Baa3
Quillfeather Capital,XS0000000060,financials,GB,small,BB,
"""
CONSTITUENTS = """\
index,name,weight
Meridian Five,Harrowgate Mutual Bank,30%
Meridian Five,Brackwater Steel,25%
Meridian Five,Marrowfield Foods,20%
Meridian Five,Tessaline Networks,15%
Meridian Five,Quillfeather Capital,10%
"""
_LIMITS = (
    "portfolio,risk_class,limit\n,,9000000\nRates,,2500000\nCredit,,3500000\nEquities,,3000000\nCredit,DRC_NS,900000\n"
)
_ADJUSTMENTS = (
    "trade,factor,reason,from,until\nC104,0,Booked twice; the cancellation is pending,2027-01-01,2027-01-31\n"
)
_DESKS = "desk,head\nRates,Head of fixed income\nCredit,Head of fixed income\nEquities,Head of equities\n"
_OWN_SQL = {
    "expected_desks": """\
-- Desks that sent nothing today.
-- Check: warning
select desk || ' sent nothing' as message
from own.desks anti join capital_row using (desk)
""",
    "concentration": """\
-- Issuers whose default would cost the bank over 20 million.
-- Check: error
select name, round(sum(net_long)) as loss
from drc_net_jtd
where portfolio = '(all)'
group by name
having sum(net_long) > 20000000
""",
    "capital_by_head": """\
-- What the desks of each business head contribute to the capital.
-- Sheet: By business head
select coalesce(head, '(nobody)') as head, sum(contribution) as contribution
from capital_row left join own.desks using (desk)
group by all
order by contribution desc
""",
}


def _rates(is_second: bool) -> str:
    """PV01 ladders. On the second day R103 has matured and R104 is new."""
    rows = [
        "Rates,R101,GIRR,delta,EUR,ESTR,,120,-850,-4200,-6100"
        if is_second
        else "Rates,R101,GIRR,delta,EUR,ESTR,,110,-900,-4000,-6000",
        "Rates,R102,GIRR,delta,USD,SOFR,USD,,300,2500,-9000",
        "Rates,R104,GIRR,delta,EUR,EURIBOR 6M,,,,-1500,-2500"
        if is_second
        else "Rates,R103,GIRR,delta,EUR,ESTR,,-700,,,",
    ]
    return "\n".join(["desk,trade,risk_class,measure,bucket,name,amount_currency,3M,2Y,5Y,10Y", *rows, ""])


def _credit(is_second: bool) -> str:
    """Bonds by ISIN, each with its CS01 and its position."""
    rows = ["desk,trade,risk_class,measure,name,tenor,seniority,maturity,amount,notional,market_value"]
    for trade, isin, years, notional in (
        ("C101", "XS0000000011", 5, 6e6),
        ("C102", "XS0000000029", 3, -2e6),
        ("C103", "XS0000000037", 4, 4e6),
        ("C104", "XS0000000037", 4, 4e6),
        ("C105", "XS0000000052", 2, 1e6),
    ):
        price = 0.97 if is_second else 0.98
        rows.append(f"Credit,{trade},CSR_NS,delta,{isin},{years},,,{-notional * price * years / 11_000:.2f},,")
        rows.append(
            f"Credit,{trade},DRC_NS,jtd,{isin},,senior,{2027 + years}-01-15,,{notional:.0f},{notional * price:.0f}"
        )
    return "\n".join([*rows, ""])


def equities(is_mistyped: bool = False) -> str:
    """A future on an index, a hedge and an option. The fault is two zeros too many."""
    return f"""\
desk,trade,risk_class,measure,name,tenor,seniority,amount,amount_unit,volatility,pnl_up,pnl_down,shock,market_value
Equities,E101,EQ,delta,Meridian Five,,,{50500 if is_mistyped else 50000},per_percent,,,,,
Equities,E101,DRC_NS,jtd,Meridian Five,,equity,,,,,,,5000000
Equities,E102,EQ,delta,Brackwater Steel,,,{-600000 if is_mistyped else -6000},per_percent,,,,,
Equities,E103,EQ,delta,Marrowfield Foods,,,-4000,per_percent,,,,,
Equities,E103,EQ,vega,Marrowfield Foods,1,,-1500,per_vol_point,0.24,,,,
Equities,E103,EQ,curvature,Marrowfield Foods,,,,,,-165000,82000,0.3,
"""


def files() -> dict[str, str]:
    texts = {"close.toml": _JOB, "adjustments.csv": _ADJUSTMENTS, "static/limits.csv": _LIMITS}
    texts |= {"static/issuers.csv": ISSUERS, "static/constituents.csv": CONSTITUENTS}
    texts |= {"static/desks.csv": _DESKS} | {f"sql/{name}.sql": text for name, text in _OWN_SQL.items()}
    for is_second, day in enumerate(DAYS):
        texts[f"static/fx_{day:%Y%m%d}.csv"] = f"currency,rate\nUSD,{0.93 if is_second else 0.91}\n"
        for desk, rows in (("rates", _rates), ("credit", _credit), ("equities", equities)):
            texts[f"feeds/{day}/{desk}.csv"] = rows(bool(is_second))
    return texts
