import numpy as np
from scipy.stats import genpareto


def simulated_maxima(fitted, sectors, years, repeats=20000):
    """The largest Hs of each sector in many futures, storm by storm."""
    rng, part = np.random.default_rng(0), fitted.parts[0]
    peaks = part.basis.peaks
    influence = peaks.take(peaks.storms.influence(sectors).values)
    shape, scale = part.basis.fitted.parameters(part.coefficients)
    draw = rng.integers(len(part), size=repeats)
    weight = 1 if part.kind == "estimate" else rng.exponential(size=(repeats, len(peaks)))
    count = rng.poisson(weight * years / peaks.storms.years, (repeats, len(peaks)))
    # The largest of `count` uniforms stands for all the recurrences of a storm.
    top = genpareto.ppf(
        rng.random(count.shape) ** (1 / np.maximum(count, 1)),
        shape[draw],
        peaks.thresholds,
        scale[draw],
    )
    return np.column_stack([(top * (count > 0) * column).max(axis=1) for column in influence.T])
