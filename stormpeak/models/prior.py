"""A prior as a plain value that can be printed, compared and saved."""

from dataclasses import dataclass

import numpy as np

from stormpeak.messages import InputError


@dataclass(frozen=True, init=False, repr=False)
class Prior:
    """Any continuous PyMC distribution, by its name and parameters.

    >>> Prior("Normal", mu=0, sigma=0.25)
    Normal(mu=0, sigma=0.25)
    """

    name: str
    parameters: tuple[tuple[str, float], ...]

    def __init__(self, name: str, **parameters: float) -> None:
        values = {key: float(value) for key, value in parameters.items()}
        if np.isnan(list(values.values())).any() or not 0 < values.get("sigma", 1) < np.inf:
            raise InputError(f"The prior {name} needs numbers, and a positive sigma: {values}.")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "parameters", tuple(sorted(values.items())))

    def __repr__(self) -> str:
        return f"{self.name}({', '.join(f'{key}={value:.4g}' for key, value in self.parameters)})"

    def widened(self, factor: float) -> "Prior":
        """The same with its sigma, if it has one, multiplied."""
        return Prior(
            self.name, **{k: v * factor if k == "sigma" else v for k, v in self.parameters}
        )

    def shifted(self, distance: float) -> "Prior":
        """The same with its mu, if it has one, moved."""
        return Prior(self.name, **{k: v + distance if k == "mu" else v for k, v in self.parameters})
