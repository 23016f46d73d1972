import numpy as np
import pytest

import fastpath
import reference
from tests.statistics import assert_fits


@pytest.mark.parametrize("twin", [fastpath, reference], ids=["fastpath", "reference"])
@pytest.mark.parametrize("a", [0.05, 2, 300])
def test_frequencies_follow_their_density(twin, a):
    edges = fastpath.frequency_quantile(np.linspace(0, 1, 41), a)
    assert_fits(np.histogram(twin.sample_frequency(a, 50_000, seed=1), edges)[0], np.full(40, 1 / 40))
