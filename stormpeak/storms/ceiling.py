"""The height that no storm passes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormpeak.messages import InputError, Notice
from stormpeak.spelling import option
from stormpeak.storms.table import StormTable

# In deep water: half as much again as the highest Hs measured, which is about 20 m. A storm's
# largest wave is about twice its Hs.
DEEP = {"hs": 30.0, "severity": 60.0}
# Over the depth: a saturated surf zone has a root mean square height of 0.42 of it, so an Hs of
# 0.6 (Thornton and Guza 1982), and a single wave breaks at 0.78 (McCowan 1894).
SHALLOW = {"hs": 0.6, "severity": 0.78}
# Past this share of the ceiling, a height is near it.
NEAR = 0.8

CeilingOption = float | Literal["auto"] | None
"""A height in metres; None for no ceiling; or "auto"."""


@dataclass(frozen=True)
class Ceiling:
    """A ceiling's `height` in metres, or None where there is none, and the `reason` for that."""

    height: float | None
    reason: str
    warnings: tuple[Notice, ...] = ()

    def __str__(self) -> str:
        what = "none" if self.height is None else f"{self.height:.4g} m"
        return f"Ceiling: {what}, {self.reason}."

    @property
    def limit(self) -> float:
        """The height; infinite where there is none."""
        return np.inf if self.height is None else self.height


def ceiling_for(
    storms: StormTable, given: CeilingOption, depth: float | str | None, by_default: bool
) -> Ceiling:
    """The lowest ceiling that the options ask for and that the peaks do not pass.

    `depth` is in metres, or names a column. `by_default` is whether "auto" alone asks for one.
    """
    asked = _asked_for(storms, given, depth, by_default)
    if not asked:
        return Ceiling(None, "as asked" if given is None else "as in the papers' analysis")
    largest = float(np.nanmax(storms.hs))
    notices: list[Notice] = []
    for height, reason in sorted(asked):
        if largest < height:
            near = Notice(
                "near-ceiling",
                f"The largest peak, {largest:.4g} m, is near the ceiling of {height:.4g} m, so "
                f"the ceiling shapes the results. Check it, and set another with "
                f"{option('--ceiling')} if these are not wave heights or it is wrong.",
            )
            return Ceiling(height, reason, (*notices, *[near] * (largest > NEAR * height)))
        message = (
            f"The ceiling of {height:.4g} m ({reason}) was lifted, because the peaks reach "
            f"{largest:.4g}. If they are wave heights, check their unit and the depth."
        )
        notices.append(Notice("ceiling-lifted", message))
    return Ceiling(None, "because the peaks pass it", tuple(notices))


def _asked_for(
    storms: StormTable, given: CeilingOption, depth: float | str | None, by_default: bool
) -> list[tuple[float, str]]:
    if given is None:
        if depth is not None:
            raise InputError(
                f"{option('--depth')} sets a ceiling, and {option('--ceiling none')} lifts it. "
                "Give one of them."
            )
        return []
    asked = []
    if given != "auto":
        asked.append((_positive(given, option("--ceiling")), "as given"))
    elif by_default or depth is not None:
        asked.append((DEEP[storms.variable], "the default for deep water"))
    if depth is not None:
        # The ceiling must hold at every site, and at the highest water.
        deepest = np.fmax.reduce(storms.covariate(depth), None) if isinstance(depth, str) else depth
        metres, share = _positive(deepest, option("--depth")), SHALLOW[storms.variable]
        asked.append((share * metres, f"{share:g} of the depth of {metres:.4g} m"))
    return asked


def _positive(value: object, name: str) -> float:
    if not isinstance(value, int | float | np.number) or not 0 < value < np.inf:
        raise InputError(f"{name} must be a positive number of metres; got {value}.")
    return float(value)


def impossible_heights(
    storms: StormTable,
    periods: Sequence[float],
    highest: ArrayLike,
    what: str,
    ceiling: float | None = None,
) -> tuple[Notice, ...]:
    """A warning if a fit with no ceiling passes one, from its `highest` value at each period.

    Beside a study's own `ceiling`, such values are left out. Otherwise they are held against that
    of deep water, unless the peaks pass it and so are not wave heights.
    """
    limit = ceiling or DEEP[storms.variable]
    beyond = np.asarray(highest, dtype=float) > limit
    if not beyond.any() or np.nanmax(storms.hs) >= limit:
        return ()
    fault = f"From {np.asarray(periods)[beyond].min():g} years on, some {what} pass {limit:.4g} m"
    if ceiling is not None:
        return (Notice("mle-beyond-ceiling", f"{fault}, the ceiling. They are left out."),)
    advice = "That fit knows no physical limit, so do not design on them."
    return (Notice("impossible-height", f"{fault}, which no storm reaches. {advice}"),)
