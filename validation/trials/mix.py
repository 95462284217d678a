"""The default mix for bare peaks, and its rivals, on grids that share no code with the library."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq

from validation.trials.grid import Grid

CEILING = 30.0
DRAWS = 4000
NORMAL = 1e9


@dataclass(frozen=True)
class Recipe:
    """A ladder from a `share` of the peaks down to 30, and the shape priors on each rung.

    A prior is a power, a weight, and the degrees of freedom, centre and width of a t. Its centre
    is `shift` higher on the lowest rung, and lower on the highest. The rungs' weights `tilt` with
    the shape on the lowest, and the centre on squares `follows` it. Each rung has at least `least`,
    which is all that a rung of every peak has.
    """

    priors: tuple[tuple[int, float, float, float, float], ...]
    share: float = 0.6
    shift: float = 0.08
    tilt: float = 11.0
    follows: float = 0.2
    least: float = 0.015
    ceiling: float = CEILING

    def counts(self, count: int) -> np.ndarray:
        """The number of peaks above each of the six rungs."""
        most = max(self.share * count, min(count, 60))
        return np.round(np.geomspace(most, min(count, 30), 6)).astype(int)

    def ladder(self, count: int, shape: float) -> list[tuple[int, float, float]]:
        """The number of peaks above each rung, its weight, and the shift of its priors."""
        positions = np.linspace(-1, 1, 6)
        weights = np.exp(self.tilt * (shape + 0.15) * positions)
        weights = self.least + (1 - 7 * self.least) * weights / weights.sum()
        rungs = zip(self.counts(count), weights, -positions * self.shift, strict=True)
        return [*[(count, self.least, self.shift)] * bool(self.least), *rungs]


@dataclass(frozen=True)
class StudentT:
    """What a grid needs of a prior, without the cost of freezing one of SciPy's."""

    degrees: float
    centre: float
    width: float

    def logpdf(self, shape: np.ndarray) -> np.ndarray:
        """The log density, up to a constant."""
        squares = ((shape - self.centre) / self.width) ** 2
        return -(self.degrees + 1) / 2 * np.log1p(squares / self.degrees) - np.log(self.width)


DEFAULT = Recipe(((1, 1, NORMAL, -0.27, 0.255), (2, 1, 4, 0.11, 0.1)))


def stretched(height: Any, power: Any, ceiling: float) -> Any:
    """A height on the scale that the GPD is fitted on."""
    return (ceiling * np.arctanh(np.minimum(height / ceiling, 1 - 1e-16))) ** power


def survival(excess: Any, shape: Any, scale: Any) -> Any:
    """The GPD's."""
    return np.maximum(1 + shape * np.maximum(excess, 0) / scale, 1e-30) ** (-1 / shape)


@dataclass(frozen=True)
class Prediction:
    """Equally likely draws by `[column, draw]`: a threshold on its height scale, that scale's
    power, the count above it, and the GPD's shape and scale."""

    draws: np.ndarray
    years: float
    ceiling: float

    def _rates(self, height: float) -> np.ndarray:
        """The yearly rate at which each observed peak recurs above a height."""
        origin, power, _, shape, scale = self.draws
        return survival(stretched(height, power, self.ceiling) - origin, shape, scale) / self.years

    def exceeded(self, height: float, years: float) -> float:
        """The predictive chance that a height is exceeded in some years."""
        return -np.expm1(-self.draws[2] * np.log1p(years * self._rates(height))).mean()

    @cached_property
    def levels(self) -> np.ndarray:
        """Each draw's 100-year return level."""
        origin, power, count, shape, scale = self.draws
        rate = np.random.default_rng(0).gamma(count) / self.years
        value = origin + scale * np.expm1(shape * np.log(100 * rate)) / shape
        return self.ceiling * np.tanh(value ** (1 / power) / self.ceiling)


def height_of(prediction: Any, chance: float, years: float) -> float:
    """The height that a prediction gives this chance of being exceeded in some years."""
    top = min(prediction.ceiling * (1 - 1e-9), 1e4)
    if prediction.exceeded(top, years) > chance:
        return top
    return brentq(lambda height: prediction.exceeded(height, years) - chance, 0, top, xtol=1e-3)


class Peaks:
    """A record's peaks, with each grid that is worked out for them."""

    def __init__(self, heights: np.ndarray, years: float) -> None:
        self.falling, self.years = np.sort(heights)[::-1], years
        self._grids: dict[tuple[float, int, float], Grid] = {}

    def threshold(self, count: int) -> float:
        """Halfway below the peak of this rank, or below the last peak but one."""
        distinct = np.unique(self.falling)
        above = max(1, int(np.searchsorted(distinct, self.falling[count - 1])))
        return float(distinct[above - 1 : above + 1].mean())

    def grid(self, threshold: float, power: int, ceiling: float) -> Grid:
        """The likelihood above a threshold, on one height scale."""
        if (key := (threshold, power, ceiling)) not in self._grids:
            values = stretched(self.falling[self.falling > threshold], power, ceiling)
            self._grids[key] = Grid.of(values - stretched(threshold, power, ceiling))
        return self._grids[key]

    def mixed(self, members: list[tuple[float, int, Any, float]], ceiling: float) -> Prediction:
        """From each member's threshold, power, shape prior and weight."""
        total, columns = sum(member[3] for member in members), []
        for threshold, power, prior, weight in members:
            grid, count = self.grid(threshold, power, ceiling), round(DRAWS * weight / total)
            # In order of shape, so that evenly spaced draws cover its range evenly.
            order = np.argsort(grid.shape)
            shares = np.cumsum(grid.weights(prior)[order])
            cells = order[np.searchsorted(shares, (np.arange(count) + 0.5) / count)]
            fixed = stretched(threshold, power, ceiling), power, grid.excess.size
            columns.append([*np.outer(fixed, np.ones(count)), grid.shape[cells], grid.scale[cells]])
        return Prediction(np.hstack(columns), self.years, ceiling)

    def predicted(self, recipe: Recipe = DEFAULT) -> Prediction:
        """By a recipe."""
        lowest = self.threshold(recipe.counts(self.falling.size)[0])
        shape = self.grid(lowest, 1, recipe.ceiling).likeliest_shape()
        moved = {1: 0, 2: recipe.follows * (shape + 0.15)}
        members = [
            (
                self.threshold(count),
                power,
                StudentT(degrees, centre + moved[power] + shift, width),
                weight * share,
            )
            for count, weight, shift in recipe.ladder(self.falling.size, shape)
            for power, share, degrees, centre, width in recipe.priors
        ]
        return self.mixed(members, recipe.ceiling)
