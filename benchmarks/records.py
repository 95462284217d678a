"""The simulated records that several benchmarks share."""

from typing import Any

import stormpeak as sp

FIRST_ORDER = sp.Model(sp.Fourier(1), sp.Fourier(1), "identity")


def directional_pool() -> Any:
    """315 storms at 120 sites, from the first-order model that Ewans and Jonathan fitted."""
    climate = sp.Climate([-0.13, 0.24, 0.24], [1.97, -1.04, 0.14], 2.5, rate=3)
    how: dict[str, Any] = {"sites": 120, "dependence": "distance", "strength": 0.98}
    return sp.simulate(climate, years=105, fixed_count=True, **how).above(2.5)
