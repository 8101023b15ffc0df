"""Move Object: the object lands alone, in its pose and with its shadow."""

import numpy as np
import pytest
from hosts.previews import is_red
from scipy import ndimage
from support.scenes import GREEN, RED, box_mask, noise

import texcore

SHAPE = (200, 260)
SKY, SAND = (90, 150, 230), (190, 175, 150)
FLAG = box_mask(SHAPE, 30, 40, 40, 8) | box_mask(SHAPE, 30, 40, 14, 30)
LOOSE = box_mask(SHAPE, 16, 25, 68, 60)  # whose middle is the flag's
equal = np.testing.assert_array_equal


@pytest.fixture(params=["model_file", "no_model"])
def either_finder(request):
    request.getfixturevalue(request.param)


def flag_in_the_sky():
    picture = np.where(np.arange(200)[:, None, None] < 100, noise(SKY, SHAPE, 2), noise(GREEN, SHAPE, 6))
    picture[FLAG] = RED
    return picture


@pytest.mark.usefixtures("either_finder")
@pytest.mark.parametrize("mask", [LOOSE, FLAG], ids=["loose", "exact"])
def test_no_sky_comes_along_and_nothing_stays(mask):
    before = flag_in_the_sky()
    moved = texcore.move(before, mask, (100, 120))
    landing = np.roll(FLAG, (100, 120), (0, 1))
    assert (is_red(moved) ^ landing).sum() < 0.03 * FLAG.sum()
    beside = ~ndimage.binary_dilation(landing, iterations=2)[100:]
    equal(moved[100:][beside], before[100:][beside])
    assert moved[100:, :, 2].max() < 120


@pytest.mark.usefixtures("either_finder")
def test_a_small_thing_that_is_selected_too_is_not_lost():
    before = flag_in_the_sky()
    before[62:72, 66:76] = 250, 240, 30
    assert (texcore.move(before, LOOSE, (100, 120))[164:170, 188:194, :2] > 200).all()


@pytest.mark.parametrize(
    ("pose", "posed"),
    [
        ({"flip": True}, np.fliplr),
        ({"angle": 90}, np.rot90),
        ({"angle": 90, "flip": True}, lambda flag: np.rot90(np.fliplr(flag))),
        ({"scale": 2}, lambda flag: flag.repeat(2, 0).repeat(2, 1)),
        ({"scale": 0.5, "angle": -180}, lambda flag: flag[::-2, ::-2]),
    ],
)
def test_it_is_posed_about_the_middle_of_the_mask(pose, posed):
    flag = posed(FLAG[30:70, 40:70])
    expected = np.zeros(SHAPE, bool)
    top, left = np.subtract((150, 175), np.array(flag.shape) // 2)
    expected[top : top + len(flag), left : left + flag.shape[1]] = flag
    moved = texcore.move(flag_in_the_sky(), LOOSE, (100, 120), matte=FLAG, **pose)
    assert (is_red(moved) ^ expected).sum() <= 0.15 * flag.sum()


@pytest.mark.usefixtures("either_finder")
@pytest.mark.parametrize("duplicate", [False, True])
def test_its_shadow_darkens_the_new_ground_but_not_a_companion(duplicate):
    before = np.where(np.arange(200)[:, None, None] < 100, noise(SAND, SHAPE, 3), noise(GREEN, SHAPE, 6))
    before[62:70, 48:100] >>= 1
    before[FLAG] = RED
    height = np.full(SHAPE, 100, np.uint8)
    mask = box_mask(SHAPE, 16, 25, 68, 90)
    moved, moved_height = texcore.move(before, mask, (100, 120), duplicate=duplicate, companions=[height])
    shade = np.s_[164:168, 196:215]
    np.testing.assert_allclose(moved[shade].mean(axis=(0, 1)) / before[shade].mean(axis=(0, 1)), 0.5, atol=0.08)
    assert (moved[64:68, 60:95].mean() < 100) == duplicate
    equal(moved_height, height)


def test_a_piece_of_plain_ground_is_blended_in_whole():
    before = np.where(np.arange(260)[:, None] < 130, noise((100, 100, 100), SHAPE, 5), np.uint8(120))
    moved = texcore.move(before, box_mask(SHAPE, 60, 30, 60, 60), (0, 140))
    assert moved[75:105, 185:215].std() > 3
    assert abs(moved[60:120, 170].mean() - 120) < 8
