"""Whatever a release offered keeps working. Never edit the files in `released/`."""

import json
import re
from pathlib import Path

import pytest

from tests import public_face

RELEASES = sorted((Path(__file__).parent / "released").glob("*.json"))
# These keys name the coefficients of whichever model a default study chooses. The commands that
# are given their model pin the same keys.
CHOSEN_COEFFICIENT = r"/outputs/default study//.*/(shape|scale)_(cos|sin)\d"


def breaks(released, current, path=""):
    """What has gone, what has moved, and what a caller must newly give."""
    if "required" in released and isinstance(released["required"], bool):
        moved = released["position"] not in (None, current["position"])
        return [f"{path} changed"] * (moved or current["required"] > released["required"])
    faults = [f"{path}/{name} is gone" for name in released if name not in current]
    for name, value in current.items():
        if name in released:
            faults += breaks(released[name], value, f"{path}/{name}")
        elif value.get("required") is True:
            faults.append(f"{path}/{name} is newly required")
    return faults


def test_every_release_keeps_working(blank_pictures):
    current = public_face.current(public_face.REFERENCE.read_text("utf-8"))
    faults = [
        (release.stem, fault)
        for release in RELEASES
        for fault in breaks(json.loads(release.read_text()), current)
        if not re.match(CHOSEN_COEFFICIENT, fault)
    ]
    assert RELEASES and faults == []


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda a, *, c=0: 0, "/b is gone"),
        (lambda b, a, *, c=0: 0, "/a changed"),
        (lambda a, b=0, *, c: 0, "/c changed"),
        (lambda a, b=0, *, c=0, d: 0, "/d is newly required"),
    ],
)
def test_each_kind_of_break_is_seen(changed, fault):
    released = public_face.arguments(lambda a, b=0, *, c=0: 0)
    assert fault in breaks(released, public_face.arguments(changed))
    assert breaks(released, public_face.arguments(lambda a=0, b=0, c=0, d=0: 0)) == []
