import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormpeak as sp
from tests.reading.sea import (
    FAULT,
    FAULTY,
    FROM,
    HS,
    TIME,
    TP,
    WITHOUT_FAULT,
    assert_sea,
    coded,
    dataset,
    read,
    read_as,
    table,
    warned,
)

STATED = {"flag_values": [1, 2, 4], "flag_meanings": "PASS NOT_EVALUATED FAIL"}


@pytest.mark.parametrize(
    "flags",
    [
        {"Hs_QC": coded(1, 4)},
        {"qc_flag": coded(2.0, 3.0)},
        {"Quality": coded("Good", "BAD")},
        {"status": coded("ok", "Not OK")},
        {"hs_qartod_spike_test": coded(1, 4), "hs_qc": 1},
    ],
)
def test_a_tables_flags_apply(tmp_path, flags):
    record = read(tmp_path, table({"Hs (m)": FAULTY, "dir": FROM, **flags}))
    assert_sea(record, WITHOUT_FAULT)
    assert "drops" in read_as(record, "Quality flag")


def test_an_assumed_scale_is_told_and_can_be_overruled():
    rows = table({"hs": FAULTY, "qc": coded(1, 3)})
    assert "good_flags" in warned(sp.read(rows))["flags-assumed"]
    assert_sea(sp.read(rows, good_flags=[1, 3]), FAULTY, None)


def test_a_flag_applies_to_its_own_column_alone(tmp_path):
    rows = table(
        {"hs": HS, "tp": TP, "tp_qc": coded(1, 4), "hs_swell": HS, "hs_swell_qc": coded(1, 4)}
    )
    repeated = pd.concat([rows[["time", "hs"]], rows.tp_qc * 0 + 1, rows.tp, rows.tp_qc], axis=1)
    for layout in (rows, repeated.set_axis(["time", "hs", "QC", "tp", "QC"], axis=1)):
        record = read(tmp_path, layout)
        assert_sea(record, direction=None)
        assert np.flatnonzero(record.data["tp"].isnull()).tolist() == [FAULT]


@pytest.mark.parametrize("name", ["Flag", "QC"])
def test_unknown_codes_are_told_with_the_largest_storms(name):
    rows = table({"hs": FAULTY, name: coded(0, 1)})
    for source in (rows, rows.set_index("time").to_xarray()):
        record = sp.read(source)
        assert_sea(record, FAULTY, None)
        assert (
            f"carry 1 (11 m), 0 ({HS.max():.4g} m)"
            in warned(sp.find_storms(record))["flags-unknown"]
        )
        assert [*record.data] == ["hs", "direction"]
        assert_sea(sp.read(source, good_flags="0"), WITHOUT_FAULT, None)
        assert warned(sp.read(source, flag="none")) == {}


def test_a_flag_can_be_named():
    rows = table({"hs": FAULTY, "check": coded("A", "x")})
    assert_sea(sp.read(rows, flag="check", good_flags=["a"]), WITHOUT_FAULT, None)
    with pytest.raises(sp.InputError, match="Name it with `flag`"):
        sp.read(rows, good_flags=["a"])
    with pytest.raises(sp.InputError, match="No record is good"):
        sp.read(rows, flag="check", good_flags=["z"])


@pytest.mark.parametrize(
    ("link", "name", "flag"),
    [
        ({"ancillary_variables": "error x"}, "x", (coded(1, 4), STATED)),
        ({"ancillary_variable": "x"}, "x", (coded(2, 4), STATED)),
        ({}, "WAVE_quality_control", (coded(1, 4), STATED)),
        ({}, "hs_qc", (coded(5, 6), {"flag_values": "5b, 6b", "flag_meanings": "good, bad data"})),
        ({}, "flags", (coded(0, 3), {"flag_masks": [1, 2], "flag_meanings": "rain sensor_failed"})),
        ({}, "quality", (coded("good", "suspect"), {})),
    ],
)
def test_a_datasets_flags_apply(tmp_path, link, name, flag):
    data = dataset(hs=(FAULTY, link), error=HS / 10, **{name: flag})
    record = read(tmp_path, data)
    assert_sea(record, WITHOUT_FAULT, None)
    assert warned(record) == {}


def test_a_flag_belongs_to_its_own_depth():
    heights, flags = np.full((TIME.size, 3), np.nan), np.full((TIME.size, 3), 4)
    level = np.arange(TIME.size) % 2 + 1
    heights[np.arange(TIME.size), level], flags[np.arange(TIME.size), level] = FAULTY, coded(1, 4)
    dims = ("TIME", "DEPTH")
    data = xr.Dataset({"VHM0": (dims, heights), "VHM0_QC": (dims, flags, STATED)}, {"TIME": TIME})
    assert_sea(sp.read(data), WITHOUT_FAULT, None)


@pytest.mark.parametrize(
    ("limits", "packing"),
    [
        ({"valid_max": 10.0}, {}),
        ({"valid_range": [0, 10]}, {}),
        ({"valid_max": np.int16(1000)}, {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -1}),
        ({"valid_max": 10.0}, {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -1}),
    ],
)
def test_values_outside_the_valid_range_are_missing(tmp_path, limits, packing):
    data, layout = dataset(hs=(FAULTY, limits)), {"encoding": {"hs": packing}}
    assert_sea(read(tmp_path, data, layout=layout), WITHOUT_FAULT, None)
    assert_sea(read(tmp_path, data, layout=layout, flag="none"), FAULTY, None)


def test_a_valid_range_that_leaves_little_is_refused():
    with pytest.raises(sp.InputError, match="valid range"):
        sp.read(dataset(hs=(HS, {"valid_max": 1.2})))
