import dataclasses
import gc
import weakref

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import genpareto

import stormpeak as sp

QUADRANTS = [0, 90, 180, 270]


def simulated_maxima(fitted, sectors, years, repeats=20000):
    """The largest Hs of each sector in many futures, storm by storm."""
    rng, part = np.random.default_rng(0), fitted.parts[0]
    peaks = part.basis.peaks
    influence = peaks.take(peaks.storms.influence(sectors).values)
    shape, scale = part.basis.fitted.parameters(part.coefficients)
    draw = rng.integers(len(part), size=repeats)
    weight = 1 if part.seed is None else rng.exponential(size=(repeats, len(peaks)))
    count = rng.poisson(weight * years / peaks.storms.years, (repeats, len(peaks)))
    # The largest of `count` uniforms stands for all the recurrences of a storm.
    top = genpareto.ppf(
        rng.random(count.shape) ** (1 / np.maximum(count, 1)),
        shape[draw],
        peaks.thresholds,
        scale[draw],
    )
    return np.column_stack([(top * (count > 0) * column).max(axis=1) for column in influence.T])


def test_reference_design_sets(directional_fit):
    found = sp.maximum(directional_fit, sectors=QUADRANTS)
    equal = found.design("equal", non_exceedance=0.5, joint="product")
    assert [*equal.values, equal.achieved] == pytest.approx(
        [11.721, 10.601, 12.500, 14.342, 0.521], abs=0.002
    )
    assert found.design("omni", non_exceedance=0.5).values == pytest.approx(13.399, abs=0.002)
    costs = [found.design(non_exceedance=0.5, joint=joint).cost for joint in ("product", "exact")]
    assert costs == pytest.approx([6.083, 6.047], abs=0.002)


def test_reference_predictive_maximum(constant_posterior):
    median, upper = sp.maximum(constant_posterior).quantile([0.5, 0.95])
    assert median == pytest.approx(13.29, abs=0.05) and upper == pytest.approx(15.57, abs=0.3)


def test_printed_hurricane_maximum(printed):
    found = sp.maximum(printed(2.5, -0.098, 2.68, 148, 105))
    assert [*found.quantile([np.exp(-1), 0.5, 0.95]), found.mode()] == pytest.approx(
        [13.009, 13.603, 17.261, 13.178], abs=0.002
    )
    assert found.pdf(14) == pytest.approx((found.cdf(14.001) - found.cdf(13.999)) / 0.002, rel=1e-5)


@pytest.mark.parametrize(
    ("count", "scale", "second", "years", "chances", "expected"),
    [
        (2500, 2, 4, 100, [0.25, 0.5, 0.75], [16.290, 16.530, 16.805]),
        (250, 2, 4, 100, [0.25, 0.5, 0.75], [15.130, 15.558, 15.995]),
        (2500, 3, 6, 100, [0.25, 0.5, 0.75], [20.775, 21.660, 22.699]),
        (2500, 2, 4, 1e3, [0.5], [17.465]),
        (2500, 2, 4, 1e4, [0.5], [18.809]),
        (2500, 2, 4, 1e6, [0.5], [20.725]),
    ],
)
def test_printed_case_studies(count, scale, second, years, chances, expected):
    climate = sp.Climate([-0.1, -0.3], [scale, 4], [4, second], count / 25, [0, 180])
    peaks = sp.simulate(climate, years=25, fixed_count=True).above(
        sp.VaryingThreshold([0, 180], (4, second))
    )
    halves = sp.BySector([0, 180])
    truth = [-0.2, 0.2 / np.sqrt(2), (scale + 4) / 2, (scale - 4) / np.sqrt(2)]
    fit = sp.fit(sp.Model(halves, halves, "identity"), peaks).with_coefficients(truth)
    assert sp.maximum(fit, years=years, counts="fixed").quantile(chances) == pytest.approx(
        expected, abs=0.001
    )


@pytest.mark.parametrize("sectors", [1, 4, 8, 12, 16, [10, 200, 290]])
@pytest.mark.parametrize("engine", ["directional_posterior", "directional_fit"])
def test_sets_achieve_their_target_in_simulated_storms(request, engine, sectors):
    fitted = request.getfixturevalue(engine)
    found, future = sp.maximum(fitted, sectors=sectors), simulated_maxima(fitted, sectors, 100)
    sets = {
        rule: found.design(rule, non_exceedance=0.6)
        for rule in ("omni", "equal", "risk-cost", "own", "norsok")
    }
    for one in sets.values():
        limits = one.sectors["value"].fillna(one.sectors["at_most"]).values
        assert (future <= limits).all(axis=1).mean() == pytest.approx(one.achieved, abs=0.012)
    assert [sets[rule].achieved for rule in ("omni", "equal", "risk-cost")] == pytest.approx(
        [0.6] * 3, abs=0.002
    )
    assert sets["risk-cost"].cost <= min(sets["omni"].cost, sets["equal"].cost)
    assert np.nanstd(sets["equal"].sectors["non_exceedance"]) < 0.002
    assert (future.max(axis=1) <= found.quantile(0.95)).mean() == pytest.approx(0.95, abs=0.005)


