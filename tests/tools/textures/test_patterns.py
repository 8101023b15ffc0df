"""Textures with shapes, lattices, perspective or few colours."""

import numpy as np
import pytest
from PIL import Image, ImageDraw
from support.scenes import as_dtype, box_mask, grain, landscape, noise, photo, ripples
from support.texture_faults import (
    at_a_slant,
    brick_wall,
    new_colours,
    pixel_art,
    scattered_discs,
    whole_bricks,
    whole_discs,
)

import texcore

WALL = brick_wall((200, 230))
ART = pixel_art(photo(), (48, 60))


@pytest.mark.parametrize(
    ("radius", "options"),
    [(11, {}), (5, {"gap": 3}), (20, {"gap": 8}), (11, {"count": 25}), (11, {"ground": noise(225, (200, 220), 5)})],
)
@pytest.mark.parametrize("tileable", [False, True])
def test_scattered_discs_stay_whole_and_as_many(radius, options, tileable):
    sample = scattered_discs((200, 220), radius, **options)
    texture = texcore.synthesize(sample, (400, 450), tileable=tileable)
    assert whole_discs(texture, radius, wraps=tileable)[0] >= 0.98
    assert (texture[..., 1] < 130).mean() == pytest.approx((sample[..., 1] < 130).mean(), rel=0.2)


@pytest.mark.parametrize("ground", [(255, 255, 255), noise(225, (200, 220), 5)])
def test_a_tile_has_whole_discs_across_its_joins(ground):
    picture = scattered_discs((200, 220), ground=ground)
    tile = texcore.make_tileable(picture)
    assert whole_discs(picture, 11, wraps=True)[0] < 0.8
    assert whole_discs(tile, 11, wraps=True)[0] == 1
    assert (tile[[0, -1], :, 1] < 130).any()
    np.testing.assert_array_equal(tile[64:-64, 64:-64], picture[64:-64, 64:-64])


def test_discs_stay_cut_at_an_edge_that_does_not_tile():
    picture = scattered_discs((200, 220))
    tile = texcore.make_tileable(picture, direction="horizontal")
    np.testing.assert_array_equal(tile[:, 45:-45], picture[:, 45:-45])


@pytest.mark.parametrize("picture", [WALL, scattered_discs((200, 220))], ids=["bricks", "discs"])
@pytest.mark.parametrize("border", [8, 30])
def test_a_border_that_is_given_is_never_crossed(picture, border):
    inner = np.s_[border:-border, border:-border]
    np.testing.assert_array_equal(texcore.make_tileable(picture, border=border)[inner], picture[inner])


def test_a_companion_follows_the_discs():
    sample = scattered_discs((150, 150))
    texture, height = texcore.synthesize(sample, (200, 200), companions=[sample[..., 1] / 255])
    assert np.abs(texture[..., 1] / 255 - height).max() < 0.1


@pytest.mark.parametrize(("shape", "tileable"), [((300, 400), False), ((300, 400), True), ((233, 287), True)])
@pytest.mark.parametrize("seed", range(2))
def test_bricks_keep_their_lattice(shape, tileable, seed):
    share, count = whole_bricks(texcore.synthesize(WALL, shape, tileable=tileable, seed=seed), wraps=tileable)
    assert share == 1
    assert count == pytest.approx(shape[0] * shape[1] / (21 * 52), rel=0.3)


@pytest.mark.parametrize("shape", [(200, 230), (180, 250), (231, 190)])
def test_a_tile_of_bricks_holds_whole_periods(shape):
    wall = brick_wall(shape)
    tile, height = texcore.make_tileable(wall, companions=[wall[..., 2] / 255])
    assert whole_bricks(wall, wraps=True)[0] < 0.9
    assert whole_bricks(tile, wraps=True)[0] == 1
    assert np.abs(tile[..., 2] / 255 - height).mean() < 0.01


def test_a_lattice_that_fits_already_is_not_resampled():
    wall = brick_wall((252, 260)) / 255
    np.testing.assert_array_equal(texcore.make_tileable(wall)[90:-90, 90:-90], wall[90:-90, 90:-90])


def test_flattening_takes_out_perspective_and_lighting():
    seen = at_a_slant(brick_wall((400, 400)), 240)
    assert whole_bricks(texcore.synthesize(seen, (300, 300)), wraps=False)[0] < 0.6
    assert whole_bricks(texcore.synthesize(seen, (300, 300), flatten=True), wraps=False)[0] > 0.97
    tile = texcore.make_tileable(seen, flatten=True)
    assert whole_bricks(tile, wraps=True)[0] > 0.97
    assert tile[:, 20:80].mean() == pytest.approx(tile[:, -80:-20].mean(), rel=0.05)


