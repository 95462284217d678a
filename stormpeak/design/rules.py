"""The rules that share a design's risk among the sectors.

Each gives values no lower than the sectors' floors. One at its floor is only an upper bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.optimize import minimize

from stormpeak.arrays import Floats
from stormpeak.design.cost import CostFunction, total
from stormpeak.design.hazard import TINY, Hazard, HazardFunction
from stormpeak.design.search import SETTLED_OPTIMUM, along, falling_root, level_of, refined
from stormpeak.messages import InputError

WHOLE = slice(None)
# The kinks of the exact joint probability are rounded off by these shares, in turn.
SMOOTHING = (4e-3, 4e-4)


def quantile(hazard: Hazard, years: float, target: float, start: float | None = None) -> float:
    """The value at which one sector has the target hazard, or its floor."""
    floor = float(hazard.floor[0])

    def solve(functions: list[HazardFunction], values: Floats) -> Floats:
        return np.array([level_of(functions[0], target, floor, values[0])])

    return float(
        refined(solve, [(hazard, WHOLE)], years, np.array([start or 1.5 * floor + 0.01]))[0]
    )


@dataclass(frozen=True, eq=False)
class Rules:
    """A design problem: the hazard that the sectors may have together over some years."""

    omnidirectional: Hazard
    joint: Hazard
    sectors: tuple[Hazard, ...]
    years: float
    target: float
    product: bool
    _found: dict[str, Floats] = field(default_factory=dict)

    @property
    def _each(self) -> list[tuple[Hazard, slice]]:
        return [(one, slice(index, index + 1)) for index, one in enumerate(self.sectors)]

    @property
    def _constraint(self) -> list[tuple[Hazard, slice]]:
        return self._each if self.product else [(self.joint, WHOLE)]

    def _combined(self, functions: list[HazardFunction]) -> HazardFunction:
        """The constraint's hazard. Multiplying probabilities adds their hazards."""
        if not self.product:
            return functions[-1]

        def added(values: Floats) -> tuple[float, Floats]:
            found = [one(values[index : index + 1]) for index, one in enumerate(functions)]
            return sum(value for value, _ in found), np.concatenate([slope for _, slope in found])

        return added

    def omni(self) -> Floats:
        """The omnidirectional quantile in every sector."""
        if "omni" not in self._found:
            value = quantile(self.omnidirectional, self.years, self.target)
            self._found["omni"] = np.maximum(value, self.joint.floor)
        return self._found["omni"]

    def own(self, factor: float = 1.0) -> Floats:
        """Each sector's own quantile, over this many times the years."""
        start = self.omni()[0]
        return np.array(
            [quantile(one, factor * self.years, self.target, start) for one in self.sectors]
        )

    def norsok(self) -> Floats:
        """Each sector over the years times half the number of sectors, capped at `omni`."""
        return np.minimum(self.own(max(1.0, len(self.sectors) / 2)), self.omni())

    def equal(self) -> Floats:
        """The same non-exceedance probability in every sector."""
        floor, count = self.joint.floor, len(self.sectors)

        def solve(functions: list[HazardFunction], start: Floats) -> Floats:
            values = start.copy()

            def place(depth: float) -> tuple[Floats, Floats]:
                """The values at which each sector has the hazard `target * exp(-depth)`."""
                share, heading = self.target * np.exp(-depth), np.zeros(count)
                for index, one in enumerate(functions[:count]):
                    values[index] = level_of(one, share, floor[index], values[index])
                    slope = one(values[index : index + 1])[1][0]
                    heading[index] = (
                        -share / slope if values[index] > floor[index] and slope < 0 else 0
                    )
                return values, heading

            known = max(one(start[i : i + 1])[0] for i, one in enumerate(functions[:count]))
            depth = np.clip(np.log(self.target / max(known, TINY)), 0, np.log(count))
            return place(
                falling_root(along(self._combined(functions), place), self.target, 0, depth)
            )[0]

        if "equal" not in self._found:
            hazards = self._each + ([] if self.product else self._constraint)
            self._found["equal"] = refined(solve, hazards, self.years, self.omni())
        return self._found["equal"]

    def scaled(self, values: Floats, lowest: Floats, highest: Floats) -> Floats:
        """The values stretched above their lower bounds until they meet the target exactly."""
        span = values - lowest

        def place(factor: float) -> tuple[Floats, Floats]:
            moved = lowest + factor * span
            return np.minimum(moved, highest), np.where(moved < highest, span, 0)

        functions: list[HazardFunction] = [
            partial(one, years=self.years) for one, _ in self._constraint
        ]
        path = along(self._combined(functions), place)
        hazard, slope = path(1.0)
        if slope < 0 and abs(hazard / self.target - 1) < 1e-3:
            return place(1 + (self.target - hazard) / slope)[0]
        return place(falling_root(path, self.target, 0, 1))[0]

    def risk_cost(self, cost: CostFunction, lower: Floats, upper: Floats) -> Floats:
        """The least total cost within the bounds."""
        lowest = np.maximum(self.joint.floor, lower)
        if np.any(upper < lowest):
            raise InputError("Each upper bound must be above its lower bound and the threshold.")
        if np.isfinite(upper).any():
            least = self._constraint_at(np.minimum(upper, 1e6))
            if least > self.target:
                raise InputError(
                    f"Within the upper bounds the best non-exceedance over {self.years:g} years is "
                    f"{np.exp(-least):.3g}, short of the target. Raise them, or drop longer "
                    "periods."
                )
        known = [self.equal(), *([] if self.product else [self.omni()])]
        values = np.clip(min(known, key=lambda one: total(cost, one)), lowest, upper)
        size, unit = values.max(), abs(total(cost, 1.01 * values) - total(cost, values)) * 100
        if any(
            not total(cost, values + step) > total(cost, values) for step in np.diag(0.01 * values)
        ):
            raise InputError("The cost must rise with the value in every sector.")

        def solve(functions: list[HazardFunction], start: Floats) -> Floats:
            hazard, last = self._combined(functions), {}

            def spare(x: Floats) -> tuple[float, Floats]:
                # The fourth root is nearly as straight as the log, and stays finite at an endpoint.
                if x.tobytes() not in last:
                    value, slope = hazard(x * size)
                    root = (max(value, TINY) / self.target) ** 0.25
                    last[x.tobytes()] = 1 - root, -root / 4 * slope / max(value, TINY) * size
                return last[x.tobytes()]

            found = minimize(
                lambda x: total(cost, x * size) / unit,
                start / size,
                method="SLSQP",
                bounds=list(
                    zip(lowest / size, np.minimum(upper, 10 * size + lowest) / size, strict=True)
                ),
                constraints={
                    "type": "ineq",
                    "fun": lambda x: spare(x)[0],
                    "jac": lambda x: spare(x)[1],
                },
                options={"ftol": 1e-7, "maxiter": 150},
            )
            return np.clip(found.x * size, lowest, upper)

        if not self.product:
            values = solve([lambda x: self.joint.thin(x, self.years, SMOOTHING[0])], values)
        values = refined(
            solve,
            self._constraint,
            self.years,
            values,
            0 if self.product else SMOOTHING[1],
            SETTLED_OPTIMUM,
        )
        values = self.scaled(np.where(values < lowest + 1e-6 * size, lowest, values), lowest, upper)
        allowed = [one for one in known if np.all((one >= lowest) & (one <= upper))]
        return min([values, *allowed], key=lambda one: np.nan_to_num(total(cost, one), nan=np.inf))

    def _constraint_at(self, values: Floats) -> float:
        return sum(one(values[own], self.years)[0] for one, own in self._constraint)
