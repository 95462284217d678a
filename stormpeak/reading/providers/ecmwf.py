"""ECMWF's ERA5."""

from stormpeak.reading.providers.provider import Provider

ECMWF = Provider(
    name="ECMWF",
    source="The attributes of its own netCDF files, and https://confluence.ecmwf.int/x/riTUB for "
    "mwd. Neither says from or to, nor which moment mwp is.",
    signature=("swh", "mwd|mwp|pp1d"),
    names={
        "hs": "swh|significantheightofcombined.*",
        "mean_direction": "mwd",
        "peak_period": "pp1d",
        "zero_crossing_period": "mp2",
        "mean_period": "mp1",
        "energy_period": "mwp",
    },
    member_column="number",
)
