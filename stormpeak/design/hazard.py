"""The hazard of a set of sector values: minus the log of the chance that none is exceeded.

Storm `i` exceeds the set at the yearly rate `s_i = rate_i * S_i(min(value / influence) - u_i)`,
added up over its sites. Over `N` years, the chance that no storm does is

- `exp(-N * sum(s_i))` for given parameters and Poisson counts;
- `prod((1 - s_i / rate_i) ** (N * rate_i))` where each storm recurs a fixed number of times;
- the mean over the draws of `prod(1 / (1 + N * s_i))` for a posterior, which integrates over a
  Gamma(1) weight on each storm's rate.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import logsumexp

from stormpeak.arrays import Floats, Ints, plain, run_starts
from stormpeak.compiling import compiled
from stormpeak.models.draws import Draws, Recurrence
from stormpeak.models.kernel import vector_math
from stormpeak.models.return_levels import blocks

POISSON, FIXED, GAMMA = range(3)
# Shape and scale are kept for up to this many draws times peaks, and recomputed beyond.
MOST_KEPT = 4_000_000
TINY = 1e-300

HazardFunction = Callable[[Floats], tuple[float, Floats]]
"""From sector values to the hazard and its gradient."""


@dataclass(frozen=True, eq=False)
class Exposure:
    """One model's draws, and those of its storms that reach the sectors in question."""

    draws: Draws
    storms: Recurrence

    @cached_property
    def _kept(self) -> tuple[Floats, Floats] | None:
        small = len(self.draws) * self.storms.rate.size <= MOST_KEPT
        return self._parameters(slice(None)) if small else None

    @cached_property
    def _groups(self) -> tuple[Ints, Floats]:
        """Where each storm's rows start, and each storm's yearly rate."""
        starts = run_starts(self.storms.cluster)
        peaks = self.draws.basis.peaks
        rates = peaks.storms.rate.sum(axis=1)[peaks.storm[self.storms.peak[starts]]]
        return np.append(starts, self.storms.rate.size), rates

    def _parameters(self, block: slice) -> tuple[Floats, Floats]:
        shape, scale = self.storms.rows.parameters(self.draws.coefficients[block])
        return plain(shape), plain(np.reciprocal(scale, out=scale))

    def _blocks(self) -> Iterator[tuple[Floats, Floats]]:
        if self._kept is not None:
            return iter([self._kept])
        return map(self._parameters, blocks(len(self.draws), self.storms.rate.size))

    def evaluate(
        self, values: Floats, years: float, counts: int, smooth: float
    ) -> tuple[Floats, Floats]:
        """By draw: the hazard, and the mean and variance of the exceedances' expected number.

        Also the gradient of the chance of no exceedance, added up over the draws. With `smooth`
        above 0, the minimum over sectors is rounded off by about that share.
        """
        storms = self.storms
        if storms.rate.size == 0:
            return np.zeros((len(self.draws), 3)), np.zeros(values.size)
        with np.errstate(divide="ignore"):
            needed = values / storms.influence
        level = needed.min(axis=1, keepdims=True)
        shares = np.exp((1 - needed / level) / max(smooth, 1e-12))
        total = shares.sum(axis=1, keepdims=True)
        level = level * (1 - smooth * np.log(total))
        slopes, (starts, rates) = np.zeros(level.size), self._groups
        shared: tuple[Any, ...] = (
            plain(level[:, 0] - storms.thresholds),
            years * storms.rate,
            starts,
            -1 / (years * rates)
            if counts == FIXED
            else np.full(rates.size, float(counts == GAMMA)),
            counts == GAMMA,
            storms.multiplicity,
            slopes,
        )
        tables = [_hazards(*pair, *shared) for pair in self._blocks()]
        return np.vstack(tables), slopes @ (shares / total * level / values)


