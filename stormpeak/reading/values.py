"""Bring one file's values to metres and coming-from degrees, and blank those that cannot be."""

import numpy as np

from stormpeak.arrays import Bools, Floats
from stormpeak.messages import InputError, Repair
from stormpeak.reading.formats import names
from stormpeak.reading.formats.rows import METRES, Reading, Rows
from stormpeak.spelling import option

HIGHEST_HS = 30.0
LONGEST_PERIOD = 40.0
NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 32767)
# With more impossible heights than this share, the unit is wrong rather than the values.
MOST_IMPOSSIBLE = 0.01


def standardise(rows: Rows, reading: Reading) -> None:
    """Convert and repair the rows in place, and note what was assumed."""
    _heights(rows, reading)
    if "direction" in rows.table:
        _directions(rows, reading)
    for period in {"tp", "tm"} & {*rows.table}:
        values = rows.table[period].to_numpy()
        rows.table[period] = np.where(
            (values > 0) & (values < LONGEST_PERIOD), values.round(4), np.nan
        )
    for name in set(reading.columns) & {*rows.table} - {"tp", "tm"}:
        values = rows.table[name].to_numpy()
        coded = _is_code(values) & ((values < 0) | (values > 9000))
        rows.table[name] = _blank(
            rows, values, coded, "missing-code", f"Missing-value codes in {name}"
        )


def _is_code(values: Floats) -> Bools:
    size = np.abs(values)
    return np.isin(np.minimum(size, 1e9).round(2), NINES) | (size > 1e9)


def _blank(rows: Rows, values: Floats, wrong: Bools, code: str, what: str) -> Floats:
    if wrong.any():
        rows.repairs.append(Repair(code, int(wrong.sum()), f"{what}, taken as missing"))
    return np.where(wrong, np.nan, values)


def _heights(rows: Rows, reading: Reading) -> None:
    column, values = rows.columns["hs"], rows.table["hs"].to_numpy()
    stated = names.unit_of(column)
    unit = reading.units or (stated if stated in METRES else None)
    if reading.units and stated in METRES and stated != reading.units:
        rows.notes.append(
            f"The file says that heights are in {stated}; {option('--units')} overrules it."
        )
    rows.notes.append(
        f"Hs is {column.name}, "
        + {None: "assumed to be in metres.", "m": "in metres."}.get(unit, f"converted from {unit}.")
    )
    metres = values * METRES[unit or "m"]
    # In centimetres or millimetres, 99 and 999 are heights like any other.
    coded = (_is_code(values) & ((metres > HIGHEST_HS) | (values > 9000))) | (values < 0)
    metres = _blank(
        rows, metres, coded, "missing-code", "Missing-value codes and negative values of Hs"
    )
    # Peaks of something that is not called a wave height, such as rainfall, have no upper limit.
    if not reading.peaks or names.rank("hs", column) is not None:
        impossible = metres > HIGHEST_HS
        if impossible.sum() > max(3, MOST_IMPOSSIBLE * np.isfinite(metres).sum()):
            raise InputError(
                f"{impossible.sum():,} values of {column.name} are above {HIGHEST_HS:g} m, which "
                f"no sea reaches. If they are not in metres, give {option('--units')} as ft, cm or "
                "mm."
            )
        metres = _blank(
            rows, metres, impossible, "impossible", f"Values of Hs above {HIGHEST_HS:g} m"
        )
    rows.table["hs"] = metres.round(5)


def _directions(rows: Rows, reading: Reading) -> None:
    column, values = rows.columns["direction"], rows.table["direction"].to_numpy()
    coded = _is_code(values)
    # 99 is a direction, and so is -99 in a file that runs from -180 to 180.
    signed = np.any((values < 0) & (values >= -180) & ~coded)
    coded &= (np.abs(values) > 360) | ((values < 0) & ~signed)
    values = _blank(rows, values, coded, "missing-code", "Missing-value codes in the direction")
    values = _blank(rows, values, np.abs(values) > 360.5, "impossible", "Directions beyond 360")
    unit, known = names.unit_of(column), values[np.isfinite(values)]
    radians = unit == "radians" if reading.radians is None else reading.radians
    if (
        reading.radians is None
        and unit is None
        and np.unique(known).size > 10
        and np.abs(known).max() < 6.3
    ):
        raise InputError(
            f"Every value of {column.name} is under 6.3, so it may be in radians. "
            f"Say which with {option('--radians')} or {option('--degrees')}."
        )
    stated = names.stated_going_to(column) if reading.going_to is None else reading.going_to
    degrees = (np.degrees(values) if radians else values) + 180 * bool(stated)
    rows.table["direction"] = degrees.round(4) % 360
    convention = {
        None: f"assumed to be coming-from (else give {option('--going-to')})",
        False: "coming-from",
        True: "converted from going-to",
    }[stated]
    source = "radians" if radians else "degrees"
    rows.notes.append(
        f"Direction is {column.name}, in {source} clockwise from north, {convention}."
    )
