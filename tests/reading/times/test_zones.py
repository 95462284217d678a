import numpy as np
import pandas as pd
import pytest

import stormpeak as sp
from tests.reading.sea import HS, TIME, assert_sea, dataset, read, read_as, warned


def ahead(hours):
    return TIME + pd.Timedelta(hours=hours)


@pytest.mark.parametrize(
    ("columns", "above"),
    [
        ({"Date/Time (AEST)": ahead(10)}, ""),
        ({"time_jst": ahead(9)}, ""),
        ({"Time [GMT-03:30]": ahead(-3.5)}, ""),
        ({"Time (UTC+5.5)": ahead(5.5)}, ""),
        ({"Time (Asia/Seoul)": ahead(9)}, ""),
        ({"Local time": ahead(8)}, "# Time zone: UTC+8\n"),
        ({"time": ahead(-2)}, "lat,lon,utc_offset_seconds\n1,2,-7200\n\n"),
        ({"time": ahead(2), "Time zone": "EET"}, ""),
        ({"date": ahead(2).strftime("%F"), "Time (UTC+2)": ahead(2).strftime("%R+02:00")}, ""),
    ],
)
def test_a_zone_that_the_file_names_is_used(tmp_path, columns, above):
    record = read(tmp_path, {**columns, "hs": HS}, above)
    assert_sea(record, direction=None)
    assert "assumed" not in read_as(record, "Time")


@pytest.mark.parametrize("name", ["Local time", "Time (EST)", "Time (CET/CEST)"])
def test_an_unclear_zone_is_never_called_utc(tmp_path, name):
    rows = {name: ahead(10), "hs": HS}
    record = read(tmp_path, rows)
    assert "UTC" not in read_as(record, "Time") and "zone-unknown" in warned(record)
    assert_sea(read(tmp_path, rows, zone="+10"), direction=None)


def test_a_zone_applies_to_a_dataset():
    assert_sea(sp.read(dataset(hs=HS).assign_coords(time=ahead(-6)), zone="UTC-6"), direction=None)


@pytest.mark.parametrize("start", ["2011-03-25", "2011-10-28"])
@pytest.mark.parametrize("order", [1, -1])
def test_summer_time_loses_and_repeats_no_hour(start, order):
    utc = pd.date_range(start, periods=HS.size, freq="h")
    local = utc.tz_localize("UTC").tz_convert("Europe/Oslo").tz_localize(None)
    rows = pd.DataFrame({"time": local, "hs": HS})[::order]
    assert_sea(sp.read(rows, zone="Europe/Oslo"), direction=None, time=utc)


def test_a_zone_that_cannot_be_is_refused():
    rows = pd.DataFrame({"hs": np.ones(48)}, pd.date_range("2011-03-26", periods=48, freq="h"))
    with pytest.raises(sp.InputError, match="never showed"):
        sp.read(rows, zone="Europe/Oslo")
    for zone in ("Mars/Olympus", "UTC+30", "soon"):
        with pytest.raises(sp.InputError, match="`zone` takes"):
            sp.read(rows, zone=zone)
