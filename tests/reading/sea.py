"""A simulated record with one great storm, and ways to write it and to check what is read."""

import numpy as np
import pandas as pd
import xarray as xr

import stormpeak as sp

TIME = pd.date_range("2011-03-09", periods=160, freq="3h")
STEP, PEAK = np.arange(TIME.size), 70
HS = (1.5 + 0.4 * np.sin(STEP / 5) + 5 * np.exp(-(((STEP - PEAK) / 6) ** 2))).round(2)
FROM = (200.0 + 2 * STEP) % 360
TO = (FROM + 180) % 360
TP, TZ = (4.5 * np.sqrt(HS)).round(1), (3.5 * np.sqrt(HS)).round(1)
# The same heights with a false one, 11 m, some days after the storm.
FAULT = 120
FAULTY = np.where(STEP == FAULT, 11.0, HS)
WITHOUT_FAULT = np.where(STEP == FAULT, np.nan, HS)


def coded(good, bad):
    return np.where(STEP == FAULT, bad, good)


def table(columns):
    return pd.DataFrame({"time": TIME, **columns})


def dataset(**variables):
    """Each variable is its values, or its values and attributes."""
    pairs = {k: v if isinstance(v, tuple) else (v, {}) for k, v in variables.items()}
    return xr.Dataset({k: ("time", *pair) for k, pair in pairs.items()}, {"time": TIME})


def saved(folder, content, above="", name="record", **layout):
    """A dataset as netCDF, or a table as text under some lines."""
    path = folder / name
    if isinstance(content, xr.Dataset):
        content.to_netcdf(path, **layout)
    else:
        encoding = layout.pop("encoding", "utf-8")
        path.write_bytes(
            (above + pd.DataFrame(content).to_csv(index=False, **layout)).encode(encoding)
        )
    return path


def assert_sea(record, hs=HS, direction=FROM, site=0, time=TIME):
    data = record.data.isel(site=site).dropna("time", subset=["hs"])
    kept = np.isfinite(hs)
    np.testing.assert_array_equal(data["time"], time[kept])
    np.testing.assert_allclose(data["hs"], hs[kept], atol=1e-4)
    if direction is None:
        assert data["direction"].isnull().all()
    else:
        np.testing.assert_allclose(
            (data["direction"] - direction[kept] + 180) % 360, 180, atol=1e-3
        )


def read_as(record, quantity):
    return "; ".join(
        f"{use.column}: {use.read_as}"
        for use in record.provenance.columns
        if use.quantity == quantity
    )


def warned(result):
    return {warning.code: warning.message for warning in result.warnings}


def read(folder, content, above="", layout=None, **options):
    return sp.read(saved(folder, content, above, **(layout or {})), **options)
