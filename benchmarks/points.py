"""What one more point of a map costs, under each engine."""

import subprocess
import tempfile
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.region import WORKERS, timed_map

# Its maximum likelihood point is the yardstick, which later gains in that engine do not move.
FIRST_RELEASE = "4aec644"


def _point(few: int, many: int, *options: str, source: str | None = None) -> float:
    """Core-seconds, from the difference between two maps, which leaves out their start."""
    timed_map(1, 1, *options, source=source)  # This fills the caches.
    short, long = (timed_map(2, n // 2, *options, source=source).seconds for n in (few, many))
    return (long - short) * WORKERS / (many - few)


def run() -> list[Row]:
    """The rows. They need the checkout's git history."""
    with tempfile.TemporaryDirectory() as scratch:
        command = ["git", "archive", FIRST_RELEASE, "stormpeak"]
        archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x"], input=archive, cwd=scratch, check=True)
        released = _point(10, 90, "--mle", source=scratch)
    bayesian, mle = _point(4, 28), _point(10, 90, "--mle")
    ours = "A Bayesian point", f"{bayesian:.1f} core-seconds"
    return [
        Row(*ours, f"maximum likelihood in 0.1.0, {released:.2f}", bayesian / released, 5, True),
        Row(*ours, f"maximum likelihood now, {mle:.2f}", bayesian / mle),
    ]
