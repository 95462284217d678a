"""Say which codes the largest storms carry, where a flag is not understood."""

import numpy as np
import pandas as pd

from stormpeak.messages import Notice
from stormpeak.reading.quality.flags import UNKNOWN
from stormpeak.spelling import option

STORMS_LISTED, CODES_LISTED = 5, 6
ANOTHER_STORM = np.timedelta64(48, "h")


def unknown_flag_warnings(table: pd.DataFrame) -> list[Notice]:
    """A warning for each such flag among the columns of joined rows."""
    flags = [name for name in table if str(name).startswith(UNKNOWN)]
    largest = _largest_storms(table) if flags else []
    notices = []
    for name in flags:
        codes = table[name].astype(object).fillna("").replace("", "blank")
        shares = codes.value_counts(normalize=True).head(CODES_LISTED)
        usual = ", ".join(f"{code} ({100 * share:.3g}%)" for code, share in shares.items())
        carried = ", ".join(f"{codes.iloc[i]} ({table['hs'].iloc[i]:.4g} m)" for i in largest)
        message = (
            f"The flag {name.removeprefix(UNKNOWN)} has codes that are not known, and their values "
            f"were kept. The largest storms carry {carried}. The record has {usual}. List the good "
            f"codes with {option('--good-flags')}, or give {option('--flag none')}."
        )
        notices.append(Notice("flags-unknown", message))
    return notices


def _largest_storms(table: pd.DataFrame) -> list[int]:
    """The rows of the largest wave heights that are days apart."""
    heights, rows = table["hs"].to_numpy(copy=True), list[int]()
    while len(rows) < STORMS_LISTED and np.isfinite(heights).any():
        rows.append(row := int(np.nanargmax(heights)))
        heights[row] = np.nan
        if "time" in table:
            times = table["time"].to_numpy()
            heights[np.abs(times - times[row]) < ANOTHER_STORM] = np.nan
    return rows
