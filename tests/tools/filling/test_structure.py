"""What a fill does with lines, repeats, plain rims and fringes, with no help from the user."""

import numpy as np
import pytest
from scipy import ndimage
from support.blemishes import line_cover
from support.built_scenes import SHAPE, dots, drawn, fan, kerb, misplaced, oval, railing, soft_ring, windows, wires
from support.scenes import as_dtype, grain, landscape, noise, with_alpha

import texcore
from texcore.imaging.pixels import white
from texcore.pipelines.filling.drafts import drafting


@pytest.mark.parametrize("quality", ["fast", "balanced", "best"])
@pytest.mark.parametrize("scene", [fan, wires, kerb])
def test_edges_meet_their_other_halves(scene, quality):
    assert misplaced(texcore.heal(scene(), oval(), quality=quality), scene(), oval()) < 0.15


@pytest.mark.parametrize("scene", [windows, dots, railing])
def test_a_repeat_keeps_its_step_in_perspective(scene):
    assert misplaced(texcore.heal(scene(), oval()), scene(), oval()) < 0.15


def test_separate_holes_each_follow_their_own_repeat():
    picture = np.hstack([dots()[:, :200], windows()[:, 200:]])
    hole = oval(40, 40, (150, 100)) | oval(40, 40, (150, 300))
    assert misplaced(texcore.heal(picture, hole), picture, hole) < 0.15


def test_a_large_hole_is_analysed_on_a_coarser_level():
    picture, hole = ndimage.zoom(fan(), 3, order=1), oval().repeat(3, axis=0).repeat(3, axis=1)
    assert misplaced(texcore.heal(picture, hole), picture, hole) < 0.1


@pytest.mark.parametrize(("scene", "quality"), [(fan, "fast"), (fan, "balanced"), (dots, "balanced")])
def test_extending_the_canvas_continues_them(scene, quality):
    added = np.indices(SHAPE)[1] >= 340
    added[:80] = added[220:] = False  # where slats come in from beyond the picture
    assert misplaced(texcore.extend(scene()[:, :340], (0, 60, 0, 0), quality=quality), scene(), added) < 0.2


def test_extending_a_print_widens_its_plain_border():
    framed = np.pad(landscape()[500:700, :300], ((5, 5), (5, 5), (0, 0)), constant_values=240)
    assert np.abs(texcore.extend(framed, (0, 60, 0, 0))[:, -60:] - 240.0).max() <= 2


def as_transparency(picture, hole):
    return texcore.heal_transparency(with_alpha(picture, ~hole * 255))[..., :-1].reshape(picture.shape)


def by_moving(picture, hole):
    picture = picture.copy()
    picture[hole] = 0
    return texcore.move(picture, hole, (0, 170))


@pytest.mark.parametrize("fill", [as_transparency, by_moving])
@pytest.mark.parametrize("scene", [wires, dots])
def test_the_other_tools_fill_as_well(fill, scene):
    assert misplaced(fill(scene(), oval(65, 65)), scene(), oval(65, 65)) < 0.15


@pytest.mark.parametrize("fill", [as_transparency, by_moving])
def test_the_other_tools_keep_a_bubble_plain(fill):
    picture, hole = bubble(np.uint8([255, 255, 255]))
    assert fill(picture, hole)[oval(85, 65)].min() >= 253


def with_blot(picture, blot):
    return np.where(blot[..., None], np.uint8([255, 0, 255]), np.atleast_3d(picture))


def an_object(picture):
    return (
        "object",
        with_blot(picture, oval(50, 50)),
        {"rough_mask": oval(70, 70), "method": "graphcut", "shadow": True},
    )


def a_wire(picture):
    course = np.array([(70, 175), (230, 225)])
    stroke = line_cover(SHAPE, course, 22) > 0.5
    return "wire", with_blot(picture, line_cover(SHAPE, course, 5) > 0.5), {"rough_mask": stroke, "margin": 14}


def a_flake(picture):
    return "dust", with_blot(picture, oval(60, 12)), {"infrared": np.uint8(np.where(oval(60, 12), 40, 220))}


def grainy_bubble():
    return bubble(noise((235, 235, 235), SHAPE, 0.6))[0]


@pytest.mark.parametrize("blemish", [an_object, a_wire, a_flake])
@pytest.mark.parametrize("scene", [fan, dots, grainy_bubble])
def test_what_a_tool_finds_is_filled_just_as_heal_fills_it(blemish, scene):
    kind, picture, options = blemish(scene())
    found = getattr(texcore, f"select_{kind}")(picture, **options)
    removed = getattr(texcore, f"remove_{kind}")(picture, quality="balanced", **options)
    assert found[150, 200]
    np.testing.assert_array_equal(removed, texcore.heal(picture, found))


def test_a_draft_has_the_structure_too():
    with drafting(100):
        assert misplaced(texcore.heal(fan(), oval()), fan(), oval()) < 0.15


