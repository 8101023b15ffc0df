import numpy as np
import pytest
from scipy import ndimage
from support.blemishes import dabs_at, hanging, sky, sloppy_stroke, wired_sky, with_wire
from support.scenes import box_mask, landscape, porch

import texcore


def over_mountain_and_trees(width):
    course = hanging((60, 30), (520, 1170), 90)
    return *with_wire(landscape(), course, width), course


@pytest.mark.parametrize("width", [1.5, 3, 8])
@pytest.mark.parametrize("mark", ["stroke", "dabs"])
def test_a_wire_is_followed_at_its_own_width(width, mark):
    picture, wire, course = over_mountain_and_trees(width)
    if mark == "stroke":
        rough = sloppy_stroke(wire.shape, course, 14, 11, np.random.default_rng(0))
    else:
        rough = dabs_at(wire.shape, course[[0, -1]] + [(6, 0), (-5, 3)], 12)
    found = texcore.select_wire(picture, rough)
    assert found[wire].mean() > 0.97
    assert found.sum() < 2.2 * wire.sum()


def test_a_real_rope_is_taken_with_its_blur():
    found = texcore.select_wire(porch(), dabs_at((600, 682), [(400, 10), (392, 590)], 9))
    assert found[386:406, 10:590].all()
    assert found.sum(axis=0).max() < 40


def test_crossing_strokes_give_both_wires_and_the_margin_widens_them():
    courses = hanging((30, 5), (200, 315), 10), hanging((190, 5), (50, 315), 10)
    picture, first = with_wire(sky(), courses[0], 2)
    picture, second = with_wire(picture, courses[1], 2)
    rough = np.any([sloppy_stroke(first.shape, each, 7, 2, np.random.default_rng(0)) for each in courses], axis=0)
    found = texcore.select_wire(picture, rough)
    assert found[first | second].mean() > 0.97
    assert texcore.select_wire(picture, rough, margin=3)[ndimage.binary_dilation(found, iterations=2)].all()


def test_a_wire_is_removed_and_nothing_else_changes():
    picture, wire, stroke = wired_sky()
    result = texcore.remove_wire(picture, stroke)
    assert np.abs(result - sky().astype(int)).max() < 15
    away = ~ndimage.binary_dilation(wire, iterations=12)
    np.testing.assert_array_equal(result[away], picture[away])


def test_a_thick_cables_faint_fringe_goes_with_it():
    clean = sky((300, 3000))
    away = np.abs(np.arange(300) - 150)[:, None, None]
    picture = np.where(away < 15, np.uint8(40), clean + np.uint8(np.interp(away, (15, 22), (6, 0))))
    found = texcore.select_wire(picture, box_mask((300, 3000), 125, 0, 50, 3000))
    assert found[130:171, 20:-20].all()
    assert found.sum(axis=0).max() < 55


def test_the_trees_go_on_where_a_wire_was():
    picture, wire, course = over_mountain_and_trees(4)
    result = texcore.remove_wire(picture, dabs_at(wire.shape, course[[0, -1]], 10))
    assert np.abs(result - landscape().astype(int))[wire].mean() < 11


@pytest.mark.parametrize("tool", [texcore.select_wire, texcore.remove_wire])
@pytest.mark.parametrize(
    ("rough", "words"),
    [
        (box_mask((840, 1200), 250, 100, 20, 600), "no wire was found along the stroke at row 2"),
        (box_mask((840, 1200), 760, 100, 20, 600), "no wire was found along the stroke at row 7"),
        (dabs_at((840, 1200), [(300, 500), (330, 900)], 9), "no wire was found from the dab"),
        (dabs_at((840, 1200), [(300, 500)], 9), "lone dab"),
        (dabs_at((840, 1200), [(300, 40 * step) for step in range(1, 20)], 9), "the limit is 12"),
        (np.zeros((840, 1200), bool), "rough_mask is empty"),
    ],
)
def test_marks_with_no_wire_are_explained(tool, rough, words):
    with pytest.raises(texcore.InputError, match=words):
        tool(landscape(), rough)
