"""The maximum likelihood fit against SciPy's, on random samples."""

import warnings

import numpy as np
from scipy.stats import genpareto

import stormpeak as sp
from validation.runner import Runner, table, verdict

ROUNDING = 1e-6


def trial(index: int) -> dict[str, float]:
    """One sample of 20 to 5,000 peaks."""
    rng = np.random.default_rng([11, index])
    size, scale = int(np.exp(rng.uniform(np.log(20), np.log(5001)))), 10 ** rng.uniform(-2, 2)
    sample = genpareto.rvs(rng.uniform(-0.45, 0.5), scale=scale, size=size, random_state=rng)
    peaks = sp.Storms.from_peaks(sample, years=10).above(0)
    ours = sp.fit(sp.Model(), peaks)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        shape, _, spread = genpareto.fit(peaks.excess, floc=0)
    gain = ours.log_likelihood - genpareto.logpdf(peaks.excess, shape, scale=spread).sum()
    return {"gain": gain, "scipy_shape": shape, "regular": ours.regular}


def report(run: Runner) -> str:
    """The page."""
    every = run(trial, 1000)
    found = every[every["scipy_shape"] > -1]
    below = int((~(found["gain"] > -ROUNDING)).sum())
    row = [
        str(len(every)),
        str(len(found)),
        str(below),
        f"{found['gain'].min():.1e}",
        f"{found['gain'].max():.1e}",
        verdict(below, 0, high=0),
    ]
    return (
        "# Maximum likelihood against SciPy\n\nSamples of 20 to 5,000 peaks, with shapes from "
        "-0.45 to 0.5 and scales from "
        "0.01 to 100. The target: a log likelihood never below that of "
        "`scipy.stats.genpareto.fit`, wherever "
        f"SciPy's shape is above -1, to within {ROUNDING:g}.\n\n"
        + table(
            [
                "Samples",
                "SciPy's shape above -1",
                "Ours below SciPy's",
                "Least gain",
                "Most gain",
                "Verdict",
            ],
            [row],
        )
    )
