"""Timing, and the row that every benchmark reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One comparison. `ratio` should be at least `target`, or at most it with `at_most`."""

    work: str
    ours: str
    baseline: str
    ratio: float
    target: float
    at_most: bool = False

    def __str__(self) -> str:
        met = self.ratio <= self.target if self.at_most else self.ratio >= self.target
        target = f"{'at most' if self.at_most else 'at least'} {self.target:g}"
        cells = (self.work, self.ours, self.baseline, f"{self.ratio:.1f}", target)
        return f"| {' | '.join(cells)} | {'met' if met else 'missed'} |"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest wall time of some runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)
