import numpy as np
import pandas as pd
import pytest

import stormpeak as sp
from tests.reading.sea import FROM, HS, STEP, TIME, assert_sea, read, warned

SECONDS = (TIME - pd.Timestamp("1970")) // pd.Timedelta("1s")
TIMES = {
    "hour after a dash": {"time (YYYY-MM-DD-HH)": TIME.strftime("%Y-%m-%d-%H")},
    "spaces": {"aika": TIME.strftime("%Y %m %d %H %M")},
    "underscore": {"t": TIME.strftime("%Y%m%d_%H%M")},
    "digits with a point": {"t": TIME.strftime("%Y%m%d.%H%M%S")},
    "foreign parts": {
        "n": STEP,
        "rok": TIME.year,
        "mies": TIME.month,
        "dzien": TIME.day,
        "godz": TIME.hour,
    },
    "parts, day first": {"dia": TIME.day, "mes": TIME.month, "ano": TIME.year, "hora": TIME.hour},
    "foreign clock": {"Datum": TIME.strftime("%d.%m.%Y"), "Uhrzeit": TIME.strftime("%H:%M")},
    "foreign date": {"pvm": TIME.strftime("%d.%m.%Y"), "time": TIME.strftime("%H:%M")},
    "digits and an hour": {"jour": TIME.strftime("%Y%m%d"), "heure": TIME.hour},
    "epoch": {"volts": 4.1, "t": SECONDS},
    "milliseconds": {"t": 1000 * SECONDS},
    "since": {"t (hours since 2011-03-09)": 3 * STEP},
    "MATLAB days": {"time": SECONDS / 86400 + 719529},
    "Julian days": {"time": SECONDS / 86400 + 2440587.5},
    "beside a download's date": {"hentet": "2020-01-01 10:00", "tid": TIME},
    "beside a forecast's start": {"time": TIME.floor("D"), "valid_time": TIME},
}


@pytest.mark.parametrize("way", TIMES)
def test_a_time_is_found(tmp_path, way):
    assert_sea(read(tmp_path, {**TIMES[way], "hs": HS, "dir": FROM}))


def test_a_header_settles_the_order_of_dates(tmp_path):
    rows = {"Date (mm/dd/yyyy)": TIME[:24].strftime("%m/%d/%Y %H:%M"), "hs": HS[:24]}
    assert_sea(read(tmp_path, rows), HS[:24], None, time=TIME[:24])


@pytest.mark.parametrize(
    "first", [{"Xp": 40000.0 + STEP}, {"x": 730000 + STEP / 8}, {"time [m]": 40000 + STEP}]
)
def test_a_coordinate_is_no_date(tmp_path, first):
    with pytest.raises(sp.InputError, match="There is no time"):
        read(tmp_path, {**first, "hs": HS})


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ({"time": TIME.strftime("%y%m%d%H")}, "two-digit year"),
        ({"date": TIME.strftime("73%m%d"), "hour": TIME.hour}, "two-digit year"),
        ({"time (hours)": 20000 + 3 * STEP}, "a start that it does not give"),
    ],
)
def test_numbers_that_would_pass_for_other_times_are_refused(tmp_path, times, cause):
    with pytest.raises(sp.InputError, match=cause):
        read(tmp_path, {**times, "hs": HS})


def test_annual_maxima_are_not_storm_peaks():
    years = np.arange(1980, 2010)
    dates = pd.to_datetime([f"{year}-{year % 3 + 1}-11" for year in years])
    for rows in (
        pd.DataFrame({"year": years, "hs": HS[:30]}),
        pd.DataFrame({"hs": HS[:30]}, dates),
    ):
        with pytest.raises(sp.InputError, match="not storm peaks") as refusal:
            sp.find_storms(rows)
        assert "peaks=True" not in str(refusal.value)
        assert "annual-maxima" in warned(sp.find_storms(sp.read(rows, peaks=True, years=30)))
    twice = pd.DataFrame({"year": years.repeat(2), "hs": HS[:60]})
    assert warned(sp.read(twice, peaks=True, years=30)) == {}
