"""What one more point of a map costs, under each engine."""

from benchmarks.harness import Row
from benchmarks.region import WORKERS, timed_map


def _point(few: int, many: int, *options: str) -> float:
    """Core-seconds, from the difference between two maps, which leaves out their start."""
    short, long = (timed_map(2, count // 2, *options).seconds for count in (few, many))
    return (long - short) * WORKERS / (many - few)


def run() -> list[Row]:
    """The row."""
    timed_map(1, 2)  # This fills the caches.
    bayesian, mle = _point(4, 24), _point(20, 120, "--mle")
    cells = f"{bayesian:.1f} core-seconds", f"maximum likelihood, {mle:.2f}"
    return [Row("A Bayesian point", *cells, bayesian / mle, 5, at_most=True)]
