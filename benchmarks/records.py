"""The simulated records that several benchmarks share."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from scipy.signal import lfilter

import stormpeak as sp

FIRST_ORDER = sp.Model(sp.Fourier(1), sp.Fourier(1), "identity")


def directional_pool(tracks: bool = False) -> Any:
    """315 storms at 120 sites, from the first-order model that Ewans and Jonathan fitted."""
    climate = sp.Climate([-0.13, 0.24, 0.24], [1.97, -1.04, 0.14], 2.5, rate=3)
    how: dict[str, Any] = {"sites": 120, "dependence": "distance", "strength": 0.98}
    return sp.simulate(climate, years=105, fixed_count=True, tracks=tracks, **how).above(2.5)


def sea_states(count: int, sites: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Hs and direction every three hours, by `[time, site]`: about 35 storms a year."""
    rng = np.random.default_rng(seed)
    weather, wind = lfilter([0.34], [1, -0.94], rng.standard_normal((2, count, sites)), axis=1)
    direction = (270 + 80 * wind) % 360
    return np.exp(0.7 + 0.45 * weather + 0.1 * np.cos(np.radians(direction - 270))), direction


def write_grid(path: Path, rows: int, columns: int, years: int) -> None:
    """A hindcast on a grid, packed into 16-bit integers."""
    count = years * 2922
    axes = {
        "time": (3 * np.arange(count), "hours since 1980-01-01"),
        "latitude": (50 + np.arange(rows) / 4, "degrees_north"),
        "longitude": (np.arange(columns) / 4, "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as file:
        for name, (values, units) in axes.items():
            file.createDimension(name, values.size)
            file.createVariable(name, "f8", name).units = units
            file[name][:] = values
        for name, step in (("swh", 0.001), ("mwd", 0.02)):
            chunks = (2922, 1, columns)
            file.createVariable(name, "i2", tuple(axes), chunksizes=chunks).scale_factor = step
        for row in range(rows):
            file["swh"][:, row], file["mwd"][:, row] = sea_states(count, columns, row)
