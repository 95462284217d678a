"""The saved study: a netCDF file with a group for each table, and a JSON map that joins them.

The map names each object by a `kind` from the table below, so opening a file builds only those
classes. Kinds and their field names are the format: to change one, raise `FORMAT` and add a
migration that rewrites the map of the format before.
"""

import dataclasses
import json
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from stormpeak.files import PathLike
from stormpeak.messages import InputError

FORMAT = 1
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}
KINDS = {
    "notice": "messages.Notice",
    "repair": "messages.Repair",
    "source": "records.storms.Source",
    "provenance": "records.storms.Provenance",
    "storms": "records.storms.Storms",
    "sectors": "records.sectors.Sectors",
    "varying_threshold": "records.threshold.VaryingThreshold",
    "exceedances": "records.exceedances.Exceedances",
    "fourier": "models.terms.Fourier",
    "by_sector": "models.terms.BySector",
    "trend": "models.terms.Trend",
    "prior": "models.prior.Prior",
    "model": "models.model.Model",
    "basis": "models.basis.Basis",
    "threshold_choice": "inference.thresholds.ThresholdChoice",
    "diagnostics": "inference.diagnostics.Diagnostics",
    "posterior": "inference.posterior.Posterior",
    "mix": "inference.mix.Mix",
    "comparison": "inference.comparison.Comparison",
    "checks": "inference.checks.Checks",
    "estimate": "inference.frequentist.estimate.Estimate",
    "bootstrap": "inference.frequentist.bootstrap.Bootstrap",
    "site_comparison": "inference.sites.SiteComparison",
    "design_options": "design.plan.DesignOptions",
    "design_set": "design.sets.DesignSet",
    "design_values": "design.plan.DesignValues",
    "sensitivity": "design.sensitivity.Sensitivity",
    "reproduction": "report.results.Reproduction",
}
_KIND_OF = {f"stormpeak.{path}": kind for kind, path in KINDS.items()}


def save(fields: dict[str, Any], path: PathLike) -> None:
    """Write the fields of a study to a file."""
    writer = _Writer()
    contents = {name: writer.encode(value, name) for name, value in fields.items()}
    root = xr.Dataset(
        {"contents": ("byte", np.frombuffer(json.dumps(contents).encode(), np.uint8))},
        attrs={"title": "stormpeak study", "stormpeak_format": FORMAT},
    )
    tree = xr.DataTree.from_dict({"/": root, **writer.groups})
    encoding = {
        f"/{group}": {name: {"zlib": True} for name in table if _is_large(table[name])}
        for group, table in writer.groups.items()
    }
    tree.to_netcdf(path, engine="netcdf4", encoding=encoding)


def load(path: PathLike) -> dict[str, Any]:
    """The fields of a saved study."""
    if not Path(path).is_file():
        raise InputError(
            f"There is no file {path}. Give the study.nc that `stormpeak study` wrote."
        )
    try:
        with netCDF4.Dataset(path) as file:
            version = getattr(file, "stormpeak_format", None)
            if version is None:
                raise InputError(f"{path} is netCDF, but not a study that `stormpeak study` wrote.")
            if version > FORMAT:
                raise InputError(
                    f"{path} has format {version}, and this stormpeak reads up to {FORMAT}. "
                    "Upgrade stormpeak."
                )
            contents = json.loads(np.asarray(file["contents"][:]).tobytes())
            for older in range(version, FORMAT):
                contents = MIGRATIONS[older](contents)
            reader = _Reader(file)
            return {name: reader.decode(value) for name, value in contents.items()}
    except InputError:
        raise
    except (OSError, RuntimeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a saved study, or it is damaged: {error}") from error


def _is_large(variable: xr.DataArray) -> bool:
    return variable.size > 10_000 and variable.dtype.kind in "fiu"


class _Writer:
    def __init__(self) -> None:
        self.groups: dict[str, xr.Dataset] = {}
        self._seen: dict[int, tuple[str, Any]] = {}

    def encode(self, value: Any, place: str) -> Any:
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, tuple | list):
            return [self.encode(item, f"{place}.{index}") for index, item in enumerate(value)]
        if isinstance(value, dict):
            return {"mapping": {k: self.encode(v, f"{place}.{k}") for k, v in value.items()}}
        # An object that several others share is saved once, and is one object again on opening.
        if id(value) in self._seen:
            return {"same_as": self._seen[id(value)][0]}
        self._seen[id(value)] = place, value
        if isinstance(value, np.ndarray):
            if value.size < 1000:
                return {"place": place, "array": value.tolist(), "type": value.dtype.name}
            dims = [f"axis_{axis}" for axis in range(value.ndim)]
            self.groups[place] = xr.Dataset({"values": (dims, value)})
            return {"place": place, "group": "array"}
        if isinstance(value, xr.Dataset):
            self.groups[place] = value.drop_encoding()
            return {"place": place, "group": "table"}
        kind = _KIND_OF[f"{type(value).__module__}.{type(value).__name__}"]
        names = [field.name for field in dataclasses.fields(value)]
        fields = {name: self.encode(getattr(value, name), f"{place}.{name}") for name in names}
        return {"place": place, "kind": kind, "fields": fields}


class _Reader:
    def __init__(self, file: netCDF4.Dataset) -> None:
        self._file = file
        self._built: dict[str, Any] = {}

    def decode(self, saved: Any) -> Any:
        if isinstance(saved, list):
            return tuple(map(self.decode, saved))
        if not isinstance(saved, dict):
            return saved
        if "mapping" in saved:
            return {key: self.decode(value) for key, value in saved["mapping"].items()}
        if "same_as" in saved:
            return self._built[saved["same_as"]]
        self._built[saved["place"]] = value = self._build(saved)
        return value

    def _build(self, saved: dict[str, Any]) -> Any:
        if "array" in saved:
            return np.array(saved["array"], dtype=saved["type"])
        if "group" in saved:
            store = xr.backends.NetCDF4DataStore(self._file[saved["place"]])
            table = xr.open_dataset(store, decode_timedelta=False).load()
            table.set_close(None)
            return table["values"].values if saved["group"] == "array" else table
        module, _, name = KINDS[saved["kind"]].rpartition(".")
        build = getattr(import_module(f"stormpeak.{module}"), name)
        fields = {key: self.decode(value) for key, value in saved["fields"].items()}
        if saved["kind"] == "prior":
            return build(fields["name"], **dict(fields["parameters"]))
        return build(**fields)
