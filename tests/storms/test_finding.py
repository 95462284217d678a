import numpy as np
import pandas as pd
import pytest

import stormpeak as sp


@pytest.fixture(scope="module")
def table():
    return sp.example().data.isel(site=0, drop=True).to_dataframe()


def test_reference_storms(nora_storms, nora_peaks):
    assert (len(nora_storms), round(nora_storms.years, 1), len(nora_peaks)) == (711, 22.0, 236)
    assert np.all(nora_storms.peaks["weight"] == 1)


def test_a_missing_decade_is_not_time_observed(table):
    cut = table[(table.index.year < 1964) | (table.index.year > 1973)]
    assert sp.find_storms(cut).years == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize("code", [99.0, -999.0])
def test_a_missing_value_code_is_told_and_changes_no_level(table, nora_peaks, code):
    spoiled = table.copy()
    spoiled.loc["1960-07-01 00:00", "hs"] = code
    storms = sp.find_storms(spoiled, level=4)
    assert [(one.code, one.count) for one in storms.provenance.repairs] == [("missing-code", 1)]
    levels = [
        sp.fit(sp.Model(), peaks).return_level() for peaks in (storms.above(6.05), nora_peaks)
    ]
    np.testing.assert_allclose(*levels)


def test_the_order_of_the_rows_does_not_matter(table, nora_storms):
    for rows in (table[::-1], table.sample(frac=1, random_state=0)):
        assert sp.find_storms(rows, level=4).peaks.equals(nora_storms.peaks)


def test_gaps_that_favour_winter_do_not_lower_the_rate(table):
    gone = table.index.month.isin([11, 12, 1, 2]) & (table.index.year % 2 == 0)
    storms = sp.find_storms(table[~gone], level=4)
    month = storms.peaks["time"].dt.month.values[:, 0]
    by_hand = np.where(np.isin(month, [11, 12, 1, 2]), 1 / 11, 1 / 22).sum()
    assert storms.rate.sum() == pytest.approx(by_hand, rel=0.01)
    assert "seasonal-gaps" in [warning.code for warning in storms.warnings]


def test_a_spike_is_flagged_and_kept(table):
    spoiled = table.copy()
    spoiled.loc["1960-07-01 00:00", "hs"] = 17.0
    storms = sp.find_storms(spoiled)
    assert storms.hs.max() == 17 and [warning.code for warning in storms.warnings] == ["spike"]


def test_peaks_tracks_and_influence_by_hand():
    rows = {
        "hs": [1, 5, 8, 8, 4, 1, 1, 1, 6, 1],
        "direction": [0, 300, np.nan, 360, 22.5, 0, 0, 0, 337.5, 0],
    }
    frame = pd.DataFrame(rows, pd.date_range("2000", periods=10, freq="6h"))
    storms = sp.find_storms(frame, level=3, separation="18h")
    assert storms.peaks["time"].values[0, 0] == frame.index[2]
    np.testing.assert_allclose(storms.influence([337.5, 22.5, 180])[:, 0], [[1, 0.5, 1], [1, 0, 0]])
    assert len(sp.find_storms(frame, level=3, separation="1d")) == 1


def test_a_sector_across_north_holds_the_right_storms(nora_storms):
    direction = nora_storms.covariate("direction")
    inside = (direction >= 337.5) | (direction < 22.5)
    np.testing.assert_array_equal(sp.Sectors.like(8).index(direction) == 0, inside)
