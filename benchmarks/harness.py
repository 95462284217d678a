"""Timing, and the row that every benchmark reports."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import psutil

# A machine's speed drifts, so some work takes turns with its baseline this many times.
ROUNDS = 3


@dataclass(frozen=True)
class Row:
    """One comparison. `ratio` should be at least `target`, or at most it with `at_most`."""

    work: str
    ours: str
    baseline: str
    ratio: float
    target: float | None = None
    at_most: bool = False

    def __str__(self) -> str:
        cells = [self.work, self.ours, self.baseline, f"{self.ratio:.3g}", "none", "-"]
        if self.target is not None:
            met = self.ratio <= self.target if self.at_most else self.ratio >= self.target
            cells[-2] = f"{'at most' if self.at_most else 'at least'} {self.target:g}"
            cells[-1] = "met" if met else "missed"
        return f"| {' | '.join(cells)} |"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest wall time of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@dataclass(frozen=True)
class Process:
    """A finished process: its wall time, its peak gigabytes with its children's, and its output."""

    seconds: float
    memory: float
    output: str


def python(
    *arguments: object, watch: bool = False, folder: str | None = None, **environment: str
) -> Process:
    """Run Python anew. Its memory is measured only on `watch`, as that takes a little time."""
    command, start, peak = [sys.executable, *map(str, arguments)], time.perf_counter(), 0
    with psutil.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        cwd=folder,
        env=os.environ | environment,
    ) as process:
        while True:
            try:
                output = process.communicate(timeout=0.1 if watch else None)[0]
                break
            except subprocess.TimeoutExpired:
                with contextlib.suppress(psutil.NoSuchProcess):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(one.memory_info().rss for one in family))
    if process.returncode:
        raise RuntimeError(f"{command} failed:\n{output}")
    return Process(time.perf_counter() - start, peak / 1e9, output)
