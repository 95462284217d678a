"""What several studies' trials share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

import stormpeak as sp

CONSTANT = sp.Model(link="identity")
LEVEL = "return_level 100"


def printed(
    threshold: float, shape: float, scale: float, count: float, years: float, sites: int = 1
) -> Any:
    """The constant fit that a paper prints, with `count` peaks at a site on average.

    The peaks are stand-ins just above the threshold. Only their number enters the return levels,
    the expected information and the parametric bootstrap.
    """
    heights = np.full(int(np.ceil(count)) * sites, threshold - 1.0)
    total = round(count * sites)
    heights[:total] = threshold + np.linspace(0.01, 1, total) ** 2
    peaks = sp.Storms.from_peaks(heights.reshape(-1, sites), years=years).above(threshold)
    return sp.fit(CONSTANT, peaks).with_coefficients([shape, scale])


def flattened(
    table: xr.Dataset, quantities: Sequence[str], columns: Sequence[str] = ("low", "high")
) -> dict[str, float]:
    """Estimates under each quantity's name, and other columns as "shape low" and the like."""
    frame = table.to_dataframe()
    return {
        name if column == "estimate" else f"{name} {column}": frame.loc[name, column]
        for name in quantities
        for column in ("estimate", *columns)
    }


def exceeded(climate: Any, height: float, years: float = 100) -> float:
    """The true probability that a height is exceeded in some years."""
    return float(-np.expm1(-years * climate.exceedance_rate(height)))


def neighbour_correlation(sites: int, mean_rank_correlation: float) -> float:
    """The `strength` of "distance" dependence that gives a grid this mean rank correlation."""
    apart = pdist(np.column_stack(np.divmod(np.arange(sites), np.ceil(np.sqrt(sites)))))
    return brentq(
        lambda strength: (
            (6 / np.pi * np.arcsin(strength**apart / 2)).mean() - mean_rank_correlation
        ),
        0,
        1,
    )


# Jonathan and Ewans (2007) give the mean rank correlation of their 72 sites.
GULF_DEPENDENCE: dict[str, Any] = {
    "dependence": "distance",
    "strength": neighbour_correlation(72, 0.886),
}
