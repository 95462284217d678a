"""Design sets on simulated seas whose Rayleigh peaks and storm rate vary with direction."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

import stormpeak as sp

YEARS, RATE, LEVEL, RISK = 25, 30, 4.0, 0.1
RULES = ("omni", "equal", "risk-cost")
DEGREES = np.arange(0.25, 360, 0.5)
SECTORS = sp.Sectors.like(8)
SECTOR_OF = SECTORS.index(DEGREES)


def _bump(centre: float, width: float) -> np.ndarray:
    return np.exp((np.cos(np.radians(DEGREES - centre)) - 1) / np.radians(width) ** 2)


def _box(start: float, end: float) -> np.ndarray:
    """1 from one direction to another, with edges a few degrees wide."""
    away = (DEGREES - (start + end) / 2 + 180) % 360 - 180
    return expit(((end - start) / 2 + away) / 4) * expit(((end - start) / 2 - away) / 4)


# By direction: what the storm rate is proportional to, and the Rayleigh scale.
SEAS = {
    "Open": (
        _bump(240, 45) + 0.5 * _bump(340, 25) + 0.01,
        4.2 + 0.9 * np.cos(np.radians(DEGREES - 260)),
    ),
    "Land shadows": (
        _bump(235, 30) + 0.8 * _bump(335, 22) + 0.7 * _bump(160, 15) + 0.02,
        2.2 + 2.5 * _box(215, 280) + 2.9 * _box(320, 365) + 1.5 * _box(140, 180),
    ),
}


def sector_rates(name: str, values: np.ndarray) -> np.ndarray:
    """How many storms a year pass each sector's value."""
    share, scale = SEAS[name]
    chance = np.exp((LEVEL**2 - np.maximum(values[SECTOR_OF], LEVEL) ** 2) / scale**2)
    return np.bincount(SECTOR_OF, RATE * share / share.sum() * chance)


def _level(name: str, sector: int) -> float:
    return brentq(lambda x: 100 * sector_rates(name, np.full(8, x))[sector] - 1, LEVEL, 40)


def trial(index: int, name: str) -> dict[str, float]:
    """One default study: each set's real risk, and each sector's error and risk."""
    (share, scale), rng = SEAS[name], np.random.default_rng(index)
    cell = rng.choice(DEGREES.size, rng.poisson(RATE * YEARS), p=share / share.sum())
    heights = np.sqrt(LEVEL**2 + scale[cell] ** 2 * rng.exponential(size=cell.size))
    storms = sp.Storms.from_peaks(heights, years=YEARS, direction=DEGREES[cell])
    design = sp.DesignOptions((100,), SECTORS, 1 - RISK, rules=RULES)
    study = sp.run_study(
        storms, design=design, resamples=0, draws=500, chains=2, cores=1, seed=index
    )
    row = {}
    for design_set in study.design.sets:
        values = design_set.sectors["value"].fillna(design_set.sectors["at_most"]).values
        row[design_set.rule] = -np.expm1(-100 * sector_rates(name, values).sum())
    levels = study.posterior.return_level(100, sectors=SECTORS)["median"].values[0]
    distribution = sp.maximum(study.posterior, sectors=SECTORS)
    # A value that is missing counts as the storm level.
    upper = np.nan_to_num([distribution.quantile(0.95, k) for k in range(8)], nan=LEVEL)
    risks = -np.expm1(-100 * sector_rates(name, upper))
    for sector, level in enumerate(np.nan_to_num(levels, nan=LEVEL)):
        row |= {
            f"error {sector}": level / _level(name, sector) - 1,
            f"risk {sector}": risks[sector],
        }
    return row
