"""Choose the threshold from the data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.display import Shown
from stormpeak.inference.frequentist.estimate import fit
from stormpeak.inference.thresholds.curves import ThresholdFamily
from stormpeak.inference.thresholds.discrepancy import discrepancy, rounding_step, unrounded
from stormpeak.messages import InputError
from stormpeak.models.model import Model
from stormpeak.models.terms import Fourier, Term
from stormpeak.spelling import option
from stormpeak.storms.exceedances import Exceedances, above, threshold_text
from stormpeak.storms.exceedances import largest as largest_peaks
from stormpeak.storms.sectors import Sectors
from stormpeak.storms.table import StormTable
from stormpeak.storms.threshold import Threshold

SHARES_BELOW = (*np.arange(0, 0.951, 0.05), 0.96, 0.97, 0.98, 0.99)
# The rule is erratic on fewer peaks than this at a site, so it uses fewer only when it must.
FEWEST_CANDIDATE_PEAKS = 50
# One threshold starves a compass sector that has many storms but keeps hardly any.
COMPASS = Sectors.like(8)
MANY_STORMS = 20
HARDLY_ANY = 3
MOST_UNDIRECTED = 0.1
DEFAULT_CURVE = Fourier(2)


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdChoice(Shown):
    """The peaks above the chosen threshold, and why it was chosen.

    `candidates` is on `share_below`, and holds each candidate's mean `threshold`, its
    `exceedances` and its `discrepancy` in metres. It is None for a threshold that was given.
    """

    peaks: Exceedances
    reason: str
    candidates: xr.Dataset | None = None
    varying: Term | None = None

    @property
    def threshold(self) -> Threshold:
        """In metres, or a `VaryingThreshold`."""
        return self.peaks.threshold

    def _shown(self) -> tuple[str, pd.DataFrame]:
        alone = pd.DataFrame({"exceedances": [len(self.peaks)]})
        return str(self), alone if self.candidates is None else self.candidates.to_dataframe()

    def __str__(self) -> str:
        return f"Threshold {threshold_text(self.threshold)}, {self.reason}"


def choose_threshold(
    storms: StormTable, *, varying: Term | Literal["auto"] | None = "auto"
) -> ThresholdChoice:
    """The threshold of least expected quantile discrepancy (Murphy, Tawn and Varty 2025).

    The candidates are quantiles of the storm peaks, each halfway between two recorded values.
    `varying` makes them follow direction or season: `Fourier` by smooth quantile regression,
    `BySector` by sector. None keeps them constant. "auto" keeps them constant unless that would
    leave a sector without data although the record has storms there.
    """
    if varying != "auto":
        return _best(ThresholdFamily(storms, varying))
    constant = _best(ThresholdFamily(storms))
    starved = _starved_sectors(constant.peaks)
    if not starved:
        return constant
    smooth = _best(ThresholdFamily(storms, DEFAULT_CURVE))
    if len(_starved_sectors(smooth.peaks)) >= len(starved):
        return constant
    why = (
        f" It follows direction because one threshold ({threshold_text(constant.threshold)}) "
        f"would leave {', '.join(starved)} degrees with hardly any of their storms."
    )
    return replace(smooth, reason=smooth.reason + why)


def given_or_chosen(
    storms: StormTable,
    threshold: Threshold | None,
    largest: int | None,
    varying: Term | Literal["auto"] | None,
    model: Model | None = None,
) -> ThresholdChoice:
    """The threshold as the options ask for it, for a fixed model or for any."""
    if varying == "auto" and model is not None and model.is_constant:
        varying = None  # One scale cannot serve thresholds of different heights.
    asked = [threshold is not None, largest is not None, varying not in ("auto", None)]
    if sum(asked) > 1:
        raise InputError(
            f"Give only one of {option('--threshold')}, {option('--largest')} and "
            f"{option('--threshold-by')}."
        )
    if threshold is not None:
        return ThresholdChoice(above(storms, threshold), "as given.")
    if largest is not None:
        return ThresholdChoice(
            largest_peaks(storms, largest), f"set by the largest {largest} peaks."
        )
    return choose_threshold(storms, varying=varying)


def candidate_peaks(family: ThresholdFamily, fewest: int) -> dict[float, Exceedances]:
    """By share below: the different candidates that leave this many peaks at a site."""
    by_threshold: dict[Threshold, tuple[float, Exceedances]] = {}
    for share in SHARES_BELOW:
        try:
            peaks = above(family.storms, family.at(share))
        except InputError:
            if not by_threshold:
                raise
            break
        if by_threshold and len(peaks) < fewest * family.storms.sites:
            break
        by_threshold.setdefault(peaks.threshold, (round(float(share), 2), peaks))
    return dict(by_threshold.values())


def _best(family: ThresholdFamily) -> ThresholdChoice:
    by_share = candidate_peaks(family, FEWEST_CANDIDATE_PEAKS)
    step = rounding_step(family.storms)
    distances = [
        discrepancy(peaks, unrounded(peaks, step) / _scale_pattern(peaks, family.varying))
        for peaks in by_share.values()
    ]
    columns = {
        "threshold": [peaks.thresholds.mean() for peaks in by_share.values()],
        "exceedances": [len(peaks) for peaks in by_share.values()],
        "discrepancy": distances,
    }
    table = xr.Dataset(
        {name: ("share_below", values) for name, values in columns.items()},
        {"share_below": list(by_share)},
    )
    reason = (
        f"chosen from {len(by_share)} candidates by the least expected quantile discrepancy."
        if len(by_share) > 1
        else "the lowest possible, as there are too few storms to choose among several."
    )
    best = list(by_share.values())[int(np.argmin(distances))]
    return ThresholdChoice(best, reason, table, family.varying)


def _scale_pattern(peaks: Exceedances, varying: Term | None) -> np.ndarray | float:
    """Each peak's scale over the mean scale, where the threshold's covariate moves it too."""
    if varying is None:
        return 1.0
    try:
        estimate = fit(Model(scale=varying), peaks)
    except InputError:
        return 1.0
    scale = estimate.basis.fitted.parameters(estimate.coefficients)[1]
    return scale / scale.mean() if np.all(np.isfinite(scale)) else 1.0


def _starved_sectors(peaks: Exceedances) -> list[str]:
    storms = peaks.storms
    if np.mean(~peaks.directed) > MOST_UNDIRECTED:
        return []
    sector = COMPASS.index(storms.covariate("direction"))
    lowest = -np.inf if storms.level is None else storms.level
    had, kept = (
        np.bincount(sectors + 1, minlength=len(COMPASS) + 1)[1:] / storms.sites
        for sectors in (sector[storms.hs > lowest], peaks.take(sector))
    )
    return [COMPASS.labels[i] for i in np.flatnonzero((had >= MANY_STORMS) & (kept <= HARDLY_ANY))]