@pytest.mark.parametrize("years", [1, 100, 1e6])
def test_quantiles_are_within_a_centimetre_of_the_full_sum(directional_posterior, years):
    part = directional_posterior.parts[0]
    shape, scale = part.basis.fitted.parameters(part.coefficients)
    found = sp.maximum(directional_posterior, years=years).quantile(0.9)
    sums = [
        genpareto.sf(found + shift, shape, 6.05, scale) * years / part.basis.peaks.storms.years
        for shift in (-0.01, 0.01)
    ]
    below, above = (np.exp(-np.log1p(s).sum(axis=1)).mean() for s in sums)
    assert below < 0.9 < above


def test_risk_cost_matches_a_grid_search(directional_fit):
    found = sp.maximum(directional_fit, sectors=[90, 270])

    def cost(values):
        return np.exp(values / 3) * [1, 4]

    def pair(first):
        return np.array(
            [first, brentq(lambda x: found.assess([first, x]).achieved - np.exp(-1), 7, 30)]
        )

    best = min(map(pair, np.arange(12, 14, 0.04)), key=lambda values: cost(values).sum())
    assert found.design(cost=cost).values == pytest.approx(best, abs=0.03)
    bounded = found.design(cost=cost, upper=[12.3, 99])
    assert bounded.values == pytest.approx(pair(12.3), abs=0.005)
    assert min(one.cost for one in found.trade_off(0, cost=cost)) >= found.design(cost=cost).cost


def test_an_empty_sector_and_a_short_period_are_missing_and_told():
    base = sp.simulate(sp.Climate(-0.1, 1, 3), years=20)
    storms = sp.Storms.from_peaks(base.hs, years=20, direction=base.covariate("direction") / 2)
    found = sp.design_values(
        sp.fit(sp.Model(), storms.above(3)), sp.DesignOptions((0.01, 100), QUADRANTS)
    )
    assert {"empty-sector", "below-threshold"} <= {warning.code for warning in found.warnings}
    assert all(np.isnan(one.values).all() and np.isnan(one.achieved) for one in found.at(0.01))
    assert np.isnan(found.at(100)[2].values).tolist() == [False, False, True, True]


def test_storms_without_a_direction_still_count():
    base = sp.simulate(sp.Climate(-0.1, 1, 3), years=200)
    direction = np.where(np.arange(len(base))[:, None] % 2, np.nan, base.covariate("direction"))
    half = sp.Storms.from_peaks(base.hs, years=200, direction=direction)
    for model in (sp.Model(), sp.Model(scale=sp.Fourier(1))):
        levels = [
            sp.fit(model, storms.above(3)).return_level(1, sectors=2).mean().item()
            for storms in (base, half)
        ]
        assert levels[1] == pytest.approx(levels[0], abs=0.03)


def test_seasons_and_operations(constant_posterior):
    options = sp.DesignOptions((100,), sp.Sectors.months([12, 3, 6, 9]), days=30, turn=5)
    found = sp.design_values(constant_posterior, options)
    future = simulated_maxima(constant_posterior, options.sectors, 30 / (365.25 / 4))
    assert (
        future[:, 0] <= found.operation["operation"].sel(probability=0.9)[0].item()
    ).mean() == pytest.approx(0.9, abs=0.007)
    assert found.sets[1].values.argmax() == 0 and len(found.turned) == 6
    assert found.endpoint["probability"] == (constant_posterior.draws["shape"] < 0).mean()


def test_peak_periods_follow_the_record():
    base = sp.simulate(sp.Climate(-0.1, 1, 3), years=20)
    storms = sp.Storms.from_peaks(base.hs, years=20, columns={"tp": 5 * base.hs**0.4})
    one = sp.design_values(sp.fit(sp.Model(), storms.above(3)), sp.DesignOptions((100,))).sets[0]
    assert one.sectors["tp"].item() == pytest.approx(5 * one.values[0] ** 0.4)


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


@pytest.mark.parametrize("rule", ["equal", "risk-cost"])
def test_searching_on_few_draws_moves_no_value_by_a_centimetre(
    directional_posterior, monkeypatch, rule
):
    def values():
        return [
            sp.maximum(directional_posterior, years=years, sectors=4).design(rule).values
            for years in (100, 1e4)
        ]

    quick = values()
    monkeypatch.setattr("stormpeak.design.hazard.Hazard.thin", property(lambda whole: whole))
    np.testing.assert_allclose(quick, values(), atol=0.01)


def test_a_design_study_frees_its_fit_at_once(nora_peaks):
    """A map makes one for each point, and must not wait for the garbage collector."""
    estimate = sp.fit(sp.Model(), nora_peaks)
    basis = weakref.ref(estimate.basis)
    gc.disable()
    try:
        sp.design_values(estimate, sp.DesignOptions((100,), 4))
        del estimate
        assert basis() is None
    finally:
        gc.enable()
