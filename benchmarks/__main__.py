"""Print the tables of docs/performance.md."""

from __future__ import annotations

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from benchmarks.cases import ALL, USUAL, Bench, Target
from benchmarks.timing import Timing, in_turn


def verdict(target: Target, timings: dict[str, Timing]) -> str:
    found = getattr(timings[target.name], target.measure)
    unit = "s" if target.measure == "seconds" else "GB"
    if target.other:
        found /= getattr(timings[target.other], target.measure)
        unit = f"× the {'time' if unit == 's' else 'memory'} of {target.other}"
    return f"{found:.2f} {unit} (at most {target.most:.3g}: {'met' if found <= target.most else '**missed**'})"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("groups", nargs="*", default=list(USUAL), help=f"any of: {' '.join(ALL)}")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="where the books are kept")
    parser.add_argument("--peer", type=Path, help="a Python that has ultibi")
    given = parser.parse_args()
    if unknown := set(given.groups) - set(ALL):
        parser.error(f"{', '.join(unknown)} is unknown; use {' '.join(ALL)}")
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(given.folder.absolute(), given.peer)
    software = f"Python {platform.python_version()}, DuckDB {version('duckdb')}"
    print(f"{os.cpu_count()} cores, {platform.machine()}, {software}\n")
    print("| work | median s | range s | peak GB | against its target |\n|---|--:|--:|--:|---|")
    for group in given.groups:
        commands, targets = ALL[group](bench)
        timings = in_turn(commands, given.repeats, bench.out)
        for name, each in timings.items():
            verdicts = "; ".join(verdict(target, timings) for target in targets if target.name == name)
            figures = f"{each.seconds:.2f} | {each.fastest:.1f}–{each.slowest:.1f} | {each.gigabytes:.2f}"
            print(f"| {name} | {figures} | {verdicts} |", flush=True)


if __name__ == "__main__":
    main()
