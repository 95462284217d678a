"""The peak period that goes with a design value."""

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.storms.exceedances import FEWEST_STORMS, Exceedances
from stormpeak.storms.sectors import Sectors

PERIOD_POINTS = {"tp": 0.5, "tp_low": 0.05, "tp_high": 0.95}


def peak_periods(peaks: Exceedances, sectors: Sectors, values: Floats) -> dict[str, Floats]:
    """The median peak period, and its 5% and 95% points, at each sector's Hs; none without periods.

    The period follows a power of Hs, fitted to the peaks and held between a constant period and a
    constant steepness. Its level and scatter are the sector's own where that has enough storms.
    """
    if "tp" not in peaks.storms.peaks or peaks.storms.variable != "hs":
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
