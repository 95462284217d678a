"""The trials of Elsinghorst et al. (1998)."""

import numpy as np

import stormpeak as sp
from validation.trials.common import CONSTANT, LEVEL, flattened, printed

YEARS, COUNT, PERIODS = 25, 400, (25, 100, 500)
QUANTITIES = ("shape", "scale", *(f"return_level {period}" for period in PERIODS))
SIZES = (50, 100, 200, 300, 400, 500)
# One family of storms, with the parameters of CNS1; and two, one of them from a sheltered side.
FAMILIES = {
    "One family": sp.Climate(-0.24, 2.9, 9.2, rate=20),
    "Two families": sp.Climate(-0.24, [4.2, 1.5], 9.2, rate=20, sectors=[0, 120]),
}


def site(index: int, threshold: float, shape: float, scale: float) -> dict[str, float]:
    """One parametric bootstrap of a printed fit."""
    estimate = printed(threshold, shape, scale, COUNT, YEARS)
    table = sp.bootstrap(estimate, periods=PERIODS, method="parametric", seed=index).table
    top = table.to_dataframe().loc["endpoint"]
    return flattened(table, QUANTITIES) | {
        "endpoint": top["estimate"],
        "endpoint down": -top["critical_high"] * top["standard_error"],
        "endpoint up": -top["critical_low"] * top["standard_error"],
    }


def coverage(index: int, climate: sp.Climate) -> dict[str, float]:
    """One sample, with its parametric bootstrap."""
    estimate = sp.fit(
        CONSTANT, sp.simulate(climate, years=YEARS, fixed_count=True, seed=index).above(0)
    )
    table = sp.bootstrap(estimate, periods=PERIODS, method="parametric", seed=index).table
    return flattened(table, QUANTITIES)


def headroom(index: int, threshold: float, shape: float, scale: float) -> dict[str, float]:
    """How far a printed endpoint lies above the largest storm of one record, in percent."""
    climate = sp.Climate(shape, scale, threshold, COUNT / YEARS)
    largest = sp.simulate(climate, years=YEARS, fixed_count=True, seed=index).hs.max()
    return {"headroom": 100 * ((threshold - scale / shape) / largest - 1)}


def stability(index: int, family: str) -> dict[str, float]:
    """The fit to the largest storms of one record, by their number."""
    storms = sp.simulate(FAMILIES[family], years=YEARS, fixed_count=True, seed=index)
    fits = {size: sp.fit(CONSTANT, storms.largest(size)) for size in SIZES}
    found = {f"shape {size}": one.shape for size, one in fits.items()}
    levels = {f"{LEVEL} {size}": np.float64(one.return_level(100)[0]) for size, one in fits.items()}
    return found | levels
