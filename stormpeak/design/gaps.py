"""Warnings of design values that are missing, or that rest on few storms."""

from __future__ import annotations

import numpy as np
import xarray as xr

from stormpeak.design.maximum import Maximum
from stormpeak.design.sets import DesignSet
from stormpeak.messages import Notice
from stormpeak.spelling import option
from stormpeak.storms.exceedances import Exceedances

# A sector is thinly known with fewer than this many storms of at least this influence on it.
FEW_STRONG, STRONG = 5, 0.8


def gap_warnings(
    whole: Maximum, sets: list[DesignSet], peaks: Exceedances, tables: list[xr.Dataset]
) -> list[Notice]:
    """Why values are missing, and what the sectors rest on."""
    labels, notices = np.array(whole.sectors.labels), []
    reached = np.array(
        [sum(e.storms.rate.size for e in hazard.exposures) > 0 for hazard in whole.hazards.each]
    )
    if not reached.all():
        message = (
            f"No storm above the threshold reaches sector {', '.join(labels[~reached])}, so it has "
            "no value of its own. A future storm may still reach it, so set a floor with "
            f"{option('--lower')}."
        )
        notices.append(Notice("empty-sector", message))
    strong = [
        max(
            np.unique(e.storms.cluster[e.storms.influence[:, 0] >= STRONG]).size
            for e in hazard.exposures
        )
        for hazard in whole.hazards.each
    ]
    thin = reached & (np.array(strong) < FEW_STRONG)
    if thin.any():
        message = (
            f"Fewer than {FEW_STRONG} storms above the threshold come near their peak in sector "
            f"{', '.join(labels[thin])}. Values there assume that future storms keep to this "
            "record's tracks, and may be far too low. Use wider sectors, or set a floor with "
            f"{option('--lower')}."
        )
        notices.append(Notice("thin-sector", message))
    low = sorted({hazard.period for hazard in sets if np.isnan(hazard.values[reached]).any()})
    if low or any(table.to_dataarray().isnull().any() for table in tables):
        where = (
            f" in design sets for {', '.join(f'{period:g}' for period in low)} years" if low else ""
        )
        message = (
            f"Some values{where} would lie below the threshold, where the model says nothing, and "
            "are missing. In a design set the threshold stands in for them."
        )
        notices.append(Notice("below-threshold", message))
    if whole.sectors.of == "direction" and labels.size > 1 and not peaks.directed.all():
        message = (
            f"{np.sum(~peaks.directed)} of {len(peaks)} peaks above the threshold have no "
            f"direction (the largest is {peaks.hs[~peaks.directed].max():.4g} m). The sector "
            "values take them to come from the same directions as the others."
        )
        notices.append(Notice("directions-missing", message))
    return notices + _without_season(whole)


def _without_season(whole: Maximum) -> list[Notice]:
    models = (part.basis.model for part in whole.hazards.fitted.parts)
    by_season = whole.sectors.of == "season" and len(whole.sectors) > 1
    if not by_season or any("season" in model.covariates for model in models):
        return []
    message = (
        "The model has no seasonal term, so a summer storm is taken to be as large as a winter "
        "one, only rarer. The calm seasons' values are then too high, and the stormy ones' too "
        f"low. Run the study with {option('--scale-term season:2')}."
    )
    return [Notice("no-seasonal-term", message)]
