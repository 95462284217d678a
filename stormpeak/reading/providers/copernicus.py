"""Copernicus Marine."""

from stormpeak.reading.providers.provider import Provider

COPERNICUS = Provider(
    names={
        "hs": "vhm0",
        "rough_hs": "vavh",
        "mean_direction": "vmdr",
        "peak_direction": "vped",
        "peak_period": "vtpk",
        "zero_crossing_period": "vtm02",
        "energy_period": "vtm10",
    }
)
