"""Every flag of every command, each in a line whose outcome depends on it.

The book has FX delta of 1,000 on desk A and -400 on desk B. It weighs 15%.
"""

import csv
import io
import json
import shlex
import zipfile
from pathlib import Path

import click
import openpyxl
import pytest
from books import AS_OF, cli, command, exactly, write_text

import frtb

HEADER = "desk,trade,risk_class,measure,bucket,amount"
FILES = {
    "book.csv": (HEADER, "A,A1,FX,delta,PLN,1000", "B,B1,FX,delta,PLN,-400"),
    "later.csv": (HEADER, "A,A2,FX,delta,PLN,1000", "B,B1,FX,delta,PLN,-600"),
    "feed.txt": ("as_of;kind;name;value;ccy", "01/06/2026;Ж;XS1;1,000;EUR", "30/06/2026;Ж;Oak;2,000;EUR"),
    "map.sql": (
        "select source_row, as_of, 'EQ' as risk_class, measure, name, value as amount, ccy as amount_currency",
        "from source join kinds using (kind) where kind = 'Ж'",
    ),
    "kinds.txt": ("kind,measure", "Ж,delta"),
    "bond.csv": (
        "risk_class,measure,bucket,name,seniority,rating,maturity,amount",
        "DRC_NS,jtd,corporates,X,senior,A,01/02/2027,365",
    ),
    "rates.csv": ("currency,rate", "EUR,2"),
    "euros.csv": (f"{HEADER},amount_currency", "A,A3,FX,delta,PLN,1000,EUR"),
    "per_dollar.csv": ("currency,rate", "EUR,0.8"),
    "per_dollar.txt": ("currency;rate;Ж", "EUR;0,800;"),
    "issuers.csv": ("issuer,id,sector,country,size,rating", "Alder,XS1,consumer,US,large,A"),
    "downgraded.csv": ("issuer,id,sector,country,size,rating", "Alder,XS1,consumer,US,large,BB"),
    "alder.csv": ("trade,risk_class,measure,name,tenor,amount", "T,CSR_NS,delta,XS1,5,1000"),
    "index.csv": ("index,name,weight", "Oak,Alder,1"),
    "adjustments.csv": ("trade,factor,reason", "B1,0.5,Halved"),
    "limits.csv": ("portfolio,limit", ",89"),
    "own.csv": (HEADER, "A,A1,FX,delta,USD,1", "A,A1,FX,delta,PLN,100"),
    "stop.sql": ("-- Check: error", "from capital_total join own.kinds on total > 80"),
    "total.sql": ("select max(total) as most from capital_total",),
    "older.csv": ("written", "before"),
    "quotes.csv": ("kind,price", "E,0.8"),
    "codes.csv": ("kind,code", "E,EUR"),
    "quotes.sql": ("select code as currency, price as rate from source join codes using (kind)",),
    "hedge.csv": (HEADER, "A,A9,FX,delta,PLN,-48"),
    "job.toml": ('inputs = "book.csv"', 'separate = "desk"'),
    "theirs.txt": ("risk_class;measure;medium;Ж", "FX;delta;90,400;"),
    "c90.txt": (
        "row;column;value;Ж",
        "10;10;1,000;",
        "10;20;1,000;",
        "10;30;1,000;",
        "10;40;0,5;",
        "10;70;0,5;",
        "10;80;2;",
    ),
}
# The feed is 1 and 2 per percent, in euros, on a share that weighs 30%.
FEED = (
    "feed.txt --map map.sql --lookup kinds=kinds.txt --fx rates.csv --issuers issuers.csv --constituents index.csv "
    "--unit EQ/delta=per_percent --decimal comma --encoding cp1251 --all-dates --accept several-dates"
)
OF_FEED = (1 + 2) / 0.01 * 2 * 0.3
FILER = "--lei 529900T8BM49AURSDO55 --country FR --scope consolidated --accounting national"


def field(*keys):
    def read(result):
        found = json.loads(result.stdout)
        for key in keys:
            found = found[key]
        return found

    return read


def cell(row, column):
    return lambda result: float(list(csv.DictReader(io.StringIO(result.stdout)))[row][column])


def status(result):
    return result.exit_code


def says(*texts):
    return lambda result: [text in result.stdout + result.stderr for text in texts]


def wrote(path, text):
    def read(_):
        if path.endswith(".xlsx"):
            return any(text in row for sheet in openpyxl.load_workbook(path) for row in sheet.values)
        return text in Path(path).read_text(encoding="utf-8")

    return read


def filed(_):
    (path,) = Path("filing").iterdir()
    with zipfile.ZipFile(path) as archive:
        text = "".join(archive.read(name).decode() for name in archive.namelist())
    return path.name[:27], ",90.00\n" in text, ",1.00\n" in text, "qx2005" in text


