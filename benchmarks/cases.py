"""The groups of commands that are compared, and the targets that they are held to."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.books import AS_OF
from benchmarks.timing import Command

MILLION = 1_000_000
_ROOT = Path(__file__).parents[1]
_SHARED = _ROOT.parent / "shared"
_FRTB: Command = [sys.executable, "-m", "frtb"]
_BARE_PASS = "import openpyxl, sys\nfor _ in openpyxl.load_workbook(sys.argv[1], read_only=True).active.values: pass"


@dataclass(frozen=True)
class Target:
    """At most `most` times the time or memory of `other`, or with no other, that many seconds or GB."""

    name: str
    most: float
    other: str | None = None
    measure: str = "seconds"


@dataclass(frozen=True)
class Bench:
    folder: Path
    peer: Path | None

    @property
    def out(self) -> Path:
        return self.folder / "out"

    def book(self, rows: int, mix: str = "peer", ending: str = "csv", issuers: int = 20_000) -> Path:
        """Written by another process, since a child's peak memory starts from its parent's."""
        path = self.folder / f"{mix}-{rows}-{issuers}.{ending}"
        if not path.exists():
            unfinished = path.with_name(f"unfinished.{ending}")
            arguments = map(str, (unfinished, rows, mix, issuers))
            subprocess.run([sys.executable, "-m", "benchmarks.books", *arguments], check=True, cwd=_ROOT)
            unfinished.replace(path)
        return path

    def run(self, book: Path, *flags: str, report: bool = False) -> Command:
        return [*_FRTB, "run", book, "--as-of", AS_OF, "--out", self.out, *flags, *([] if report else ["--no-report"])]

    def floor(self, book: Path) -> Command:
        return [sys.executable, _ROOT / "benchmarks" / "floor.py", book, self.folder / "floor.duckdb"]

    def saved(self, book: Path) -> Path:
        subprocess.run([*self.run(book), "--out", self.folder / "saved"], check=True, capture_output=True)
        return self.folder / "saved"


Group = tuple[dict[str, Command], list[Target]]


def small(bench: Bench) -> Group:
    is_real = (_SHARED / "workbooks").is_dir()
    name = f"the four {'real' if is_real else 'example'} workbooks, with reports"
    workbooks = _SHARED / "workbooks" if is_real else _ROOT / "examples" / "inputs" / "workbooks"
    commands: dict[str, Command] = {
        "import duckdb, for scale": [sys.executable, "-c", "import duckdb"],
        "frtb --help": [*_FRTB, "--help"],
        name: bench.run(workbooks, report=True),
        "the same, without reports": bench.run(workbooks),
    }
    return commands, [Target("frtb --help", 0.2), Target(name, 1.5)]


def million(bench: Bench) -> Group:
    book = bench.book(MILLION)
    commands: dict[str, Command] = {
        "floor, 1M CSV": bench.floor(book),
        "1M CSV": bench.run(book),
        "1M CSV, --by desk": bench.run(book, "--by", "desk"),
        "1M CSV, with reports": bench.run(book, report=True),
        "1M CSV, every class": bench.run(bench.book(MILLION, "every-class")),
        "explain --by desk, 1M": [*_FRTB, "explain", bench.saved(book), "--by", "desk"],
    }
    targets = [
        Target("1M CSV, --by desk", 2, "1M CSV"),
        Target("1M CSV, with reports", 3, "1M CSV"),
        Target("explain --by desk, 1M", 1, "1M CSV"),
    ]
    if bench.peer:
        script, recast = _SHARED / "peers" / "time_ultibi.py", bench.folder / "for-peer.csv"
        subprocess.run([bench.peer, script, "convert", book, recast], check=True)
        commands["peer, 1M CSV"] = [bench.peer, script, "run", recast]
        targets += [Target("1M CSV", 0.5, "peer, 1M CSV"), Target("1M CSV", 1 / 3, "peer, 1M CSV", "gigabytes")]
    return commands, targets


def ten_million(bench: Bench) -> Group:
    commands, targets = {"1M CSV, again": bench.run(bench.book(MILLION))}, [Target("10M CSV", 11, "1M CSV, again")]
    for kind in ("CSV", "Parquet"):
        book = bench.book(10 * MILLION, ending=kind.lower())
        commands |= {f"floor, 10M {kind}": bench.floor(book), f"10M {kind}": bench.run(book)}
        targets += [Target(f"10M {kind}", 1.5, f"floor, 10M {kind}"), Target(f"10M {kind}", 2, measure="gigabytes")]
    saved = bench.saved(book)
    questions: dict[str, Command] = {
        "query on sbm_bucket, 10M": [*_FRTB, "sql", saved, "from sbm_bucket"],
        "what-if of ten rows, 10M": [*_FRTB, "what-if", saved, bench.book(10)],
    }
    return commands | questions, targets + [Target(name, 1) for name in questions]


def issuers(bench: Bench) -> Group:
    few, many = "one bucket, 20,000 issuers", "one bucket, 200,000 issuers"
    books = {few: bench.book(200_000, "one-bucket"), many: bench.book(2 * MILLION, "one-bucket", issuers=200_000)}
    return {name: bench.run(book) for name, book in books.items()}, [Target(many, 11, few)]


def workbook(bench: Bench) -> Group:
    book, bare, ours = bench.book(100_000, ending="xlsx"), "openpyxl, one bare pass", "a workbook of 100,000 rows"
    return {bare: [sys.executable, "-c", _BARE_PASS, book], ours: bench.run(book)}, [Target(ours, 1.3, bare)]


def hundred_million(bench: Bench) -> Group:
    return {"100M Parquet, --memory 4GB": bench.run(bench.book(100 * MILLION, ending="parquet"), "--memory", "4GB")}, []


def spark(bench: Bench) -> Group:
    books = {"1,000 rows": bench.book(1000, ending="parquet"), "10M": bench.book(10 * MILLION, ending="parquet")}
    engines = ("duckdb", "spark")
    return {
        f"{engine}, {size}": bench.run(book, "--engine", engine) for size, book in books.items() for engine in engines
    }, []


USUAL: dict[str, Callable[[Bench], Group]] = {
    group.__name__.replace("_", "-"): group for group in (small, million, ten_million, issuers, workbook)
}
ALL = USUAL | {"hundred-million": hundred_million, "spark": spark}
