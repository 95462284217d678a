"""The expected quantile discrepancy of a GPD fit (Murphy, Tawn and Varty 2025)."""

import numpy as np

from stormpeak.arrays import Floats, run_starts
from stormpeak.inference.frequentist.constant import fit_constant
from stormpeak.models import gpd
from stormpeak.storms.exceedances import Exceedances, recorded_values
from stormpeak.storms.table import StormTable

RESAMPLES = 100
PROBABILITIES = np.arange(1, 501) / 501
# More excesses than this are grouped, finely enough to resolve the probabilities above.
MOST_VALUES = 2000
# The rule has its own seed, so that a record has one threshold whatever a study's seed is.
SEED = 0


def rounding_step(storms: StormTable) -> float:
    """The step that the heights are rounded to; 0 where they hardly ever tie."""
    values = recorded_values(storms)
    one_site = storms.hs[:, np.isfinite(storms.hs).sum(axis=0).argmax()]
    one_site = one_site[np.isfinite(one_site)]
    tied = np.unique(one_site).size < 0.9 * one_site.size
    return float(np.quantile(np.diff(values), 0.25)) if tied and values.size > 1 else 0.0


def unrounded(peaks: Exceedances, step: float) -> Floats:
    """The excesses, with each storm moved within its rounding step to spread ties evenly.

    Ties make a staircase of the sample quantiles, which would pass for a poor fit.
    """
    # Multiples of the golden ratio fill an interval evenly, however few there are.
    rank = np.empty(peaks.storm_count)
    first = run_starts(peaks.cluster)
    rank[np.argsort(peaks.hs[first], kind="stable")] = np.arange(peaks.storm_count)
    shift = (rank * (np.sqrt(5) - 1) / 2 + 0.5) % 1 - 0.5
    return np.abs(peaks.excess + step * shift[peaks.cluster])


def discrepancy(peaks: Exceedances, excess: Floats) -> float:
    """The mean distance in metres between fitted and sample quantiles, over resampled storms."""
    rng = np.random.default_rng(SEED)
    storms = peaks.storm_count
    counts = rng.multinomial(storms, np.full(storms, 1 / storms), RESAMPLES).astype(float)
    order = np.argsort(excess, kind="stable")
    values, weights = excess[order], counts[:, peaks.cluster[order]]
    if values.size > MOST_VALUES:
        # Groups narrow toward the tail, where single values matter.
        shares = 1 - np.linspace(1, 0, MOST_VALUES)[:-1] ** 2
        starts = np.unique((values.size * shares).astype(np.int64))
        values = np.add.reduceat(values, starts) / np.diff(starts, append=values.size)
        weights = np.add.reduceat(weights, starts, axis=1)
    shape, scale, _ = fit_constant(values, weights)
    fitted = gpd.inverse_survival(1 - PROBABILITIES, shape[:, None], scale[:, None])
    observed = np.array([_quantiles(values, row) for row in weights])
    distances = np.abs(fitted - observed).mean(axis=1)
    usable = np.isfinite(distances)
    return float(distances[usable].mean()) if usable.mean() > 0.5 else np.inf


def _quantiles(values: Floats, counts: Floats) -> Floats:
    """Sample quantiles, by linear interpolation, of rising values that each occur some times."""
    every = values.repeat(counts.astype(np.int64))
    position = PROBABILITIES * (every.size - 1)
    below = position.astype(np.int64)
    low, high = every[below], every[below + 1]
    return low + (position - below) * (high - low)
