"""The trials of Ewans and Jonathan, on records simulated from their first-order fit."""

from dataclasses import replace
from typing import Any

import numpy as np

import stormpeak as sp
from validation.trials.common import CONSTANT, GULF_DEPENDENCE, flattened

THRESHOLD, YEARS, STORMS, SITES = 2.5, 105, 315, 120
# Jonathan and Ewans (2007) have 170 peaks above this threshold at a site of the same hindcast.
ABOVE = 170
QUADRANTS = (0, 90, 180, 270)
NAMES = ("shape", "shape_cos1", "shape_sin1", "scale", "scale_cos1", "scale_sin1")
PRINTED = {"directional": (-0.13, 0.24, 0.24, 1.97, -1.04, 0.14), "constant": (-0.019, 2.22)}
CLIMATE = sp.Climate(PRINTED["directional"][:3], PRINTED["directional"][3:], THRESHOLD, 1)
TARGETS, RULES = (0.5, 0.7, float(np.exp(-1))), ("risk-cost", "omni", "equal")
COMPASS = tuple(range(0, 360, 30))
DEPENDENCE: dict[str, dict[str, Any]] = {
    "Independent": {"sites": SITES},
    # Copies of a site leave a studentised interval as it is, so one site stands for them all.
    "Dependent": {"sites": 1},
    "Resample": {"sites": SITES, **GULF_DEPENDENCE},
}
# The paper prints no storm frequencies. Under its constant model each quadrant's is in proportion
# to minus the log of its non-exceedance at a common height, which Table 2 gives.
_HAZARDS = -np.log([0.72, 0.66, 0.88, 0.98])
FREQUENCIES = _HAZARDS / _HAZARDS.sum()


def of_order(order: int) -> Any:
    """The paper's model."""
    return sp.Model(sp.Fourier(order), sp.Fourier(order), "identity")


def record(index: int, above: int = ABOVE, dependence: str = "Resample") -> Any:
    """315 storms with the quadrants' frequencies, `above` of them over the threshold."""
    many: Any = sp.simulate(
        CLIMATE, years=4 * STORMS, tracks=True, seed=index, **DEPENDENCE[dependence]
    )
    rng = np.random.default_rng([index, 8])
    chance = FREQUENCIES[(many.peaks["direction"].values[:, 0] // 90).astype(int)]
    kept = np.sort(
        rng.permutation(np.flatnonzero(rng.random(len(many)) < chance / chance.max()))[:STORMS]
    )
    peaks = many.peaks.isel(storm=kept).copy(deep=True)
    peaks["years"].values[:] = YEARS
    peaks["hs"].values[rng.permutation(STORMS)[above:]] = THRESHOLD - 1
    tracks = many.tracks.isel(state=np.isin(many.tracks["storm_index"], kept))
    renumbered = np.searchsorted(kept, tracks["storm_index"])
    tracks = tracks.assign_coords(storm_index=("state", renumbered))
    return replace(many, peaks=peaks, tracks=tracks).above(THRESHOLD)


def _bootstrap(estimate: Any, resamples: int, index: int) -> Any:
    how: dict[str, Any] = {"directions": COMPASS, "resamples": resamples, "screen": True}
    return sp.bootstrap(estimate, periods=100, seed=index, **how)


def estimates(index: int) -> dict[str, float]:
    """Table 1 for one record, and the other orders and the sector fits against it."""
    peaks = record(index)
    plain, first, second, third = (sp.fit(of_order(order), peaks) for order in range(4))
    intervals = _bootstrap(first, 500, index)
    found = flattened(intervals.table, NAMES, ("low", "high", "standard_error"))
    sectors = sp.fit_sectors(peaks, range(0, 360, 45))
    curve = first.standard_errors(100, directions=np.arange(22.5, 360, 45))["estimate"]
    apart = [
        np.abs(sectors[name] - curve[[name + " at" in q for q in curve["quantity"].values]].values)
        / sectors[f"{name}_error"]
        for name in ("shape", "scale")
    ]
    p_values = [sp.likelihood_ratio_test(first, rich).p_value for rich in (second, third)]
    return found | {
        "constant shape": plain.shape,
        "constant scale": plain.scale,
        "screened": intervals.screened if first.has_errors else np.nan,
        "consistent": np.sum(np.less(apart, 2)) / np.isfinite(apart).sum(),
        **{f"order {i + 2}": p < 0.05 if p == p else np.nan for i, p in enumerate(p_values)},
    }


def design(index: int, refit: bool) -> dict[str, float]:
    """The three design tables on one record's storms, from the printed parameters or a refit."""
    peaks = record(index)
    found: dict[str, Any] = {}
    for name, model in (("directional", of_order(1)), ("constant", CONSTANT)):
        estimate = sp.fit(model, peaks)
        fitted = estimate if refit else estimate.with_coefficients(PRINTED[name])
        maximum = sp.maximum(fitted, sectors=QUADRANTS)
        found |= {f"{name} upper {i}": maximum.quantile(0.95, i) for i in (None, 0, 1, 2, 3)}
        for target in TARGETS:
            for rule in RULES:
                one = maximum.design(rule, non_exceedance=target, joint="product")
                key = f"{name} {target:.2f} {rule}"
                found |= {f"{key} cost": one.cost, f"{key} achieved": one.achieved}
                for column in ("value", "non_exceedance"):
                    found |= {
                        f"{key} {column} {i}": v for i, v in enumerate(one.sectors[column].values)
                    }
    return found


def coverage(index: int, dependence: str) -> dict[str, float]:
    """One record of Appendix B, with its bootstrap."""
    estimate = sp.fit(of_order(1), record(index, STORMS, dependence))
    by_direction = [f"{name} at {angle}" for name in ("shape", "scale") for angle in COMPASS]
    return flattened(_bootstrap(estimate, 200, index).table, [*NAMES, *by_direction])
