"""What a set of design values costs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.messages import InputError

CostFunction = Callable[[Floats], Floats | float]
"""From the sectors' values to their costs, or to the total. It must rise with each value."""


@dataclass(frozen=True)
class PowerCost:
    """`weight * (value / 10) ** exponent` in each sector. The default is Ewans and Jonathan's."""

    weights: tuple[float, ...] = (1.0,)
    exponent: float = 2.0

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "weights", tuple(np.atleast_1d(self.weights).astype(float).tolist())
        )
        if not all(0 < number < np.inf for number in (*self.weights, self.exponent)):
            raise InputError("Cost weights and the cost exponent must be positive numbers.")

    def __call__(self, values: Floats) -> Floats:
        """Each sector's cost."""
        return by_sector(self.weights, values.size, "cost weights") * (values / 10) ** self.exponent


def by_sector(given: object, count: int, what: str) -> Floats:
    """One number for each sector, from one for all or one for each."""
    values = np.atleast_1d(np.asarray(given, dtype=float))
    if values.shape not in ((1,), (count,)) or np.isnan(values).any():
        raise InputError(f"Give the {what} as one number, or one for each of the {count} sectors.")
    return np.broadcast_to(values, count).copy()


def total(cost: CostFunction, values: Floats) -> float:
    """The cost of a whole set."""
    return float(np.sum(cost(values)))


@dataclass(frozen=True, eq=False)
class Costing:
    """What a rule may weigh beside the risk: the cost, and the bounds on each sector's value."""

    cost: CostFunction
    lower: Floats
    upper: Floats

    @classmethod
    def of(
        cls,
        sectors: int,
        cost: CostFunction | None = None,
        lower: object = 0.0,
        upper: object = np.inf,
    ) -> "Costing":
        """From bounds for all the sectors or for each. The default cost is `PowerCost()`."""
        bounds = (by_sector(given, sectors, "bounds") for given in (lower, upper))
        return cls(cost or PowerCost(), *bounds)
