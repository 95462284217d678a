import numpy as np
import pytest
from scipy.stats import genpareto

from stormpeak.models import gpd
from stormpeak.models.kernel import vector_math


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