TOTAL = field("total")
RUN = f"run --as-of {AS_OF} --no-report --json"
RERUN = "rerun --no-report --json"
CASES = [
    (f"{RUN} book.csv --rules eu --set sbm_multiplier=0.5 --threads 1 --memory 1GB", TOTAL, 0.5 * 90),
    (f"{RUN} own.csv --currency PLN", TOTAL, 0.15),
    (f"{RUN} --job job.toml --adjustments adjustments.csv", TOTAL, 150 + 0.5 * 60),
    (f"{RUN} {FEED} --strict", TOTAL, OF_FEED),
    (f"{RUN} own.csv --strict --engine duckdb", status, 1),
    (f"{RUN} bond.csv --dates month-first", TOTAL, 0.03 * 186),
    (f"{RUN} book.csv --limits limits.csv", status, 3),
    # Desk B goes from 60 to 90, which is a third of the previous 90.
    (f"{RUN} later.csv --by desk --previous old --jump-ratio 1.4 --jump-share 0.3", says("60.00 to 90.00"), [True]),
    (f"{RUN} later.csv --by desk --previous old --jump-ratio 1.4 --jump-share 0.4", says("60.00 to 90.00"), [False]),
    (f"{RUN} book.csv --separate desk --out apart", lambda _: frtb.open("apart").total, 150 + 60),
    ("demo close --rules uk --out shown", lambda _: frtb.open("shown/runs/2027-01-04").summary["rules"], "uk"),
    ("sql old 'select total from capital_total order by 1' --csv --memory 1GB", cell(0, "total"), 60),
    ("sql old 'select max(total) as most from capital_total' --json", field(0, "most"), 150),
    ("trace old --portfolio B --scenario low --json --memory 1GB", field("value"), 60),
    ("trace groups FX/delta --group B", says("-400.00", "1,000.00"), [True, False]),
    ("trace old FX/delta/PLN --top 1", says("1,000.00", "-400.00 "), [True, False]),
    ("verify old --json --memory 1GB", field("verified"), True),
    ("explain old --by trade --portfolio B --json --memory 1GB", field("contributions", 0, "contribution"), 60),
    ("explain old --by desk --across trade --csv", cell(1, "contribution"), -60),
    ("explain old --by trade --top 1", says("A1", "B1"), [True, False]),
    (f"what-if old {FEED} --json --memory 1GB", field("after"), 90 + OF_FEED),
    ("what-if old bond.csv --dates day-first --without desk=B --json", field("after"), 150 + 0.03 * 216),
    ("what-if old later.csv --each trade --csv", cell(0, "after"), 0),
    ("what-if old later.csv --each trade --top 1", says("B1", "A2"), [True, False]),
    ("diff old new --causes --json --memory 1GB", field("causes", 5, "change"), 60 - 90),
    ("diff old new --key desk --csv", cell(4, "change"), 60 - 90),
    ("diff rated downgraded --causes --json", field("causes", 3, "change"), (0.085 - 0.03) * 1000),
    ("diff old new --out causes.html", wrote("causes.html", "-30.00"), True),
    ("diff old rated --top 1", says("FX delta", "CSR_NS delta"), [True, False]),
    ("returns old --json --memory 1GB", field("cells", 3, "value"), 90),
    ("returns old --csv", cell(11, "value"), 90),
    ("returns old --out returns.xlsx", wrote("returns.xlsx", 12.5 * 90), True),
    (
        f"returns eu --xbrl filing {FILER} --c90 c90.txt --decimal comma --encoding cp1251 --dates day-first",
        filed,
        ("529900T8BM49AURSDO55.CON_FR", True, True, True),
    ),
    (
        "reconcile old theirs.txt --decimal comma --encoding cp1251 --tolerance 0.5 --json --memory 1GB",
        field("breaks"),
        [],
    ),
    ("reconcile old theirs.txt --decimal comma --encoding cp1251 --dates day-first --csv", cell(0, "theirs"), 90.4),
    (
        "reconcile old theirs.txt --decimal comma --encoding cp1251 --out breaks.xlsx",
        wrote("breaks.xlsx", 90.4),
        True,
    ),
    ("history old new --json --memory 1GB", field("runs", 1, "change"), 60 - 90),
    ("history old new --csv", cell(0, "total"), 90),
    ("history old new --out past", wrote("past/history.html", "90.00"), True),
    ("history old new --from 2026-07-01 --to 2026-07-01 --json", field("period", 0, "opening"), 60),
    ("history old --out lake --parquet", lambda _: len(list(Path("lake").glob("*.parquet"))), 7),
    (f"{RUN} euros.csv --fx per_dollar.csv --fx-per USD", TOTAL, 0.15 * 1250),
    (f"{RUN} later.csv --out spare --restate Late", field("restates", "total"), 90),
    ("what-if old euros.csv --fx per_dollar.csv --fx-per USD --json", field("after"), 90 + 0.15 * 1250),
    ("what-if old --portfolio B --without-each trade --json", field("candidates", 0, "change"), -60),
    ("diff old new --by desk --json", field("by", 0, "change"), -30),
    ("sql old --all", says("rule_cell"), [True]),
    ("map feed.txt --for inputs --encoding cp1251", says("Ж"), [True]),
    (
        "workbook old FX/delta --portfolio B --out b.xlsx --memory 1GB",
        lambda result: [wrote("b.xlsx", amount)(result) for amount in (-400, 1000)],
        [True, False],
    ),
    ("sign signed --by CRO --note Seen --json --memory 1GB", field("note"), "Seen"),
    (
        f"{RERUN} old --out a --where 'amount < 0' --rules eu --set sbm_multiplier=0.5 --threads 1 --memory 1GB",
        TOTAL,
        30,
    ),
    (f"{RERUN} old --out b --separate desk --by trade --adjustments adjustments.csv --strict", TOTAL, 150 + 30),
    (f"{RERUN} old --out c --limits limits.csv --accept no-rows", status, 3),
    (f"{RERUN} old --out other --as-of 2026-07-01 --restate Later --accept other-as-of", field("version"), 2),
    (f"{RERUN} rated --out d --downgrade 5 --unit CSR_NS/delta=per_percent", TOTAL, 0.085 * 100_000),
    (f"{RERUN} rated --out e --issuers downgraded.csv --constituents index.csv", TOTAL, 0.085 * 1000),
    (
        f"{RERUN} euros --out f --fx per_dollar.txt --fx-per USD --decimal comma --dates day-first --encoding cp1251",
        TOTAL,
        0.15 * 1250,
    ),
    (f"{RUN} book.csv --label desk", says("undeclared-column", '"trade" in book.csv'), [True, True]),
    ("what-if old later.csv --label trade", says('"desk" in later.csv'), [True]),
    (f"{RERUN} old --out g --label desk", says('"trade" in book.csv'), [True]),
    (f"{RUN} book.csv --workbooks --out h", wrote("h/charges/FX delta.xlsx", -400), True),
    (f"{RERUN} old --out i --workbooks", wrote("i/charges/FX delta.xlsx", -400), True),
    (f"{RUN} book.csv --sql stop.sql --lookup kinds=codes.csv", field("findings", 0, "code"), "own-stop"),
    (f"{RERUN} old --out j --sql stop.sql --lookup kinds=codes.csv", field("findings", 0, "code"), "own-stop"),
    (f"{RERUN} euros --out k --fx quotes.csv --map quotes.sql --lookup codes=codes.csv", TOTAL, 0.15 * 800),
    ("sql old total.sql --out older.csv --replace", wrote("older.csv", "most\n150"), True),
    ("what-if old hedge.csv --size --out size.html", wrote("size.html", "<strong>12.5<"), True),
    ("trace old --row book.csv:3 --json", field("contribution"), -60),
    ("verify old --inputs old", status, 1),
    ("sign warned --by CRO --strict", status, 1),
    ("sign warned --by CRO --strict --accept fx-reporting-currency", status, 0),
    ("returns old --strict", status, 1),
    ("diff old old --portfolio B --json", field("new"), 60),
    ("rules workbook --against basel --csv", says("days_per_year,365,365.25"), [True]),
    ("rules workbook --against basel --json", field(0, "new"), "false"),
    ("rules basel --out copy", wrote("copy/weight.csv", "EQ,5,spot,,0.3,"), True),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    place = tmp_path_factory.mktemp("flags")
    for name, lines in FILES.items():
        write_text(place / name, *lines, encoding="cp1251" if name.endswith(".txt") else "utf-8")
    for name, book, options in (
        ("old", "book", {"by": "desk"}),
        ("new", "later", {"as_of": "2026-07-01"}),
        *((name, "book", {}) for name in ("spare", "signed", "other")),
        ("euros", "euros", {"fx": place / "rates.csv"}),
        ("warned", "own", {}),
        ("groups", "book", {"separate": "desk"}),
        ("eu", "book", {"rules": "eu", "currency": "EUR"}),
        ("rated", "alder", {"issuers": place / "issuers.csv"}),
        ("downgraded", "alder", {"issuers": place / "downgraded.csv"}),
    ):
        frtb.run(place / f"{book}.csv", out=place / name, report=False, **{"as_of": AS_OF} | options)
    return place


@pytest.mark.parametrize(("line", "read", "expected"), CASES, ids=[case[0][:70] for case in CASES])
def test_a_flag_has_its_effect(line, read, expected, folder, monkeypatch):
    monkeypatch.chdir(folder)
    result = cli(*shlex.split(line))
    assert read(result) == (exactly(expected) if type(expected) in (int, float) else expected), result.output[:2000]


def test_no_flag_is_without_a_case():
    tested = {(words[0], word) for words in (shlex.split(case[0]) for case in CASES) for word in words}
    options = [(name, each) for name, known in command.commands.items() for each in known.params]
    assert {(name, each.opts[0]) for name, each in options if isinstance(each, click.Option)} - tested == set()
