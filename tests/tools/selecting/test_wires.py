import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.blemishes import dabs_at, hanging, line_cover, painted, sky, sloppy_stroke, wired_sky, with_wire
from support.scenes import box_mask, bricks, landscape, noise, porch

import texcore
from texcore.engines import wires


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
    assert found.sum() < 2.4 * wire.sum()


def test_a_real_rope_is_taken_with_its_blur():
    found = texcore.select_wire(porch(), dabs_at((600, 682), [(400, 10), (392, 590)], 9))
    assert found[386:406, 10:590].all()
    assert found.sum(axis=0).max() < 48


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


def test_a_sharpened_wires_halo_goes_with_it():
    picture, _ = with_wire(sky(), course := hanging((70, 0), (120, 319), 0), 3)
    sharp = picture + 0.7 * (picture - ndimage.gaussian_filter(picture * 1.0, (2.5, 2.5, 0)))
    result = texcore.remove_wire(np.uint8(np.rint(sharp).clip(0, 255)), line_cover(picture.shape, course, 20) > 0.5)
    rows, columns = np.indices(picture.shape[:2])
    errors = ndimage.mean(result[..., 0] - 140.0, np.rint(rows - columns * 50 / 319).astype(int), range(55, 86))
    assert np.abs(errors).max() < 2.5


def test_a_plain_cable_is_found_on_a_busy_ground_as_light_as_itself():
    ground = landscape()[600:, :400]
    course = hanging((40, 0), (190, 399), 0)
    picture, cable = with_wire(ground, course, 6, ground.mean(axis=(0, 1)))
    found = texcore.select_wire(picture, line_cover(cable.shape, course, 26) > 0.5)
    assert found[cable].mean() > 0.9
    assert found.sum() < 2.5 * cable.sum()


def test_a_faint_trail_in_a_dim_deep_picture_goes():
    course = hanging((200, 0), (50, 499), 0)
    trail = ndimage.gaussian_filter(line_cover((260, 500), course, 3), 0.6)
    night = np.random.default_rng(0).normal(600, 10, trail.shape)
    night[5::40, 7::40] = 60000
    result = texcore.remove_wire(np.uint16(night + 32 * trail), line_cover(trail.shape, course, 16) > 0.5)
    assert abs(np.median(result[trail > 0.7]) - 600) < 5


def test_a_mark_with_no_wire_is_named_and_does_not_stop_the_others():
    picture, wire, stroke = wired_sky()
    with pytest.warns(
        UserWarning, match="no wire was found along the stroke at row 20.*nor from the lone dab at row 15"
    ):
        found = texcore.select_wire(
            picture, stroke | box_mask(wire.shape, 200, 20, 12, 250) | dabs_at(wire.shape, [(15, 200)], 6)
        )
    assert found[wire].mean() > 0.97
    assert not found[160:].any()


@pytest.mark.parametrize("has_network", [True, False])
def test_dabs_are_paired_only_along_wires(has_network, monkeypatch):
    if not has_network:
        monkeypatch.setattr(wires, "find_wires", lambda *_: [])
    courses = hanging((40, 20), (150, 330), 8), hanging((170, 400), (45, 690), 8)
    picture, first = with_wire(sky((300, 720)), courses[0], 3)
    picture, second = with_wire(picture, courses[1], 3)
    found = texcore.select_wire(picture, dabs_at(first.shape, np.vstack(courses)[[0, 59, 60, -1]], 8))
    assert found[first | second].mean() > 0.97
    assert not found[:, 355:375].any()


def street():
    """Three wires against the sky, and below them a mast, a roof and a brick wall."""
    picture = sky((480, 640)).copy()
    picture[380:] = bricks((100, 640))[..., None]
    picture[330:380], picture[327:330] = noise((150, 80, 60), (50, 640)), 40
    picture = painted(picture, line_cover(picture.shape, np.array([(200, 500), (328, 501)]), 4), 50)
    truth = np.zeros(picture.shape[:2], bool)
    for top, width in ((40, 1.2), (70, 2), (110, 4)):
        picture, wire = with_wire(picture, hanging((top, 0), (top + 20, 639), 25), width)
        truth |= wire
    return picture, truth


@pytest.mark.parametrize("zoom", [1, 4])
def test_with_no_marks_the_wires_are_found_and_no_other_lines(zoom):
    picture, truth = street()
    found = texcore.select_wire(np.asarray(Image.fromarray(picture).resize((640 * zoom, 480 * zoom))))[::zoom, ::zoom]
    assert found[truth].mean() > 0.95
    assert not found[180:].any()


def test_a_broad_area_takes_the_wires_within_it():
    picture, truth = street()
    found = texcore.select_wire(picture, box_mask(truth.shape, 0, 0, 400, 330))
    assert found[:, :330][truth[:, :330]].mean() > 0.95
    assert not found[:, 345:].any()
    assert not found[180:].any()


def test_what_is_found_unaided_is_removed_only_when_asked_for():
    picture, truth = street()
    with pytest.raises(texcore.InputError, match=r"no wire is marked.*all_wires"):
        texcore.remove_wire(picture)
    assert np.abs(texcore.remove_wire(picture, all_wires=True) - sky((480, 640)).astype(int))[truth].mean() < 3


def test_a_photo_without_wires_has_none():
    assert not texcore.select_wire(landscape()).any()
    np.testing.assert_array_equal(texcore.remove_wire(sky(), all_wires=True), sky())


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
