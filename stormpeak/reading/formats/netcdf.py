"""netCDF files and xarray objects: single series, station lists and grids."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from stormpeak.messages import InputError, Repair
from stormpeak.reading.formats import names
from stormpeak.reading.formats.places import place_labels, selected
from stormpeak.reading.formats.rows import Column, Reading, Rows, require_size
from stormpeak.spelling import option

# Dimensions along which one series is spread, each value standing in only one layer.
LAYERS = ("expver", "depth")
LAND_SAMPLES = 12
BAD_FLAG = re.compile("bad|questionable|suspect|fail|missing", re.IGNORECASE)


@contextmanager
def opened(path: Path) -> Iterator[xr.Dataset]:
    """A netCDF file, with none of its data read yet."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)
            coder = xr.coders.CFDatetimeCoder(time_unit="s")
            data = xr.open_dataset(
                path, engine="netcdf4", decode_times=coder, decode_timedelta=False
            )
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).splitlines()[0]
        raise InputError(f"The netCDF file is damaged or cannot be decoded: {reason}") from error
    with data:
        yield data


@dataclass(frozen=True, eq=False)
class Field:
    """The wave variables of a dataset, and the sites at which it has them."""

    data: xr.Dataset
    reading: Reading

    @cached_property
    def variables(self) -> dict[str, xr.DataArray]:
        """Hs and what goes with it, by quantity."""
        # Spectra are functions of frequency, though CDIP gives them the sea state's names.
        spectral = {dim for dim in self.data.dims if "freq" in str(dim).lower()}
        usable = [self.data[k] for k, v in self.data.variables.items() if not spectral & {*v.dims}]
        usable = [variable for variable in usable if variable.name not in self.data.dims]
        positions = names.locate_waves([_column(variable) for variable in usable], self.reading)
        height = usable[positions["hs"]]
        return {k: usable[i] for k, i in positions.items() if {*usable[i].dims} <= {*height.dims}}

    @cached_property
    def time(self) -> xr.DataArray | None:
        """The time of each sea state; None for undated peaks."""
        height = self.variables["hs"]
        if self.reading.time is not None:
            every = list(self.data.variables)
            index = names.locate("time", self.reading.time, [Column(str(name)) for name in every])
            candidates = [self.data[every[index or 0]]]
        else:
            candidates = [self.data[k] for k, v in self.data.variables.items() if v.ndim == 1]
            candidates.sort(key=lambda variable: variable.name != "valid_time")
        for variable in candidates:
            if variable.ndim == 1 and variable.dims[0] in height.dims:
                if variable.dtype.kind == "M":
                    return variable
                if variable.size and hasattr(variable.values[0], "calendar"):
                    return variable.copy(data=_civil(variable.values))
        if self.reading.peaks:
            return None
        raise InputError(
            f"{height.name} has no time axis with dates. Name one with {option('--time')}."
        )

    @cached_property
    def along(self) -> str:
        """The dimension of the sea states."""
        dims = self.variables["hs"].dims
        if self.time is not None:
            return str(self.time.dims[0])
        return self.reading.storm or ("storm" if "storm" in dims else str(dims[0]))

    @cached_property
    def across(self) -> dict[str, int]:
        """The dimensions of the sites, and their sizes."""
        sizes = {str(dim): size for dim, size in self.variables["hs"].sizes.items()}
        if sizes.get("number", 1) > 1:
            raise InputError("It holds an ensemble. Select one member of `number` first.")
        return {k: size for k, size in sizes.items() if k != self.along and k.lower() not in LAYERS}

    @cached_property
    def positions(self) -> pd.DataFrame:
        """Land included: each site's `cell` in the grid, `latitude` and `longitude`."""
        count = int(np.prod(list(self.across.values())))
        columns = {name: self._position(name, count) for name in ("latitude", "longitude")}
        return pd.DataFrame({"cell": np.arange(count), **columns})

    @cached_property
    def places(self) -> pd.DataFrame:
        """The `positions`, by label."""
        places, count = self.positions, len(self.positions)
        labels = self._station_names(count)
        if labels is None:
            located = places.notna().all(axis=None) and bool(self.across)
            labels = place_labels(places) if located else [str(i + 1) for i in range(count)]
        if len(set(labels)) < count:
            labels = [f"{label} ({index + 1})" for index, label in enumerate(labels)]
        return places.set_axis(labels)

    def sea_places(self, notes: list[str]) -> pd.DataFrame:
        """The selected sites. In a grid, land is a point with no Hs at a dozen spread times."""
        places, reading = self.places, self.reading
        if reading.box is not None:
            places = selected(places, places.index, reading, notes)
        if len(self.across) > 1 and len(self.places) > 1:
            height = self.variables["hs"]
            times = np.unique(
                np.linspace(0, height.sizes[self.along] - 1, LAND_SAMPLES).astype(int)
            )
            sample = self.values(height.isel({self.along: times}), places["cell"].to_numpy())
            sea = np.isfinite(sample).any(axis=0)
            if not sea.any():
                raise InputError("Every selected point is land, or has no wave heights.")
            if reading.point is None and not sea.all():
                notes.append(
                    f"{np.sum(~sea)} of {sea.size} grid points are land, and were dropped."
                )
            places = places[sea]
        return places if reading.point is None else selected(places, places.index, reading, notes)

    def values(self, variable: xr.DataArray, cells: np.ndarray) -> np.ndarray:
        """A variable by `[sea state, cell]`, reading no more than the box around the cells."""
        shape = tuple(self.across.values()) or (1,)
        where = dict(zip(self.across, np.unravel_index(cells, shape), strict=False))
        box = {k: slice(at.min(), at.max() + 1) for k, at in where.items() if k in variable.dims}
        if np.prod([part.stop - part.start for part in box.values()]) > 20 * cells.size > 20:
            return np.hstack([self.values(variable, cells[[i]]) for i in range(cells.size)])
        part = variable.variable.isel(box).load()
        if part.dtype.kind == "m":
            part = part / np.timedelta64(1, "s")
        for layer in {*part.dims} - {self.along, *self.across}:
            first = part.notnull().argmax(layer)
            part = part.isel({layer: first})
        dims = [self.along, *box]
        array = part.set_dims(dims).transpose(*dims).values
        picked = array[(slice(None), *(where[k] - box[k].start for k in box))]
        return np.broadcast_to(picked.reshape(len(array), -1), (len(array), cells.size)).astype(
            float
        )

    def _position(self, quantity: str, count: int) -> np.ndarray:
        for name in self.data.variables:
            variable = self.data[name]
            if names.rank(quantity, _column(variable)) is not None and variable.dtype.kind in "fiu":
                others = [dim for dim in variable.dims if dim not in self.across]
                steady = (
                    variable.variable.astype(float).median(others) if others else variable.variable
                )
                return steady.set_dims(self.across).values.astype(float).ravel().round(5)
        return np.full(count, np.nan)

    def _station_names(self, count: int) -> list[str] | None:
        for name in self.data.variables if len(self.across) == 1 else ():
            variable = self.data[name]
            fits = (
                name == self.reading.site
                if self.reading.site
                else (
                    names.rank("site", _column(variable)) is not None or "cf_role" in variable.attrs
                )
            )
            if fits and variable.dims == tuple(self.across):
                return [str(label).strip() for label in variable.values.astype(str)]
        return None


