"""Remove Object's `copy_from`."""

import numpy as np
import pytest
from support.built_scenes import SHAPE, drawn, oval, windows
from support.scenes import GREEN, RED, box_mask, noise

import texcore

HOLE = box_mask(SHAPE, 120, 100, 60, 60)
equal = np.testing.assert_array_equal


def error(result, truth, hole=HOLE):
    return np.abs(result[hole] - truth[hole].astype(float)).mean()


def test_the_place_is_copied_with_its_grain_and_in_the_light_of_the_hole():
    lawn = noise(GREEN, SHAPE, 6)
    lawn[:, 220:] = lawn[:, 220:] * 1.3 + 0.5
    lawn[145:155, 305:315] = RED
    height = np.arange(400, dtype=np.uint16)[None].repeat(300, 0) % 7
    height[145:155, 305:315] = 900
    result, copied_height = texcore.heal(lawn, HOLE, copy_from=(0, 180), companions=[height])
    spot = result[..., 0] > result[..., 1]
    assert spot[HOLE].sum() == 100
    equal(copied_height[HOLE] > 500, spot[HOLE])
    np.testing.assert_allclose(result[HOLE & ~spot].mean(axis=0), GREEN, atol=2)
    grain = lawn[np.roll(HOLE, 180, axis=1) & (height < 500)].std(axis=0) / 1.3
    np.testing.assert_allclose(result[HOLE & ~spot].std(axis=0), grain, rtol=0.1)
    equal(result[~HOLE], lawn[~HOLE])


@pytest.mark.parametrize("miss", [(0, 0), (7, -5), (-9, 8)])
def test_a_pattern_is_copied_in_step_though_the_place_is_missed(miss):
    wall = drawn(lambda y, x: np.where((y % 30 < 4) | ((x + y // 30 * 25) % 50 < 4), 60.0, 170.0))
    result = texcore.heal(wall * ~HOLE, HOLE, copy_from=(60 + miss[0], 150 + miss[1]))
    assert error(result, wall) < 3


@pytest.mark.parametrize("offset", [(-8, 160), (-5, 85)])
def test_a_pattern_in_perspective_is_made_to_fit(offset):
    hole = oval(40, 40, (150, 120))
    assert error(texcore.heal(windows() * ~hole, hole, copy_from=offset), windows(), hole) < 8


def test_the_other_end_of_a_symmetric_thing_is_flipped():
    arch = drawn(lambda y, x: np.where(np.abs(np.hypot(y - 220, x - 200) - 100) < 8, 50.0, 180.0))
    assert error(texcore.heal(arch * ~HOLE, HOLE, copy_from=(0, 140)), arch) < 3


@pytest.mark.parametrize("offset", [(0, 30), (0, -130), (0, 200)], ids=["overlapping", "off the edge", "avoided"])
def test_what_the_place_cannot_give_is_filled_as_usual(offset):
    lawn = noise(GREEN, SHAPE, 6).astype(np.float32) / 255
    avoided = box_mask(SHAPE, 130, 315, 30, 30)
    lawn[avoided], lawn[HOLE] = np.divide(RED, 255), np.nan
    result = texcore.heal(lawn, HOLE, copy_from=offset, avoid=avoided)
    assert np.abs(result[HOLE] * 255 - GREEN).max() < 40


@pytest.mark.parametrize("offset", [(0, 0), (0, 900), (-(10**6), 0)])
def test_a_place_with_nothing_to_copy_is_refused(offset):
    with pytest.raises(texcore.InputError, match=r"copy_from points .* at nothing that can be copied"):
        texcore.heal(noise(GREEN, SHAPE), HOLE, copy_from=offset)
