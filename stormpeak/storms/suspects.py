"""Storm peaks that deserve a second look: spikes, stray directions, and peaks beside a gap."""

import numpy as np

from stormpeak.arrays import Bools, Floats
from stormpeak.messages import Notice

# A spike is this many times both its neighbours, and this many metres above them.
SPIKE_RATIO, SPIKE_RISE = 2.0, 1.5
# A direction strays if it is this far from both neighbours while they agree within that.
STRAY, AGREEING = 90.0, 45.0
NEIGHBOURLY = np.timedelta64(6, "h")
LISTED = 3
# Only the larger peaks bear on the result.
LARGE_SHARE = 0.25


def neighbours(times: np.ndarray, values: Floats, at: np.ndarray) -> tuple[Floats, Floats]:
    """The known values just before and after some positions; NaN where none is near in time."""
    known = np.flatnonzero(np.isfinite(values))
    sides = []
    for place in (np.searchsorted(known, at) - 1, np.searchsorted(known, at, "right")):
        inside = (place >= 0) & (place < known.size)
        index = np.append(known, 0)[np.where(inside, place, -1)]
        near = inside & (np.abs(times[index] - times[at]) <= NEIGHBOURLY)
        sides.append(np.where(near, values[index], np.nan))
    return sides[0], sides[1]


def turn(start: Floats, end: Floats) -> Floats:
    """The shorter turn from one direction to another, in degrees."""
    return (end - start + 180) % 360 - 180


def is_spike(peak: Floats, before: Floats, after: Floats) -> Bools:
    """Whether a height stands alone. A real storm builds up or dies down over hours."""
    around = np.fmax(before, after)
    return (peak > SPIKE_RATIO * around) & (peak > around + SPIKE_RISE)


def is_stray(peak: Floats, before: Floats, after: Floats) -> Bools:
    """Whether a direction contradicts both its neighbours."""
    away = np.minimum(np.abs(turn(before, peak)), np.abs(turn(after, peak)))
    return (away > STRAY) & (np.abs(turn(before, after)) <= AGREEING)


def cautions(heights: Floats, times: np.ndarray, flags: dict[str, Bools]) -> tuple[Notice, ...]:
    """A warning for each kind of flag, by `[storm, site]`, that names the largest such peaks."""
    large = heights >= np.nanquantile(heights, 1 - LARGE_SHARE)
    texts = {
        "spike": "stand far above the sea states on both sides, and may be faults. They were "
        "kept: remove them from the file if they are false",
        "peak-at-gap": "touch a gap in the record, so the true peak may have been higher",
        "stray-direction": "had a direction that contradicts the sea states on both sides, and "
        "were given the direction between those",
    }
    notices = []
    for code, flagged in flags.items():
        shown = flagged if code == "spike" else flagged & large
        if shown.any():
            order = np.argsort(-heights[shown])[:LISTED]
            examples = ", ".join(
                f"{height:.4g} m at {np.datetime_as_string(time, 'm').replace('T', ' ')}"
                for height, time in zip(heights[shown][order], times[shown][order], strict=True)
            )
            kind = "storm" if code == "spike" else "large storm"
            notices.append(
                Notice(code, f"{shown.sum()} {kind} peak(s) {texts[code]}. Largest: {examples}.")
            )
    return tuple(notices)
