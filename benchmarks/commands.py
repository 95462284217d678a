"""Whole processes: default studies with warm caches and cold, a redesign, and the help."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.harness import ROUNDS, Row, python
from benchmarks.sampling import plain_fit

POOL = (
    "import sys, stormpeak as sp; from benchmarks.records import directional_pool\n"
    "sp.run_study(directional_pool(tracks=True).storms).write(sys.argv[1])"
)


def run() -> list[Row]:
    """The rows. The short commands take turns with their baseline."""
    with tempfile.TemporaryDirectory() as scratch:
        study = ("-m", "stormpeak", "study", "--example", "-o", scratch)
        design = ("-m", "stormpeak", "design", Path(scratch) / "study.nc", "--periods", 50)
        cold = python(*study, NUMBA_CACHE_DIR=scratch).seconds
        rounds = [
            [
                plain_fit().seconds,
                *(python(*command, NUMBA_CACHE_DIR=scratch).seconds for command in (study, design)),
            ]
            for _ in range(ROUNDS)
        ]
        pool = python("-c", POOL, scratch, NUMBA_CACHE_DIR=scratch).seconds
    plain, warm, again = map(median, zip(*rounds, strict=True))
    ours, pymc = (
        min(python(*arguments).seconds for _ in range(3))
        for arguments in (("-m", "stormpeak", "--help"), ("-c", "import pymc"))
    )
    fit, example = ("one plain PyMC fit", plain), ("the example's study", warm)
    timed = [
        ("Default study of the example", warm, fit, 0.5),
        ("The same, first run", cold, fit, 1.5),
        ("Default study of 315 storms at 120 sites", pool, fit, 4),
        ("`stormpeak design` for one new period", again, example, 0.25),
    ]
    return [
        *(
            Row(work, f"{time:.1f} s", f"{name}, {base:.1f} s", time / base, target, at_most=True)
            for work, time, (name, base), target in timed
        ),
        Row("`stormpeak --help`", f"{ours:.2f} s", f"`import pymc`, {pymc:.2f} s", pymc / ours, 10),
    ]
