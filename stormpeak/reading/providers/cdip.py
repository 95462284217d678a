"""The Coastal Data Information Program."""

from stormpeak.reading.providers.provider import Provider

CDIP = Provider(
    names={
        "hs": "wavehs",
        "peak_direction": "wavedp",
        "peak_period": "wavetp",
        "zero_crossing_period": "wavetz",
        "mean_period": "waveta",
        "latitude": "metadeploylatitude",
        "longitude": "metadeploylongitude",
    }
)
