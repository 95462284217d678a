"""The whole studentised bootstrap, against loops that only refit.

The baselines are timed on a part of the resamples, and scaled up.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.stats import genpareto

import stormpeak as sp
from benchmarks.harness import Row, seconds
from benchmarks.records import FIRST_ORDER, directional_pool

R_LOOP = """
suppressMessages({library(evd); library(boot)})
peaks <- as.matrix(read.table(commandArgs(TRUE)[1]))
refit <- function(table, storms) fpot(c(table[storms, ]), 0, std.err = FALSE)$estimate
cat(system.time(boot(peaks, refit, R = 99))[["elapsed"]] / 100)
"""


def _row(
    work: str, model: Any, peaks: Any, resamples: int, each: float, baseline: str, target: float
) -> Row:
    estimate = sp.fit(model, peaks)
    sp.bootstrap(estimate, periods=100, resamples=40)
    ours = seconds(lambda: sp.bootstrap(estimate, periods=100, resamples=resamples), 3)
    return Row(
        work,
        f"{ours:.3g} s",
        f"{baseline}, {each * resamples:.3g} s",
        each * resamples / ours,
        target,
    )


def _scipy_directional(peaks: Any, storms: np.ndarray, start: np.ndarray) -> Any:
    excess = peaks.excess.reshape(peaks.storm_count, -1)[storms].ravel()
    angle = np.radians(peaks.covariate("direction").reshape(peaks.storm_count, -1)[storms].ravel())
    rows = np.column_stack([np.ones(angle.size), np.cos(angle), np.sin(angle)])

    def cost(coefficients: np.ndarray) -> float:
        shape, scale = rows @ coefficients[:3], rows @ coefficients[3:]
        z = shape * excess / scale
        return (
            1e12
            if min(scale.min(), z.min() + 1) <= 0
            else np.sum(np.log(scale) + (1 + 1 / shape) * np.log1p(z))
        )

    return minimize(cost, start)


def run() -> list[Row]:
    """The rows."""
    rng = np.random.default_rng(0)
    one = sp.simulate(sp.Climate(-0.2, 3.8, rate=16), years=25, fixed_count=True).above(0)
    each = (
        seconds(lambda: [genpareto.fit(rng.choice(one.excess, 400), floc=0) for _ in range(100)])
        / 100
    )
    rows = [
        _row(
            "1,000 resamples of 400 peaks", sp.Model(), one, 1000, each, "`genpareto.fit` loop", 200
        )
    ]
    if shutil.which("Rscript"):
        pool = sp.simulate(
            sp.Climate(-0.1, 2.7, rate=1.5),
            years=100,
            fixed_count=True,
            sites=72,
            dependence="distance",
            strength=0.98,
        )
        with tempfile.TemporaryDirectory() as scratch:
            script, table = Path(scratch) / "loop.R", Path(scratch) / "peaks.txt"
            script.write_text(R_LOOP)
            np.savetxt(table, pool.hs)
            each = float(
                subprocess.run(["Rscript", script, table], capture_output=True, check=True).stdout
            )
        rows.append(
            _row(
                "1,000 resamples of 150 storms at 72 sites",
                sp.Model(),
                pool.above(0),
                1000,
                each,
                "R `evd` with `boot`",
                50,
            )
        )
    peaks = directional_pool()
    start = sp.fit(FIRST_ORDER, peaks).coefficients
    each = (
        seconds(
            lambda: [
                _scipy_directional(peaks, rng.integers(315, size=315), start) for _ in range(20)
            ]
        )
        / 20
    )
    work = "500 first-order resamples of 315 storms at 120 sites"
    return [*rows, _row(work, FIRST_ORDER, peaks, 500, each, "`minimize` loop", 20)]
