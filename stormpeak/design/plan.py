"""A whole design study: the maxima and the design sets for every period asked for."""

from __future__ import annotations

import os
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from stormpeak.design import extras
from stormpeak.design.cost import PowerCost, by_sector
from stormpeak.design.largest_wave import largest_wave
from stormpeak.design.maximum import JOINTS, PROBABILITIES, RETURN_VALUE, RULES, Maximum, maximum
from stormpeak.design.sets import DesignSet
from stormpeak.display import Shown
from stormpeak.messages import InputError, Notice, Progress, merged, require_choice, silent
from stormpeak.models.draws import WHOLE_CIRCLE, Fitted
from stormpeak.models.return_levels import DEFAULT_PERIODS, HEADLINE_PERIOD, checked_periods
from stormpeak.records.exceedances import Exceedances
from stormpeak.records.sectors import Sectors, SectorsLike

# A sector is thinly known with fewer than this many storms of at least this influence on it.
FEW_STRONG, STRONG = 5, 0.8


@dataclass(frozen=True)
class DesignOptions:
    """What a design study works out. See `Maximum.design` for the rules, costs and bounds.

    `sectors` may be a count or edges. `given` is a set of your own to assess. `turn` repeats the
    sets with the edges moved that many degrees each way, and `days` adds an `operation`.
    """

    periods: tuple[float, ...] = DEFAULT_PERIODS
    sectors: Sectors = field(default_factory=lambda: Sectors.like(8))
    non_exceedance: float = RETURN_VALUE
    joint: str = "exact"
    rules: tuple[str, ...] = RULES[:3]
    counts: str = "poisson"
    cost_weights: tuple[float, ...] = (1.0,)
    cost_exponent: float = 2.0
    lower: tuple[float, ...] = (0.0,)
    upper: tuple[float, ...] = (np.inf,)
    given: tuple[float, ...] | None = None
    turn: float | None = None
    days: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "periods", tuple(checked_periods(self.periods).tolist()))
        object.__setattr__(self, "sectors", Sectors.like(self.sectors))
        require_choice("--joint", self.joint, JOINTS)
        for rule in self.rules:
            require_choice("A design rule", rule, RULES)
        if not 0 < self.non_exceedance < 1:
            raise InputError(f"--non-exceedance lies between 0 and 1; got {self.non_exceedance}.")
        if self.turn is not None and not 0 < self.turn < 180:
            raise InputError(f"--turn takes degrees between 0 and 180; got {self.turn}.")
        self.cost(np.ones(len(self.sectors)))
        for name in ("lower", "upper", "given"):
            by_sector(
                0 if getattr(self, name) is None else getattr(self, name),
                len(self.sectors),
                f"{name} values",
            )

    def omnidirectional(self) -> DesignOptions:
        """The same for one sector, without the options that go by sector."""
        target, rules = self.non_exceedance, self.rules
        return DesignOptions(self.periods, WHOLE_CIRCLE, target, self.joint, rules, self.counts)

    @property
    def cost(self) -> PowerCost:
        """The cost of a set."""
        return PowerCost(self.cost_weights, self.cost_exponent)

    @property
    def headline(self) -> float:
        """The period that short outputs show: 100 years, or the nearest to it."""
        return min(self.periods, key=lambda period: abs(np.log(period / HEADLINE_PERIOD)))


def design_options(
    base: DesignOptions | None, periods: ArrayLike | None, sectors: SectorsLike | None
) -> DesignOptions:
    """Some options, or the defaults, with these periods and sectors where they are given."""
    given: dict[str, Any] = {"periods": periods, "sectors": sectors}
    return replace(base or DesignOptions(), **{k: v for k, v in given.items() if v is not None})


@dataclass(frozen=True, eq=False, repr=False)
class DesignValues(Shown):
    """The results of `design_values`.

    Attributes
    ----------
    estimator, variable
        How the numbers were estimated, and of what.
    maxima, waves
        On `period`: the omnidirectional `mode` and the `quantile` at each `probability`, of the
        maximum and, for storm severities, of the largest single wave.
    sets
        For each period and rule. Where the record has periods, their `sectors` also hold the peak
        period `tp`, from `tp_low` to `tp_high`.
    own
        At the headline period, each sector's own value: a warning of how little that set achieves.
    turned
        At the headline period, the sets with the edges turned back, and then forward.
    """

    options: DesignOptions
    estimator: str
    variable: str
    maxima: xr.Dataset
    sets: tuple[DesignSet, ...]
    own: DesignSet
    endpoint: dict[str, float]
    turned: tuple[DesignSet, ...]
    operation: xr.Dataset | None
    waves: xr.Dataset | None
    warnings: tuple[Notice, ...]

    def _shown(self) -> tuple[str, pd.DataFrame]:
        rows = {(one.period, one.rule): [*one.values, one.achieved] for one in self.sets}
        frame = pd.DataFrame(rows, [*self.options.sectors.labels, "achieved"]).T
        return f"Design values (m), {self.estimator}", frame.rename_axis(["period", "rule"])

    def at(self, period: float) -> tuple[DesignSet, ...]:
        """The sets of one period."""
        return tuple(one for one in self.sets if one.period == period)


