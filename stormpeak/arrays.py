"""Array types, and the one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

F = TypeVar("F", bound=Callable[..., Any])

# Enough freedom to vectorise sums, while NaN and infinity keep their meaning.
NUMBA_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}


def with_disk_cache(build: Callable[[bool], Any]) -> Any:
    """`build(cache)` with Numba's disk cache, or without it where no folder can be written."""
    try:
        return build(True)
    except RuntimeError as error:
        if "cannot cache" not in str(error):
            raise
        return build(False)


def compiled(function: F) -> F:
    """Compile a hot loop with Numba on first use, and keep it on disk between runs.

    Call it from Python with one set of argument types (writable, C-contiguous arrays). Each
    other set costs a compilation, and two processes that cache different sets at once can
    confuse Numba's index.
    """
    import numba

    return with_disk_cache(
        lambda cache: numba.njit(cache=cache, nogil=True, **NUMBA_OPTIONS)(function)
    )


def plain(values: Any, dtype: type = np.float64) -> Any:
    """The values as the writable C-contiguous array that a `compiled` function takes."""
    return np.require(values, dtype=dtype, requirements=["C", "W", "E"])


def run_starts(labels: Ints) -> Ints:
    """Where each run of equal labels starts. The labels are 0 or more."""
    return np.flatnonzero(np.diff(labels, prepend=-1))
