"""What one more point of a map costs."""

import subprocess
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness import ROUNDS, Row
from benchmarks.region import WORKERS, timed_map

# Its maximum likelihood point is the yardstick, which later gains in that engine do not move.
FIRST_RELEASE = "4aec644"


def _point(few: int, many: int, *options: str, source: str | None = None) -> float:
    """Core-seconds, from the difference between two maps, which leaves out their start."""
    short, long = (timed_map(2, n // 2, *options, source=source).seconds for n in (few, many))
    return (long - short) * WORKERS / (many - few)


def run() -> list[Row]:
    """The row, which needs the checkout's git history. The two engines take turns."""
    with tempfile.TemporaryDirectory() as scratch:
        command = ["git", "archive", FIRST_RELEASE, "stormpeak"]
        archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x"], input=archive, cwd=scratch, check=True)
        timed_map(1, 1)  # These fill the caches.
        timed_map(1, 1, "--mle", source=scratch)
        rounds = [(_point(4, 20), _point(10, 90, "--mle", source=scratch)) for _ in range(ROUNDS)]
    bayesian, released = map(median, zip(*rounds, strict=True))
    ours = "A Bayesian point", f"{bayesian:.1f} core-seconds"
    return [
        Row(*ours, f"maximum likelihood in 0.1.0, {released:.2f}", bayesian / released, 5, True)
    ]
