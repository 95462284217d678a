import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormpeak.models.kernel import vector_math


@given(st.floats(-600, 600))
def test_the_vectorised_exp_and_log(x):
    assert vector_math.exp(x) == pytest.approx(np.exp(x), rel=2e-13, abs=0)
    assert vector_math.log(np.exp(x)) == pytest.approx(x, abs=2e-13)
