import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import genpareto, norm

import stormpeak as sp
from stormpeak.inference.comparison import stacking_weights


def test_left_out_scores_match_a_grid_where_the_largest_peak_binds():
    heights = np.append(sp.simulate(sp.Climate(-0.4, 2), years=8, seed=1).hs, 5.6)
    peaks = sp.Storms.from_peaks(heights, years=8).above(0)
    shape, log_scale = (
        a.ravel() for a in np.meshgrid(np.linspace(-0.9, 0.5, 200), np.linspace(-0.3, 1.5, 200))
    )
    each = np.maximum(genpareto.logpdf(heights[:, None], shape, scale=np.exp(log_scale)), -1e4)
    whole = (
        each.sum(axis=0)
        + norm.logpdf(shape, 0, 0.25)
        + norm.logpdf(log_scale, np.log(heights.mean()), 1)
    )
    exact = np.sum(logsumexp(whole) - logsumexp(whole - each, axis=1))
    table = sp.compare_models([sp.Model()], peaks).table
    assert table["refits"].item() >= 1 and table["score"].item() == pytest.approx(exact, abs=0.3)


def test_stacking_recovers_a_mixture():
    sample = np.random.default_rng(0).normal(np.repeat([0, 5], [3000, 1000]))
    weights = stacking_weights(norm.logpdf(sample, [[0], [5], [20]]))
    assert weights == pytest.approx([0.75, 0.25, 0], abs=0.01)


def test_a_directional_scale_wins_and_the_constant_model_fails_its_check():
    peaks = sp.simulate(sp.Climate(-0.1, [2, 1.3, 0]), years=60).above(0)
    found = sp.compare_models([sp.Model(), sp.Model(scale=sp.Fourier(1))], peaks)
    assert found.table["weight"][1] > 0.8 and found.table["p_value"][1] < 1e-6
    assert [warning.code for warning in sp.check_fit(found.posteriors[0]).warnings] == ["poor-fit"]
    assert sp.check_fit(found.mix).warnings == ()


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


def test_stability_is_the_fit_at_each_threshold(nora_storms, nora_peaks):
    table = sp.threshold_stability(nora_storms, [6.05]).isel(threshold=0)
    expected = [nora_peaks.excess.mean(), -0.1744, 1.6706 + 0.1744 * 6.05, 12.792]
    np.testing.assert_allclose(table["estimate"], expected, atol=0.002)
    assert np.all((table["low"] < table["estimate"]) & (table["estimate"] < table["high"]))


def test_the_threshold_follows_direction_by_default_only_where_a_sector_would_starve(nora_storms):
    storms = sp.simulate(sp.Climate(-0.2, [1, 0.7, 0], [5, 3, 0], rate=40), years=30)
    choice = sp.choose_threshold(storms)
    assert (
        isinstance(choice.threshold, sp.VaryingThreshold) and "follows direction" in choice.reason
    )
    assert np.bincount(sp.Sectors.like(8).index(choice.peaks.covariate("direction"))).min() > 3
    assert isinstance(sp.choose_threshold(nora_storms).threshold, float)