def test_a_seamless_sample_cannot_be_flattened():
    with pytest.raises(texcore.InputError, match="flatten would break the joins"):
        texcore.synthesize(WALL, (50, 50), flatten=True, sample_tiles=True)


TOOLS = {
    "synthesize": lambda art, **options: texcore.synthesize(art, (90, 90), tileable=True, **options),
    "optimize": lambda art, **options: texcore.synthesize(art, (90, 90), tileable=True, method="optimize", **options),
    "feather": lambda art, **options: texcore.synthesize(art, (90, 90), seams="feather", **options),
    "make_tileable": texcore.make_tileable,
    "heal": lambda art, **options: texcore.heal(art, box_mask(art.shape, 15, 20, 16, 20), **options),
}


@pytest.mark.parametrize("run", TOOLS.values(), ids=TOOLS)
@pytest.mark.parametrize("dtype", ["u1", "u2", "f8"])
def test_few_colours_get_no_new_ones(run, dtype):
    art = as_dtype(ART, dtype)
    assert new_colours(run(art), art) == 0
    assert new_colours(run(art, keep_palette=False), art) > 20


@pytest.mark.parametrize("option", ["even_lighting", "flatten"])
def test_evening_out_a_tile_of_few_colours_gives_no_new_ones(option):
    assert new_colours(texcore.make_tileable(ART, **{option: True}), ART) == 0
    assert new_colours(texcore.make_tileable(ART, keep_palette=False, **{option: True}), ART) > 20


def test_a_few_float64_colours_keep_every_bit_when_samples_are_combined():
    art = as_dtype(ART, "f8")
    grey = art[..., 1]
    interlocked = texcore.mix([art, art[::-1]], (60, 60), interlock=True)
    widened = texcore.synthesize([art, grey], (60, 60))
    assert np.isin(interlocked, art).all()
    assert np.isin(widened, art).all()


def test_extending_pixel_art_gives_no_new_colours():
    assert new_colours(texcore.extend(ART, (0, 20, 0, 0)), ART) == 0


def test_a_line_drawing_stays_black_and_white_and_its_line_goes_on():
    drawing = Image.new("L", (160, 120), 255)
    ImageDraw.Draw(drawing).line([(0, 20), (160, 90)], 0, 2)
    lines = np.asarray(drawing)
    mask = box_mask(lines.shape, 35, 60, 40, 40)
    healed = texcore.heal(lines, mask)
    assert new_colours(healed, lines) == 0
    assert (healed[35:75, 60:100] == 0).any(axis=0).all()


def test_a_tile_of_16_pixels_keeps_its_grain_at_the_borders():
    art = pixel_art(landscape()[800:832, :32], (16, 16))
    tile = texcore.make_tileable(art)
    assert new_colours(tile, art) == 0
    assert grain(np.roll(tile, 2, axis=0)[:4]) > 0.6 * grain(art)


def test_a_tile_of_16_pixels_goes_on_with_its_pattern():
    stripes = np.uint8(np.indices((16, 16)).sum(axis=0) % 4 < 2) * 255
    assert (texcore.make_tileable(stripes, border=2) == stripes).mean() > 0.97


@pytest.mark.parametrize("search", ["exhaustive", "pyramid", "tree", "pca"])
def test_the_papers_searches_take_its_tolerance(search):
    """Figure 8: with no tolerance every seam matches, and with 1 any patch will do."""
    sample = ripples((80, 80))
    options = {"search": search, "patch_size": 24, "zone_width": 4, "keep_palette": False}
    strict, loose = (texcore.synthesize(sample, (120, 120), randomness=each, **options) * 1.0 for each in (0, 1))
    mismatches = [np.abs(each[13:] - each[:-13]).mean() for each in (strict, loose)]
    assert mismatches[0] < 1
    assert search != "exhaustive" or mismatches[1] > 20


def test_a_hole_can_be_feathered():
    image = np.uint8(ripples((120, 160)) * 0.6 + noise(40, (120, 160), 4)[..., 0])
    mask = box_mask(image.shape, 40, 50, 40, 50)
    feathered, copy = texcore.heal(image, mask, method="patches", seams="feather", search="pca", companions=[image])
    assert (feathered != texcore.heal(image, mask, method="patches", search="pca"))[mask].mean() > 0.2
    assert np.abs(feathered - image.astype(int))[mask].mean() < 7
    np.testing.assert_array_equal(feathered[~mask], image[~mask])
    np.testing.assert_array_equal(copy, feathered)
