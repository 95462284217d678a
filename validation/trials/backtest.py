"""Fit some years of a real record, and count what its other years exceed."""

from typing import Any

import numpy as np
from scipy.optimize import minimize

import stormpeak as sp
from validation.real import LONG_RECORDS, long_record
from validation.trials.mix import CEILING, DEFAULT, Peaks, StudentT

CHANCES = (0.1, 0.01, 0.001)
YEARS_FITTED, MOST_FOLDS = 10, 5
QUICK: dict[str, Any] = {"resamples": 0, "draws": 500, "chains": 2, "cores": 1}


def folds(name: str) -> int:
    """Into how many sets of interleaved years a record is split."""
    return int(
        np.clip(round(sp.find_storms(long_record(name)).years / YEARS_FITTED), 2, MOST_FOLDS)
    )


def split(name: str, fold: int) -> tuple[Any, Any]:
    """The storms of one fold's years, and those of the others. A year starts in July.

    Undated peaks are dealt out in the order of their file.
    """
    record, count = long_record(name), folds(name)
    whole, data = sp.find_storms(record), record.data
    if "time" not in data.variables:
        year = np.arange(len(whole))
    else:
        year = (data["time"].values.ravel().astype("datetime64[M]").astype(int) - 6) // 12
    parts = []
    for kept in (year % count == fold, year % count != fold):
        if whole.tracks is not None:
            parts.append(sp.find_storms(data.isel(time=kept), level=whole.level))
            continue
        share = np.unique(year[kept]).size / np.unique(year).size
        further = {k: data[k].values[kept] for k in ("direction", "time") if k in data}
        parts.append(sp.Storms.from_peaks(whole.hs[kept], years=share * whole.years, **further))
    return parts[0], parts[1]


def trial(fold: int, name: str, single: bool) -> dict[str, float]:
    """For each annual chance: the storms of the other years above its height, and the expected."""
    fitted, others = split(name, fold)
    design = sp.DesignOptions(tuple(1 / np.array(CHANCES)), sp.Sectors.like(1), rules=("omni",))
    study = sp.run_study(fitted, single_threshold=single, design=design, seed=fold, **QUICK)
    row = {"fitted": fitted.years, "others": others.years}
    for chance, height in zip(
        CHANCES, study.return_levels["annual_chance_height"].values, strict=True
    ):
        row[f"seen {chance:g}"] = np.sum(others.hs > height)
        row[f"expected {chance:g}"] = -np.log1p(-chance) * others.years
    row["rank"] = sp.maximum(study.posterior, years=others.years).cdf(np.nanmax(others.hs))
    return row


def whole_record(index: int, single: bool) -> dict[str, float]:
    """The headline values of one whole record."""
    storms = sp.find_storms(long_record(list(LONG_RECORDS)[index]))
    design = sp.DesignOptions((100, 10000), sp.Sectors.like(1), rules=("omni",))
    study = sp.run_study(storms, single_threshold=single, design=design, resamples=0, cores=1)
    level, upper = study.return_levels.isel(period=0), study.design.maxima["quantile"].values[:, -1]
    return {end: level[end].item() for end in ("median", "low", "high")} | {
        "years": storms.years,
        "largest": np.nanmax(storms.hs),
        "upper": upper[0],
        "far": study.return_levels["annual_chance_height"].values[1],
        "leans": "leans-on-ceiling" in [warning.code for warning in study.warnings],
    }


def learned_prior(index: int) -> dict[str, float]:
    """The shape prior, a t with 2 degrees of freedom, that makes the real records most likely.

    Index 0 is for heights, and 1 for their squares. Each record counts once over its rungs.
    """
    grids = []
    for name in LONG_RECORDS:
        storms = sp.find_storms(long_record(name))
        peaks = Peaks(storms.hs[:, 0], storms.years)
        ladder = DEFAULT.ladder(len(storms))[1:]
        grids += [peaks.grid(peaks.threshold(count), index + 1, CEILING) for count, *_ in ladder]

    def cost(point: np.ndarray) -> float:
        prior = StudentT(2, point[0], np.exp(point[1]))
        return -sum(grid.log_evidence(prior) for grid in grids)

    centre, log_width = minimize(cost, [0, np.log(0.1)], method="Nelder-Mead", tol=1e-2).x
    return {"centre": centre, "width": np.exp(log_width)}
