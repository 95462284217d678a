import pytest
from scipy.stats import chi2

import stormpeak as sp


def test_the_ratio_test(nora_peaks, directional_fit):
    test = sp.likelihood_ratio_test(sp.fit(sp.Model(), nora_peaks), directional_fit)
    assert test.p_value == pytest.approx(chi2.sf(2 * (315.951 - 311.838), 4), abs=1e-3)
    with pytest.raises(sp.InputError, match="not nested"):
        sp.likelihood_ratio_test(
            sp.fit(sp.Model(sp.Fourier(1)), nora_peaks),
            sp.fit(sp.Model(scale=sp.Fourier(2)), nora_peaks),
        )
