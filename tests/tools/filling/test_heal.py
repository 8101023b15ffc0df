"""Whether fills are good, and whether each control does what it says."""

import tracemalloc

import numpy as np
import pytest
from support.scenes import box_mask, grain, landscape, photo, with_alpha

import texcore


def test_keeps_the_photos_grain_and_colour():
    image = landscape()[720:840, 100:500]
    mask = box_mask(image.shape, 30, 150, 60, 90)
    healed = texcore.heal(image, mask)
    assert grain(healed, mask) == pytest.approx(grain(image, mask), rel=0.25)
    assert np.abs(healed[mask].mean(axis=0) - image[mask].mean(axis=0)).max() < 8


@pytest.mark.parametrize("quality", ["fast", "balanced", "best"])
def test_continues_a_slanted_horizon(quality):
    y, x = np.mgrid[:200, :300]
    image = np.where(y > 60 + x / 4, 60, 200).astype(np.uint8)
    mask = box_mask(image.shape, 60, 120, 70, 60)
    assert np.mean(np.abs(texcore.heal(image, mask, quality=quality).astype(int) - image)[mask] > 40) < 0.03


def test_continues_a_regular_pattern():
    y, x = np.mgrid[:240, :240]
    image = np.where((y % 20 < 4) | ((x + y // 20 * 15) % 30 < 4), 220, 90).astype(np.uint8)
    mask = box_mask(image.shape, 90, 90, 56, 56)
    assert np.abs(texcore.heal(image, mask).astype(int) - image)[mask].mean() < 6


def test_continues_a_gradient():
    y, x = np.mgrid[:200, :200]
    image = (0.2 + y / 500 + x / 900).astype(np.float32)
    assert np.abs(texcore.heal(image, box_mask(image.shape, 70, 70, 60, 60)) - image).max() < 0.015


def test_a_hole_that_hugs_a_dark_trunk_does_not_bleed():
    image = np.full((300, 300, 3), 250, np.uint8)
    image[:, :120] = np.random.default_rng(0).integers(10, 70, (300, 120, 1))
    healed = texcore.heal(image, box_mask(image.shape, 100, 120, 100, 90))
    assert healed[100:200, 136:210].min() >= 238


def test_what_lies_under_the_mask_has_no_influence():
    image = photo().astype(np.float32) / 255
    mask = box_mask((160, 200))
    hidden = np.where(mask[..., None], np.float32([np.nan, np.inf, -5]), image)
    np.testing.assert_array_equal(texcore.heal(hidden, mask), texcore.heal(image, mask))


def two_materials():
    image = np.random.default_rng(0).integers(0, 30, (120, 300, 3)).astype(np.uint8) + np.uint8(100)
    image[:, 220:] = np.where(np.arange(80) % 4 < 2, 60, 170)[None, :, None]
    return image, box_mask(image.shape, 40, 40, 40, 40)


def test_source_says_where_the_fill_comes_from():
    image, mask = two_materials()
    stripes = box_mask(image.shape, 0, 220, 120, 80)
    assert grain(texcore.heal(image, mask, source=stripes), mask) > 3 * grain(texcore.heal(image, mask), mask)


def test_adaptation_moves_a_source_towards_its_new_surroundings():
    image = np.full((120, 300), 150, np.uint8)
    mask = box_mask((120, 300), 40, 40, 40, 40)
    image[:, 200:] = 120
    source = box_mask(image.shape, 0, 200, 120, 100)
    centre = {
        level: int(texcore.heal(image, mask, source=source, adaptation=level)[60, 60])
        for level in ("none", "low", "high")
    }
    assert centre["none"] == 120 < centre["low"] < centre["high"]


@pytest.mark.parametrize(
    ("option", "phase"),
    [
        ({"mirror": True}, lambda y, x: (y - x) / 12),
        ({"rotation": "high"}, lambda y, x: (y - x) / 12),
        ({"rotation": "full"}, lambda y, x: y * 2**0.5 / 12),
        ({"scale": True}, lambda y, x: (y + x) / 15),
    ],
)
def test_transformed_sources_supply_what_plain_ones_lack(option, phase):
    y, x = np.mgrid[:160, :320]
    image = (0.5 + 0.4 * np.sin(2 * np.pi * np.where(x < 160, phase(y, x), (y + x) / 12))).astype(np.float32)
    mask = box_mask(image.shape, 68, 68, 24, 24)
    source = x >= 160
    plain, helped = (
        np.abs(texcore.heal(image, mask, source=source, **each) - image)[mask].mean() for each in ({}, option)
    )
    assert helped < plain / 2


def test_grow_widens_the_hole():
    image = photo()
    mask = box_mask((160, 200))
    image[57:93, 77:123] = (255, 0, 255)
    healed = texcore.heal(image, mask, grow=5)
    assert healed[..., 2].max() < 240
    np.testing.assert_array_equal(healed[:55], image[:55])


def test_a_soft_mask_blends_the_fill_with_the_original_once():
    image = photo()
    hard = box_mask((160, 200))
    filled = texcore.heal(image, hard)
    half = texcore.heal(image, hard * 0.25)
    assert np.abs(half - (0.75 * image + 0.25 * filled)).max() <= 0.51


@pytest.mark.parametrize(
    "spell",
    [
        lambda m: m.astype(np.uint8),
        lambda m: m * np.uint8(255),
        lambda m: m * np.uint16(65535),
        lambda m: m * 255,
        lambda m: m.astype(float),
        lambda m: m[..., None],
        lambda m: m.tolist(),
        np.asfortranarray,
        lambda m: m[..., None] * np.uint8([128, 0, 0]),
        lambda m: with_alpha(np.zeros((*m.shape, 3), np.uint8), m * 255),
    ],
)
def test_masks_mean_the_same_however_they_are_spelled(spell):
    image = photo()
    mask = box_mask((160, 200))
    np.testing.assert_array_equal(texcore.heal(image, spell(mask)), texcore.heal(image, mask))


def test_alpha_is_synthesised_and_hidden_colours_stay_hidden():
    image = with_alpha(photo())
    image[:, :100] = (255, 0, 255, 0)
    mask = box_mask(image.shape)
    healed = texcore.heal(image, mask)
    assert healed[60:90, 80:96, 3].max() < 20
    assert healed[60:90, 104:120, 3].min() > 235
    assert healed[mask & (healed[..., 3] > 0)][:, 2].max() <= image[:, 100:, 2].max()


def test_opaque_stays_opaque():
    assert texcore.heal(with_alpha(photo()), box_mask((160, 200)))[..., 3].min() == 255


def test_a_fourth_channel_can_be_declared_a_colour():
    inks = with_alpha(photo(), 0)
    assert texcore.heal(inks, box_mask(inks.shape), alpha=False)[60:90, 80:120, :3].mean() > 40


def test_deep_fills_keep_more_than_eight_bits():
    image = (30000 + np.random.default_rng(0).normal(0, 20, (120, 160))).astype(np.uint16)
    mask = box_mask(image.shape)
    filled = texcore.heal(image, mask)[mask]
    assert filled.std() == pytest.approx(20, rel=0.3)
    assert filled.mean() == pytest.approx(30000, abs=20)


def test_a_sun_in_linear_light_does_not_spoil_the_fill():
    image = (photo() / np.float32(255)) ** 2.2 * 4
    mask = box_mask((160, 200))
    image[5:25, 5:25] = 3000
    healed = texcore.heal(image, mask)
    assert healed[mask].max() > 1
    assert healed[mask].mean() == pytest.approx(image[mask].mean(), rel=0.25)


@pytest.mark.parametrize("dtype", [np.uint8, np.float32])
def test_blending_never_leaves_the_photos_range(dtype):
    image = np.kron(np.random.default_rng(1).integers(0, 2, (20, 25)) * 200 + 20, np.ones((8, 8))).astype(dtype)
    healed = texcore.heal(image, box_mask(image.shape), adaptation="high")
    assert healed.min() >= 20
    assert healed.max() <= 220


@pytest.mark.parametrize("top", [0, 60, 140])
@pytest.mark.parametrize("left", [0, 80, 181])
def test_holes_at_every_edge_and_corner(top, left):
    image = photo(160, 201)
    mask = box_mask(image.shape, top, left, 20, 20)
    image[mask] = (255, 0, 255)
    assert texcore.heal(image, mask)[..., 2].max() < 240


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (3, 3), (7, 500), (9, 9), (17, 9), (64, 64)])
def test_one_pixel_of_any_tiny_image(shape):
    image = np.full(shape, 90, np.uint8)
    image[0, 0] = 0
    assert texcore.heal(image, image == 0).min() == 90


@pytest.mark.parametrize("known", [np.s_[0, 0], np.s_[:8, :8], np.s_[::3, ::3], np.s_[:, -9:]])
def test_a_hole_that_leaves_almost_nothing(known):
    image = np.zeros((150, 170), np.uint8)
    image[known] = 90
    np.testing.assert_array_equal(texcore.heal(image, image == 0), 90)


def test_an_empty_mask_gives_a_copy():
    image = photo()
    healed = texcore.heal(image, np.zeros((160, 200), bool))
    np.testing.assert_array_equal(healed, image)
    assert not np.shares_memory(healed, image)


def peak_bytes(work):
    tracemalloc.start()
    result = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak, result


@pytest.mark.parametrize("count", [1, 2, 200])
def test_work_follows_the_holes_and_not_the_image(count):
    image = np.full((6000, 8000), 100, np.uint8)
    mask = np.zeros((6000, 8000), bool)
    for y, x in np.random.default_rng(0).integers(0, (5990, 7990), (count, 2)):
        image[y : y + 10, x : x + 10] = 255
        mask[y : y + 10, x : x + 10] = True
    peak, healed = peak_bytes(lambda: texcore.heal(image, mask, quality="fast"))
    assert healed.max() == 100
    assert peak < 2 * image.nbytes  # one float copy of the image would be 4


def test_a_wire_across_a_large_image_is_filled_in_pieces():
    y, x = np.ogrid[:4000, :4000]
    mask = np.abs(y - x) < 6
    image = np.where(mask, np.uint8(255), np.uint8(100))
    peak, healed = peak_bytes(lambda: texcore.heal(image, mask, quality="fast"))
    assert healed.max() == 100
    assert peak < 10 * image.nbytes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"mask": np.ones((160, 200), bool)}, "whole image.*no pixels to sample"),
        ({"mask": np.ones((200, 160), bool)}, "mask is 160×200 but the image is 200×160"),
        ({"mask": np.full((160, 200), np.nan)}, "mask holds nan"),
        ({"mask": np.full((160, 200), -1)}, "mask holds -1"),
        ({"mask": "mask.png"}, "mask must be a NumPy array"),
        ({"source": np.zeros((160, 200), bool)}, "source is empty"),
        ({"source": box_mask((160, 200))}, "source leaves no pixels"),
        ({"source": box_mask((160, 200), 0, 0, 3, 200)}, "8×8"),
        ({"source": np.ones((10, 10), bool)}, "source is 10×10"),
        ({"image": np.pad(np.full((1, 1), np.nan), ((3, 156), (7, 192)))}, "NaN.*row 3, column 7"),
        ({"image": np.zeros((160, 200), np.int64)}, "dtype int64"),
        ({"image": np.zeros((3, 160, 200), np.uint8)}, r"shape \(3, 160, 200\)"),
        ({"image": np.zeros((0, 200), np.uint8)}, "empty"),
        ({"image": np.broadcast_to(np.uint8(0), (40000, 40000))}, "limit is 1000 megapixels"),
        ({"quality": "great"}, "quality is 'great'; choose from 'fast'"),
        ({"seed": -1}, "seed is -1"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"grow": 10**6}, "from 0 to 500"),
        ({"mirror": "no"}, "True or False"),
        ({"progress": 3}, "progress is 3"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(texcore.InputError, match=cause):
        texcore.heal(**{"image": photo(), "mask": box_mask((160, 200))} | arguments)
