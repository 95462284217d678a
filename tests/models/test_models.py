import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import genpareto, kstest, spearmanr

import stormpeak as sp
from stormpeak.models import gpd, vector_math
from stormpeak.models.basis import Basis
from stormpeak.models.draws import recurrence
from stormpeak.models.return_levels import solve_levels


@pytest.mark.parametrize("shape", [-0.9, -0.2, -1e-9, 0, 1e-3, 0.5])
def test_the_gpd_matches_scipy(shape):
    excess, chance, reference = (
        np.linspace(-1, 12, 28),
        np.array([1, 0.3, 1e-9]),
        genpareto(shape, scale=2),
    )
    np.testing.assert_allclose(gpd.log_density(excess, shape, 2), reference.logpdf(excess))
    np.testing.assert_allclose(gpd.inverse_survival(chance, shape, 2), reference.isf(chance))
    np.testing.assert_allclose(
        [vector_math.survival(y / 2, float(shape)) for y in excess],
        reference.sf(excess),
        rtol=1e-11,
    )


@given(st.floats(-600, 600))
def test_the_vectorised_exp_and_log(x):
    assert vector_math.exp(x) == pytest.approx(np.exp(x), rel=2e-13, abs=0)
    assert vector_math.log(np.exp(x)) == pytest.approx(x, abs=2e-13)


@given(st.floats(0, 360), st.floats(0.1, 10))
def test_turning_and_scaling_the_record_turns_and_scales_the_answer(turn, factor):
    base = sp.simulate(sp.Climate(-0.1, [2, 0.6, 0], 1), years=40)
    model, levels = sp.Model(sp.Fourier(1), sp.Fourier(1)), []
    for angle, size in ((0, 1), (turn, factor)):
        storms = sp.Storms.from_peaks(
            size * base.hs, years=40, direction=base.covariate("direction") + angle
        )
        sectors = sp.Sectors.like(4).turned(angle)
        levels.append(
            sp.fit(model, storms.above(size)).return_level([10, 100], sectors=sectors).values / size
        )
    np.testing.assert_allclose(*levels, rtol=1e-4)
    assert np.all(levels[0][1] > levels[0][0])


def test_simulated_sites_keep_their_margins_and_their_dependence():
    storms = sp.simulate(
        sp.Climate(-0.1, 2, 3), years=300, sites=4, dependence="equal", strength=0.5
    )
    assert kstest(storms.hs[:, 3], genpareto(-0.1, 3, 2).cdf).pvalue > 0.001
    assert spearmanr(storms.hs)[0][0, 3] == pytest.approx(6 / np.pi * np.arcsin(0.25), abs=0.05)


def test_a_directional_model_needs_directions():
    peaks = sp.Storms.from_peaks(np.arange(1.0, 60), years=9).above(0.5)
    with pytest.raises(sp.InputError, match="no directions"):
        sp.sample(sp.Model(scale=sp.Fourier(1)), peaks)


def test_a_trend_is_recovered_and_predicts_for_its_year():
    base = sp.simulate(sp.Climate(-0.1, 1), years=100, seed=2)
    growth = np.exp(0.01 * (base.covariate("time") - 2000))
    peaks = sp.Storms.from_peaks(base.hs * growth, years=100, time=base.peaks["time"].values).above(
        0
    )
    early, late = (sp.fit(sp.Model(scale=sp.Trend(at=year)), peaks) for year in (2000, 2050))
    assert late.coefficients[-1] == pytest.approx(0.01, abs=0.003)
    assert (late.return_level(100) / early.return_level(100)).item() == pytest.approx(
        np.exp(50 * late.coefficients[-1])
    )
    assert "rate is held constant" in late.warnings[-1].message
    with pytest.raises(sp.InputError, match="--year"):
        sp.fit(sp.Model(scale=sp.Trend()), peaks).return_level(100)


def test_every_return_level_solves_its_equation_between_light_and_heavy_tails():
    peaks = sp.simulate(sp.Climate(0, 1, 2), years=15).above(2)
    basis, rng = Basis(sp.Model(sp.Fourier(3), sp.Fourier(3)), peaks), np.random.default_rng(0)
    coefficients = rng.normal(0, [0.15] * 7 + [0.5] * 7, (20000, 14)) - 0.3 * np.eye(14)[0]
    weights, periods = np.ones((20000, len(peaks))), np.array([1, 100, 1e4])
    levels = solve_levels(recurrence(basis), coefficients, weights, periods)
    shape, scale = basis.fitted.parameters(coefficients)
    for level, period in zip(np.moveaxis(levels, 1, 0), periods, strict=True):
        rates = [
            genpareto.sf(level + shift, shape, 2, scale) @ peaks.rate for shift in (-1e-4, 1e-4)
        ]
        assert np.all((rates[0] * period >= 1) & (rates[1] * period <= 1))


def test_simulated_tracks_reach_beyond_their_peak_and_maxima_follow_the_truth():
    climate = sp.Climate([-0.1, -0.3], [3, 4], [4, 6], rate=20, sectors=[0, 180])
    storms = sp.simulate(climate, years=2000, sites=2, tracks=True)
    np.testing.assert_array_equal(
        storms.tracks["hs"].values.reshape(len(storms), -1, 2).max(axis=1), storms.hs
    )
    reach = storms.influence(8).values
    assert np.all(reach.max(axis=2) == 1) and np.mean((reach > 0).sum(axis=2) > 1) > 0.5
    year = (storms.covariate("time")[:, 0] - 1950).astype(int)
    largest = [storms.hs[year == one, 0].max() for one in np.unique(year)]
    assert np.mean(np.array(largest) <= climate.maximum_quantile(0.8, years=1)) == pytest.approx(
        0.8, abs=0.03
    )
