"""Filling from a handheld shot of the same place."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.scenes import as_dtype, box_mask, noise, porch, with_alpha

import texcore
from texcore.imaging.pixels import white
from texcore.imaging.warping import sampled

PLACE = porch()
HOLE = box_mask(PLACE.shape, 90, 300, 130, 90)


def with_tourist(left, colour=(200, 30, 160)):
    return np.where(box_mask(PLACE.shape, 100, left, 110, 70)[..., None], noise(colour, PLACE.shape[:2], 6), PLACE)


def handheld(picture, turn=0.07, zoom=1.05, size=1.0):
    sine, cosine = np.sin(turn) / zoom / size, np.cos(turn) / zoom / size
    terms = cosine, sine, -12, -sine, cosine, 25, 4e-5 / size, -3e-5 / size
    image = Image.fromarray(picture)
    moved = image.transform([int(side * size) for side in image.size], Image.PERSPECTIVE, terms, Image.BICUBIC)
    return np.uint8(255 * (np.asarray(moved) / 255) ** 1.15 * (0.8, 0.78, 0.85) + 0.5)


def error(result, where=HOLE):
    return np.abs(result.astype(float) - PLACE)[where].mean()


@pytest.mark.parametrize("camera", [{}, {"turn": -0.3, "zoom": 1.2}, {"size": 1.7}, {"size": 0.7}])
def test_the_hole_gets_what_was_really_there(camera):
    photo = with_tourist(310)
    result = texcore.heal(photo, HOLE, source_image=handheld(with_tourist(60), **camera))
    assert error(result) < 0.3 * error(texcore.heal(photo, HOLE))
    np.testing.assert_array_equal(result[~HOLE], photo[~HOLE])


def test_a_shot_from_a_tripod_is_copied_exactly():
    np.testing.assert_array_equal(texcore.heal(with_tourist(310), HOLE, source_image=with_tourist(60)), PLACE)


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_it_works_at_any_depth_in_grey_and_with_anything_under_the_mask(dtype):
    photo = as_dtype(PLACE[..., 1], dtype)
    photo[HOLE] = np.nan if dtype is np.float32 else 0
    result = texcore.heal(photo, HOLE, source_image=handheld(PLACE)[..., 1])
    assert np.abs(result / white(result.dtype) * 255 - PLACE[..., 1])[HOLE].mean() < 5


@pytest.mark.parametrize(("left", "colour"), [(355, (200, 30, 160)), (355, (30, 60, 230)), (310, (200, 30, 160))])
def test_whoever_blocks_the_other_shot_too_is_not_copied(left, colour):
    result = texcore.heal(with_tourist(310), HOLE, source_image=handheld(with_tourist(left, colour)))
    assert np.linalg.norm(result[HOLE] - np.array(colour), axis=1).min() > 60
    if left == 355:
        assert error(result, HOLE & box_mask(HOLE.shape, 90, 300, 130, 40)) < 6


def test_what_is_transparent_in_the_other_shot_is_filled_as_usual():
    is_cut = box_mask(PLACE.shape, 0, 350, 400, 60)
    result = texcore.heal(with_tourist(310), HOLE, source_image=with_alpha(PLACE * ~is_cut[..., None], ~is_cut * 255))
    assert error(result, HOLE & ~ndimage.binary_dilation(is_cut, iterations=8)) < 1
    assert abs(result[HOLE & is_cut].mean() - PLACE[HOLE & is_cut].mean()) < 40


def test_a_shot_that_does_not_match_round_the_hole_leaves_it_to_the_ordinary_fill():
    changed = np.where(
        box_mask(PLACE.shape, 60, 270, 190, 150)[..., None], noise((20, 220, 40), PLACE.shape[:2]), PLACE
    )
    photo = with_tourist(310)
    np.testing.assert_array_equal(texcore.heal(photo, HOLE, source_image=handheld(changed)), texcore.heal(photo, HOLE))


def test_sampling_keeps_pixels_and_is_near_a_spline_between_them():
    image = np.float32(ndimage.gaussian_filter(np.random.default_rng(0).random((40, 50, 2)), (2, 2, 0)))
    np.testing.assert_array_equal(sampled(image, np.moveaxis(np.indices((40, 50)), 0, -1)), image)
    places = np.random.default_rng(1).uniform(3, 36, (200, 2))
    np.testing.assert_allclose(
        sampled(image, places)[:, 1], ndimage.map_coordinates(image[..., 1], places.T), atol=4e-3
    )
