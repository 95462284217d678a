"""The maximum likelihood fit against SciPy's, on random samples."""

import warnings

import numpy as np
from scipy.stats import genpareto

import stormpeak as sp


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
