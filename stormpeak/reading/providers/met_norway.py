"""MET Norway's NORA10 and NORA3."""

from stormpeak.reading.providers.provider import Provider

MET_NORWAY = Provider(
    names={"mean_direction": "dirm|thq", "peak_direction": "dirp|pdir"},
    going_to="(?i:thq)(\\W.*|_deg.*)?|Pdir",
)
