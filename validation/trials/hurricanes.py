"""The trials of Jonathan and Ewans (2007)."""

from typing import Any

from scipy.stats import spearmanr

import stormpeak as sp
from validation.trials.common import CONSTANT, GULF_DEPENDENCE, LEVEL, flattened, printed

THRESHOLD, YEARS, SITES, RESAMPLES = 2.5, 105, 72, 500
QUANTITIES = (LEVEL, "shape", "scale")
TABLE_2 = (THRESHOLD, -0.098, 2.68, 148, YEARS)
NOISY = sp.Climate(-0.02, 2.4, THRESHOLD, 170 / YEARS)
DEPENDENCE: dict[str, dict[str, Any]] = {
    "No dependence": {"dependence": "independent"},
    "Perfect dependence": {"dependence": "identical"},
    "GOMOS resample": GULF_DEPENDENCE,
}


def parametric(index: int) -> dict[str, float]:
    """One parametric bootstrap of Table 2's fit, with the sites taken as independent."""
    how: dict[str, Any] = {"method": "parametric", "resamples": RESAMPLES, "seed": index}
    return flattened(sp.bootstrap(printed(*TABLE_2, SITES), periods=100, **how).table, QUANTITIES)


def storm_wise(index: int, climate: sp.Climate, dependence: str) -> dict[str, float]:
    """One pooled record, with its storm-wise bootstrap."""
    storms = sp.simulate(
        climate, years=YEARS, sites=SITES, fixed_count=True, seed=index, **DEPENDENCE[dependence]
    )
    estimate = sp.fit(CONSTANT, storms.above(THRESHOLD))
    table = sp.bootstrap(estimate, periods=100, resamples=RESAMPLES, seed=index).table
    return flattened(table, QUANTITIES, ("low", "high", "critical_low", "critical_high"))


def _noisy(index: int, size: int, sites: int, noise: float) -> Any:
    how: dict[str, Any] = {"dependence": "noise", "strength": noise, "fixed_count": True}
    return sp.simulate(NOISY, years=size / NOISY.rate, sites=sites, seed=index, **how)


def averaging(index: int, size: int, sites: int, noise: float) -> dict[str, float]:
    """One fit to storms that are the same at every site, but for normal noise."""
    estimate = sp.fit(CONSTANT, _noisy(index, size, sites, noise).above(THRESHOLD))
    level = estimate.return_level(100).item()
    return {LEVEL: level, "shape": estimate.shape, "scale": estimate.scale}


def correlation(index: int, noise: float) -> dict[str, float]:
    """The rank correlation of two such sites."""
    return {"correlation": spearmanr(_noisy(index, 1000, 2, noise).hs).statistic}
