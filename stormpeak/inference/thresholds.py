"""Choose the threshold from the data."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.display import Shown
from stormpeak.inference.discrepancy import discrepancy, rounding_step, unrounded
from stormpeak.inference.frequentist.estimate import fit
from stormpeak.inference.threshold_curves import ThresholdFamily
from stormpeak.messages import InputError
from stormpeak.models.model import Model
from stormpeak.models.terms import BySector, Fourier, Term
from stormpeak.records.exceedances import Exceedances, threshold_text
from stormpeak.records.sectors import Sectors
from stormpeak.records.storms import Storms
from stormpeak.records.threshold import Threshold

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
    storms: Storms, *, varying: Term | Literal["auto"] | None = "auto"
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
    storms: Storms,
    threshold: Threshold | None,
    largest: int | None,
    varying: Term | Literal["auto"] | None,
    model: Model | None = None,
) -> ThresholdChoice:
    """The threshold as the options ask for it, for a fixed model or for any."""
    if varying == "auto" and model is not None and model.size == 2:
        varying = None  # One scale cannot serve thresholds of different heights.
    asked = [threshold is not None, largest is not None, isinstance(varying, Fourier | BySector)]
    if sum(asked) > 1:
        raise InputError("Give only one of --threshold, --largest and --threshold-by.")
    if threshold is not None:
        return ThresholdChoice(storms.above(threshold), "as given.")
    if largest is not None:
        return ThresholdChoice(storms.largest(largest), f"set by the largest {largest} peaks.")
    return choose_threshold(storms, varying=varying)


def candidate_peaks(family: ThresholdFamily, fewest: int) -> dict[float, Exceedances]:
    """By share below: the different candidates that leave this many peaks at a site."""
    found: dict[Threshold, tuple[float, Exceedances]] = {}
    for share in SHARES_BELOW:
        try:
            peaks = family.storms.above(family.at(share))
        except InputError:
            if not found:
                raise
            break
        if found and len(peaks) < fewest * family.storms.sites:
            break
        found.setdefault(peaks.threshold, (round(float(share), 2), peaks))
    return dict(found.values())


def _best(family: ThresholdFamily) -> ThresholdChoice:
    found = candidate_peaks(family, FEWEST_CANDIDATE_PEAKS)
    step = rounding_step(family.storms)
    distances = [
        discrepancy(peaks, unrounded(peaks, step) / _scale_pattern(peaks, family.varying))
        for peaks in found.values()
    ]
    columns = {
        "threshold": [peaks.thresholds.mean() for peaks in found.values()],
        "exceedances": [len(peaks) for peaks in found.values()],
        "discrepancy": distances,
    }
    table = xr.Dataset(
        {name: ("share_below", values) for name, values in columns.items()},
        {"share_below": list(found)},
    )
    reason = (
        f"chosen from {len(found)} candidates by the least expected quantile discrepancy."
        if len(found) > 1
        else "the lowest possible, as there are too few storms to choose among several."
    )
    best = list(found.values())[int(np.argmin(distances))]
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
        np.bincount(own + 1, minlength=len(COMPASS) + 1)[1:] / storms.sites
        for own in (sector[storms.hs > lowest], peaks.take(sector))
    )
    return [COMPASS.labels[i] for i in np.flatnonzero((had >= MANY_STORMS) & (kept <= HARDLY_ANY))]
