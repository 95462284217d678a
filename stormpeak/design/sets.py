"""A set of design values, and what it really achieves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.arrays import Floats
from stormpeak.design.cost import CostFunction, total
from stormpeak.design.hazard import GAMMA, Hazard, pooled
from stormpeak.design.problem import DesignProblem
from stormpeak.display import Shown
from stormpeak.models.return_levels import solve_levels
from stormpeak.storms.sectors import Sectors

INTERVAL_DRAWS = 1000
INTERVAL = (0.025, 0.975)


@dataclass(frozen=True, eq=False, repr=False)
class DesignSet(Shown):
    """Design values by sector, for a `period` in years and a target `non_exceedance`.

    Attributes
    ----------
    sectors
        On `sector`: its edges `from` and `to`, its `value` in metres, and that value's own
        `non_exceedance`. A value that would lie below the threshold, or in a sector that no storm
        reaches, is missing; `at_most` then holds the threshold, which stands for it in `achieved`
        and `cost`. For a posterior, `low` and `high` are the 95% interval of the sector's return
        level that is as rare as the value.
    achieved
        The exact probability that no sector's value is exceeded in the period.
    reliability
        For a posterior: the 2.5%, 50% and 97.5% points of that probability over the draws.
    """

    rule: str
    period: float
    non_exceedance: float
    joint: str
    sectors: xr.Dataset
    achieved: float
    cost: float
    reliability: tuple[float, ...] | None

    def _shown(self) -> tuple[str, pd.DataFrame]:
        frame = self.sectors.drop_vars(["from", "to"]).to_dataframe().dropna(axis=1, how="all")
        outcome = f"achieves {self.achieved:.3f}, costs {self.cost:.3f}"
        return f"{self.rule}, {self.period:g} years: {outcome}", frame

    @property
    def values(self) -> Floats:
        """The design value of each sector, in metres."""
        return self.sectors["value"].values

    @property
    def achieved_period(self) -> float:
        """The return period of a single value that would be exceeded as often as the set is."""
        with np.errstate(divide="ignore"):
            return float(self.period / np.abs(np.log(self.achieved)))


def assessed(
    rule: str, values: Floats, problem: DesignProblem, arcs: Sectors, cost: CostFunction
) -> DesignSet:
    """Work out what some values achieve."""
    years, floor = problem.years, problem.joint.floor
    known = (values > floor) | ((rule == "given") & (values == floor))
    usable = bool(known.any() and np.isfinite(values).all())
    hazards, achieved, reliability = np.full(values.size, np.nan), np.nan, None
    low, high = np.full((2, values.size), np.nan)
    if usable:
        table = problem.joint.by_draw(values, years)[0]
        achieved = float(np.exp(-pooled(table[:, 0])))
        for index in np.flatnonzero(known):
            hazards[index] = problem.sectors[index](values[index : index + 1], years)[0]
        if problem.joint.counts == GAMMA:
            reliability = _reliability(table[:, 1], table[:, 2])
            for index in np.flatnonzero(hazards > 1e-12):
                low[index], high[index] = _level_interval(
                    problem.sectors[index], years / hazards[index]
                )
    columns = {
        "from": arcs.starts,
        "to": arcs.ends,
        "value": np.where(known, values, np.nan),
        "at_most": np.where(known, np.nan, floor),
        "non_exceedance": np.exp(-hazards),
        "low": low,
        "high": high,
    }
    sectors = xr.Dataset(
        {k: ("sector", v) for k, v in columns.items()}, {"sector": list(arcs.labels)}
    )
    for name in ("value", "at_most", "low", "high"):
        sectors[name].attrs["units"] = "m"
    joint, price = (
        "product" if problem.product else "exact",
        total(cost, values) if usable else np.nan,
    )
    return DesignSet(
        rule, years, float(np.exp(-problem.target)), joint, sectors, achieved, price, reliability
    )


def _reliability(mean: Floats, variance: Floats) -> tuple[float, ...]:
    """The storms' Gamma weights add up to nearly the one Gamma with their mean and variance."""
    spread = np.maximum(variance, 1e-300) / np.maximum(mean, 1e-150)
    expected = np.random.default_rng(0).gamma(mean / spread, spread)
    return tuple(np.quantile(np.exp(-expected), [INTERVAL[0], 0.5, INTERVAL[1]]).tolist())


def _level_interval(hazard: Hazard, period: float) -> Floats:
    levels = []
    for exposure in hazard.exposures:
        draws = exposure.draws.thinned(max(1, len(exposure.draws) * INTERVAL_DRAWS // hazard.size))
        weights = draws.storm_weights(exposure.storms.multiplicity)
        levels.append(
            solve_levels(exposure.storms, draws.coefficients, weights, np.array([period]))
        )
    ends = np.quantile(np.nan_to_num(np.concatenate(levels), nan=-1), INTERVAL)
    return np.where(ends >= hazard.floor[0], ends, np.nan)
