"""Tables written by the SWAN model."""

from stormpeak.reading.providers.provider import Provider

SWAN = Provider(
    name="SWAN",
    source="https://swanmodel.sourceforge.net/online_doc/swanuse/node35.html for the quantities "
    "and the two conventions. The headings TPsmoo and PkDir and the code -9 were not checked.",
    preamble="SWAN version",
    names={"peak_direction": "pkdir", "peak_period": "rtpeak|tpsmoo"},
    may_be_cartesian=True,
    missing=(-9,),
)
