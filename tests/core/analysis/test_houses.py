"""The thinning of the houses' field."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.analysis.elements.houses import thinned


@given(st.integers(0, 2**32), st.integers(20, 400))
def test_thinning_keeps_as_many_as_asked_with_the_loudest_and_the_sum_of_all(seed, most):
    sizes = np.random.default_rng(seed).lognormal(0, 2, (3, 100))
    weights = thinned(sizes, most)
    assert np.count_nonzero(weights) == min(most, sizes.size)
    assert weights.flat[np.argmax(sizes)] >= 1
    assert np.sum(weights * sizes) == pytest.approx(sizes.sum(), rel=1e-6)
