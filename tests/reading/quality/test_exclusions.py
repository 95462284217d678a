import json

import numpy as np
import pytest
from typer.testing import CliRunner

import stormpeak as sp
from stormpeak.cli.app import app
from tests.reading.sea import FAULTY, HS, TIME, WITHOUT_FAULT, assert_sea, saved, table, warned

ROWS = table({"hs": FAULTY})


@pytest.mark.parametrize(
    ("period", "first", "after"),
    [
        ("2011-03-24", "2011-03-24", "2011-03-25"),
        ("2011-03-20/2011-03-24", "2011-03-20", "2011-03-25"),
        ("2011-03-23 21:00/2011-03-24T03", "2011-03-23 21:00", "2011-03-24 04:00"),
        ("2011-03-24/2011", "2011-03-24", "2012"),
    ],
)
def test_a_period_is_left_out_to_the_end_of_its_last_unit(period, first, after):
    gone = (first <= TIME) & (after > TIME)
    assert_sea(sp.read(ROWS, exclude=[period]), np.where(gone, np.nan, FAULTY), None)


def test_an_excluded_period_is_not_time_observed():
    whole, cut = (sp.find_storms(sp.read(ROWS, exclude=e)) for e in ((), "2011-03-22/2011-03-25"))
    assert (whole.years - cut.years) * 365.25 == pytest.approx(4)


@pytest.mark.parametrize("period", ["24/03/2011", "2011-13", "2012/2011", "2011"])
def test_a_bad_period_is_refused(period):
    with pytest.raises(sp.InputError, match="`exclude`"):
        sp.read(ROWS, exclude=[period])


def test_a_period_with_no_rows_is_told():
    assert "1999" in warned(sp.read(ROWS, exclude=["1999"]))["nothing-excluded"]


def test_spikes_are_dropped_and_storms_kept():
    assert "drop_spikes=True" in warned(sp.find_storms(ROWS))["spike"]
    assert_sea(sp.read(ROWS, drop_spikes=True), WITHOUT_FAULT, None)


@pytest.mark.parametrize(
    "options",
    [
        ["--drop-spikes"],
        ["--exclude", "2011-03-10", "--exclude", "2011-03-24"],
        ["--good-flags", "0,2"],
    ],
)
def test_the_command_line_takes_each_way_and_shows_what_was_used(tmp_path, options):
    path = saved(tmp_path, ROWS.assign(flag=(FAULTY > 10) * 1))
    command = ["storms", str(path), "--zone", "UTC-3", *options]
    record = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)["record"]
    assert record["largest"] == HS.max()
    assert record["columns"][0] == {
        "quantity": "Time",
        "column": "time",
        "read_as": "UTC-3 as given",
    }
    assert "metres, assumed" in CliRunner().invoke(app, command).stdout
