"""Remove Object's layout, its tileable option, its variations and what it avoids."""

from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.built_scenes import SHAPE, fan, misplaced, oval
from support.scenes import GREEN, RED, as_dtype, box_mask, grain, landscape, noise, two_materials, with_alpha

import texcore

HOLE = box_mask((200, 300), 60, 30, 80, 80)  # in the green half
DISC = np.hypot(*(np.indices(HOLE.shape) - np.reshape([100, 70], (2, 1, 1)))) < 20


def materials():
    return two_materials(HOLE.shape)[0]


def is_red(picture):
    return picture[..., 0] > picture[..., 1]


def resized(picture, factor):
    rows, columns = picture.shape[:2]
    return np.asarray(Image.fromarray(picture).resize((round(columns * factor), round(rows * factor))))


@pytest.mark.parametrize("factor", [0.13, 0.25, 1, 2.5])
def test_a_flat_layout_of_any_resolution_is_given_real_grain(factor):
    layout = resized(np.where(DISC[..., None], np.uint8(RED), np.uint8(GREEN)), factor)
    result = texcore.heal(materials(), HOLE, layout=layout)
    assert np.mean(is_red(result)[HOLE] == DISC[HOLE]) > 0.95
    assert 0.75 < grain(result, ndimage.binary_erosion(DISC, iterations=5)) / grain(noise(RED)) < 1.3
    np.testing.assert_array_equal(result[~HOLE], materials()[~HOLE])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_where_a_layout_is_transparent_the_fill_is_free(dtype):
    stroke = with_alpha(np.full((*HOLE.shape, 3), RED, np.uint8), DISC * 255)
    result = texcore.heal(as_dtype(materials(), dtype), HOLE, layout=stroke)
    assert is_red(result)[DISC].mean() > 0.95
    assert is_red(result)[HOLE & ~DISC].mean() < 0.1


def test_a_wholly_transparent_layout_leaves_the_edges_alone():
    result = texcore.heal(fan(), oval(), layout=np.zeros((30, 40, 4), np.uint8))
    assert misplaced(result, fan(), oval()) < 0.1


@pytest.mark.parametrize("shape", [(1, 1), SHAPE])
def test_a_layout_overrules_the_edges_that_were_found(shape):
    picture = fan()
    picture[:, :90] = 130
    result = texcore.heal(picture, oval(), layout=np.full(shape, 130, np.uint8))
    assert np.abs(result[oval(40, 40)] - 130.0).mean() < 16  # the slats differ from it by 60


def test_a_layout_brings_nothing_from_the_opposite_border():
    hole = box_mask(HOLE.shape, 60, 240, 80, 60)
    result = texcore.heal(materials(), hole, layout=resized(materials(), 0.25))
    assert np.abs(result[60:140, -1].mean(axis=0) - RED).max() < 8


def test_a_small_copy_of_the_truth_brings_a_photo_close_to_it():
    truth, hole = landscape()[500:800, :400], oval()
    free, led = (texcore.heal(truth, hole, layout=each) for each in (None, resized(truth, 0.25)))
    errors = [
        np.abs(ndimage.gaussian_filter(each - truth.astype(float), (2, 2, 0)))[hole].mean() for each in (free, led)
    ]
    assert errors[1] < 0.5 * errors[0]
    assert 0.8 < grain(led, hole) / grain(truth, hole) < 1.2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "sketch.png"}, "layout must be a NumPy array"),
        ({"layout": np.zeros((0, 4))}, "layout is empty"),
        ({"layout": np.full((9, 9), np.nan)}, "layout has NaN"),
        ({"layout": np.zeros((9, 9, 6))}, "colour channels"),
        ({"layout": np.zeros((9, 9)), "method": "pixels"}, 'layout needs method "optimize"'),
        ({"tileable": "diagonal"}, "tileable is 'diagonal'"),
    ],
)
def test_bad_controls_name_their_cause(options, cause):
    with pytest.raises(texcore.InputError, match=cause):
        texcore.heal(materials(), HOLE, **options)


def rolled(array):
    return np.roll(array, (150, 200), (0, 1))


@pytest.mark.parametrize("tileable", [True, "both"])
def test_a_hole_across_the_corner_of_a_tile_is_one_hole(tileable):
    assert (
        misplaced(texcore.heal(rolled(fan()), rolled(oval()), tileable=tileable), rolled(fan()), rolled(oval())) < 0.1
    )


