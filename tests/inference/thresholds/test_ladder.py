import numpy as np
import pytest

import stormpeak as sp
from stormpeak.inference.thresholds.ladder import threshold_ladder


def ladder(count, varying=None, **how):
    climate = sp.Climate(-0.1, [1, 0.4, 0], [3, 1, 0], rate=count / 10)
    return threshold_ladder(sp.simulate(climate, years=10, fixed_count=True, **how), varying)


@pytest.mark.parametrize("sites", [1, 4])
def test_the_rungs_run_from_every_storm_to_thirty_at_each_site(sites):
    peaks, weights, *_ = zip(*ladder(1600, sites=sites), strict=True)
    assert [len(rung) / sites for rung in peaks] == pytest.approx(
        [1600, 960, 480, 240, 120, 60, 30], abs=1
    )
    assert sum(weights) == pytest.approx(1) and weights[0] == min(weights)


@pytest.mark.parametrize(("shape", "heaviest"), [(-0.4, 1), (0.1, 6)])
def test_a_heavy_bulk_moves_the_weight_up_the_ladder(shape, heaviest):
    rungs = threshold_ladder(sp.simulate(sp.Climate(shape, 1, 3, rate=100), years=10))
    weights = [rung.weight for rung in rungs]
    assert np.argmax(weights) == heaviest and min(weights) == 0.015


def test_a_short_record_and_coarse_rounding_merge_rungs():
    assert [(len(rung.peaks), round(rung.weight, 9)) for rung in ladder(20)] == [(20, 1)]
    rounded = ladder(200, rounding=1)
    assert len(rounded) < 7 and sum(rung.weight for rung in rounded) == pytest.approx(1)
    assert all(peaks.threshold % 1 == 0.5 for peaks, *_ in rounded)


def test_varying_rungs_never_cross():
    curves = [peaks.threshold.values for peaks, *_ in ladder(300, sp.Fourier(2))]
    assert len(curves) == 7 and np.all(np.diff(curves, axis=0) >= 0) and np.ptp(curves[1]) > 1
