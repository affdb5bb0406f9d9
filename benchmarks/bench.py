"""The folder of books and saved runs, and the commands that work on them."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks.books import AS_OF

Command = Sequence[str | Path]

ROOT = Path(__file__).parents[1]
FRTB: Command = [sys.executable, "-m", "frtb"]


@dataclass(frozen=True)
class Work:
    name: str
    command: Command
    against: Sequence[str] = ()
    """The works of its group with which its time is compared."""
    status: int = 0
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Bench:
    folder: Path
    peer: Path | None
    other: Path | None

    @property
    def out(self) -> Path:
        return self.folder / "out"

    def book(
        self, rows: int, mix: str = "peer", ending: str = "csv", issuers: int = 20_000, form: str = "clean"
    ) -> Path:
        """Written by another process, since a child's peak memory starts from its parent's."""
        path = self.folder / f"{mix}-{rows}-{issuers}-{form}.{ending}"
        if not path.exists():
            unfinished = path.with_name(f"unfinished.{ending}")
            arguments = map(str, (unfinished, rows, mix, issuers, form))
            subprocess.run([sys.executable, "-m", "benchmarks.books", *arguments], check=True, cwd=ROOT)
            unfinished.replace(path)
        return path

    def files(self, book: Path, count: int, ending: str) -> Path:
        folder = self.folder / f"{book.stem}-in-{count}-{ending}"
        if not folder.exists():
            arguments = map(str, (folder, count, book, 0, ending))
            subprocess.run([sys.executable, "-m", "benchmarks.books", *arguments], check=True, cwd=ROOT)
        return folder

    def run(self, book: Path, *flags: str, report: bool = False) -> Command:
        return [*FRTB, "run", book, "--as-of", AS_OF, "--out", self.out, *flags, *([] if report else ["--no-report"])]

    def in_other(self, work: Work) -> list[Work]:
        """The work, and before it the same under --other, if that is given."""
        if not self.other:
            return [work]
        other = Work(f"other version: {work.name}", [self.other, *work.command[1:]])
        return [other, Work(work.name, work.command, [*work.against, other.name])]

    def floor(self, book: Path) -> Command:
        return [sys.executable, ROOT / "benchmarks" / "floor.py", book, self.folder / "floor.duckdb"]

    def saved(self, book: Path, *flags: str, name: str = "saved") -> Path:
        subprocess.run([*self.run(book, *flags), "--out", self.folder / name], check=True, capture_output=True)
        return self.folder / name
