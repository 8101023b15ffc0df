"""The tool behind Resynthesizer's procedures, without GIMP."""

import numpy as np
from support.scenes import box_mask, ripples

from texcore.worker.resynthesize import resynthesize


def test_a_fill_in_a_chosen_order_goes_on_with_the_pattern():
    stripes = ripples((96, 128))[..., None]
    hole = box_mask(stripes.shape, 30, 40, 30, 40)
    result = resynthesize(np.where(hole[..., None], 0, stripes), hole, stripes[:64, :64], order="inward")
    assert np.mean(np.abs(result.astype(int) - stripes)[hole] > 40) < 0.1
