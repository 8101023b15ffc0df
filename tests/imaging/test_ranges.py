import numpy as np
import pytest

from texcore.imaging.ranges import Range


@pytest.mark.parametrize("shape", [(3, 5, 3), (4, 8, 1), (7, 11, 3), (9, 9, 5)])
def test_confining_is_clipping_each_channel(shape):
    rng = np.random.default_rng(0)
    colours = rng.normal(0.5, 0.5, shape).astype(np.float32)
    low, high = rng.random(shape[2], np.float32) / 2, 1 - rng.random(shape[2], np.float32) / 2
    np.testing.assert_array_equal(Range(low, high, False).confine(colours.copy()), colours.clip(low, high))
