"""NOAA's National Data Buoy Center."""

from stormpeak.reading.providers.provider import Provider

NDBC = Provider(
    names={
        "hs": "wvht",
        "mean_direction": "mwd",
        "peak_period": "dpd",
        "zero_crossing_period": "apd",
    }
)
