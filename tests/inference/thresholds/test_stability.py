import numpy as np

import stormpeak as sp


def test_stability_is_the_fit_at_each_threshold(nora_storms, nora_peaks):
    table = sp.threshold_stability(nora_storms, [6.05]).isel(threshold=0)
    expected = [nora_peaks.excess.mean(), -0.1744, 1.6706 + 0.1744 * 6.05, 12.792]
    np.testing.assert_allclose(table["estimate"], expected, atol=0.002)
    assert np.all((table["low"] < table["estimate"]) & (table["estimate"] < table["high"]))
