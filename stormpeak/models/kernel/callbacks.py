"""The kernel as the C functions that nutpie calls."""

from functools import cache
from typing import Any

import numba
import numpy as np

from stormpeak.compiling import c_function
from stormpeak.models.kernel.log_posterior import evaluate
from stormpeak.models.kernel.packing import LENGTH


def _log_density(size: int, point: Any, gradient: Any, value: Any, packed: Any) -> int:
    problem = numba.carray(packed, int(packed[LENGTH]))
    slopes = numba.carray(gradient, size)
    value[0] = check = evaluate(problem, numba.carray(point, size), np.empty(size), slopes)
    for slope in slopes:
        check += slope
    # A positive code tells nutpie that the step diverged.
    return 0 if np.isfinite(check) else 4


def _expand(size: int, outputs: int, point: Any, out: Any, packed: Any) -> int:
    problem = numba.carray(packed, int(packed[LENGTH]))
    evaluate(problem, numba.carray(point, size), numba.carray(out, outputs), np.empty(0))
    return 0


@cache
def callbacks() -> tuple[Any, Any]:
    """The density, and the draw to keep."""
    size, array = numba.uint64, numba.types.CPointer(numba.float64)
    return (
        c_function(_log_density, numba.int64(size, array, array, array, array)),
        c_function(_expand, numba.int64(size, size, array, array, array)),
    )
