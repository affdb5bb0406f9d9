"""The groups of commands that are compared."""

from __future__ import annotations

import json
import subprocess
import sys
from collections.abc import Callable
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

from benchmarks.bench import FRTB, ROOT, Bench, Command, Work
from benchmarks.books import AS_OF

MILLION = 1_000_000
_SHARED = ROOT.parent / "shared"
_BARE_PASS = "import openpyxl, sys\nfor _ in openpyxl.load_workbook(sys.argv[1], read_only=True).active.values: pass"
_PLAIN = "1M CSV"

# One departure breaks GIRR delta, a pair the three default risk charges, and none CSR_NS delta, so all are tried.
_THEIRS = """
select risk_class, measure, low * f as low, medium * f as medium, high * f as high
from (
    select *, case when risk_class = 'CSR_NS' and measure = 'delta' then 1.07 else 1 end as f
    from capital_charge where portfolio = '(all)'
)
"""
_UNEXPLAINED = """
select portfolio, risk_class, measure, low * 1.07 + 9 as low, medium * 1.07 + 9 as medium, high * 1.07 + 9 as high
from capital_charge where portfolio != '(all)'
"""
_THEIR_SETTINGS = ("girr_sqrt2=false", "days_per_year=360", "drc_maturity_floor=0")


def small(bench: Bench) -> list[Work]:
    is_real = (_SHARED / "workbooks").is_dir()
    name = f"four {'real' if is_real else 'example'} workbooks"
    workbooks = _SHARED / "workbooks" if is_real else ROOT / "examples" / "inputs" / "workbooks"
    return [
        Work("import duckdb, for scale", [sys.executable, "-c", "import duckdb"]),
        Work("frtb --help", [*FRTB, "--help"]),
        *bench.in_other(Work(name, bench.run(workbooks))),
        *bench.in_other(Work(f"{name}, with reports", bench.run(workbooks, report=True))),
        Work(f"{name}, with ten files of own SQL", bench.run(workbooks, f"--sql={_own_sql(bench)}"), [name]),
        Work(f"{name}, with no cache", bench.run(workbooks), [name], environment={"FRTB_CACHE": "off"}),
    ]


def _own_sql(bench: Bench) -> Path:
    folder = bench.folder / "own-sql"
    folder.mkdir(exist_ok=True)
    views = ("capital_total", "capital_charge", "sbm_bucket", "drc_bucket", "capital_row")
    for view in views:
        (folder / f"all_{view}.sql").write_text(f"from {view}")
        (folder / f"no_{view}.sql").write_text(
            f"-- Check: warning\nselect count(*) from own.all_{view} having count(*) = 0"
        )
    return folder


def _plain_and_peer(bench: Bench, book: Path) -> list[Work]:
    works, peer = [], "peer, 1M CSV"
    if bench.peer:
        script, recast = _SHARED / "peers" / "time_ultibi.py", bench.folder / "for-peer.csv"
        subprocess.run([bench.peer, script, "convert", book, recast], check=True)
        works.append(Work(peer, [bench.peer, script, "run", recast]))
    return works + bench.in_other(Work(_PLAIN, bench.run(book), [peer]))


def million(bench: Bench) -> list[Work]:
    book = bench.book(MILLION)
    works = [Work("floor, 1M CSV", bench.floor(book)), Work(_PLAIN, bench.run(book))]
    saved, candidates = bench.saved(book), bench.book(1000)
    commands = {
        "as a European Excel saves it": bench.run(bench.book(MILLION, form="european")),
        "the same in UTF-16": bench.run(bench.book(MILLION, form="utf-16")),
        "the same with a title, blank lines and quoted line breaks": bench.run(bench.book(MILLION, form="untidy")),
        "--by desk": bench.run(book, "--by", "desk"),
        "--by desk --separate entity": bench.run(
            bench.book(MILLION, form="entities"), "--by", "desk", "--separate", "entity"
        ),
        "explain --by desk": [*FRTB, "explain", saved, "--by", "desk"],
        "verify": [*FRTB, "verify", saved],
        "what-if --each, 1,000 candidates": [*FRTB, "what-if", saved, candidates, "--each", "trade"],
    }
    return works + [Work(name, command, [_PLAIN]) for name, command in commands.items()]


