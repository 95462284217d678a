"""Maps of a simulated 40-year hindcast on two workers: their memory, and the cost of a point."""

import json
import tempfile
from pathlib import Path

from benchmarks.harness import Process, Row, python
from benchmarks.records import write_grid

YEARS, WORKERS, BAYESIAN_POINTS = 40, 2, 8
# Memory that does not grow: within this factor, for ten times the points.
LEVEL = 1.1


def _map(rows: int, columns: int, *options: str) -> Process:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "grid.nc"
        write_grid(path, rows, columns, YEARS)
        command = ("-m", "stormpeak", "map", path, "-o", scratch, "--workers", WORKERS, "--json")
        process = python(*command, *options, watch=True)
    found = json.loads(process.output[process.output.index("{") :])["map"]
    if (found["points"], found["failed"]) != (rows * columns, 0):
        raise RuntimeError(f"The map is incomplete: {found}")
    return process


def run() -> list[Row]:
    """The rows."""
    small, large = _map(4, 25, "--mle"), _map(40, 25, "--mle")
    bayesian = _map(2, BAYESIAN_POINTS // 2)
    each = bayesian.seconds * WORKERS / BAYESIAN_POINTS
    work = "Map of 1,000 points by maximum likelihood"
    return [
        Row(
            f"{work}: time",
            f"{large.seconds:.0f} s",
            f"100 points, {small.seconds:.0f} s",
            large.seconds / small.seconds,
            12,
            at_most=True,
        ),
        Row(
            f"{work}: memory",
            f"{large.memory:.2f} GB",
            f"100 points, {small.memory:.2f} GB",
            large.memory / small.memory,
            LEVEL,
            at_most=True,
        ),
        Row(
            "A Bayesian point",
            f"{each:.0f} core-seconds; {bayesian.memory:.1f} GB for the run",
            f"maximum likelihood, {large.seconds * WORKERS / 1000:.2f}",
            each / (large.seconds * WORKERS / 1000),
        ),
    ]
