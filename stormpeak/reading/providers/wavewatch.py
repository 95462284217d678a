"""The WAVEWATCH III model, and NOAA's products from it."""

from stormpeak.reading.providers.provider import Provider

WAVEWATCH = Provider(
    name="WAVEWATCH III",
    source="The long names in others' extracts of its output, and the GRIB table of NOAA's NWPS "
    "(github.com/NOAA-EMC/nwps). Not checked against its manual.",
    signature=("htsgw.*|th1m",),
    # WVDIR is the direction of the wind sea alone.
    names={
        "hs": "htsgw.*",
        "mean_direction": "th1m",
        "peak_direction": "dirpw(sfc|surface)?|th1p",
        "peak_period": "perpw(sfc|surface)?",
        "energy_period": "t0m1",
    },
)
