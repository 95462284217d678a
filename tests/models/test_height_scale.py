import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import expon, kstest

from stormpeak.models.height_scale import PLAIN, HeightScale

SCALES = [HeightScale(squared, ceiling) for squared in (False, True) for ceiling in (12, np.inf)]


@given(st.sampled_from(SCALES), st.floats(0.5, 8), st.floats(0, 3.9))
def test_an_excess_starts_in_metres_and_turns_back_into_its_height(scale, threshold, above):
    assert scale.excess(threshold + 1e-6, threshold) == pytest.approx(1e-6, rel=1e-4)
    excess = scale.excess(threshold + above, threshold)
    assert scale.height(excess, threshold) == pytest.approx(threshold + above)


def test_plain_heights_are_untouched_and_no_excess_passes_a_ceiling():
    assert PLAIN.excess(7.3, 6.05) == 7.3 - 6.05
    assert HeightScale(True, 12).height([1e3, np.inf], 5.0) == pytest.approx(12, abs=1e-3)


def test_the_square_makes_a_rayleigh_tail_exponential():
    heights = np.random.default_rng(0).rayleigh(3, 20000)
    excess = HeightScale(squared=True).excess(heights[heights > 4], 4.0)
    assert kstest(excess, expon(scale=3**2 / 4).cdf).pvalue > 0.01
