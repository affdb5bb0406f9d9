"""Time whole processes, and read their peak memory."""

from __future__ import annotations

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, log, sqrt
from pathlib import Path
from statistics import fmean, stdev

from benchmarks.bench import Work


@dataclass(frozen=True)
class Timing:
    rounds: list[float]
    """The seconds that each round took."""
    gigabytes: float

    def against(self, other: Timing) -> str:
        """The geometric mean of the ratios within each round, and its standard error."""
        logs = [log(own / theirs) for own, theirs in zip(self.rounds, other.rounds, strict=True)]
        ratio = exp(fmean(logs))
        return f"{ratio:.2f} ± {ratio * stdev(logs) / sqrt(len(logs)):.2f}" if len(logs) > 1 else f"{ratio:.2f}"


def _once(work: Work) -> tuple[float, float]:
    # An installed package has its bytecode, so the checkout may have it too.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    environment.update(work.environment)
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        child = subprocess.Popen(work.command, stdout=subprocess.DEVNULL, stderr=errors, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != work.status:
            errors.seek(0)
            raise SystemExit(f"{work.name} exited with {child.returncode}:\n{errors.read().decode()}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def in_turn(works: Sequence[Work], repeats: int, fresh: Path) -> dict[str, Timing]:
    """Round after round, in shuffled order, so that a slow spell falls on all alike. `fresh` is removed before each."""
    samples: dict[str, list[tuple[float, float]]] = {work.name: [] for work in works}
    for number in range(repeats):
        for work in random.Random(number).sample(works, len(works)):
            shutil.rmtree(fresh, ignore_errors=True)
            samples[work.name].append(_once(work))
    return {
        name: Timing([seconds for seconds, _ in taken], max(peak for _, peak in taken))
        for name, taken in samples.items()
    }
