"""Simulated records of a known climate, at one site or at many dependent ones."""

from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.special import ndtr

from stormpeak.arrays import Floats
from stormpeak.messages import InputError, require_choice, require_seed
from stormpeak.models.climate import Climate
from stormpeak.reading.record import Provenance
from stormpeak.storms.storms import Storms
from stormpeak.storms.table import DAYS_PER_YEAR

DEPENDENCES = ("independent", "identical", "noise", "equal", "distance")
GRID_STEP = 0.125
TRACK_HOURS = np.arange(-12, 13, 3)
# A track falls to 1/e of its peak in this many hours, and veers about this many degrees an hour.
FADING, VEERING = 14.0, 4.0
STEEPNESS_PERIOD = 4.5


def simulate(
    climate: Climate,
    *,
    years: float,
    sites: int = 1,
    dependence: str = "independent",
    strength: float = 0.5,
    fixed_count: bool = False,
    tracks: bool = False,
    rounding: float = 0.0,
    seed: int = 0,
) -> Storms:
    """Simulate the storms of some years. All the sites share a storm's direction.

    Parameters
    ----------
    dependence, strength
        How the sites, which lie on a square grid, depend on each other. "noise" adds normal noise
        of `strength` metres to identical sites (Jonathan and Ewans 2007), which changes their
        tail. "equal" and "distance" are Gaussian copulas: `strength` is the correlation of every
        pair, or that of neighbours, falling exponentially with distance.
    fixed_count
        Exactly the expected number of storms, spread evenly round the compass.
    tracks
        Add a day of sea states to each storm, which rise, veer and fall.
    rounding
        The step that heights are rounded to, in metres.
    """
    require_seed(seed)
    require_choice("The dependence", dependence, DEPENDENCES)
    if sites < 1 or strength < 0 or (dependence in ("equal", "distance") and strength >= 1):
        raise InputError("Give one site or more, and a strength from 0; a correlation is below 1.")
    rng, expected = np.random.default_rng([seed, 7]), climate.rate * years
    count = round(expected) if fixed_count else int(rng.poisson(expected))
    direction = 360 * (
        (rng.permutation(count) + rng.random(count)) / count if fixed_count else rng.random(count)
    )
    north, east = np.divmod(np.arange(sites), int(np.ceil(np.sqrt(sites))))
    normal = rng.standard_normal((count, sites))
    if dependence in ("identical", "noise"):
        normal = normal[:, :1].repeat(sites, axis=1)
    elif dependence != "independent":
        apart = np.hypot(north[:, None] - north, east[:, None] - east)
        normal = (
            normal
            @ np.linalg.cholesky(strength ** (apart if dependence == "distance" else apart > 0)).T
        )
    heights = climate.peak(ndtr(normal), direction)
    if dependence == "noise":
        heights += strength * rng.standard_normal(heights.shape)
    if rounding:
        heights = (np.round(heights / rounding) * rounding).round(9)
    seconds = np.sort(rng.random(count)) * years * DAYS_PER_YEAR * 86400
    time = np.datetime64("1950", "s") + seconds.astype("timedelta64[s]")
    storms = Storms.from_peaks(heights, years=years, direction=direction, time=time)
    peaks = storms.peaks.assign_coords(
        latitude=("site", GRID_STEP * north), longitude=("site", GRID_STEP * east)
    )
    states = _tracks(heights, direction, time, rng) if tracks else None
    return replace(
        storms,
        peaks=peaks,
        tracks=states,
        provenance=Provenance(notes=("The storms are simulated.",)),
    )


def _tracks(
    heights: Floats, direction: Floats, time: np.ndarray, rng: np.random.Generator
) -> xr.Dataset:
    storm, hours = (
        np.arange(len(heights)).repeat(TRACK_HOURS.size),
        np.tile(TRACK_HOURS, len(heights)),
    )
    hs = heights[storm] * np.exp(-((hours / FADING) ** 2))[:, None]
    angle = (direction[storm] + rng.normal(0, VEERING, len(heights))[storm] * hours) % 360
    columns = {
        "hs": hs,
        "direction": angle[:, None] + 0 * hs,
        "tp": STEEPNESS_PERIOD * np.sqrt(np.abs(hs)),
        "duration": np.full(hs.shape, 3600.0 * (TRACK_HOURS[1] - TRACK_HOURS[0])),
    }
    coords = {
        "storm_index": ("state", storm),
        "time": ("state", time[storm] + hours.astype("timedelta64[h]")),
    }
    return xr.Dataset(
        {name: (("state", "site"), values) for name, values in columns.items()}, coords
    )
