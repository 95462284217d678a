"""The largest value during an operation of a few days."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from stormpeak.design.maximum import maximum
from stormpeak.messages import InputError
from stormpeak.models.draws import Fitted
from stormpeak.spelling import option
from stormpeak.storms.sectors import Sectors
from stormpeak.storms.table import DAYS_PER_YEAR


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
            f"An operation must fit within each season: give {option('--seasons')}, and "
            f"{option('--days')} from 0 to {lengths.min() + 1:.0f}."
        )
    whole, chances = maximum(fitted, sectors=seasons), np.atleast_1d(probabilities)
    values = [
        whole.over(days / length).quantile(chances, index) for index, length in enumerate(lengths)
    ]
    coords = {"sector": list(seasons.labels), "probability": chances}
    return xr.DataArray(values, coords, name="operation", attrs={"units": "m", "days": days})
