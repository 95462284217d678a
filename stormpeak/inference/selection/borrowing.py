"""The directions, seasons and tracks of a high rung's future storms.

A few dozen storms miss whole sectors, and would call them safe. So a share of a rung's future
storms are those of the rung below, each in proportion to its chance of passing this rung. That
rung has borrowed in its turn. A rung's total rate does not change.
"""

from collections.abc import Sequence

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.inference.frequentist.estimate import Estimate
from stormpeak.models.basis import Basis, Recurring
from stormpeak.storms.exceedances import Exceedances, threshold_grid
from stormpeak.storms.storm_types import TYPE
from stormpeak.storms.threshold import TypeThreshold

BORROWED_SHARE = 0.5
# About this many of the borrowed storms stand for them all, since every draw must go through them.
MOST_BORROWED = 150


def recurring_storms(estimates: Sequence[Estimate]) -> list[Recurring | None]:
    """The storms that recur above each rung, from a fit to each; None if only its own do."""
    ladder = [estimate.basis.peaks for estimate in estimates]
    storms = ladder[0].storms
    if not storms.has_directions and "time" not in storms.peaks:
        return [None] * len(ladder)
    recurring: list[Recurring | None] = [None]
    rate = _own_rate(ladder[0])
    for below, rung in zip(estimates, ladder[1:], strict=False):
        own, lent = _own_rate(rung), rate * _chances(below, rung, rate)
        rate, thinned = own.copy(), own.copy()
        # Storms with no direction keep their own rate, and each type of storm keeps its total.
        usable = np.isfinite(storms.peaks["direction"].values) | (not rung.directed.any())
        typed = isinstance(rung.threshold, TypeThreshold)
        groups = storms.covariate(TYPE) if typed else np.zeros(rate.shape)
        for group in np.unique(groups):
            inside = usable & (groups == group)
            if lent[inside].any() and own[inside].any():
                for mixed, more in ((rate, lent), (thinned, _fewer(lent * inside, own, rung))):
                    borrowed = more[inside] * own[inside].sum() / more[inside].sum()
                    mixed[inside] += BORROWED_SHARE * (borrowed - own[inside])
        recurring.append(_recurring(rung, thinned))
    return recurring


def _own_rate(peaks: Exceedances) -> Floats:
    rate = np.zeros(peaks.storms.hs.shape)
    rate[peaks.storm, peaks.site] = peaks.rate
    return rate


def _recurring(peaks: Exceedances, rate: Floats) -> Recurring:
    storm, site = np.nonzero(rate)
    return Recurring(Exceedances(peaks.storms, peaks.threshold, storm, site), rate[storm, site])


def _chances(below: Estimate, rung: Exceedances, rate: Floats) -> Floats:
    """By storm and site: in proportion to the chance of getting from one rung to the next.

    The tail is taken as exponential, so that no fitted endpoint rules a direction out.
    """
    future = _recurring(below.basis.peaks, rate)
    basis = Basis(below.model, below.basis.peaks, recurring=future)
    scale = basis.predicted.parameters(below.coefficients)[1]
    step = future.peaks.take(threshold_grid(rung.storms, rung.threshold)) - future.peaks.thresholds
    chances = np.zeros(rate.shape)
    chances[future.peaks.storm, future.peaks.site] = np.exp(-np.maximum(step, 0) / scale)
    return chances


def _fewer(lent: Floats, own: Floats, rung: Exceedances) -> Floats:
    """The rates of a systematic sample of the lent storms, which keeps the rung's own.

    A storm is kept in proportion to the root of its rate, so rare directions stay in the sample.
    """
    optional = np.flatnonzero(lent.any(axis=1) & ~own.any(axis=1))
    if optional.size <= MOST_BORROWED:
        return lent
    storms = rung.storms
    largest = np.nan_to_num(storms.hs).argmax(axis=1)
    angles = storms.covariate("direction" if storms.has_directions else "season")
    angles = angles[np.arange(len(storms)), largest]
    # Round the circle from the first storm, so that turning the record turns the sample.
    order = optional[np.argsort((angles[optional] - angles[optional[0]]) % 360, kind="stable")]
    size = np.sqrt(lent[order].sum(axis=1))
    chance = np.minimum(MOST_BORROWED * size / size.sum(), 1)
    kept = np.diff(np.floor(0.5 + np.cumsum(chance)), prepend=0) > 0
    fewer = lent.copy()
    fewer[order] *= (kept / chance)[:, None]
    return fewer
