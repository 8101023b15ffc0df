import numpy as np
import pytest
from support.scenes import GREEN, RED, box_mask, grain, landscape, noise, photo, ripples, sprites, wire, with_alpha

import texcore

HOLE = box_mask((160, 200))
equal = np.testing.assert_array_equal


def test_extend_keeps_the_picture_and_its_grain_and_companions_in_register():
    result, companion = texcore.extend(photo(), (5, 40, 0, 10), companions=[255 - photo()])
    equal(result[5:, 10:-40], photo())
    assert grain(result[:, -40:]) == pytest.approx(grain(photo()[:, -40:]), rel=0.3)
    assert grain(companion.astype(int) + result) < 0.05 * grain(result)
    equal(texcore.extend(photo()), photo())


def test_extend_goes_on_with_a_pattern():
    truth = ripples((120, 160))
    assert np.abs(texcore.extend(truth[:, :130], (0, 30, 0, 0)) - truth.astype(int))[:, 130:].mean() < 8


@pytest.mark.parametrize("method", ["optimize", "patches", "pixels"])
def test_a_pattern_goes_on_into_a_transparent_corner(method):
    truth = ripples((120, 160))
    corner = np.tri(120, 160, -80, bool)
    result = texcore.heal_transparency(with_alpha(truth * ~corner, ~corner * 255), method=method)
    assert np.abs(result[..., 0] - truth.astype(int))[corner].mean() < 8


def test_a_pattern_goes_on_where_a_moved_object_was():
    truth = ripples((160, 200))
    result = texcore.move(np.where(box_mask((160, 200), 70, 92, 10, 16), 0, truth), HOLE, (-50, 60))
    assert np.abs(result - truth.astype(int))[HOLE].mean() < 8


def test_transparent_corners_are_filled_whatever_they_hide():
    corner = np.tri(160, 200, -100, bool)
    hidden, shown = (with_alpha(np.where(corner[..., None], value, photo()), ~corner * 255) for value in (0, 255))
    result = texcore.heal_transparency(hidden)
    equal(result, texcore.heal_transparency(shown))
    equal(result[..., 3], 255)
    equal(result[:90, :, :3], photo()[:90])


@pytest.mark.parametrize("duplicate", [False, True])
@pytest.mark.parametrize("offset", [(-40, -60), (0, 95), (3, 3)])
def test_move(duplicate, offset):
    lawn = noise(GREEN, (160, 200))
    lawn[70:80, 92:108] = RED
    result = texcore.move(lawn, HOLE, offset, duplicate=duplicate)
    expected = box_mask((160, 200), 70 + offset[0], 92 + offset[1], 10, 16)
    landing = box_mask((160, 200), 60 + offset[0], 80 + offset[1])
    equal(result[..., 0] > result[..., 1], expected | (duplicate & (lawn[..., 0] > lawn[..., 1])))
    equal(result[~HOLE & ~landing], lawn[~HOLE & ~landing])


@pytest.mark.parametrize(
    ("sampling", "allowed"),
    [("ring", (40, 60, 70, 80)), ("sides", (60, 60, 30, 80)), ("above-and-below", (40, 80, 70, 40))],
)
def test_sampling_keeps_to_its_area_and_the_tint_shows_it(sampling, allowed):
    options = {"sampling": sampling, "ring_width": 20}
    tinted, plain = (texcore.heal(photo(), HOLE, **options, show_sources=shown) for shown in (True, False))
    used = (tinted != plain).any(axis=2)
    top, left, rows, columns = allowed
    assert used.sum() > 300
    assert not (used & ~box_mask((160, 200), top - 1, left - 1, rows + 2, columns + 2)).any()
    assert not used[HOLE].any()


def test_another_image_of_the_same_view_gives_back_what_was_hidden():
    result = texcore.heal(np.where(HOLE[..., None], 0, photo()), HOLE, source_image=photo())
    assert np.abs(result[HOLE] - photo()[HOLE].astype(int)).mean() < 2


def test_a_guide_line_carries_a_wire_that_is_otherwise_broken():
    picture, hole, line = wire()
    guided, unguided = (texcore.heal(picture, hole, lines=each)[line & hole].mean(axis=1) < 80 for each in (line, None))
    assert guided.mean() > 0.95
    assert unguided.mean() < 0.6


def test_each_variation_is_the_fill_that_its_seed_gives():
    scene = landscape()[200:, :900]
    hole = box_mask((len(landscape()) - 200, 900), 250, 300, 260, 260)
    thumbnails = texcore.heal_variations(scene, hole, count=3, side=130, seed=5)
    for seed, thumbnail in thumbnails.items():
        full = texcore.heal(scene, hole, seed=seed)[185:575, 235:625].reshape(130, 3, 130, 3, 3).mean(axis=(1, 3))
        gaps = {other: np.abs(full - each).mean() for other, each in thumbnails.items()}
        assert thumbnail.shape == full.shape
        assert all(gaps[seed] < 0.8 * gap for other, gap in gaps.items() if other != seed)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda image: texcore.move(image, HOLE, (0, 500)), "wholly off the image"),
        (lambda image: texcore.extend(image, (0, -5, 0, 0)), "margins is .* from 0"),
        (lambda image: texcore.extend(image, (32768,) * 4), "at most 64 megapixels"),
        (lambda image: texcore.heal_transparency(with_alpha(image, 0)), "wholly transparent"),
        (lambda image: texcore.heal_transparency(image), "no alpha"),
        (lambda image: texcore.heal(image, HOLE, lines=box_mask((160, 200), 5, 5, 2, 99)), "no line through the mask"),
        (lambda image: texcore.heal(image, HOLE, sampling="ring", source=~HOLE), "only one"),
    ],
)
def test_bad_input_is_explained_and_the_image_untouched(call, words):
    with pytest.raises(texcore.InputError, match=words):
        call(image := photo())
    equal(image, photo())


@pytest.mark.parametrize("shrink_to_object", [False, True])
def test_an_object_on_transparency_is_laid_over_its_neighbour_and_its_companion_with_it(shrink_to_object):
    picture, around_disc = sprites()
    heights = picture[..., 0].copy()
    result, moved_heights = texcore.move(
        picture, around_disc, (0, 170), companions=[heights], shrink_to_object=shrink_to_object
    )
    disc = np.roll(picture * around_disc[..., None], 170, axis=1)
    expected = np.where(disc[..., 3:] > 0, disc, picture * ~around_disc[..., None])
    equal(result, expected)
    equal(moved_heights, expected[..., 0])
