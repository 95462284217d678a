import numpy as np
import pytest

import stormpeak as sp
from tests.reading.sea import (
    FROM,
    HS,
    TO,
    TP,
    TZ,
    assert_sea,
    dataset,
    read,
    read_as,
    table,
    warned,
)

HEIGHT = {"standard_name": "sea_surface_wave_significant_height"}


@pytest.mark.parametrize(
    "name",
    [
        *("wave_height_significant", "SignificantWaveHeight", "significant_wave_height_0"),
        *("Hauteur significative (m)", "Signifikante Wellenhöhe [m]", "Signifikant bølgehøyde"),
        *("Sig. Wave Ht (m)", "Hs (buoy)", "Significant height of wind and swell waves"),
    ],
)
def test_a_height_is_known_by_its_words(name):
    others = {
        "hs_ig": HS / 20,
        "hs_swell": HS / 2,
        "Hs (wind sea)": HS / 3,
        "Max wave height": 2 * HS,
    }
    assert_sea(sp.read(table({**others, name: HS})), direction=None)


@pytest.mark.parametrize(
    "attrs",
    [
        {"standard_name": "sea_surface_swell_wave_significant_height"},
        {"standard_name": "sea_surface_wave_significant_height standard_error"},
        {"standard_name": "surface_snow_thickness"},
        {"long_name": "significant height of wind waves"},
        {"units": "m s-1"},
    ],
)
def test_a_name_loses_to_what_contradicts_it(attrs):
    assert_sea(sp.read(dataset(hs=(HS / 2, attrs), wave_height=HS)), direction=None)
    with pytest.raises(sp.InputError, match="It is not hs: it"):
        sp.read(dataset(hs=(HS / 2, attrs)))


def test_the_user_outranks_a_standard_name_which_outranks_a_name():
    data = dataset(hs=HS / 2, x=(HS, HEIGHT))
    assert_sea(sp.read(data), direction=None)
    assert_sea(sp.read(data, hs="hs"), HS / 2, None)


def test_a_standard_name_in_a_header_is_a_standard_name():
    columns = {"hs": HS, "sea_surface_wave_to_direction (degree)": TO, "mean wave direction": "1;2"}
    assert_sea(sp.read(table(columns)))


def test_the_winds_direction_is_not_the_waves():
    wind = (TO, {"standard_name": "wind_from_direction"})
    assert_sea(sp.read(dataset(hs=HS, dir=wind, dp=FROM)))
    assert "wind_from_direction" in warned(sp.read(dataset(hs=HS, dir=wind)))["direction-doubtful"]


@pytest.mark.parametrize("attrs", [{"units": "m"}, {}])
def test_precipitation_is_no_period(attrs):
    rain = (np.full(HS.size, 4e-4), attrs)
    np.testing.assert_allclose(sp.read(dataset(swh=HS, tp=rain, pwp=TP)).data["tp"][:, 0], TP)
    alone = sp.read(dataset(swh=HS, tp=rain))
    assert "tp" not in alone.data and "tp does not look like" in alone.provenance.notes[0]
    with pytest.raises(sp.InputError, match=r"0\.0004 s"):
        sp.read(dataset(swh=HS, tp=rain), tp="tp")


def test_a_direction_that_never_changes_is_used_only_if_named():
    assert_sea(sp.read(table({"hs": HS, "mdir": 0, "dp": FROM})))
    alone = sp.read(table({"hs": HS, "mdir": 0}))
    assert_sea(alone, direction=None)
    assert "never changes" in warned(alone)["direction-doubtful"]
    named = sp.read(table({"hs": HS, "mdir": 0}), direction="mdir")
    assert_sea(named, direction=0 * FROM)
    assert "direction-doubtful" in warned(named)


@pytest.mark.parametrize("name", ["suunta", "x (deg)", "th_bar_dir"])
def test_a_column_that_could_be_the_direction_is_named(name):
    columns = {"hs": HS, name: FROM, "wind_dir": TO, "spread (deg)": 30, "pressure": 1000 + HS}
    assert f"but {name} could be" in warned(sp.read(table(columns)))["direction-unrecognised"]
    assert warned(sp.read(table(columns), direction="none")) == {}


@pytest.mark.parametrize(("unit", "metres"), [("dm", 0.1), ("inches", 0.0254), ("Feet", 0.3048)])
def test_a_stated_unit_is_converted(unit, metres):
    assert_sea(sp.read(dataset(hs=(HS / metres, {"units": unit}))), direction=None)
    assert_sea(sp.read(table({"hs": HS / metres, "unit": unit})), direction=None)


@pytest.mark.parametrize(
    ("source", "way_out"),
    [
        (dataset(hs=(HS, {"units": "fathom"})), {"units": "m"}),
        (dataset(hs=(HS, {"units": "0.1 m"})), {"units": "m"}),
        (table({"Hs (yards)": HS}), {"units": "m"}),
        (table({"hs": HS, "dir [gon]": FROM}), {"radians": False}),
        (table({"hs": HS, "Tp (min)": TP}), {"tp": "none"}),
    ],
)
def test_an_unknown_unit_is_an_error(source, way_out):
    with pytest.raises(sp.InputError, match=f"The unit of .*`{next(iter(way_out))}"):
        sp.read(source)
    np.testing.assert_allclose(sp.read(source, **way_out).data["hs"][:, 0], HS)


def test_a_unit_is_found_wherever_the_file_states_it(tmp_path):
    feet = HS / 0.3048
    described = dataset(hs=(feet, {"long_name": "Significant wave height (ft)"}))
    for source in (table({"WaveHeightFt": feet}), table({"Hs_ft_buoy": feet}), described):
        assert_sea(sp.read(source), direction=None)
    above = "#name,standard_name,units\n#hs,-,ft\n#dir,sea_surface_wave_to_direction,degree\n"
    assert_sea(read(tmp_path, table({"hs": feet, "dir": TO}), above))


def test_a_bare_direction_after_a_wind_speed_is_doubted():
    rows = table({"hs": HS, "Wind speed": 5.0, "Direction": FROM})
    assert "follows Wind speed" in warned(sp.read(rows))["direction-doubtful"]
    assert warned(sp.read(rows, direction="Direction")) == {}


def test_periods_are_chosen_and_their_kinds_told():
    inverse = "sea_surface_wave_mean_period_from_variance_spectral_density_inverse_frequency_moment"
    record = sp.read(dataset(hs=HS, tm=(TZ, {"standard_name": inverse})))
    assert record.data["tm"].kind == "energy" and "assumed" not in read_as(record, "Mean period")
    assert "assumed" in read_as(sp.read(dataset(hs=HS, tm=TZ)), "Mean period")
    chosen = sp.read(dataset(hs=HS, tp=TP, a=TP + 1, b=TZ), tp="a", tm="b", tm_kind="zero-crossing")
    np.testing.assert_allclose(chosen.data["tp"][:, 0], TP + 1)
    assert chosen.data["tm"].kind == "zero-crossing"
