"""The ways in which shape or scale can vary. Terms add up, on top of a constant."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from scipy.linalg import helmert

from stormpeak.arrays import Floats
from stormpeak.messages import InputError, require_choice
from stormpeak.records.sectors import CIRCLES, Sectors

HIGHEST_ORDER = 30


class Terms(tuple["Term", ...]):
    """A sum of terms."""

    def __add__(self, other: Term | Terms) -> Terms:  # type: ignore[override]
        return Terms((*self, *(other if isinstance(other, tuple) else (other,))))

    def __str__(self) -> str:
        return " + ".join(map(str, self)) or "constant"


class _Summand:
    def __add__(self, other: Term | Terms) -> Terms:
        return Terms((self,)) + other  # type: ignore[arg-type]


@dataclass(frozen=True)
class Fourier(_Summand):
    """A Fourier series in "direction" or "season". Order 0 adds nothing to the constant."""

    order: int
    of: str = "direction"

    def __post_init__(self) -> None:
        require_choice("The covariate of a Fourier series", self.of, CIRCLES)
        if not isinstance(self.order, Integral) or not 0 <= self.order <= HIGHEST_ORDER:
            raise InputError(
                f"A Fourier order is a whole number from 0 to {HIGHEST_ORDER}; got {self.order!r}."
            )
        object.__setattr__(self, "order", int(self.order))

    def __str__(self) -> str:
        return f"order {self.order}" + ("" if self.of == "direction" else " in season")

    @property
    def names(self) -> tuple[str, ...]:
        """The coefficients' names."""
        prefix = "" if self.of == "direction" else "season_"
        return tuple(f"{prefix}{f}{k + 1}" for k in range(self.order) for f in ("cos", "sin"))

    def columns(self, values: Floats) -> Floats:
        """cos 1, sin 1, cos 2, ... at angles in degrees."""
        phase = np.radians(values)[:, None] * np.arange(1, self.order + 1)
        return np.stack([np.cos(phase), np.sin(phase)], axis=2).reshape(values.size, 2 * self.order)


@dataclass(frozen=True, init=False)
class BySector(_Summand):
    """A separate level in each sector (Jonathan, Ewans and Forristall 2008).

    The coefficients are orthonormal contrasts, so the constant is the mean of the levels.
    Maximum likelihood leaves the levels free. The posterior pools them partially: they share a
    spread, which is estimated too.
    """

    sectors: Sectors

    def __init__(self, sectors: Sectors | int | tuple[float, ...] | list[float]) -> None:
        object.__setattr__(self, "sectors", Sectors.like(sectors))

    def __str__(self) -> str:
        return f"{len(self.sectors)} {'sectors' if self.of == 'direction' else 'seasons'}"

    @property
    def of(self) -> str:
        """The covariate."""
        return self.sectors.of

    @property
    def names(self) -> tuple[str, ...]:
        """The coefficients' names."""
        prefix = "sector" if self.of == "direction" else "season"
        return tuple(f"{prefix}{k}" for k in range(1, len(self.sectors)))

    def columns(self, values: Floats) -> Floats:
        """The contrasts of the sector that holds each angle."""
        rows = helmert(len(self.sectors)).T[self.sectors.index(values)]
        return np.where(np.isnan(values)[:, None], np.nan, rows)


@dataclass(frozen=True)
class Trend(_Summand):
    """A straight line in "time" (per year) or in any column of the storms, such as "depth".

    `at` is the value that predictions are for. A trend in time needs it: the year. Without it
    each storm recurs with its own value of the column.
    """

    of: str = "time"
    at: float | None = None

    def __post_init__(self) -> None:
        if self.of in (*CIRCLES, "hs"):
            raise InputError(f"A trend cannot be in {self.of}; use time or another column.")
        if self.at is not None and not np.isfinite(self.at):
            raise InputError(f"The value that a trend predicts for must be finite; got {self.at}.")

    def __str__(self) -> str:
        return f"trend in {self.of}"

    @property
    def names(self) -> tuple[str, ...]:
        """The coefficient's name."""
        return (f"per_{'year' if self.of == 'time' else self.of}",)

    def columns(self, values: Floats) -> Floats:
        """The covariate itself, which the basis has centred."""
        return values[:, None]


Term = Fourier | BySector | Trend
