import pytest

import stormpeak as sp
from stormpeak.inference.selection.shape_priors import explained_shape


def test_the_explained_shape_is_what_a_constant_fit_adds_to_that_of_each_direction():
    peaks = sp.simulate(sp.Climate(0, [0, 0.3, 0.1], link="log", rate=400), years=100).above(0)
    directional, constant = (sp.fit(m, peaks) for m in (sp.Model(scale=sp.Fourier(1)), sp.Model()))
    added = constant.shape - directional.shape
    assert added > 0.03 and explained_shape(directional) == pytest.approx(added, abs=0.006)
    assert explained_shape(constant) == 0
