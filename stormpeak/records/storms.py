"""Storms: one peak for each storm and site, the tracks behind them, and the time observed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from stormpeak.arrays import Floats
from stormpeak.messages import InputError, Notice, Repair
from stormpeak.records.sectors import Sectors, SectorsLike, season_angle
from stormpeak.records.threshold import Threshold

if TYPE_CHECKING:
    from stormpeak.records.exceedances import Exceedances

DAYS_PER_YEAR = 365.25
GRID = ("storm", "site")


@dataclass(frozen=True)
class Source:
    """A file that a record came from. `name` holds no folder."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Provenance:
    """Where a record came from, what was understood or assumed, and what was repaired."""

    sources: tuple[Source, ...] = ()
    notes: tuple[str, ...] = ()
    repairs: tuple[Repair, ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Storms:
    """The storms of a record, common to all its sites.

    Attributes
    ----------
    peaks
        On `(storm, site)`: `hs` in metres (NaN where a site missed the storm), `direction` in
        [0, 360) (NaN where unknown) and `weight`, which corrects the rate for seasonal gaps and
        is otherwise 1. Where known, also `time`, `tp`, `tm` and further columns. On `site`:
        `years` observed and, where known, the coordinates `latitude` and `longitude`. The
        `long_name` attribute of `hs` says what the heights are.
    tracks
        The sea states of the storms, on `(state, site)`: `hs`, `direction`, `duration` in
        seconds and, where known, `tp` and `tm`. On `state`: the coordinates `storm_index`, which
        never falls, and `time`. None for bare peaks.
    coverage
        On `month`: the fraction `observed`, averaged over sites, and the `largest` Hs. None for
        bare peaks.
    level, separation
        What counted as a storm, in metres and hours. None for bare peaks.
    """

    peaks: xr.Dataset
    tracks: xr.Dataset | None = None
    coverage: xr.Dataset | None = None
    level: float | None = None
    separation: float | None = None
    provenance: Provenance = field(default_factory=Provenance)
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def from_peaks(
        cls,
        hs: ArrayLike,
        *,
        years: ArrayLike,
        direction: ArrayLike | None = None,
        time: ArrayLike | None = None,
        sites: Sequence[str] | None = None,
        columns: Mapping[str, ArrayLike] | None = None,
    ) -> Storms:
        """Storms from peak heights in metres, by storm or by storm and site.

        `years` is the time observed, for all sites or for each. The other arrays are by storm,
        or by storm and site.

        >>> Storms.from_peaks([5.1, 7.3, 6.2], years=2)
        Storms(3 storms at 1 site in 2.0 years, largest 7.3 m)
        """
        heights = np.array(hs, dtype=float)
        heights = heights[:, None] if heights.ndim == 1 else heights
        if heights.ndim != 2 or np.isnan(heights).all() or np.isinf(heights).any():
            raise InputError("Peaks must be finite heights, by storm or by storm and site.")
        count = heights.shape[1]
        observed = np.asarray(years, dtype=float).ravel()
        if observed.size not in (1, count) or not np.all((observed > 0) & np.isfinite(observed)):
            raise InputError("years must be a positive number, or one for each site.")
        names = [str(site) for site in (range(1, count + 1) if sites is None else sites)]
        if not len(names) == len(set(names)) == count:
            raise InputError(f"Give {count} different site names.")

        def spread(name: str, values: ArrayLike, dtype: type | str = float) -> np.ndarray:
            array: np.ndarray = np.asarray(values, dtype=dtype)
            try:
                return np.broadcast_to(array[:, None] if array.ndim == 1 else array, heights.shape)
            except ValueError:
                raise InputError(f"{name} must have one value for each peak.") from None

        angles = spread("direction", np.nan if direction is None else direction) % 360
        peaks = xr.Dataset(
            {
                "hs": (GRID, heights, {"units": "m", "long_name": "significant wave height"}),
                "direction": (GRID, angles, {"units": "degree"}),
                "weight": (GRID, np.ones(heights.shape)),
                "years": ("site", np.broadcast_to(observed, count).copy()),
                **{name: (GRID, spread(name, v).copy()) for name, v in (columns or {}).items()},
            },
            coords={"site": names},
        )
        if time is not None:
            peaks["time"] = (GRID, spread("time", time, "datetime64[s]").copy())
        return cls(peaks)

    def __len__(self) -> int:
        return self.peaks.sizes["storm"]

    def __repr__(self) -> str:
        sites = f"{self.sites} site{'s' * (self.sites != 1)}"
        return (
            f"Storms({len(self)} storms at {sites} in {self.years:.1f} years, "
            f"largest {np.nanmax(self.hs):.4g} m)"
        )

    @property
    def sites(self) -> int:
        """The number of sites."""
        return self.peaks.sizes["site"]

    @property
    def years(self) -> float:
        """The time observed at a typical site."""
        return float(self.peaks["years"].values.mean())

    @cached_property
    def hs(self) -> Floats:
        """The peak heights, by storm and site."""
        return self.peaks["hs"].values

    @cached_property
    def rate(self) -> Floats:
        """How often each peak recurs at a typical site, per year, by storm and site."""
        return self.peaks["weight"].values / self.peaks["years"].values.sum()

    @cached_property
    def has_directions(self) -> bool:
        """Whether any peak has a direction."""
        return bool(np.isfinite(self.peaks["direction"].values).any())

    def covariate(self, name: str) -> Floats:
        """By storm and site: "direction" or "season" in degrees, "time" in years, or a column."""
        if name == "direction" and not self.has_directions:
            raise InputError(
                "The record has no directions. Name their column with --direction, or ask for "
                "nothing that depends on direction."
            )
        if name in ("season", "time"):
            if "time" not in self.peaks:
                raise InputError(f"The peaks have no dates, so nothing can depend on {name}.")
            time = self.peaks["time"].values
            if name == "season":
                return season_angle(time)
            return 2000 + (time - np.datetime64("2000")) / np.timedelta64(1, "D") / DAYS_PER_YEAR
        if name not in self.peaks.variables or self.peaks[name].dtype.kind not in "fiu":
            known = [str(k) for k, v in self.peaks.variables.items() if v.dtype.kind == "f"]
            raise InputError(f"The storms have no column {name!r}; they have {', '.join(known)}.")
        return self.peaks.variables[name].set_dims(self.peaks["hs"].sizes).values.astype(float)

    def influence(self, sectors: SectorsLike) -> xr.DataArray:
        """Each storm's largest Hs within each sector, over its peak (Ewans and Jonathan).

        It is 1 for the peak's own sector and 0 for a sector that the storm never visits. A
        single sector is the whole circle, so there every storm has 1, with a direction or not.
        """
        arcs = Sectors.like(sectors)
        values = np.ones((*self.hs.shape, 1)) if len(arcs) == 1 else self._influence(arcs)
        coords = {"site": self.peaks["site"].values, "sector": list(arcs.labels)}
        return xr.DataArray(values, coords, (*GRID, "sector"), name="influence")

    def _influence(self, sectors: Sectors) -> Floats:
        own = sectors.index(self.covariate(sectors.of))
        # The extra last sector collects the sea states that have no direction.
        reach = np.zeros((*self.hs.shape, len(sectors) + 1))
        if self.tracks is not None:
            if sectors.of == "direction":
                angle = self.tracks["direction"].values
            else:
                angle = season_angle(self.tracks["time"].values)[:, None]
            storm = self.tracks["storm_index"].values[:, None]
            where = (storm, np.arange(self.sites), sectors.index(angle))
            np.maximum.at(reach, where, np.nan_to_num(self.tracks["hs"].values))
            reach /= np.maximum(reach.max(axis=2, keepdims=True), np.finfo(float).tiny)
        np.put_along_axis(reach, own[..., None], 1.0, axis=2)
        return reach[..., :-1]

    def site(self, index: int) -> Storms:
        """The same storms as one site saw them, by that site's position."""
        tracks = None if self.tracks is None else self.tracks.isel(site=[index])
        return replace(self, peaks=self.peaks.isel(site=[index]), tracks=tracks)

    def above(self, threshold: Threshold) -> Exceedances:
        """The peaks above a threshold in metres, or above a `VaryingThreshold`."""
        from stormpeak.records.exceedances import above

        return above(self, threshold)

    def largest(self, count: int) -> Exceedances:
        """The largest peaks, `count` of them for each site on average."""
        from stormpeak.records.exceedances import largest

        return largest(self, count)
