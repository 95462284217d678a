"""The storms that a fit expects in future, seen from a set of sectors.

A maximum likelihood fit expects the observed ones, as the papers do. A posterior expects them
turned (`storms/turning.py`), and smaller ones beneath them (`storms/small_storms.py`).
"""

from collections.abc import Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

from stormpeak.models.draws import Draws, Recurrence
from stormpeak.models.hazard.exposure import Exposure
from stormpeak.models.hazard.hazard import Hazard
from stormpeak.storms.exceedances import Exceedances
from stormpeak.storms.sectors import Sectors
from stormpeak.storms.small_storms import SmallStorms, small_storms
from stormpeak.storms.turning import Turns, turns

# Every period, rule and table of a study asks for the same few.
_KEPT: WeakKeyDictionary[Exceedances, dict[Sectors, tuple[Turns | None, SmallStorms | None]]]
_KEPT = WeakKeyDictionary()
MOST_KEPT = 4


def hazard_of(parts: Sequence[Draws], sectors: Sectors, counts: int) -> Hazard:
    """The joint hazard of some sectors under these draws."""
    whole = len(sectors) == 1
    seen = [part.omnidirectional if whole else part.seen_from(sectors) for part in parts]
    turned = small = None
    if parts[0].kind == "posterior":
        turned, small = _beyond_the_record(max((p.basis.peaks for p in parts), key=len), sectors)
    if turned is not None:
        seen = [
            _turned(storms, part.basis.future.peaks, turned)
            for storms, part in zip(seen, parts, strict=True)
        ]
    return Hazard(tuple(map(Exposure, parts, seen)), counts, small)


def _beyond_the_record(
    peaks: Exceedances, sectors: Sectors
) -> tuple[Turns | None, SmallStorms | None]:
    kept = _KEPT.setdefault(peaks, {})
    if (found := kept.get(sectors)) is None:
        if len(kept) >= MOST_KEPT:
            kept.clear()
        kept[sectors] = found = (
            turns(peaks, sectors) if len(sectors) > 1 else None,
            None if peaks.storms.lacks_sea_states else small_storms(peaks, sectors),
        )
    return found


def _turned(storms: Recurrence, future: Exceedances, turned: Turns) -> Recurrence:
    """A row for each turn of each storm. It keeps its own threshold, shape and scale."""
    row, turn = turned.of(future.storm[storms.peak], future.site[storms.peak])
    wide = storms.take(row)
    rate = wide.rate * turned.share[turn]
    return replace(wide, influence=turned.influence[turn], rate=rate, turn=turned.degrees[turn])
