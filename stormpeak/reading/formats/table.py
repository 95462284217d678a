"""Any table of named columns, into rows of sea states."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from stormpeak.messages import InputError, Repair
from stormpeak.reading.formats import dates, names
from stormpeak.reading.formats.places import place_labels, selected
from stormpeak.reading.formats.rows import Column, Reading, Rows, require_size
from stormpeak.spelling import option

BLANKS = ["", "mm", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?", "missing", "<na>"]
COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
# A few bad rows are a footer or a slip. More than this share mean that the layout was misread.
MOST_UNREADABLE = 0.02
FEW_UNREADABLE = 3


@dataclass
class Table:
    """Columns, and `take`, which reads those at some positions, indexed by line or row number.

    `total_first` is set where the preamble says that of like-named columns the total sea leads.
    """

    columns: Sequence[Column]
    take: Callable[[list[int]], pd.DataFrame]
    total_first: bool = False
    repairs: list[Repair] = field(default_factory=list)


def from_frame(frame: pd.DataFrame) -> Table:
    """A pandas table. Its index counts as a column, and as the time if it holds dates."""
    if isinstance(frame.index, pd.PeriodIndex):
        frame = frame.to_timestamp()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.drop(columns="time", errors="ignore").rename_axis("time")
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    frame = frame.set_axis(range(1, len(frame) + 1))
    columns = [
        Column(str(name), description="time" if pd.api.types.is_datetime64_any_dtype(kind) else "")
        for name, kind in frame.dtypes.items()
    ]
    return Table(columns, lambda wanted: frame.iloc[:, wanted].set_axis(wanted, axis=1))


def require_few(count: int, total: int, what: str) -> None:
    """Refuse a file with too many rows that cannot be read."""
    if count > max(FEW_UNREADABLE, MOST_UNREADABLE * total) or count == total > 0:
        raise InputError(f"{count:,} of {total:,} rows {what}")


def table_rows(table: Table, reading: Reading, name: str) -> Rows:
    """The sea states of a table."""
    columns = table.columns
    waves = names.locate_waves(columns, reading, first_of_repeats=table.total_first)
    wanted = {"site": reading.site, "storm": reading.storm, "latitude": None, "longitude": None}
    labels = {k: i for k, v in wanted.items() if (i := names.locate(k, v, columns)) is not None}
    timing = dates.locate_time(columns, reading.time)
    dated = [index for index, column in enumerate(columns) if column.description == "time"]
    timing = {"date": dated[0]} if dated and not timing else timing
    # A table saved from pandas has its dates in a first column with no name.
    guessed = not timing and not reading.peaks and 0 not in waves.values()
    timing = {"date": 0} if guessed else timing
    cells = table.take(sorted({*waves.values(), *labels.values(), *timing.values()}))
    if cells.empty:
        raise InputError("There are no rows of data under the header.")
    require_size(len(cells))
    rows = Rows(name, pd.DataFrame(index=cells.index), {k: columns[i] for k, i in waves.items()})
    rows.repairs += table.repairs
    for quantity, index in waves.items():
        rows.table[quantity] = _numbers(cells[index], quantity, columns[index], rows.repairs)
    if reading.peaks and "storm" in labels:
        rows.table["storm"] = cells[labels["storm"]].fillna("").astype(str).str.strip()
    _add_sites(rows, cells, labels, reading)
    if timing:
        title = " ".join(f"{columns[i].name} {columns[i].units}" for i in timing.values())
        parts = {part: cells[index] for part, index in timing.items()}
        times = dates.parse_time(parts, title, reading.date_order)
        if not (guessed and np.isnat(times).all()):
            _add_times(rows, times, next(iter(parts.values())), title.strip(), reading.peaks)
    rows.table = rows.table[rows.table["site"].notna()]
    return rows


def _numbers(cells: pd.Series, quantity: str, column: Column, repairs: list[Repair]) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(float, na_value=np.nan)
    codes, texts = pd.factorize(cells.fillna(""))
    text = pd.Series(texts).astype(str).str.normalize("NFKC").str.strip().str.strip("'").str.lower()
    text = text.str.replace("\N{MINUS SIGN}", "-").str.replace(",", ".").str.removesuffix("°")
    values = pd.to_numeric(text, errors="coerce").to_numpy(float, na_value=np.nan, copy=True)
    if quantity == "direction":
        points = text.map({point: 22.5 * index for index, point in enumerate(COMPASS)})
        values = np.where(np.isnan(values), points.to_numpy(float), values)
    unread = np.flatnonzero((np.isnan(values) & ~text.isin(BLANKS).to_numpy())[codes])
    if unread.size:
        example = (
            f"such as {str(cells.iloc[unread[0]]).strip()[:30]!r} in row {cells.index[unread[0]]}"
        )
        if quantity not in ("tp", "tm"):
            require_few(unread.size, len(cells), f"have no number for {column.name}, {example}.")
        message = f"Values of {column.name} that are not numbers, taken as missing"
        repairs.append(Repair("not-a-number", unread.size, message))
    return values[codes]


def _add_times(rows: Rows, times: np.ndarray, cells: pd.Series, title: str, keep: bool) -> None:
    unread = np.flatnonzero(np.isnat(times) & rows.table["hs"].notna().to_numpy())
    if unread.size:
        example = f"{str(cells.iloc[unread[0]])[:40]!r} in row {cells.index[unread[0]]}"
        advice = (
            f"Check {option('--time')} and {option('--date-order')}; for bare storm peaks give "
            f"{option('--peaks')}."
        )
        what = (
            f"have no readable time in {title or 'the first column'}, such as {example}. {advice}"
        )
        require_few(unread.size, len(times), what)
        if keep:
            raise InputError(f"A storm peak has no readable time: {example}.")
        rows.repairs.append(
            Repair("unreadable-time", unread.size, "Rows with no readable time, left out")
        )
    rows.table["time"] = times
    rows.table = rows.table[~np.isnat(times)]


def _add_sites(rows: Rows, cells: pd.DataFrame, labels: dict[str, int], reading: Reading) -> None:
    site = pd.Series("1", index=cells.index)
    if "site" in labels:
        site = cells[labels["site"]].fillna("").astype(str).str.strip()
    places = None
    if {"latitude", "longitude"} <= labels.keys():
        position = pd.DataFrame(
            {k: _numbers(cells[labels[k]], k, Column(k), []) for k in ("latitude", "longitude")},
            index=cells.index,
        )
        groups = position.groupby(["latitude", "longitude"])
        # A moored buoy's position wanders. The points of a grid each come back again and again.
        if "site" not in labels and 1 < groups.ngroups <= len(cells) / 2 and _takes_turns(groups):
            site = pd.Series(place_labels(position), index=cells.index)
        places = position.groupby(site).median()
    rows.places = selected(places, pd.Index(site.unique()), reading, rows.notes)
    kept = site.unique() if rows.places is None else rows.places.index
    rows.table["site"] = pd.Categorical(site.where(site.isin(kept)), categories=kept)


def _takes_turns(groups: "pd.api.typing.DataFrameGroupBy") -> bool:
    sizes = groups.size()
    return bool(sizes.min() >= 0.5 * sizes.max())
