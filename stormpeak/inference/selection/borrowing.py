"""The directions, seasons and tracks of a high rung's future storms.

A few dozen storms miss whole sectors, and would call them safe. So a share of a rung's future
storms are those of the reference analysis, each in proportion to its chance, under that
analysis, of passing the rung's threshold. The rung's total rate does not change.
"""

import numpy as np

from stormpeak.arrays import Floats
from stormpeak.inference.selection.mix import Mix
from stormpeak.models import gpd
from stormpeak.models.basis import Recurring
from stormpeak.models.draws import thinned
from stormpeak.storms.exceedances import Exceedances, threshold_grid
from stormpeak.storms.storm_types import TYPE
from stormpeak.storms.threshold import TypeThreshold

BORROWED_SHARE = 0.5
DRAWS = 100


def recurring_at(rung: Exceedances, reference: Mix) -> Recurring | None:
    """The storms that recur above a rung; None if the reference has none to add."""
    storms, lender = rung.storms, reference.members[0].peaks
    if not storms.has_directions and "time" not in storms.peaks:
        return None
    rate, lent = np.zeros((2, *storms.hs.shape))
    rate[rung.storm, rung.site] = rung.rate
    lent[lender.storm, lender.site] = lender.rate * _chances(rung, reference)
    # Storms with no direction keep their own rate, and each type of storm keeps its total.
    usable = np.isfinite(storms.peaks["direction"].values) | (not rung.directed.any())
    typed = isinstance(rung.threshold, TypeThreshold)
    groups = storms.covariate(TYPE) if typed else np.zeros(rate.shape)
    for group in np.unique(groups):
        inside = usable & (groups == group)
        if lent[inside & (rate == 0)].any():
            borrowed = lent[inside] * rate[inside].sum() / lent[inside].sum()
            rate[inside] += BORROWED_SHARE * (borrowed - rate[inside])
    storm, site = np.nonzero(rate)
    if storm.size == len(rung):
        return None
    return Recurring(Exceedances(storms, rung.threshold, storm, site), rate[storm, site])


def _chances(rung: Exceedances, reference: Mix) -> Floats:
    """The chance that each of the reference's peaks recurs above the rung."""
    lender = reference.members[0].peaks
    excess = lender.take(threshold_grid(rung.storms, rung.threshold)) - lender.thresholds
    each = [
        gpd.survival(excess, *part.basis.predicted.parameters(part.coefficients))
        for part in thinned(reference.parts, DRAWS)
    ]
    return np.vstack(each).mean(axis=0)
