import numpy as np
import pytest

import stormpeak as sp
from stormpeak.inference.bayesian.density import Density
from stormpeak.models.basis import Basis
from stormpeak.models.default_priors import coefficient_names


@pytest.mark.parametrize("link", ["log", "identity"])
def test_the_kernel_is_the_pymc_model(nora_peaks, link):
    model = sp.Model(sp.Fourier(1), sp.Fourier(1) + sp.BySector(3), link)
    density, graph = Density.of(Basis(model, nora_peaks)), sp.pymc_model(model, nora_peaks)
    logp, names, gaps = graph.compile_logp(mode="FAST_COMPILE"), coefficient_names(model), []
    for point in 2 * np.random.default_rng(0).normal(size=(6, model.size)):
        free = density.centre + density.factor @ point
        values = dict(zip((*names[:3], "free_scale", *names[4:6]), free, strict=False))
        gaps.append(density(point)[0] - logp(values | {"scale_sector": free[6:]}))
        numeric = [
            (density(point + e)[0] - density(point - e)[0]) / 2e-6
            for e in 1e-6 * np.eye(model.size)
        ]
        np.testing.assert_allclose(density(point)[1], numeric, atol=1e-4)
    assert np.ptp(gaps) < 1e-7
