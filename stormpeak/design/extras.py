"""What goes with a design: peak periods, the upper endpoint, and limited operations."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from stormpeak.arrays import Floats
from stormpeak.design.maximum import maximum
from stormpeak.messages import InputError
from stormpeak.models import gpd
from stormpeak.models.draws import Fitted
from stormpeak.models.return_levels import blocks
from stormpeak.records.exceedances import FEWEST_STORMS, Exceedances
from stormpeak.records.sectors import Sectors
from stormpeak.records.storms import DAYS_PER_YEAR

PERIOD_POINTS = {"tp": 0.5, "tp_low": 0.05, "tp_high": 0.95}


def peak_periods(peaks: Exceedances, sectors: Sectors, values: Floats) -> dict[str, Floats]:
    """The median peak period, and its 5% and 95% points, at each sector's Hs; none without periods.

    The period follows a power of Hs, fitted to the peaks and held between a constant period and a
    constant steepness. Its level and scatter are the sector's own where that has enough storms.
    """
    if "tp" not in peaks.storms.peaks or "log_waves" in peaks.storms.peaks:
        return {}
    periods = peaks.covariate("tp")
    known = np.isfinite(periods)
    if np.unique(peaks.storm[known]).size < FEWEST_STORMS or np.ptp(peaks.hs[known]) == 0:
        return {}
    heights, periods = np.log(peaks.hs[known]), np.log(periods[known])
    power = np.clip(np.cov(heights, periods)[0, 1] / heights.var(ddof=1), 0, 0.5)
    level = periods - power * heights
    sector = sectors.index(peaks.covariate(sectors.of)[known]) if len(sectors) > 1 else 0 * level
    groups = [sector == index for index in range(len(sectors))]
    groups = [
        g if np.unique(peaks.storm[known][g]).size >= FEWEST_STORMS else known[known]
        for g in groups
    ]
    points = np.array([np.quantile(level[group], list(PERIOD_POINTS.values())) for group in groups])
    return dict(zip(PERIOD_POINTS, np.exp(points.T) * values**power, strict=True))


def endpoint(fitted: Fitted) -> dict[str, float]:
    """The `probability` of an upper limit in every direction, and its `low`, `median` and `high`.

    Those are the 2.5%, 50% and 97.5% points over the draws, infinite where there is no limit.
    """
    tops = []
    for part in fitted.parts:
        storms = part.omnidirectional
        for block in blocks(len(part), storms.rate.size):
            limits = gpd.endpoint(*storms.rows.parameters(part.coefficients[block]))
            tops.append((storms.thresholds + limits).max(axis=1))
    every = np.concatenate(tops)
    points = np.quantile(every, [0.025, 0.5, 0.975], method="inverted_cdf").tolist()
    return {"probability": float(np.isfinite(every).mean())} | dict(
        zip(("low", "median", "high"), points, strict=True)
    )


def operation(
    fitted: Fitted,
    *,
    days: float,
    seasons: Sectors | None = None,
    probabilities: ArrayLike = (0.5, 0.9, 0.95, 0.99),
) -> xr.DataArray:
    """The largest value during an operation of some days within each month or season.

    Its quantiles are on `(sector, probability)`, and missing where they lie below the threshold.
    """
    seasons = seasons or Sectors.months()
    lengths = DAYS_PER_YEAR * seasons.widths / 360
    if seasons.of != "season" or not 0 < days <= lengths.min() + 1:
        raise InputError(
            "An operation must fit within each season: give --seasons, and --days from 0 to "
            f"{lengths.min() + 1:.0f}."
        )
    whole, chances = maximum(fitted, sectors=seasons), np.atleast_1d(probabilities)
    values = [
        whole.over(days / length).quantile(chances, index) for index, length in enumerate(lengths)
    ]
    coords = {"sector": list(seasons.labels), "probability": chances}
    return xr.DataArray(values, coords, name="operation", attrs={"units": "m", "days": days})
