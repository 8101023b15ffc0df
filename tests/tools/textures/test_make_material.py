import numpy as np
import pytest
from scipy import ndimage
from support.materials import agreement, correlation, hills, join_step, stray_share

import texcore


def wall(mortar, brick=(150, 70, 50)):
    """A wall that does not tile and is lit from the left, and where its joints are."""
    y, x = np.indices((190, 230))
    is_joint = (y % 28 < 5) | ((x + y // 28 * 31) % 62 < 5)
    rng = np.random.default_rng(0)
    tints = rng.normal(1, 0.08, (9, 9))[y // 28, (x + y // 28 % 2 * 31) // 62] + rng.normal(0, 0.04, y.shape)
    colours = np.where(is_joint[..., None], mortar, brick) * (tints * (1.2 - x / 500))[..., None]
    return ndimage.gaussian_filter(colours, (0.6, 0.6, 0)).clip(0, 255).astype(np.uint8), is_joint


@pytest.mark.parametrize("mortar", [(200, 195, 180), (40, 35, 30)])
def test_mortar_is_low_whether_it_is_light_or_dark_and_one_switch_inverts_it(mortar):
    photo, is_joint = wall(mortar)
    material, inverted = (texcore.make_material(photo, tileable=False, invert=invert) for invert in (False, True))
    assert correlation(material.height, is_joint) < -0.6
    assert correlation(material.occlusion, is_joint) < -0.4
    assert correlation(material.roughness, is_joint) > 0.3
    assert np.abs(material.height.astype(int) + inverted.height - 65535).max() < 3


@pytest.mark.parametrize("normals", ["opengl", "directx"])
def test_every_map_is_seamless_and_the_normals_are_those_of_the_heights(normals):
    material = texcore.make_material(hills((200, 200), size=2)[0][:150, :170], normals=normals, roughness=0.4)
    assert max(map(join_step, material)) < 1.5
    assert agreement(material.normal, material.height, directx=normals == "directx") > 0.95
    assert stray_share(material.normal) == 0
    assert material.roughness.mean() / 255 == pytest.approx(0.4, abs=0.02)
    assert (material.height.dtype, np.ptp(material.height)) == (np.uint16, 65535)


def test_the_lighting_is_evened_out_and_depth_steepens_the_normals():
    photo, _ = wall((200, 195, 180))
    material, deep = texcore.make_material(photo), texcore.make_material(photo, depth=2)
    quarters = [part.mean() for part in np.array_split(material.colour, 4, axis=1)]
    assert np.ptp(quarters) < 0.3 * np.ptp([part.mean() for part in np.array_split(photo, 4, axis=1)])
    assert deep.normal[..., 0].std() > 1.5 * material.normal[..., 0].std()


@pytest.mark.parametrize("photo", [wall((200, 195, 180))[0], hills((200, 200))[0][:150, :170]], ids=["wall", "hills"])
def test_the_colours_are_those_that_make_tileable_gives(photo):
    expected = texcore.make_tileable(photo, keep_palette=False)
    np.testing.assert_array_equal(texcore.make_material(photo, even_lighting=False).colour, expected)


def test_a_tile_stays_in_its_place_and_a_transparent_surround_is_cut_off():
    tile = hills()[0]
    np.testing.assert_array_equal(texcore.make_material(tile, even_lighting=False).colour, tile)
    framed = np.pad(np.dstack([tile, np.full((96, 96), 255, np.uint8)]), ((9, 20), (30, 5), (0, 0)))
    np.testing.assert_array_equal(texcore.make_material(framed, even_lighting=False).colour[..., :3], tile)


def test_the_preview_is_lit_from_the_upper_left():
    colour, maps = hills()
    for directx in (False, True):
        lit = texcore.preview_material(colour * 0 + 128, [hills(directx=directx)[1]["normal"]], side=288)
        assert lit.shape == (288, 288, 3)
        assert correlation(lit[:96, 96:192, 0], np.add(*np.gradient(maps["height"] * 1.0))) > 0.9
