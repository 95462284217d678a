"""NOAA's National Data Buoy Center."""

from stormpeak.reading.providers.provider import Provider

NDBC = Provider(
    name="NDBC",
    source="Its page 'Measurement Descriptions and Units', in others' copies. That calls APD the "
    "average period of all waves, which is taken as zero-crossing.",
    signature=("wvht", "dpd|apd|mwd"),
    names={
        "hs": "wvht",
        "peak_direction": "mwd",
        "peak_period": "dpd",
        "zero_crossing_period": "apd",
    },
    going_to=False,
    zone="UTC",
)
