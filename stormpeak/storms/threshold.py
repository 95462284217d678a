"""A threshold that varies with direction, season or the type of storm."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormpeak.arrays import Floats
from stormpeak.messages import InputError
from stormpeak.storms.sectors import Sectors


@dataclass(frozen=True)
class VaryingThreshold:
    """One threshold in metres for each sector. A smooth curve is held as 360 narrow sectors."""

    sectors: Sectors
    values: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "sectors", Sectors.like(self.sectors))
        object.__setattr__(self, "values", tuple(float(value) for value in self.values))
        if len(self.values) != len(self.sectors) or not np.all(np.isfinite(self.values)):
            raise InputError(f"Give one finite threshold for each of {len(self.sectors)} sectors.")

    def __str__(self) -> str:
        return f"{min(self.values):.4g} to {max(self.values):.4g} m, by {self.sectors.of}"

    def at(self, angle: ArrayLike) -> Floats:
        """The threshold at each angle; the highest one where the angle is missing."""
        return np.array([*self.values, max(self.values)])[self.sectors.index(angle)]

    def highest_in(self, sectors: Sectors) -> Floats:
        """The highest threshold within each of these sectors."""
        if sectors.of != self.sectors.of:
            return np.full(len(sectors), max(self.values))
        highest = self.at(sectors.starts)
        np.maximum.at(highest, sectors.index(self.sectors.starts), self.values)
        return highest


@dataclass(frozen=True)
class TypeThreshold:
    """One threshold in metres for each type of storm, in the order of their codes."""

    types: tuple[str, ...]
    values: tuple[float, ...]

    def __str__(self) -> str:
        pairs = zip(self.types, self.values, strict=True)
        return ", ".join(f"{value:.4g} m for {name}" for name, value in pairs)


Threshold = float | VaryingThreshold | TypeThreshold
