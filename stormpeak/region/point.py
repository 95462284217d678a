"""What is worked out at one point of a map."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import stormpeak
from stormpeak.design.plan import DesignValues, design_values
from stormpeak.inference.frequentist.bootstrap import bootstrap
from stormpeak.inference.frequentist.estimate import fit
from stormpeak.inference.frequentist.quantities import level_name
from stormpeak.inference.sites import compare_sites
from stormpeak.inference.thresholds import given_or_chosen
from stormpeak.messages import InputError, Notice, merged
from stormpeak.models.model import Model
from stormpeak.records.exceedances import Exceedances
from stormpeak.records.finding import find_storms
from stormpeak.records.formats.rows import Reading
from stormpeak.records.severity import storm_severity
from stormpeak.records.storms import Storms
from stormpeak.region.grid import read_points, record_of
from stormpeak.report.frequentist import mle_warnings
from stormpeak.study import run_study

Values = dict[str, Any]
"""A point's results by variable, as JSON; or its `failure` alone."""


@dataclass(frozen=True)
class MapOptions:
    """All that decides a map's numbers, but its files. `study` has `run_study`'s arguments."""

    engine: str
    radius: float
    reading: Reading
    level: float | None
    separation: str
    severity: str | None
    study: Mapping[str, Any]
    version: str


def study_points(
    paths: Sequence[Path], options: MapOptions, points: pd.DataFrame, pools: Mapping[int, list[int]]
) -> dict[int, Values]:
    """A worker's task: read `points` once, and study each pool of them."""
    if options.version != stormpeak.__version__:
        raise InputError(
            f"A worker has stormpeak {stormpeak.__version__}, and this run has {options.version}."
        )
    parts, found = read_points(paths, options.reading, points), {}
    for point, pool in pools.items():
        try:
            record = record_of(parts, pool, options.reading)
            storms = find_storms(record, level=options.level, separation=options.separation)
            storms = storm_severity(storms, options.severity) if options.severity else storms
            found[point] = ENGINES[options.engine](storms, options.study)
        except Exception as error:  # One point's fault, whatever it is, must not stop the rest.
            found[point] = failure(error)
    return found


def failure(error: BaseException) -> Values:
    """The values of a point that failed."""
    return {"failure": str(error) if isinstance(error, InputError) else repr(error)}


def _posterior(storms: Storms, options: Mapping[str, Any]) -> Values:
    # The bootstrap is the other engine's, and draws its own random numbers.
    study = run_study(storms, **{**options, "resamples": 0, "cores": 1})
    levels, sampler = study.return_levels, study.posterior.diagnostics
    told = [w for w in study.warnings if not w.code.startswith(("mle-", "no-bootstrap"))]
    ends = (levels[name].values for name in ("median", "low", "high"))
    return _values(study.peaks, ends, study.design, told) | {
        "model": str(study.posterior),
        "effective_sites": study.posterior.effective_sites,
        "divergences": sampler.divergences,
        "max_rhat": sampler.max_rhat,
        "min_ess": sampler.min_ess,
    }


def _mle(storms: Storms, options: Mapping[str, Any]) -> Values:
    model, periods = options["model"] or options["common"] or Model(), options["design"].periods
    threshold, largest, varying = (options[name] for name in ("threshold", "largest", "varying"))
    peaks = given_or_chosen(storms, threshold, largest, varying, model).peaks
    estimate, intervals, seed = fit(model, peaks), None, options["seed"]
    if not estimate.has_errors:
        # On a map its numbers would pass for those of its sound neighbours.
        raise InputError(estimate.warnings[-1].message)
    ends = [estimate.return_level(periods).values, *np.full((2, len(periods)), np.nan)]
    if options["resamples"]:
        how = {"method": options["bootstrap"], "resamples": options["resamples"], "seed": seed}
        intervals = bootstrap(estimate, periods=periods, **how)
        table = intervals.table.sel(quantity=list(map(level_name, periods)))
        ends[1:] = table["low"].values, table["high"].values
    design = design_values(estimate, options["design"], cores=1)
    sites = compare_sites(peaks, seed=seed).warnings if storms.sites > 1 else ()
    told = merged(
        mle_warnings(estimate, intervals, periods), sites, storms.warnings, design.warnings
    )
    return _values(peaks, ends, design, told) | {
        "model": str(model),
        "shape": estimate.shape,
        "scale": estimate.scale,
        "failed_resamples": intervals.failed if intervals else 0,
    }


ENGINES = {"posterior": _posterior, "mle": _mle}


def _values(
    peaks: Exceedances, ends: Iterable[np.ndarray], design: DesignValues, told: Iterable[Notice]
) -> Values:
    storms, periods = peaks.storms, len(design.options.periods)
    level, low, high = (end.tolist() for end in ends)
    return {
        "return_level": level,
        "return_level_low": low,
        "return_level_high": high,
        "maximum": design.maxima["quantile"].values.tolist(),
        "design_value": np.reshape(
            [one.values for one in design.sets], (periods, -1, len(design.options.sectors))
        ).tolist(),
        "achieved": np.reshape([one.achieved for one in design.sets], (periods, -1)).tolist(),
        "threshold": float(peaks.thresholds.mean()),
        "exceedances": len(peaks),
        "storms": len(storms),
        "years": storms.years,
        "largest": float(np.nanmax(storms.hs)),
        "sites": storms.sites,
        "variable": design.variable,
        "warnings": {warning.code: warning.message for warning in told},
    }
