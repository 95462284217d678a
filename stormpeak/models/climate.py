"""A storm climate whose true return levels and maxima are known."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from stormpeak.arrays import Floats
from stormpeak.messages import InputError, require_choice
from stormpeak.models import gpd
from stormpeak.models.model import LINKS
from stormpeak.models.terms import Fourier
from stormpeak.storms.sectors import Sectors, SectorsLike

DIRECTIONS = np.arange(0.25, 360, 0.5)


@dataclass(frozen=True)
class Climate:
    """Storms at `rate` a year, from every direction alike, each with a GPD peak.

    `shape`, `scale` and `threshold` are each a number or a list. With `sectors`, a list has one
    value for each sector. Without, it is Fourier coefficients: the constant, cos 1, sin 1, and so
    on. `link="log"` then puts the scale's on its logarithm. With `weibull`, the excesses have a
    Weibull distribution of that shape and scale instead.

    >>> round(Climate(-0.2, 3.8, threshold=9.3, rate=16).return_level(100), 3)
    23.956
    """

    shape: float | Sequence[float]
    scale: float | Sequence[float]
    threshold: float | Sequence[float] = 0.0
    rate: float = 10.0
    sectors: SectorsLike | None = None
    link: str = "identity"
    weibull: bool = False

    def __post_init__(self) -> None:
        require_choice("The link", self.link, LINKS)
        if not (self.rate > 0 and np.all(self._everywhere[1] > 0)):
            raise InputError("A climate needs a positive rate, and a positive scale everywhere.")

    @cached_property
    def _everywhere(self) -> tuple[Floats, Floats, Floats]:
        return self.at(DIRECTIONS)

    def at(self, direction: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The shape, scale and threshold at some directions."""
        angles = np.atleast_1d(np.asarray(direction, dtype=float))
        shape, scale, threshold = (
            self._curve(given, angles) for given in (self.shape, self.scale, self.threshold)
        )
        return shape, np.exp(scale) if self.link == "log" else scale, threshold

    def _curve(self, given: float | Sequence[float], direction: Floats) -> Floats:
        values = np.atleast_1d(np.asarray(given, dtype=float))
        if self.sectors is not None and values.size > 1:
            arcs = Sectors.like(self.sectors)
            if values.size != len(arcs):
                raise InputError(f"Give one value, or one for each of the {len(arcs)} sectors.")
            return values[arcs.index(direction)]
        if values.size % 2 == 0:
            raise InputError("Fourier coefficients are a constant, then pairs for cosine and sine.")
        return values[0] + Fourier(values.size // 2).columns(direction) @ values[1:]

    def peak(self, chance: Floats, direction: Floats) -> Floats:
        """The peaks, by `[storm, site]`, that are exceeded with these chances."""
        shape, scale, threshold = (values[:, None] for values in self.at(direction))
        if self.weibull:
            return threshold + scale * (-np.log(chance)) ** (1 / shape)
        return threshold + gpd.inverse_survival(chance, shape, scale)

    def exceedance_rate(self, height: float) -> float:
        """How many storms a year peak above a height."""
        shape, scale, threshold = self._everywhere
        excess = np.maximum(height - threshold, 0)
        chance = (
            np.exp(-((excess / scale) ** shape))
            if self.weibull
            else gpd.survival(excess, shape, scale)
        )
        return self.rate * float(chance.mean())

    def return_level(self, period: float) -> float:
        """The height exceeded once in this many years on average."""
        if self.rate * period < 1:
            raise InputError(
                f"A period of {period:g} years is shorter than the time between storms."
            )
        lowest = self._everywhere[2].min() - 1
        return brentq(
            lambda height: self.exceedance_rate(height) * period - 1, lowest, 1e9, maxiter=500
        )

    def maximum_quantile(self, probability: float, years: float = 100) -> float:
        """A quantile of the largest peak in some years, with a Poisson number of storms."""
        return self.return_level(-years / np.log(probability))
