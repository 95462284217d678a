"""Maps of a simulated 40-year hindcast on two workers: their time and memory."""

import json
import tempfile
from pathlib import Path

from benchmarks.harness import Process, Row, python
from benchmarks.records import write_grid

YEARS, WORKERS = 40, 2
# Memory that does not grow: within this factor, for ten times the points.
LEVEL = 1.1


def timed_map(rows: int, columns: int, *options: str, source: str | None = None) -> Process:
    """One map, in a process of its own; by the copy of stormpeak in `source`, if that is given."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "grid.nc"
        write_grid(path, rows, columns, YEARS)
        command = ("-m", "stormpeak", "map", path, "-o", scratch, "--workers", WORKERS, "--json")
        process = python(*command, *options, watch=True, folder=source)
    found = json.loads(process.output[process.output.index("{") :])["map"]
    if (found["points"], found["failed"]) != (rows * columns, 0):
        raise RuntimeError(f"The map is incomplete: {found}")
    return process


def run() -> list[Row]:
    """The rows."""
    small, large = timed_map(4, 25, "--mle"), timed_map(40, 25, "--mle")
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
    ]