def design_values(
    fitted: Fitted,
    options: DesignOptions | None = None,
    *,
    cores: int | None = None,
    progress: Progress = silent,
) -> DesignValues:
    """The maxima and design sets of a posterior, a mix or a maximum likelihood fit.

    The periods run on up to `cores` threads; the numbers do not depend on how many.
    """
    options, notices = options or DesignOptions(), []
    peaks = fitted.parts[0].basis.peaks
    if options.sectors.of == "direction" and len(options.sectors) > 1 and not peaks.directed.any():
        options = options.omnidirectional()
        message = "The storms have no directions, so all the results are omnidirectional."
        notices.append(Notice("no-directions", message))
    whole = maximum(fitted, sectors=options.sectors, counts=options.counts)
    sets: list[DesignSet] = []
    severity = "log_waves" in peaks.storms.peaks
    progress("Design values", 0, len(options.periods))
    with ThreadPoolExecutor(cores or os.cpu_count()) as threads:
        each = threads.map(lambda years: _sets(whole.over(years), options, peaks), options.periods)
        maxima = _table(whole, options, threads)
        waves = _table(largest_wave(fitted), options, threads) if severity else None
        for done, found in enumerate(each, 1):
            sets += found
            progress("Design values", done, len(options.periods))
    turned: list[DesignSet] = []
    for degrees in () if options.turn is None else (-options.turn, options.turn):
        moved = maximum(
            fitted,
            years=options.headline,
            sectors=options.sectors.turned(degrees),
            counts=options.counts,
        )
        turned += _sets(moved, options, peaks)
    operation = (
        None
        if options.days is None
        else extras.operation(fitted, days=options.days, seasons=options.sectors).to_dataset()
    )
    own = whole.over(options.headline).design(
        "own", non_exceedance=options.non_exceedance, cost=options.cost
    )
    notices += _gaps(
        whole, sets, peaks, [table for table in (maxima, operation, waves) if table is not None]
    )
    return DesignValues(
        options,
        "maximum likelihood plug-in" if fitted.parts[0].seed is None else "posterior predictive",
        peaks.storms.peaks["hs"].attrs["long_name"],
        maxima,
        tuple(sets),
        own,
        extras.endpoint(fitted),
        tuple(turned),
        operation,
        waves,
        merged(fitted.warnings, notices),
    )


def _sets(distribution: Maximum, options: DesignOptions, peaks: Exceedances) -> list[DesignSet]:
    target, cost = options.non_exceedance, options.cost
    sets = [
        distribution.design(
            rule,
            non_exceedance=target,
            joint=options.joint,
            cost=cost,
            lower=options.lower,
            upper=options.upper,
        )
        for rule in options.rules
    ]
    if options.given is not None:
        sets.append(distribution.assess(options.given, non_exceedance=target, cost=cost))
    periods = [extras.peak_periods(peaks, distribution.sectors, one.values) for one in sets]
    return [
        replace(
            one,
            sectors=one.sectors.assign({k: ("sector", v, {"units": "s"}) for k, v in own.items()}),
        )
        for one, own in zip(sets, periods, strict=True)
    ]


def _table(whole: Maximum, options: DesignOptions, threads: Executor) -> xr.Dataset:
    each = [whole.over(period) for period in options.periods]
    modes = threads.map(Maximum.mode, each)
    quantiles = threads.map(lambda one: one.quantile(PROBABILITIES), each)
    return xr.Dataset(
        {
            "mode": ("period", list(modes), {"units": "m"}),
            "quantile": (
                ("period", "probability"),
                list(quantiles),
                {"units": "m"},
            ),
        },
        {"period": list(options.periods), "probability": list(PROBABILITIES)},
    )


def _gaps(
    whole: Maximum, sets: list[DesignSet], peaks: Exceedances, tables: list[xr.Dataset]
) -> list[Notice]:
    """Why values are missing, and what the sectors rest on."""
    labels, notices = np.array(whole.sectors.labels), []
    reached = np.array(
        [sum(e.storms.rate.size for e in one.exposures) > 0 for one in whole.hazards.each]
    )
    if not reached.all():
        message = (
            f"No storm above the threshold reaches sector {', '.join(labels[~reached])}, so it "
            "has no value of its own. The threshold is an upper bound as far as this record "
            "shows."
        )
        notices.append(Notice("empty-sector", message))
    strong = [
        max(
            np.unique(e.storms.cluster[e.storms.influence[:, 0] >= STRONG]).size
            for e in one.exposures
        )
        for one in whole.hazards.each
    ]
    thin = reached & (np.array(strong) < FEW_STRONG)
    if thin.any():
        message = (
            f"Fewer than {FEW_STRONG} storms above the threshold come near their peak in sector "
            f"{', '.join(labels[thin])}. Values there assume that future storms keep to this "
            "record's tracks, and may be far too low. Use wider sectors, or set a floor with "
            "--lower."
        )
        notices.append(Notice("thin-sector", message))
    low = sorted({one.period for one in sets if np.isnan(one.values[reached]).any()})
    if low or any(table.to_dataarray().isnull().any() for table in tables):
        where = (
            f" in design sets for {', '.join(f'{period:g}' for period in low)} years" if low else ""
        )
        message = (
            f"Some values{where} would lie below the threshold, where the model says nothing, and "
            "are missing. In a design set the threshold stands in for them, as an upper bound."
        )
        notices.append(Notice("below-threshold", message))
    if whole.sectors.of == "direction" and labels.size > 1 and not peaks.directed.all():
        message = (
            f"{np.sum(~peaks.directed)} of {len(peaks)} peaks above the threshold have no "
            f"direction (the largest is {peaks.hs[~peaks.directed].max():.4g} m). The sector "
            "values take them to come from the same directions as the others."
        )
        notices.append(Notice("directions-missing", message))
    return notices
