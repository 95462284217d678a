"""The fits that the papers compare against: each sector alone, and a Weibull tail."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import softmax

from stormpeak.inference.frequentist.estimate import fit
from stormpeak.messages import InputError
from stormpeak.models.model import Model
from stormpeak.models.return_levels import DEFAULT_PERIODS, checked_periods
from stormpeak.records.exceedances import FEWEST_STORMS, Exceedances
from stormpeak.records.sectors import Sectors, SectorsLike
from stormpeak.records.threshold import VaryingThreshold


def fit_subsets(peaks: Exceedances, group: np.ndarray, labels: ArrayLike, dim: str) -> xr.Dataset:
    """The constant model fitted to each group of the peaks alone."""
    rows = []
    for index in range(np.size(labels)):
        own = Exceedances(peaks.storms, peaks.threshold, peaks.storm[group == index], peaks.site[group == index])
        row = {"exceedances": len(own), "status": "too-few"} | dict.fromkeys(("shape", "scale", "shape_error", "scale_error", "log_likelihood"), np.nan)
        if len(own) and own.storm_count >= FEWEST_STORMS:
            estimate = fit(Model(link="identity"), own)
            pooled = len(own) > own.storm_count
            errors = np.sqrt(np.diag(estimate.covariance("sandwich" if pooled else "expected")))
            row |= {"status": estimate.status, "shape": estimate.shape, "scale": estimate.scale}
            row |= {"shape_error": errors[0], "scale_error": errors[1], "log_likelihood": estimate.log_likelihood}
        rows.append(row)
    return xr.Dataset({name: (dim, [row[name] for row in rows]) for name in rows[0]}, {dim: labels})


def fit_sectors(peaks: Exceedances, sectors: SectorsLike = 8) -> xr.Dataset:
    """The constant model fitted to the peaks of each sector alone.

    On `sector`: `exceedances`, `shape`, `scale`, their errors, `log_likelihood` and `status`,
    which is an `Estimate`'s or "too-few". To predict from such fits, use a `BySector` model.
    """
    arcs = Sectors.like(sectors)
    return fit_subsets(peaks, arcs.index(peaks.covariate(arcs.of)), list(arcs.labels), "sector")


@dataclass(frozen=True)
class WeibullFit:
    """Excesses with survival `exp(-(excess / scale) ** shape)`, at a yearly `rate`."""

    shape: float
    scale: float
    threshold: float
    rate: float
    log_likelihood: float

    def return_level(self, periods: ArrayLike = DEFAULT_PERIODS) -> xr.DataArray:
        """The height exceeded once in each period on average; missing if below the threshold."""
        years = checked_periods(periods)
        depth = np.where(self.rate * years >= 1, np.log(self.rate * years), np.nan)
        levels = self.threshold + self.scale * depth ** (1 / self.shape)
        return xr.DataArray(levels, {"period": years}, name="return_level", attrs={"units": "m"})


def fit_weibull(peaks: Exceedances) -> WeibullFit:
    """A Weibull distribution fitted to the excesses by maximum likelihood."""
    if isinstance(peaks.threshold, VaryingThreshold):
        raise InputError("The Weibull fit needs one threshold: give --threshold-by none.")
    logs = np.log(peaks.excess)
    shape = brentq(lambda k: softmax(k * logs) @ logs - logs.mean() - 1 / k, 1e-3, 1e7)
    log_scale = logs.max() + np.log(np.mean(np.exp(shape * (logs - logs.max())))) / shape
    likelihood = np.sum(np.log(shape) + shape * (logs - log_scale) - logs - 1)
    return WeibullFit(shape, float(np.exp(log_scale)), peaks.threshold, float(peaks.rate.sum()), float(likelihood))
