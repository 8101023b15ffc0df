import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from support.scenes import as_dtype, blotches, box_mask, photo, with_alpha

from texcore import InputError
from texcore.imaging.masks import Mask, coordinates_of, grow, grown_by_square, whole_squares, with_holes_filled
from texcore.imaging.ranges import value_range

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


BOX, BESIDE, LINE = (box_mask((160, 200), *box) for box in ((60, 80, 30, 40), (60, 120, 9, 9), (9, 9, 1, 50)))
GREY_MASKS = {
    "video's white": BOX * 235,
    "darker": BOX * 160,
    "beside white": BOX * 255 + BESIDE * 240,
    "a thin line apart from white": BOX * 255 + LINE * 235,
    "with a white speck": np.maximum(BOX * 235, box_mask((160, 200), 70, 90, 1, 1) * 255),
    "grainy": BOX * np.random.default_rng(0).integers(222, 243, BOX.shape),
}


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float16, np.float64])
@pytest.mark.parametrize("name", GREY_MASKS)
def test_a_plateau_counts_as_white(name, dtype):
    given = as_dtype(GREY_MASKS[name], dtype)
    np.testing.assert_array_equal(Mask.of(given, "mask").share(), given != 0)
    np.testing.assert_array_equal(given, as_dtype(GREY_MASKS[name], dtype))


@pytest.mark.parametrize("level", [255, 235, 180])
@pytest.mark.parametrize(
    "soft",
    [
        ndimage.gaussian_filter(BOX * 1.0, 1),
        ndimage.gaussian_filter(BOX * 1.0, 5),
        np.clip(1 - np.hypot(*np.mgrid[-80:80, -100:100]) / 70, 0, 1),
        np.tile(np.linspace(0, 1, 1500), (20, 1)),
    ],
    ids=["smoothed", "feathered", "cone", "banded gradient"],
)
def test_a_plateaus_edge_still_blends(soft, level):
    shares = Mask.of(np.rint(soft * level).astype(np.uint8), "mask").share()
    np.testing.assert_allclose(shares, soft, atol=0.035)


def test_a_float_mask_of_half_or_less_fades_and_a_grey_background_is_no_plateau():
    np.testing.assert_array_equal(Mask.of(BOX * 0.5, "mask").share(), BOX * 0.5)
    on_grey = np.where(BOX, 255, 60).astype(np.uint8)
    np.testing.assert_array_equal(Mask.of(on_grey, "mask").values, on_grey)


SEEDS_AND_SHAPES = given(st.integers(0, 10**6), st.tuples(st.integers(1, 70), st.integers(1, 200)))


@SEEDS_AND_SHAPES
def test_positions_in_wide_masks(seed, shape):
    mask = blotches(seed, shape)
    np.testing.assert_array_equal(coordinates_of(mask), np.argwhere(mask))
    np.testing.assert_array_equal(coordinates_of(mask.T), np.argwhere(mask.T))


@SEEDS_AND_SHAPES
def test_growing_by_a_square_is_a_maximum_filter(seed, shape):
    mask = blotches(seed, shape)
    np.testing.assert_array_equal(grown_by_square(mask, 2), ndimage.maximum_filter(mask, 5))


@SEEDS_AND_SHAPES
@pytest.mark.parametrize(("channels", "has_alpha"), [(1, False), (3, False), (4, True), (5, False)])
def test_the_range_is_of_the_marked_colours_without_their_alpha(channels, has_alpha, seed, shape):
    among = ~blotches(seed, shape)
    among[0, 0] = True
    straight = np.random.default_rng(seed).normal(size=(*shape, channels)).astype(np.float32)
    if has_alpha:
        straight[..., -1] = np.where(blotches(seed + 1, shape), 0.5, 1)
    image = np.where(among[..., None], straight, np.nan)
    if has_alpha:
        image[..., :-1] *= image[..., -1:]
    low, high, _ = value_range([(image, among)], has_alpha)
    np.testing.assert_array_equal([low, high], [straight[among].min(axis=0), straight[among].max(axis=0)])
