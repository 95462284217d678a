"""Candhis, the French network of wave buoys."""

from stormpeak.reading.providers.provider import Provider

CANDHIS = Provider(
    name="Candhis",
    source="Not checked against its documents, so its directions and QUALITE are left unsettled.",
    signature=("dateheure", "h13d|hm0"),
    names={"rough_hs": "h13d", "mean_direction": "thetam", "peak_direction": "thetap"},
)
