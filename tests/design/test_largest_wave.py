import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy.stats import genpareto

import stormpeak as sp


@pytest.mark.parametrize(
    ("heights", "exponent", "divisor"), [("rayleigh", 2, 8), ("forristall", 2.126, 8.42)]
)
def test_the_largest_wave_matches_a_wave_by_wave_simulation(heights, exponent, divisor):
    climate, rng = sp.Climate(-0.1, 1.5, 5, rate=4), np.random.default_rng(0)
    profile, period = np.array([0.7, 0.9, 1, 0.8]), 9.0
    hs = np.zeros((1000, 40)) + 0.5
    hs[:, :4] = sp.simulate(climate, years=250, fixed_count=True).hs * profile
    frame = pd.DataFrame(
        {"hs": hs.ravel(), "tz": period}, pd.date_range("2000", periods=hs.size, freq="1h")
    )
    storms = sp.storm_severity(sp.find_storms(sp.read(frame, years=250), level=3), heights)
    storms = dataclasses.replace(
        storms, level=None, peaks=storms.peaks.assign(weight=storms.peaks["weight"] ** 0)
    )
    ratio = (storms.hs[:, 0] / hs[:, 2]).mean()
    truth = sp.fit(sp.Model(link="identity"), storms.above(5 * ratio)).with_coefficients(
        [-0.1, 1.5 * ratio]
    )
    largest = []
    for count in rng.poisson(4 * 5, 2500):
        seas = genpareto.rvs(-0.1, 5, 1.5, size=(count, 1, 1), random_state=rng) * profile[:, None]
        largest.append(
            (
                seas
                / 4
                * (divisor * rng.exponential(size=(count, 4, 400)).max(2, keepdims=True))
                ** (1 / exponent)
            ).max()
        )
    found = sp.largest_wave(truth, years=5).quantile([0.25, 0.5, 0.9])
    np.testing.assert_allclose(found, np.quantile(largest, [0.25, 0.5, 0.9]), rtol=0.015)
