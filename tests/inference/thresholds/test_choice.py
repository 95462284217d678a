import numpy as np
import pytest
from scipy.stats import genpareto

import stormpeak as sp


@pytest.mark.parametrize("step", [0.001, 0.1])
def test_the_threshold_is_found_where_the_tail_begins(step):
    rng = np.random.default_rng(0)
    heights = np.append(
        rng.uniform(2, 4, 300), genpareto.rvs(0.1, 4, 0.8, size=700, random_state=rng)
    )
    storms = sp.Storms.from_peaks((heights / step).round() * step, years=30)
    choice = sp.choose_threshold(storms)
    assert 3.8 < choice.threshold < 4.7 and choice.peaks.warnings == ()


def test_a_small_sample_still_gets_a_threshold():
    assert (
        len(sp.choose_threshold(sp.simulate(sp.Climate(0, 1, 3), years=2, fixed_count=True)).peaks)
        == 20
    )


def test_a_varying_threshold_follows_the_quantile_through_to_design_values():
    climate = sp.Climate(-0.1, 1, [5, 2, 0], rate=40)
    storms = sp.simulate(climate, years=50)
    choice = sp.choose_threshold(storms, varying=sp.Fourier(1))
    assert np.subtract(*choice.threshold.at([0, 180])) == pytest.approx(4, abs=0.4)
    found = sp.maximum(sp.fit(sp.Model(), choice.peaks), sectors=4).design("omni")
    assert found.values[0] == pytest.approx(climate.return_level(100), rel=0.07)


def test_the_threshold_follows_direction_by_default_only_where_a_sector_would_starve(nora_storms):
    storms = sp.simulate(sp.Climate(-0.2, [1, 0.7, 0], [5, 3, 0], rate=40), years=30)
    choice = sp.choose_threshold(storms)
    assert (
        isinstance(choice.threshold, sp.VaryingThreshold) and "follows direction" in choice.reason
    )
    assert np.bincount(sp.Sectors.like(8).index(choice.peaks.covariate("direction"))).min() > 3
    assert isinstance(sp.choose_threshold(nora_storms).threshold, float)
