import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.lib.stride_tricks import sliding_window_view
from scenes import as_dtype, box_mask, photo, with_alpha
from scipy import ndimage

from texcore import InputError
from texcore.imaging.boxes import area, overlap
from texcore.imaging.holes import plan_jobs, separate_windows
from texcore.imaging.masks import Mask, coordinates_of, grow, whole_squares, with_holes_filled

MASKS = arrays(bool, array_shapes(min_dims=2, max_dims=2, max_side=24))


@given(MASKS)
def test_positions_are_argwhere(mask):
    np.testing.assert_array_equal(coordinates_of(mask), np.argwhere(mask))


@given(MASKS)
def test_holes_are_filled_as_scipy_fills_them(mask):
    np.testing.assert_array_equal(with_holes_filled(mask), ndimage.binary_fill_holes(mask))


@given(MASKS, st.integers(1, 9))
def test_whole_squares(mask, side):
    expected = sliding_window_view(np.pad(mask, (0, side - 1)), (side, side)).all(axis=(2, 3))
    np.testing.assert_array_equal(whole_squares(mask, side), expected)


@pytest.mark.parametrize("radius", [1, 2, 3, 4, 7, 30, 90])
def test_growing_is_nearly_round(radius):
    mask = box_mask((220, 120), 100, 3, 1, 1)
    grown = grow(mask, radius)
    distance = ndimage.distance_transform_edt(~mask)
    assert grown[distance <= 0.97 * radius].all()
    assert not grown[distance > 1.1 * radius + 1].any()


def test_white_on_black_with_a_transparent_margin():
    mask = box_mask((160, 200))
    picture = with_alpha(mask * np.uint8(255), box_mask((160, 200), 10, 10, 140, 180) * 255)
    np.testing.assert_array_equal(Mask.of(picture, "mask").covers(), mask)


def test_a_photo_with_a_hole_is_not_guessed_at():
    with pytest.raises(InputError, match="looks like a photo"):
        Mask.of(with_alpha(photo(), ~box_mask((160, 200)) * 255), "mask")


@given(st.lists(st.tuples(*[st.integers(0, 2999)] * 2, *[st.integers(1, 400)] * 2), min_size=1, max_size=8))
def test_jobs_share_out_the_holes(boxes):
    mask = np.logical_or.reduce([box_mask((3000, 3000), *box) for box in boxes])
    jobs = plan_jobs(mask, lambda depth: int(depth) + 20)
    assert sum(np.count_nonzero(mask[job.core]) for job in jobs) == np.count_nonzero(mask)
    assert all(overlap(job.core, job.window) == job.core for job in jobs)
    windows = separate_windows(jobs)
    assert all(sum(area(part) for w in windows if (part := overlap(job.window, w))) == area(job.window) for job in jobs)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float16, np.float32])
@pytest.mark.parametrize("channels", [(), (3,), (4,)])
def test_invisible_noise_is_no_part_of_a_mask(dtype, channels):
    mask = box_mask((160, 200))
    is_white = np.dstack([mask, mask, mask, mask | True])[..., : channels[0]] if channels else mask
    noise = np.random.default_rng(0).integers(0, 4, is_white.shape)
    noisy = as_dtype(np.where(is_white, 255 - noise, noise), dtype)
    np.testing.assert_array_equal(Mask.of(noisy, "mask").share(), mask)


def test_small_whole_numbers_are_classes_but_weights_keep_them():
    mask = box_mask((160, 200))
    np.testing.assert_array_equal(Mask.of(mask * np.uint8(2), "mask").share(), mask)
    np.testing.assert_allclose(Mask.exactly(mask * np.uint8(2), "weights").share(), mask * 2 / 255)
