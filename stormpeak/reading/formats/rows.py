"""What every format is read with, and what it is read into."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stormpeak.messages import InputError, Repair, require_choice
from stormpeak.spelling import option

METRES = {"m": 1.0, "ft": 0.3048, "cm": 0.01, "mm": 0.001}
DATE_ORDERS = ("dmy", "mdy", "ymd")
MOST_VALUES = 100_000_000


@dataclass(frozen=True)
class Reading:
    """The options of `read`."""

    hs: str | None = None
    direction: str | None = None
    time: str | None = None
    site: str | None = None
    storm: str | None = None
    columns: tuple[str, ...] = ()
    peaks: bool = False
    years: float | None = None
    going_to: bool | None = None
    radians: bool | None = None
    units: str | None = None
    date_order: str | None = None
    point: tuple[float, ...] | None = None
    box: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        require_choice(option("--units"), self.units or "m", METRES)
        require_choice(option("--date-order"), self.date_order or "dmy", DATE_ORDERS)
        if self.years is not None and not 0 < self.years < np.inf:
            raise InputError(f"{option('--years')} must be a positive number; got {self.years}.")
        if self.point is not None and self.box is not None:
            raise InputError(f"Give {option('--point')} or {option('--box')}, not both.")
        if self.point is not None and not (len(self.point) == 2 and abs(self.point[0]) <= 90):
            raise InputError(f"{option('--point')} takes LATITUDE,LONGITUDE in degrees.")
        if self.box is not None and not (len(self.box) == 4 and self.box[0] <= self.box[1]):
            raise InputError(f"{option('--box')} takes SOUTH,NORTH,WEST,EAST in degrees.")


@dataclass(frozen=True)
class Column:
    """A column or variable, as the file describes it."""

    name: str
    units: str = ""
    standard_name: str = ""
    description: str = ""


@dataclass
class Rows:
    """One file's rows as they stand, before any conversion or repair.

    `table` has `hs` and a categorical `site`, and where the file has them `time`, `storm`,
    `direction`, `tp`, `tm` and further columns. `columns` says where each came from, and
    `places` gives `latitude` and `longitude` by site.
    """

    name: str
    table: pd.DataFrame
    columns: dict[str, Column]
    places: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)


def require_size(values: int) -> None:
    """Refuse a record that would not fit in an ordinary machine's memory."""
    if values > MOST_VALUES:
        raise InputError(
            f"The record has {values:,} sea states over all its sites, and the limit is "
            f"{MOST_VALUES:,}. Select fewer sites with {option('--point')} or {option('--box')}."
        )
