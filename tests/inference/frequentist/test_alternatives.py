import pytest
from scipy.stats import weibull_min

import stormpeak as sp


def test_sector_fits_equal_the_model_by_sector(nora_peaks):
    halves = sp.BySector([90, 270])
    together = sp.fit(sp.Model(halves, halves), nora_peaks).log_likelihood
    assert sp.fit_sectors(nora_peaks, [90, 270])["log_likelihood"].sum().item() == pytest.approx(
        together
    )


def test_the_weibull_fit_matches_scipy(nora_peaks):
    fit, (shape, _, scale) = sp.fit_weibull(nora_peaks), weibull_min.fit(nora_peaks.excess, floc=0)
    assert [fit.shape, fit.scale] == pytest.approx([shape, scale], abs=1e-3)
    assert fit.return_level(100).item() == pytest.approx(
        weibull_min.isf(0.01 / fit.rate, shape, 6.05, scale), abs=0.01
    )
