"""Print the tables of docs/performance.md."""

from __future__ import annotations

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path
from statistics import median

from benchmarks.bench import Bench, Work
from benchmarks.cases import ALL, USUAL
from benchmarks.timing import Timing, in_turn


def ratios(work: Work, timings: dict[str, Timing]) -> str:
    others = (name for name in work.against if name in timings)
    return "; ".join(f"{timings[work.name].against(timings[name])} × {name}" for name in others)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", default=list(USUAL), help=f"any of: {' '.join(ALL)}")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="where the books are kept")
    parser.add_argument("--peer", type=Path, help="a Python that has ultibi")
    parser.add_argument("--other", type=Path, help="a Python that has another version of frtb-sql")
    given = parser.parse_args()
    if unknown := set(given.groups) - set(ALL):
        parser.error(f"{', '.join(unknown)} is unknown; use {' '.join(ALL)}")
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(given.folder.absolute(), given.peer, given.other)
    software = f"Python {platform.python_version()}, DuckDB {version('duckdb')}"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {software}\n")
    print("| work | median s | range s | peak GB | time against |\n|---|--:|--:|--:|---|")
    for group in given.groups:
        works = ALL[group](bench)
        timings = in_turn(works, given.repeats, bench.out)
        for work in works:
            taken, peak = timings[work.name].rounds, timings[work.name].gigabytes
            figures = f"{median(taken):.2f} | {min(taken):.1f}–{max(taken):.1f} | {peak:.2f}"
            print(f"| {work.name} | {figures} | {ratios(work, timings)} |", flush=True)


if __name__ == "__main__":
    main()
