import numpy as np
import pytest

import stormpeak as sp

CLIMATE = sp.Climate(-0.1, 2.7, 2.5, rate=3)


@pytest.fixture(scope="module")
def one_and_copies():
    pool = sp.simulate(CLIMATE, years=100, sites=72, dependence="identical")
    return pool.site(0).above(3), pool.above(3)


def test_copies_of_a_site_give_its_posterior(one_and_copies):
    one, copies = (
        sp.sample(sp.Model(), peaks, seed=seed) for seed, peaks in enumerate(one_and_copies)
    )
    assert copies.effective_sites == pytest.approx(1)
    np.testing.assert_allclose(
        *(p.return_level(100).to_dataarray() for p in (one, copies)), rtol=0.03
    )
    np.testing.assert_allclose(
        *(sp.maximum(p).quantile([0.5, 0.95]) for p in (one, copies)), rtol=0.015
    )


def test_copies_of_a_site_give_its_bootstrap_and_its_test(one_and_copies):
    plain, rich = (
        [sp.fit(m, peaks) for peaks in one_and_copies]
        for m in (sp.Model(), sp.Model(scale=sp.Fourier(1)))
    )
    np.testing.assert_allclose(
        *(sp.bootstrap(fit).table[["low", "high"]].to_dataarray() for fit in plain), rtol=1e-3
    )
    np.testing.assert_allclose(
        *(sp.likelihood_ratio_test(*pair).p_value for pair in zip(plain, rich, strict=True)),
        rtol=1e-3,
    )


def test_independent_sites_narrow_the_posterior_by_their_root():
    pool = sp.simulate(CLIMATE, years=100, sites=16)
    spreads = [
        sp.sample(sp.Model(), s.above(2.5)).draws["log_scale"].std().item()
        for s in (pool.site(0), pool)
    ]
    assert spreads[0] / spreads[1] == pytest.approx(4, rel=0.2)


def test_an_unadjusted_posterior_warns(one_and_copies):
    posterior = sp.sample(sp.Model(), one_and_copies[1], adjust=False)
    assert [warning.code for warning in posterior.warnings] == ["sites-taken-as-independent"]


def test_sites_that_differ_are_told_and_others_seldom_are():
    pools = [
        sp.simulate(CLIMATE, years=50, sites=4, dependence="equal", strength=0.8, seed=seed)
        for seed in range(40)
    ]
    assert sum(sp.compare_sites(pool.above(4)).p_value < 0.05 for pool in pools) <= 6
    sheltered = sp.Storms.from_peaks(pools[0].hs * [1, 1, 1, 0.7], years=50)
    found = sp.compare_sites(sheltered.above(4))
    assert found.warnings[0].code == "sites-differ"
    alone = sp.fit(sp.Model(), sheltered.site(0).above(4)).return_level(100).item()
    assert found.table["return_level"][0].item() == pytest.approx(alone)
