"""The numbers that files write where a value is missing."""

import numpy as np

from stormpeak.arrays import Bools, Floats

NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 32767)


def is_code(values: Floats) -> Bools:
    """Whether values look like such a code, of either sign."""
    size = np.abs(values)
    return np.isin(np.minimum(size, 1e9).round(2), NINES) | (size > 1e9)
