import numpy as np
import pandas as pd
import pytest
from scipy.stats import CensoredData, genextreme, genpareto, gumbel_r

import stormpeak as sp
from stormpeak.study.cross_checks import annual_maxima, cross_checks


@pytest.mark.parametrize(("shape", "rate"), [(0, 8), (-0.2, 8), (0, 0.8)])
def test_each_method_finds_the_level_of_a_sea_that_suits_it(shape, rate):
    """At the lowest rate, nearly half of the years have no storm."""
    rng, count = np.random.default_rng(0), round(3000 * rate)
    hs = genpareto.ppf((rng.permutation(count) + 0.5) / count, shape, 4, 1.5)
    days = np.sort(rng.integers(0, round(3000 * 365.25), count))
    storms = sp.Storms.from_peaks(hs, years=3000, time=np.datetime64("1000-01-01") + days)
    found = cross_checks(storms.above(4))["return_level"].to_series()
    truth = genpareto.isf(1 / (100 * rate), shape, 4, 1.5)
    suited = ["gev"] if shape else ["weibull", "gumbel", "gev"]
    assert found[suited].tolist() == pytest.approx([truth] * len(suited), rel=0.03)
    assert not shape or found["gumbel"] > 1.05 * truth


@pytest.mark.parametrize("shape", [-0.4, 0, 0.3])
@pytest.mark.parametrize(("years", "rate"), [(15, 9), (60, 9), (60, 1)])
def test_annual_maxima_are_fitted_as_scipy_fits_them(shape, years, rate):
    rng = np.random.default_rng([years, rate])
    hs = genpareto.rvs(shape, 4, 1.5, years * rate, random_state=rng)
    days = np.sort(rng.integers(0, years * 365, hs.size))
    storms = sp.Storms.from_peaks(hs, years=years, time=np.datetime64("1950-01-01") + days)
    maxima = annual_maxima(storms)
    data = CensoredData(maxima[maxima > 0], left=np.full(np.sum(maxima == 0), hs.min()))
    location, scale = gumbel_r.fit(data, loc=5, scale=1)
    gev, chance = genextreme.fit(data, 0, loc=location, scale=scale), np.exp(-0.01)
    expected = [gumbel_r.ppf(chance, location, scale), genextreme.ppf(chance, *gev)]
    found = cross_checks(storms.above(4))["return_level"].sel(fit=["gumbel", "gev"])
    np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_a_winter_is_not_split_and_a_year_with_gaps_counts_only_with_a_large_storm():
    hs = pd.Series(1.0, pd.date_range("2000-07", "2006-07", freq="6h", inclusive="left"))
    for winter, peak in enumerate([5, 6, 7, 8, 4, 9]):
        for date, share in ((f"{2000 + winter}-12-20", 1), (f"{2001 + winter}-01-20", 0.9)):
            hs[pd.Timestamp(date)] = peak * share
    hs["2005-01-01":"2005-02-15"] = hs["2006-01-01":"2006-02-15"] = np.nan
    assert annual_maxima(sp.find_storms(hs, level=2)).tolist() == [5, 6, 7, 8, 9]


def test_undated_peaks_have_no_annual_maxima():
    storms = sp.Storms.from_peaks(sp.simulate(sp.Climate(0, 1, 3), years=20).hs, years=20)
    table = cross_checks(storms.above(3))
    assert np.isfinite(table["return_level"]).values.tolist() == [True, False, False]
    assert "no dates" in table["note"].sel(fit="gev").item()
