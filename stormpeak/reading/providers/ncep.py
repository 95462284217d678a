"""NOAA's WAVEWATCH III products."""

from stormpeak.reading.providers.provider import Provider

NCEP = Provider(
    names={"hs": "htsgw.*", "direction": "wvdir", "peak_direction": "dirpw", "peak_period": "perpw"}
)
