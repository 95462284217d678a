"""A whole design study: the maxima and the design sets for every period asked for."""

from __future__ import annotations

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.arrays import Floats
from stormpeak.design.endpoint import endpoint
from stormpeak.design.gaps import gap_warnings
from stormpeak.design.largest_wave import largest_wave
from stormpeak.design.maximum import PROBABILITIES, Maximum, maximum
from stormpeak.design.operation import operation
from stormpeak.design.options import DesignOptions
from stormpeak.design.peak_periods import peak_periods
from stormpeak.design.sets import DesignSet
from stormpeak.display import Shown
from stormpeak.machine import usable_cores
from stormpeak.messages import Notice, Progress, merged, silent
from stormpeak.models.draws import Fitted
from stormpeak.spelling import FLAGS
from stormpeak.storms.ceiling import impossible_heights
from stormpeak.storms.exceedances import Exceedances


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
    ceiling
        The height that the fit lets no storm pass, if there is one.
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
    ceiling: float | None

    def _shown(self) -> tuple[str, pd.DataFrame]:
        rows = {
            (design_set.period, design_set.rule): [*design_set.values, design_set.achieved]
            for design_set in self.sets
        }
        frame = pd.DataFrame(rows, [*self.options.sectors.labels, "achieved"]).T
        return f"Design values (m), {self.estimator}", frame.rename_axis(["period", "rule"])

    def at(self, period: float) -> tuple[DesignSet, ...]:
        """The sets of one period."""
        return tuple(design_set for design_set in self.sets if design_set.period == period)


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
    peaks = fitted.parts[0].basis.peaks
    options, notices = _possible(options or DesignOptions(), peaks)
    whole = maximum(fitted, sectors=options.sectors, counts=options.counts)
    sets: list[DesignSet] = []
    severity = peaks.storms.variable == "severity"
    progress("Design values", 0, len(options.periods))
    with ThreadPoolExecutor(
        cores or usable_cores(), "design", FLAGS.set, (FLAGS.get(),)
    ) as threads:
        each = threads.map(lambda years: _sets(whole.over(years), options), options.periods)
        maxima = _table(whole, options, threads)
        waves = _table(largest_wave(fitted), options, threads) if severity else None
        for done, period_sets in enumerate(each, 1):
            sets += period_sets
            progress("Design values", done, len(options.periods))
    turned: list[DesignSet] = []
    for degrees in () if options.turn is None else (-options.turn, options.turn):
        moved = maximum(
            fitted,
            years=options.headline,
            sectors=options.sectors.turned(degrees),
            counts=options.counts,
        )
        turned += _sets(moved, options)
    limited = (
        None
        if options.days is None
        else operation(fitted, days=options.days, seasons=options.sectors).to_dataset()
    )
    each_alone = whole.over(options.headline).design(
        "own", cost=options.cost, **options.target(options.headline)
    )
    notices += gap_warnings(
        whole, sets, peaks, [table for table in (maxima, limited, waves) if table is not None]
    )
    ceiling = whole.hazards.omnidirectional.ceiling
    notices += _impossible(whole, maxima, sets)
    return DesignValues(
        options,
        "maximum likelihood plug-in"
        if fitted.parts[0].kind == "estimate"
        else "posterior predictive",
        peaks.storms.long_name,
        maxima,
        tuple(sets),
        each_alone,
        endpoint(fitted),
        tuple(turned),
        limited,
        waves,
        merged(fitted.warnings, notices),
        ceiling if ceiling < np.inf else None,
    )


class BriefDesign(NamedTuple):
    """What a map shows of `DesignValues`. Its maxima lack the mode."""

    options: DesignOptions
    maxima: xr.Dataset
    sets: tuple[DesignSet, ...]
    warnings: tuple[Notice, ...]


def brief_design(fitted: Fitted, options: DesignOptions) -> BriefDesign:
    """The same quantiles and design values as `design_values` gives, and no more."""
    peaks = fitted.parts[0].basis.peaks
    options, notices = _possible(options, peaks)
    whole = maximum(fitted, sectors=options.sectors, counts=options.counts)
    whole = replace(whole, hazards=replace(whole.hazards, brief=True))
    each = [whole.over(period) for period in options.periods]
    sets = [design_set for distribution in each for design_set in _sets(distribution, options)]
    maxima = _quantiles([distribution.quantile(PROBABILITIES) for distribution in each], options)
    notices += gap_warnings(whole, sets, peaks, [maxima]) + _impossible(whole, maxima, sets)
    return BriefDesign(options, maxima, tuple(sets), merged(fitted.warnings, notices))


def _possible(options: DesignOptions, peaks: Exceedances) -> tuple[DesignOptions, list[Notice]]:
    if options.sectors.of != "direction" or len(options.sectors) == 1 or peaks.directed.any():
        return options, []
    message = "The storms have no directions, so all the results are omnidirectional."
    return options.omnidirectional(), [Notice("no-directions", message)]


def _sets(distribution: Maximum, options: DesignOptions) -> list[DesignSet]:
    target, cost = options.target(distribution.years), options.cost
    sets = [
        distribution.design(
            rule,
            joint=options.joint,
            cost=cost,
            lower=options.lower,
            upper=options.upper,
            **target,
        )
        for rule in options.rules
    ]
    if options.given is not None:
        sets.append(distribution.assess(options.given, cost=cost, **target))
    if distribution.hazards.brief:
        return sets
    peaks = distribution.hazards.fitted.parts[0].basis.peaks
    periods = [peak_periods(peaks, distribution.sectors, design_set.values) for design_set in sets]
    return [
        replace(
            design_set,
            sectors=design_set.sectors.assign(
                {k: ("sector", v, {"units": "s"}) for k, v in columns.items()}
            ),
        )
        for design_set, columns in zip(sets, periods, strict=True)
    ]


def _table(whole: Maximum, options: DesignOptions, threads: Executor) -> xr.Dataset:
    each = [whole.over(period) for period in options.periods]
    modes = threads.map(Maximum.mode, each)
    quantiles = threads.map(lambda distribution: distribution.quantile(PROBABILITIES), each)
    table = _quantiles(list(quantiles), options).assign(
        mode=("period", list(modes), {"units": "m"})
    )
    return table[["mode", "quantile"]]


def _quantiles(rows: list[Floats], options: DesignOptions) -> xr.Dataset:
    coords = {"period": list(options.periods), "probability": list(PROBABILITIES)}
    return xr.Dataset({"quantile": (tuple(coords), rows, {"units": "m"})}, coords)


def _impossible(whole: Maximum, maxima: xr.Dataset, sets: list[DesignSet]) -> list[Notice]:
    if whole.hazards.omnidirectional.ceiling < np.inf:
        return []
    peaks = whole.hazards.fitted.parts[0].basis.peaks
    highest = maxima["quantile"].to_pandas().max(axis=1)
    for design_set in (design_set for design_set in sets if design_set.rule != "given"):
        period = design_set.period
        highest[period] = np.fmax.reduce([highest[period], *design_set.values])
    return [*impossible_heights(peaks.storms, highest.index, highest, "maxima or design values")]
