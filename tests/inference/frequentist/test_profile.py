import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import chi2, genpareto

import stormpeak as sp


def test_the_profile_interval_matches_a_direct_profile(nora_peaks):
    fit, count = sp.fit(sp.Model(), nora_peaks), 100 * nora_peaks.rate.sum()

    def spare(level):
        def cost(shape):
            scale = (level - 6.05) * shape / (count**shape - 1)
            return min(1e6, -genpareto.logpdf(nora_peaks.excess, shape, scale=scale).sum())

        return 2 * (minimize_scalar(cost, bounds=(-0.3, 0.2)).fun + fit.log_likelihood) - chi2.ppf(
            0.95, 1
        )

    expected = [brentq(spare, 12, 12.8), brentq(spare, 12.8, 17)]
    assert sp.profile_interval(fit, "return_level 100") == pytest.approx(expected, abs=0.005)
