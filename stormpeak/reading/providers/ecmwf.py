"""ECMWF's ERA5."""

from stormpeak.reading.providers.provider import Provider

ECMWF = Provider(
    names={
        "hs": "swh|significantheightofcombined.*",
        "mean_direction": "mwd",
        "peak_period": "pp1d",
        "zero_crossing_period": "mp2",
        "mean_period": "mp1",
        "energy_period": "mwp",
    }
)
