import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from texcore.engines.dust.residuals import running_median

SEEDS = st.integers(0, 999)


@given(SEEDS, st.integers(3, 40), st.integers(3, 40))
def test_the_running_median_is_scipys_along_each_axis(seed, rows, columns):
    light = np.random.default_rng(seed).random((rows, columns), np.float32)
    expected = ndimage.median_filter(ndimage.median_filter(light, (1, 5), mode="mirror"), (5, 1), mode="mirror")
    np.testing.assert_array_equal(running_median(light), expected)