def test_only_the_named_join_is_crossed():
    picture, hole = (np.roll(each, 200, axis=1) for each in (fan(), oval()))
    np.testing.assert_array_equal(texcore.heal(picture, hole, tileable="vertical"), texcore.heal(picture, hole))
    assert misplaced(texcore.heal(picture, hole, tileable="horizontal"), picture, hole) < 0.1


@pytest.mark.parametrize("method", ["optimize", "patches", "pixels"])
def test_a_hole_all_the_way_round_leaves_no_join(method):
    picture, hole = landscape()[500:700, :300], box_mask((200, 300), 60, 0, 80, 300)
    result = texcore.heal(picture, hole, tileable="horizontal", method=method)
    across_join = np.roll(result, 1, axis=1)[70:130, :2]
    assert grain(across_join) < 1.5 * grain(result, hole)
    np.testing.assert_array_equal(result[~hole], picture[~hole])


def test_the_other_controls_cross_the_join_too():
    shifted = {
        "image": materials(),
        "mask": HOLE,
        "layout": with_alpha(np.full((200, 300, 3), RED, np.uint8), DISC * 255),
    }
    shifted = {name: np.roll(array, -70, axis=1) for name, array in shifted.items()}
    result, companion = texcore.heal(**shifted, companions=[shifted["image"]], tileable=True)
    for each in (result, companion):
        assert np.mean(is_red(np.roll(each, 70, axis=1))[HOLE] == DISC[HOLE]) > 0.9
    del shifted["layout"]
    reds = np.roll(is_red(materials()), -70, axis=1)
    assert is_red(texcore.heal(**shifted, source=reds, adaptation="none", tileable=True))[shifted["mask"]].mean() > 0.9


def test_a_mask_grows_across_the_join_and_a_soft_one_blends_once():
    picture = np.full((80, 120), 200, np.uint8)
    picture[30:40, -2:] = picture[30:40, :10] = 0
    mask = box_mask(picture.shape, 30, 0, 10, 10)
    assert texcore.heal(picture, mask, grow=3, tileable=True).min() == 200
    assert set(texcore.heal(picture, mask * 0.5, grow=3, tileable=True)[picture == 0]) == {100}


def test_variations_copy_from_different_places():
    picture, hole = landscape()[500:800, :400], oval()
    places = np.dstack(np.indices(SHAPE)).astype(np.float32)
    origins = [
        texcore.heal(picture, hole, companions=[places], adaptation="none", seed=seed)[1][hole] for seed in range(4)
    ]
    assert max(np.mean(np.hypot(*(one - other).T) < 8) for one, other in combinations(origins, 2)) < 0.3


def test_variations_keep_the_structure_that_is_certain():
    for seed in (1, 2, 3):
        assert misplaced(texcore.heal(fan(), oval(), seed=seed), fan(), oval()) < 0.15


@pytest.mark.parametrize("options", [{}, {"sampling": "ring"}, {"tileable": True}, {"method": "pixels"}])
def test_nothing_is_copied_from_what_is_avoided(options):
    lawn = noise(GREEN, (200, 300))
    stripe = box_mask(lawn.shape, 96, 0, 8, 300)
    lawn[stripe] = RED
    hole = box_mask(lawn.shape, 70, 120, 60, 60)
    assert is_red(texcore.heal(lawn, hole))[100, 150]
    healed = texcore.heal(lawn, hole, avoid=ndimage.binary_dilation(stripe, iterations=4), **options)
    assert not is_red(healed)[70:130, 135:165].any()
    np.testing.assert_array_equal(healed[~hole], lawn[~hole])


def test_avoiding_nothing_changes_nothing_and_avoiding_all_is_refused():
    np.testing.assert_array_equal(texcore.heal(materials(), HOLE, avoid=HOLE * 0), texcore.heal(materials(), HOLE))
    with pytest.raises(texcore.InputError, match="avoid leaves no pixels"):
        texcore.heal(materials(), HOLE, avoid=~HOLE)
    with pytest.raises(texcore.InputError, match="avoid cannot be used with source_image"):
        texcore.heal(materials(), HOLE, avoid=DISC, source_image=materials())
