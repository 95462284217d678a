"""The ladder of thresholds that the default study predicts from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from stormpeak.arrays import Floats
from stormpeak.inference.frequentist.constant import best_constant
from stormpeak.inference.thresholds.curves import ThresholdFamily
from stormpeak.messages import InputError
from stormpeak.models.height_scale import HeightScale
from stormpeak.models.terms import Term
from stormpeak.storms.exceedances import Exceedances, above
from stormpeak.storms.storm_types import TYPE
from stormpeak.storms.table import StormTable
from stormpeak.storms.threshold import Threshold, TypeThreshold, VaryingThreshold

# The rungs keep from this share of the storms down to this many, in even ratios.
RUNGS, MOST_SHARE, FEWEST = 6, 0.6, 30
# One more keeps every storm. It is there for the heights under the others, and weighs least.
POSITIONS = np.append(-1, np.linspace(-1, 1, RUNGS))
LEAST_WEIGHT = 0.015
# The others weigh the same where the lowest of them has this shape. A heavier tail there is
# mostly the mark of a second kind of storm, which only the high rungs see alone. Under a lighter
# one the high rungs add more noise than they take bias away. reports/real-seas.md has the evidence.
EVEN_SHAPE, TILT = -0.15, 11.0


class Rung(NamedTuple):
    """The peaks above a threshold, its weight, and its position from -1 (low) to 1 (high).

    `heaviness` is the same on every rung: how far the bulk of the storms is above `EVEN_SHAPE`.
    """

    peaks: Exceedances
    weight: float
    position: float
    heaviness: float


def threshold_ladder(
    storms: StormTable,
    varying: Term | None = None,
    types: Sequence[str] = (),
    ceiling: float = np.inf,
) -> list[Rung]:
    """The rungs, from the lowest.

    The rungs follow `varying` as `choose_threshold`'s candidates do. With `types`, each type of
    storm has its own, and the weights are even. Rungs that keep the same peaks are one.
    """
    thresholds: list[Threshold] = []
    if types:
        codes = storms.covariate(TYPE)
        each = [_thresholds(_only(storms, codes == code), None) for code in range(len(types))]
        thresholds += [TypeThreshold(tuple(types), rung) for rung in zip(*each, strict=True)]
    else:
        thresholds += _thresholds(storms, varying)
    ladder: list[Rung] = []
    heaviness = 0.0 if types else _shape(storms, thresholds[1], ceiling) - EVEN_SHAPE
    weights = rung_weights(heaviness)
    for threshold, weight, position in zip(thresholds, weights, POSITIONS, strict=True):
        try:
            peaks = above(storms, threshold)
        except InputError:  # Ties or a short record leave too few storms up there.
            if not ladder:
                raise
            peaks = ladder[-1].peaks
        if ladder and len(peaks) == len(ladder[-1].peaks):
            same = ladder.pop()
            position = np.average([position, same.position], weights=[weight, same.weight])
            peaks, weight = same.peaks, weight + same.weight
        # That a high rung has few storms is the ladder's design, and nothing to warn of.
        ladder.append(Rung(replace(peaks, warnings=()), float(weight), float(position), heaviness))
    return ladder


def rung_weights(heaviness: float) -> Floats:
    """Each rung's weight."""
    tilted = softmax(TILT * heaviness * POSITIONS[1:])
    return LEAST_WEIGHT + (1 - LEAST_WEIGHT * POSITIONS.size) * np.append(0, tilted)


def _shape(storms: StormTable, threshold: Threshold, ceiling: float) -> float:
    """The constant model's most likely shape, under the ceiling."""
    try:
        peaks = above(storms, threshold)
    except InputError:  # Every rung above the lowest will be that one.
        return EVEN_SHAPE
    excess = HeightScale(ceiling=ceiling).excess(peaks.hs, peaks.thresholds)
    return best_constant(excess, np.ones(excess.size))[0]


def rung_counts(storms: float) -> Floats:
    """How many of a site's storms each rung keeps, from the lowest."""
    most = max(MOST_SHARE * storms, min(storms, 2 * FEWEST))
    return np.append(storms, np.geomspace(most, min(storms, FEWEST), RUNGS))


def _thresholds(storms: StormTable, varying: Term | None) -> list:
    """Rising thresholds, each of which is nowhere below the one before."""
    peaks = np.isfinite(storms.hs).sum()
    stormy = peaks if storms.level is None else np.sum(storms.hs > storms.level)
    shares = (1 - rung_counts(stormy / storms.sites) * storms.sites / peaks).round(9).clip(0)
    family = ThresholdFamily(storms, varying)
    thresholds = [family.at(share) for share in shares]
    curves = [curve for curve in thresholds if isinstance(curve, VaryingThreshold)]
    if not curves:
        return thresholds
    nested = np.maximum.accumulate([curve.values for curve in curves])
    return [VaryingThreshold(curves[0].sectors, tuple(values)) for values in nested]


def _only(storms: StormTable, kept: np.ndarray) -> StormTable:
    heights = storms.peaks["hs"].copy(data=np.where(kept, storms.hs, np.nan))
    return replace(storms, peaks=storms.peaks.assign(hs=heights))
