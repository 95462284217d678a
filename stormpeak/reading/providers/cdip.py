"""The Coastal Data Information Program."""

from stormpeak.reading.providers.provider import Provider

CDIP = Provider(
    name="CDIP",
    source="The attributes of its own netCDF files, which also state their flags and directions.",
    signature=("wavehs", "wavetime"),
    names={
        "hs": "wavehs",
        "peak_direction": "wavedp",
        "peak_period": "wavetp",
        "zero_crossing_period": "wavetz",
        "mean_period": "waveta",
        "latitude": "metadeploylatitude",
        "longitude": "metadeploylongitude",
    },
    going_to=False,
)
