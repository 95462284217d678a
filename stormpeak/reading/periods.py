"""Wave periods: their kinds, and one kind for files that have different ones."""

from collections.abc import Sequence

import numpy as np

from stormpeak.messages import InputError
from stormpeak.reading.columns.choice import LONGEST_PERIOD
from stormpeak.reading.columns.evidence import claim
from stormpeak.reading.columns.units import unit_of
from stormpeak.reading.formats.rows import PERIOD_KINDS, Reading, Rows
from stormpeak.spelling import option

# The zero-crossing period over each other period, in a JONSWAP sea with a peakedness of 3.3.
ZERO_CROSSING = {"zero-crossing": 1.0, "mean": 0.932, "energy": 0.861, "peak": 0.777}
STATED_KINDS = {
    "zero_crossing_period": "zero-crossing",
    "mean_period": "mean",
    "energy_period": "energy",
}
SYMBOLS = {"zero-crossing": "Tz", "mean": "Tm01", "energy": "Te"}


def standardise_period(rows: Rows, quantity: str, reading: Reading) -> None:
    """Blank the impossible values of `tp` or `tm` in place, and record its kind."""
    column, values = rows.columns[quantity], rows.table[quantity].to_numpy()
    unit = unit_of(column)
    if unit and unit.dimension != "time":
        flag = option("--tp") if quantity == "tp" else option("--tm")
        raise InputError(
            f"The unit of {column.name} is {unit.writes!r}, and a period must be in seconds. Name "
            f"another column, or none, with {flag}."
        )
    possible = (values > 0) & (values < LONGEST_PERIOD)
    rows.table[quantity] = np.where(possible, values.round(4), np.nan)
    read_as = "seconds"
    if quantity == "tm":
        made = claim("tm", column, rows.provider)
        role = made.role if made else "tm"
        kind = reading.tm_kind or STATED_KINDS.get(role)
        # Models' "mean wave period" is most often the energy period.
        rows.tm_kind = kind or ("energy" if role == "wave_period" else "mean")
        read_as += f", {rows.tm_kind} period {SYMBOLS[rows.tm_kind]}"
        read_as += "" if kind else f" assumed (else give {option('--tm-kind')})"
    rows.used(quantity, column.name, read_as)


def bring_to_one_kind(parts: Sequence[Rows]) -> str | None:
    """Convert every file's `tm` in place to the best kind among them, and return that."""
    kind = next((kind for kind in PERIOD_KINDS if any(p.tm_kind == kind for p in parts)), None)
    for part in parts:
        if kind and part.tm_kind and part.tm_kind != kind:
            ratio = ZERO_CROSSING[part.tm_kind] / ZERO_CROSSING[kind]
            part.table["tm"] = (part.table["tm"] * ratio).round(4)
            part.notes.append(
                f"The {part.tm_kind} period {part.columns['tm'].name} was multiplied by "
                f"{ratio:.3f}, as in a JONSWAP sea, to join the other files' {kind} period."
            )
            part.tm_kind = kind
    return kind