def dataset_rows(data: xr.Dataset, reading: Reading, name: str) -> Rows:
    """The sea states at the selected sites of a dataset."""
    field, notes = Field(data, reading), []  # type: ignore[var-annotated]
    return field_rows(field, field.sea_places(notes), name, notes)


def field_rows(field: Field, places: pd.DataFrame, name: str, notes: list[str]) -> Rows:
    """The sea states at some of a field's places."""
    data, reading = field.data, field.reading
    cells, length = places["cell"].to_numpy(), field.variables["hs"].sizes[field.along]
    require_size(length * cells.size)
    table, repairs = {}, []
    for quantity, variable in field.variables.items():
        values = np.broadcast_to(field.values(variable, cells), (length, cells.size))
        bad = np.zeros(values.shape, dtype=bool)
        for flag, codes in _quality_flags(data, variable):
            bad |= np.isin(field.values(flag, cells), codes)
        if quantity == "hs" and bad.all():
            raise InputError(f"No record is good: all {bad.size} wave heights are flagged as bad.")
        if count := int(np.sum(bad & np.isfinite(values))):
            message = f"Values of {variable.name} that the file flags as bad, taken as missing"
            repairs.append(Repair("flagged", count, message))
        table[quantity] = np.where(bad, np.nan, values).ravel()
    table["site"] = pd.Categorical.from_codes(np.tile(np.arange(cells.size), length), places.index)
    if field.time is not None:
        stamps = field.time.values.astype("datetime64[ms]") + np.timedelta64(500, "ms")
        table["time"] = stamps.astype("datetime64[s]").repeat(cells.size)
    if reading.peaks:
        table["storm"] = np.arange(length).repeat(cells.size).astype(str)
    frame = pd.DataFrame(table)
    frame = frame[frame["time"].notna()] if "time" in frame else frame
    columns = {quantity: _column(variable) for quantity, variable in field.variables.items()}
    return Rows(name, frame, columns, places.drop(columns="cell"), notes, repairs)


def _column(variable: xr.DataArray) -> Column:
    stated = (str(variable.attrs.get(key, "")) for key in ("units", "standard_name", "long_name"))
    return Column(str(variable.name), *stated)


def _quality_flags(data: xr.Dataset, variable: xr.DataArray) -> Iterator[tuple[xr.DataArray, list]]:
    """The variables that flag this one's quality, each with its values that mean bad."""
    listed = str(variable.attrs.get("ancillary_variables", "")).split()
    for name in dict.fromkeys([*listed, f"{variable.name}_QC"]):
        if name in data.variables and {*data[name].dims} <= {*variable.dims}:
            flag = data[name]
            meanings = str(flag.attrs.get("flag_meanings", "")).split()
            codes = np.ravel(flag.attrs.get("flag_values", []))
            if len(meanings) == codes.size and any("good" in m or m == "pass" for m in meanings):
                yield flag, [c for c, m in zip(codes, meanings, strict=True) if BAD_FLAG.search(m)]


def _civil(stamps: np.ndarray) -> np.ndarray:
    """A climate model's dates on the ordinary calendar."""
    try:
        return np.array([stamp.isoformat() for stamp in stamps], dtype="datetime64[s]")
    except ValueError:
        raise InputError(
            f"Its calendar, {stamps[0].calendar}, has days that do not exist. Convert it first, "
            "with xarray's convert_calendar."
        ) from None
