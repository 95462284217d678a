"""Whole processes: the default study, with warm caches and cold, and the help."""

import tempfile

from benchmarks.harness import Row, python
from benchmarks.sampling import plain_fit


def run() -> list[Row]:
    """The rows."""
    plain = plain_fit().seconds
    with tempfile.TemporaryDirectory() as scratch:
        study = ("-m", "stormpeak", "study", "--example", "-o", scratch)
        cold, warm = (python(*study, NUMBA_CACHE_DIR=scratch).seconds for _ in range(2))
    ours, pymc = (
        min(python(*arguments).seconds for _ in range(5))
        for arguments in (("-m", "stormpeak", "--help"), ("-c", "import pymc"))
    )
    baseline = f"one plain PyMC fit, {plain:.1f} s"
    return [
        Row(
            "Default study of the example", f"{warm:.1f} s", baseline, warm / plain, 2, at_most=True
        ),
        Row("The same, first run", f"{cold:.1f} s", baseline, cold / plain, 5, at_most=True),
        Row("`stormpeak --help`", f"{ours:.2f} s", f"`import pymc`, {pymc:.2f} s", pymc / ours, 10),
    ]