def _raw(bench: Bench, rows: int, form: str) -> Command:
    flags = [f"--unit={name}/delta=per_bp" for name in ("GIRR", "CSR_NS")]
    flags += [
        f"--{name}={bench.book(0, form=name)}"
        for name in (("issuers", "constituents") if form == "indexed" else ("issuers",))
    ]
    return bench.run(bench.book(rows, form=form), *flags)


def _renaming(bench: Bench) -> str:
    mapping = bench.folder / "rename.sql"
    mapping.write_text("select * rename (kind as risk_class, value as amount) from source")
    return f"--map={mapping}"


def feeds(bench: Bench) -> list[Work]:
    book, limits = bench.book(MILLION), bench.folder / "limits.csv"
    limits.write_text("portfolio,limit\n,1e15\n")
    old, new = bench.saved(book, "--as-of", "2026-06-29", name="old"), bench.saved(bench.book(MILLION + 1000))
    commands = {
        **{f"in 500 {kind} files": bench.run(bench.files(book, 500, kind)) for kind in ("csv.gz", "parquet")},
        "per basis point, by ISIN against 60,000 ids": _raw(bench, MILLION, "raw"),
        "the same, with a tenth on 20 indices of 500 names": _raw(bench, MILLION, "indexed"),
        "with --previous and --limits": bench.run(book, f"--previous={old}", f"--limits={limits}"),
        "diff --causes": [*FRTB, "diff", old, new, "--causes"],
    }
    return [
        *bench.in_other(Work(_PLAIN, bench.run(book))),
        *(Work(name, line, [_PLAIN]) for name, line in commands.items()),
    ]


def large_feeds(bench: Bench) -> list[Work]:
    book, few, raw = bench.book(MILLION), "1M in 500 files", "raw feed, 1M"
    renamed = bench.files(bench.book(MILLION, form="renamed"), 500, "csv")
    return [
        Work(few, bench.run(bench.files(book, 500, "csv"))),
        Work("the same, with reports", bench.run(bench.files(book, 500, "csv"), report=True), [few]),
        Work("the same, through a map that only renames", bench.run(renamed, _renaming(bench)), [few]),
        Work("1M in 5,000 files", bench.run(bench.files(book, 5000, "csv")), [few]),
        Work(raw, _raw(bench, MILLION, "raw")),
        Work("raw feed, 10M", _raw(bench, 10 * MILLION, "raw"), [raw]),
    ]


def growth(bench: Bench) -> list[Work]:
    """Work that is cheap for one adjustment, desk or trade, and must stay so for many."""
    book, adjustments = bench.book(200_000), bench.folder / "adjustments.csv"
    with book.open() as file:
        lines = [",".join(line.split(",")[:3]) + ",0.5,Halved\n" for line in islice(file, 1, 200_000, 400)]
    adjustments.write_text("trade,desk,risk_class,factor,reason\n" + "".join(lines))
    desks, by_desk = bench.book(200_000, form="thousand-desks"), ("--by", "desk")
    small = bench.saved(bench.book(200_000, form="thousand-desks-small"), *by_desk, "--as-of", "2026-06-29", name="old")
    reference = (f"--issuers={bench.book(0, form='issuers')}", f"--constituents={bench.book(0, form='one-index')}")
    saved = bench.saved(bench.book(200_000, form="raw"), *reference)
    plain, split = "200,000 rows", "200,000 rows, by 1,000 desks"
    return [
        Work(plain, bench.run(book)),
        Work("with 500 adjustments by desk, trade and class", bench.run(book, f"--adjustments={adjustments}"), [plain]),
        Work(split, bench.run(desks, *by_desk)),
        Work("with --previous, when every desk jumps", bench.run(desks, *by_desk, f"--previous={small}"), [split]),
        Work(
            "what-if --each, 1,000 trades on an index of 10,000 names",
            [*FRTB, "what-if", saved, bench.book(0, form="index-trades"), "--each", "trade"],
        ),
    ]