def test_a_chosen_source_is_all_that_the_fill_shows():
    picture = fan()
    picture[:, :60] = noise(128, (300, 60), 3)[..., 0]
    result = texcore.heal(picture, oval(), source=np.indices(SHAPE)[1] < 60, adaptation="none")
    assert np.abs(result[oval(45, 45)] - 128.0).max() < 20


def bubble(paper):
    """A speech bubble over a photo, and a mask that stops 5 pixels short of its outline."""
    picture = np.where(oval(104, 84)[..., None], np.uint8(0), landscape()[500:800, :400])
    return np.where(oval(100, 80)[..., None], paper, picture), oval(95, 75)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("colour", [(255, 255, 255), (240, 220, 90)])
def test_a_hole_with_a_plain_rim_is_plain(colour, dtype):
    picture, hole = bubble(np.uint8(colour))
    picture = as_dtype(picture, dtype)
    np.testing.assert_allclose(texcore.heal(picture, hole)[hole], picture[hole], rtol=0.012)


def test_a_very_large_plain_hole_is_plain():
    picture, hole = (each.repeat(3, axis=0).repeat(3, axis=1) for each in bubble(np.uint8([250, 245, 230])))
    np.testing.assert_allclose(texcore.heal(picture, hole)[hole], picture[hole], atol=2)


def test_a_plain_rim_with_grain_gives_grain_and_no_scenery():
    picture, hole = bubble(noise(225, SHAPE, 1.5))
    result = texcore.heal(picture, hole)
    assert np.abs(result[hole] - 225.0).max() < 14
    assert grain(result, hole) > 0.5 * grain(picture, hole)


@pytest.mark.parametrize("missed", [1, 2])
def test_a_missed_fringe_is_not_spread(missed):
    picture = np.where(
        oval(40 + missed, 40 + missed)[..., None], np.uint8([200, 30, 30]), noise((120, 160, 210), SHAPE, 4)
    )
    hole = oval(40, 40)
    result = texcore.heal(picture, hole, grow=0)
    assert np.abs(result[hole] - np.array([120, 160, 210])).max() < 25
    np.testing.assert_array_equal(result[~hole], picture[~hole])


def test_a_missed_contact_shadow_is_not_spread():
    def shade(y, x):
        return 170 - 110 * np.exp(-(((y - 219) / 5) ** 2)) * (np.abs(x - 200) < 45)

    hole = np.pad(np.ones((130, 110), bool), ((88, 82), (145, 145)))
    assert texcore.heal(drawn(shade, grain=3), hole)[hole].min() > 150


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_the_rim_of_an_exact_mask_goes_too_unless_grow_is_given(dtype):
    picture, mask, cover = soft_ring()
    picture = as_dtype(picture, dtype)
    result = texcore.heal(picture, mask) / white(picture.dtype)
    assert np.abs(result[cover > 0.1] * 255 - (90, 140, 210)).mean() < 3
    np.testing.assert_array_equal(texcore.heal(picture, mask, grow=0)[~mask], picture[~mask])
    loose = ndimage.binary_dilation(mask, iterations=4)
    np.testing.assert_array_equal(texcore.heal(picture, loose)[~loose], picture[~loose])


def test_a_skys_gradient_goes_on_into_new_canvas():
    heights = np.arange(300)[:, None, None]
    sky = np.uint8(noise((90, 130, 170), SHAPE, 1) + heights * np.array([0.25, 0.2, 0.15]))
    new = texcore.extend(sky[80:], (80, 0, 0, 0))[:80]
    rise, true_rise = (sky[80].mean() - each[:8].mean() for each in (new, sky))
    assert 0.5 * true_rise < rise < 1.3 * true_rise


@pytest.mark.parametrize("step", [1, -1])
def test_a_tripod_leaves_no_star_at_the_pole_of_a_sphere(step):
    y, x = np.indices((256, 512))
    tilt, turn = (y + 0.5) / 256 * np.pi, (x + 0.5) / 512 * 2 * np.pi
    ground = ndimage.gaussian_filter(np.random.default_rng(0).normal(128, 120, (200, 200)), 1.2)
    places = 100 + 80 * np.tan(np.minimum(tilt, 1.3)) * np.array([np.sin(turn), np.cos(turn)])
    view, tripod = np.uint8(ndimage.map_coordinates(ground, places, mode="mirror")), tilt < 0.35
    result = texcore.heal((view * ~tripod)[::step], tripod[::step], tileable="horizontal")[::step]
    ours, true = (np.abs(np.diff(each[:5, ::4].astype(float))).mean() for each in (result, view))
    assert ours < 2 * true
    assert result[tripod].std() > 0.6 * view[tripod].std()
    np.testing.assert_array_equal(result[~tripod], view[~tripod])