@dataclass(frozen=True, eq=False)
class Hazard:
    """The hazard under all the draws of a fit, for one or more sectors at once."""

    exposures: tuple[Exposure, ...]
    counts: int

    @property
    def size(self) -> int:
        """The number of draws."""
        return sum(len(exposure.draws) for exposure in self.exposures)

    @cached_property
    def floor(self) -> Floats:
        """For each sector, the height below which the models say nothing."""
        return np.max([exposure.storms.floor for exposure in self.exposures], axis=0)

    @property
    def thin(self) -> Hazard:
        """The same with a few of the draws, to search with."""
        return self._fewer or self

    @cached_property
    def _fewer(self) -> Hazard | None:
        # Never itself: that cycle would keep a whole study in memory until a full collection.
        rows = max(1, *(exposure.storms.rate.size for exposure in self.exposures))
        share = np.clip(50_000 / rows, 40, 125) / self.size
        if share > 0.5:
            return None
        fewer = [(e.draws.thinned(round(share * len(e.draws))), e.storms) for e in self.exposures]
        kept = tuple(Exposure(*pair) for pair in fewer if len(pair[0]))
        return Hazard(kept, self.counts) if kept else None

    def only(self, sector: int) -> Hazard:
        """The hazard of one of the sectors alone."""
        alone = (Exposure(e.draws, e.storms.within(sector)) for e in self.exposures)
        return Hazard(tuple(alone), self.counts)

    def by_draw(self, values: Floats, years: float, smooth: float = 0.0) -> tuple[Floats, Floats]:
        """`Exposure.evaluate` over all the models."""
        results = [
            exposure.evaluate(values, years, self.counts, smooth) for exposure in self.exposures
        ]
        return np.vstack([table for table, _ in results]), np.sum(
            [slope for _, slope in results], axis=0
        )

    def __call__(self, values: Floats, years: float, smooth: float = 0.0) -> tuple[float, Floats]:
        """The hazard and its gradient."""
        table, slope = self.by_draw(values, years, smooth)
        hazard = pooled(table[:, 0])
        return hazard, -slope / len(table) / max(np.exp(-hazard), TINY)


def pooled(hazards: Floats) -> float:
    """The hazard of the mean chance, exact for tiny hazards and for huge ones."""
    exceeded = -float(np.expm1(-hazards).mean())
    return (
        -np.log1p(-exceeded)
        if exceeded < 0.9
        else float(np.log(hazards.size) - logsumexp(-hazards))
    )


@compiled
def _hazards(
    shape: Floats,
    inverse_scale: Floats,
    excess: Floats,
    expected: Floats,
    starts: Ints,
    curvatures: Floats,
    gamma: bool,
    multiplicity: float,
    slopes: Floats,
) -> Floats:
    """`expected` is each row's number of recurrences. Adds the chance's slopes to `slopes`."""
    rows, storms = excess.size, starts.size - 1
    table = np.empty((len(shape), 3))
    number, density, damping = np.empty(rows), np.empty(rows), np.empty(storms)
    by_storm = number if storms == rows else np.empty(storms)
    for draw in range(len(shape)):
        own_shape, own_inverse = shape[draw], inverse_scale[draw]
        for i in range(rows):
            reduced = excess[i] * own_inverse[i]
            chance, falling = vector_math.survival_and_density(reduced, own_shape[i])
            number[i], density[i] = expected[i] * chance, expected[i] * falling * own_inverse[i]
        for storm in range(storms if storms < rows else 0):
            added = 0.0
            for value in number[starts[storm] : starts[storm + 1]]:
                added += value
            by_storm[storm] = added
        mean = squares = hazard = 0.0
        product = 1.0
        for storm in range(storms):
            s = by_storm[storm]
            factor = 1 + s * curvatures[storm]
            factor = factor if factor > 1e-15 else 1e-15
            mean += s
            squares += s * s
            product *= factor
            damping[storm] = 1 / factor
        if gamma and 1 + 1e-6 < product < 1e300:
            hazard = np.log(product)
        elif gamma and mean < 1e-5:
            hazard = mean - squares / 2
        else:
            # All three forms are s * log(1 + z) / z, with z a multiple of s.
            for storm in range(storms):
                z = max(by_storm[storm] * curvatures[storm], 1e-15 - 1)
                hazard += by_storm[storm] * vector_math.log1p_ratio(z)
        table[draw, 0], table[draw, 1] = multiplicity * hazard, multiplicity * mean
        table[draw, 2] = multiplicity * squares
        chance = multiplicity * np.exp(-multiplicity * hazard)
        if storms == rows:
            for i in range(rows):
                slopes[i] += chance * damping[i] * density[i]
        for storm in range(storms if storms < rows else 0):
            target, source = (
                slopes[starts[storm] : starts[storm + 1]],
                density[starts[storm] : starts[storm + 1]],
            )
            factor = chance * damping[storm]
            for i in range(target.size):
                target[i] += factor * source[i]
    return table