def questions(bench: Bench) -> list[Work]:
    book, by_desk, small = bench.book(MILLION), ("--by", "desk"), bench.book(100_000)
    old = bench.saved(book, "--as-of", "2026-06-29", name="old-desks")
    desks = bench.saved(bench.book(MILLION, form="five-hundred-desks"), *by_desk, name="many-desks")
    commands = {
        "rerun": [*FRTB, "rerun", old, "--out", bench.folder / "again", "--no-report", "--rules", "basel"],
        "diff --causes --by desk": [*FRTB, "diff", old, bench.saved(bench.book(MILLION + 1000)), "--causes", *by_desk],
        "what-if --without-each, 2,000 trades": [*FRTB, "what-if", desks, "--portfolio=7", "--without-each=trade"],
    }
    bucket = [*FRTB, "workbook", bench.saved(small), "CSR_NS/delta/4", "--out", bench.folder / "bucket.xlsx"]
    return [
        Work(_PLAIN, bench.run(book)),
        *(Work(name, line, [_PLAIN]) for name, line in commands.items()),
        Work("100,000 rows", bench.run(small)),
        Work("workbook, one bucket of those", bucket, ["100,000 rows"]),
    ]


def sizes(bench: Bench) -> list[Work]:
    saved, plain = bench.saved(bench.book(MILLION)), "what-if, one trade"
    header, *lines = bench.book(1000).read_text().splitlines()
    hedges = []
    for count in (1, 50):
        hedges.append(bench.folder / f"hedges-{count}.csv")
        hedges[-1].write_text("\n".join([header, *lines[:: 1000 // count]]))
    what_if, row = [*FRTB, "what-if", saved], f"{bench.book(MILLION).name}:500000"
    return [
        Work(plain, [*what_if, hedges[0]]),
        Work("with --size", [*what_if, hedges[0], "--size"], [plain]),
        Work("with --size --each, 50 trades", [*what_if, hedges[1], "--size", "--each=trade"], [plain]),
        Work("trace", [*FRTB, "trace", saved]),
        Work("trace --row", [*FRTB, "trace", saved, "--row", row], ["trace"]),
    ]


def daily(bench: Bench) -> list[Work]:
    book = bench.book(MILLION)
    return [*_plain_and_peer(bench, book), Work("with reports", bench.run(book, report=True), [_PLAIN])]


def batches(bench: Bench) -> list[Work]:
    book, ladder, one = bench.book(MILLION), bench.book(100_000, form="ladder"), "1M amounts in one ladder"
    return [
        Work(_PLAIN, bench.run(book)),
        Work(
            "through a map that only renames",
            bench.run(bench.book(MILLION, form="renamed"), _renaming(bench)),
            [_PLAIN],
        ),
        Work("in 500 files", bench.run(bench.files(book, 500, "csv")), [_PLAIN]),
        Work(
            "in 500 files, each with a title and a Total row", bench.run(bench.files(book, 500, "total.csv")), [_PLAIN]
        ),
        Work(one, bench.run(ladder)),
        Work("the same in 500 ladders", bench.run(bench.files(ladder, 500, "csv")), [one]),
    ]


def _reconcile(bench: Bench, ours: Path, their_run: Path, query: str) -> Command:
    theirs = ours.with_suffix(".csv")
    with theirs.open("w") as file:
        subprocess.run([*FRTB, "sql", their_run, query, "--csv"], check=True, stdout=file)
    return [*FRTB, "reconcile", ours, theirs]


def reconcile(bench: Bench) -> list[Work]:
    book, whole = bench.book(MILLION, "every-class"), "1M CSV, every class"
    their_run = bench.saved(book, *(f"--set={setting}" for setting in _THEIR_SETTINGS), name="theirs")
    few = _reconcile(bench, bench.saved(book), their_run, _THEIRS)
    desks, by_desk = bench.book(MILLION, "every-class", form="hundred-desks"), "the same, by 100 desks"
    saved = bench.saved(desks, "--by", "desk", name="desks")
    many = _reconcile(bench, saved, saved, _UNEXPLAINED)
    return [
        Work(whole, bench.run(book)),
        Work(f"reconcile, {_breaks(few)} broken charges", few, [whole], status=1),
        Work(by_desk, bench.run(desks, "--by", "desk")),
        Work(f"reconcile, {_breaks(many):,} breaks that nothing explains", many, [by_desk], status=1),
    ]


def _breaks(command: Command) -> int:
    return len(json.loads(subprocess.run([*command, "--json"], check=False, capture_output=True).stdout)["breaks"])


def history(bench: Bench) -> list[Work]:
    for days_before in range(250):
        day = date.fromisoformat(AS_OF) - timedelta(days_before)
        if not (bench.folder / "days" / str(day)).exists():
            bench.saved(bench.book(1000, "every-class"), "--as-of", str(day), name=f"days/{day}")
    command = [*FRTB, "history", bench.folder / "days"]
    return [
        *bench.in_other(Work("history of 250 runs", command)),
        Work("the same with --out", [*command, "--out", bench.out]),
    ]


def ten_million(bench: Bench) -> list[Work]:
    works = []
    for kind in ("CSV", "Parquet"):
        book, floor = bench.book(10 * MILLION, ending=kind.lower()), f"floor, 10M {kind}"
        works += [Work(floor, bench.floor(book)), *bench.in_other(Work(f"10M {kind}", bench.run(book), [floor]))]
    saved = bench.saved(book)
    return [
        *works,
        Work("query on sbm_bucket, 10M", [*FRTB, "sql", saved, "from sbm_bucket"]),
        Work("what-if of ten rows, 10M", [*FRTB, "what-if", saved, bench.book(10)]),
    ]


def issuers(bench: Bench) -> list[Work]:
    few, book = "one bucket, 20,000 issuers", bench.book(200_000, "one-bucket")
    return [
        Work(few, bench.run(book)),
        Work("verify, that bucket", [*FRTB, "verify", bench.saved(book)], [few]),
        Work("one bucket, 200,000 issuers", bench.run(bench.book(2 * MILLION, "one-bucket", issuers=200_000)), [few]),
    ]


def workbook(bench: Bench) -> list[Work]:
    book, bare = bench.book(100_000, ending="xlsx"), "openpyxl, one bare pass"
    return [
        Work(bare, [sys.executable, "-c", _BARE_PASS, book]),
        Work("a workbook of 100,000 rows", bench.run(book), [bare]),
    ]


def hundred_million(bench: Bench) -> list[Work]:
    book = bench.book(100 * MILLION, ending="parquet")
    return [Work("100M Parquet, --memory 4GB", bench.run(book, "--memory", "4GB"))]


def spark(bench: Bench) -> list[Work]:
    books = {"1,000 rows": bench.book(1000, ending="parquet"), "10M": bench.book(10 * MILLION, ending="parquet")}
    return [
        Work(f"{engine}, {size}", bench.run(book, "--engine", engine))
        for size, book in books.items()
        for engine in ("duckdb", "spark")
    ]


_GROUPS = (
    small,
    daily,
    million,
    feeds,
    batches,
    questions,
    sizes,
    growth,
    reconcile,
    history,
    ten_million,
    issuers,
    workbook,
)
USUAL: dict[str, Callable[[Bench], list[Work]]] = {group.__name__.replace("_", "-"): group for group in _GROUPS}
ALL = USUAL | {"hundred-million": hundred_million, "large-feeds": large_feeds, "spark": spark}
