"""A record in random layouts, units, zones and conventions reads back, or is refused with cause."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormpeak as sp
from tests.reading.sea import FAULTY, FROM, HS, TIME, TO, WITHOUT_FAULT, assert_sea, coded, saved

HEIGHTS = ["hs", "Hm0", "Significant Wave Height", "wave_height", "VHM0", "Altura significativa"]
UNITS = {"m": 1, "cm": 0.01, "ft": 0.3048, "dm": 0.1, "mm": 0.001, "inches": 0.0254}
DIRECTIONS = ["dir", "Mean Wave Direction", "Richtung", "peak_direction"]
CONVENTIONS = {
    "": (FROM, {}),
    "0 to 360": (FROM, {}),
    "coming from": (FROM, {}),
    "going to": (TO, {"going_to": True}),
    "towards, from true north": (TO, {"going_to": True}),
    "Cartesian": ((270 - FROM) % 360, {"cartesian": True}),
}
ZONES = {"UTC": 0, "AEST": 10, "UTC-3": -3, "GMT+05:30": 5.5, "Asia/Tokyo": 9}
STAMPS = [
    "%F %T",
    "%d/%m/%Y %H:%M",
    "%m/%d/%Y %I:%M %p",
    "%Y-%m-%d-%H-%M",
    "%Y%m%d%H%M",
    "%d-%b-%Y %R",
]
FLAGS = {"QC": (1, 4, {}), "Quality": ("Good", "BAD", {}), "Flag": (0, 1, {"good_flags": [0]})}
DECOYS = {"hs_swell": HS / 2, "Hmax": 1.8 * HS, "wind_dir": TO, "x": 40000 + np.arange(HS.size)}


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def random_waves(rng):
    """Columns as `name: (values, unit, remark)`, the options for what they leave unsaid, the
    heights to expect, and the cause if they must be refused."""
    columns, options, cause = {}, {}, None
    unit, convention = pick(rng, UNITS), pick(rng, CONVENTIONS)
    flag = pick(rng, [*FLAGS, None])
    heights = (FAULTY if flag else HS) / UNITS[unit]
    if flag:
        good, bad, needed = FLAGS[flag]
        columns[flag] = (coded(good, bad), "", "")
        options |= needed
    chance = rng.random()
    if chance < 0.08:
        unit, cause = "fathoms", "no known unit of height"
    elif chance < 0.2 and unit in ("cm", "mm", "inches"):
        unit, cause = "", "`units`"
    elif chance < 0.35:
        unit, options["units"] = "", unit.replace("inches", "in")
    columns[pick(rng, HEIGHTS)] = (heights, unit, "")
    angles, needed = CONVENTIONS[convention]
    if rng.random() < 0.3:
        convention, options = "", options | needed
    if rng.random() < 0.3:
        options["direction_offset"] = offset = float(rng.integers(-20, 20))
        angles = (angles + (offset if needed.get("cartesian") else -offset)) % 360
    radians = rng.random() < 0.3
    direction = (np.radians(angles), "rad") if radians else (angles, pick(rng, ["deg", "°", ""]))
    columns[pick(rng, DIRECTIONS)] = (*direction, convention)
    columns |= {name: (values, "", "") for name, values in DECOYS.items() if rng.random() < 0.4}
    shuffled = {str(name): columns[name] for name in rng.permutation(list(columns))}
    return shuffled, options, WITHOUT_FAULT if flag else HS, cause


def random_times(rng, options):
    zone = pick(rng, ZONES)
    local, title = TIME + pd.Timedelta(hours=ZONES[zone]), f" ({zone})"
    if rng.random() < 0.3:
        title, options["zone"] = "", zone
    way = pick(rng, ["stamp", "stamp", "date and clock", "parts"])
    if way == "stamp":
        return {pick(rng, ["time", "Zeitpunkt"]) + title: local.strftime(pick(rng, STAMPS))}
    if way == "date and clock":
        return {"pvm": local.strftime("%d.%m.%Y"), "klo" + title: local.strftime("%R")}
    names = pick(
        rng, [["year", "month", "day", "hour", "minute"], ["an", "mois", "jour", "hre", "mnt"]]
    )
    names[3] += title
    return dict(
        zip(names, [local.year, local.month, local.day, local.hour, local.minute], strict=True)
    )


def as_table(rng, folder, columns, options):
    times = random_times(rng, options)
    waves = {
        name + f" ({remark})" * bool(remark) + f" [{unit}]" * bool(unit): values
        for name, (values, unit, remark) in columns.items()
    }
    rows = pd.DataFrame(times | waves if rng.random() < 0.5 else waves | times)[
        :: pick(rng, [1, -1])
    ]
    layout = pick(
        rng, [{"sep": ","}, {"sep": ";", "decimal": ","}, {"sep": "\t"}, {"sep": "|"}, None]
    )
    if layout is None:
        rows.to_parquet(folder / "record", index=False)
        return folder / "record"
    above = pick(rng, ["", "Buoy 7, simulated\n\n", "# wave height and direction\n"])
    return saved(folder, rows, above, encoding=pick(rng, ["utf-8", "utf-16", "cp1252"]), **layout)


def as_netcdf(rng, folder, columns):
    variables = {
        name: ("time", values, {"units": unit, "long_name": f"{name} ({remark})"})
        for name, (values, unit, remark) in columns.items()
    }
    data = xr.Dataset(variables, {"time": TIME})
    layout = pick(rng, ["series", "station", "grid", "ragged"])
    if layout == "ragged":
        data = data.rename_dims(time="obs").drop_indexes("time")
        data["count"] = ("station", [TIME.size], {"sample_dimension": "obs"})
    elif layout != "series":
        data = data.expand_dims(
            {"station": ["Å"]} if layout == "station" else {"lat": [5.0], "lon": [6.0]}
        )
    return saved(folder, data)


@pytest.mark.parametrize("seed", range(150))
def test_a_record_reads_back_or_is_refused_with_the_cause(tmp_path, seed):
    rng = np.random.default_rng(seed)
    columns, options, heights, cause = random_waves(rng)
    netcdf = rng.random() < 0.3
    path = (
        as_netcdf(rng, tmp_path, columns) if netcdf else as_table(rng, tmp_path, columns, options)
    )
    if cause is None:
        assert_sea(sp.read(path, **options), heights)
    else:
        with pytest.raises(sp.InputError, match=cause):
            sp.read(path, **options)
