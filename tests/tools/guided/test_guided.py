import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.artistic_filters import embossed, embossed_on_canvas, hatched, slanted_strokes
from support.scenes import (
    GREEN,
    RED,
    SAMPLES,
    discs,
    grain,
    landscape,
    noise,
    photo,
    porch,
    two_materials,
    unlikeness,
    with_alpha,
)
from support.texture_faults import brick_wall

import texcore

SOURCE, GUIDE = two_materials()
DISC = np.hypot(*(np.indices((120, 150)) - 60)) < 35


def redness(picture):
    return picture[..., 0] > picture[..., 1]


@pytest.mark.parametrize("options", [{}, {"method": "pixels"}, {"quarter_turns": True}, {"quality": "fast"}])
def test_a_rough_guide_is_followed(options):
    rough = ndimage.gaussian_filter(DISC * 1.0, 1.5)[..., None] * np.array([225, 240, 215]) + (12, 5, 20)
    result = texcore.transfer(SOURCE, GUIDE, rough.astype(np.uint8), **options)
    assert (redness(result) == DISC).mean() > 0.95
    assert grain(result, ~ndimage.binary_dilation(DISC, iterations=10)) == pytest.approx(grain(noise(GREEN)), rel=0.25)


def test_the_guide_is_followed_between_black_and_white():
    source = np.where(GUIDE, noise(220, (96, 128), 6), noise(30, (96, 128), 6))
    assert ((texcore.transfer(source, GUIDE, DISC * np.uint8(255))[..., 0] > 128) == DISC).mean() > 0.95


def test_each_of_several_sources_gives_its_own_region():
    guides = [np.full((96, 96), value, np.uint8) for value in (0, 255)]
    assert (redness(texcore.transfer([noise(GREEN), noise(RED)], guides, DISC * np.uint8(255))) == DISC).mean() > 0.95


def test_found_regions_can_be_painted_with():
    regions = texcore.transfer(SOURCE, regions=2)
    assert len(np.unique(regions.reshape(-1, 3), axis=0)) == 2
    sketch = np.where(DISC[..., None], regions[0, -1], regions[0, 0])
    assert (redness(texcore.transfer(SOURCE, None, sketch, regions=2)) == DISC).mean() > 0.95


def test_strength_trades_the_guide_against_the_texture():
    stripes = np.broadcast_to(np.arange(150) // 6 % 2 == 0, (120, 150))
    close, whole = (
        (redness(texcore.transfer(SOURCE, GUIDE, stripes * np.uint8(255), strength=strength)) == stripes).mean()
        for strength in (0, 1)
    )
    assert close > whole + 0.15


def test_a_linear_filter_is_learnt_from_an_example():
    def filtered(picture):
        return 255 - ndimage.gaussian_filter(picture[..., ::-1], (1.5, 1.5, 0))

    other = landscape()[100:220, 500:650]
    assert np.abs(texcore.transfer(filtered(photo()), photo(), other) - filtered(other).astype(int)).mean() < 4


@pytest.mark.parametrize("artistic", [slanted_strokes, embossed, embossed_on_canvas, hatched])
def test_a_learnt_filter_has_the_strokes_of_the_real_one(artistic):
    def slopes(picture):
        grey = picture.mean(axis=2)
        return np.array(
            [np.abs(grey - np.roll(grey, step, (0, 1)))[2:-2, 2:-2].mean() for step in ((1, 1), (1, -1), (0, 1))]
        )

    rng = np.random.default_rng(0)
    example, other = (np.asarray(Image.open(SAMPLES / name).reduce(3)) for name in ("porch.jpg", "forest.jpg"))
    right = artistic(other, rng)
    result = texcore.transfer(artistic(example, rng), example, other)
    np.testing.assert_allclose(slopes(result), slopes(right), rtol=0.25)
    assert np.abs(ndimage.gaussian_filter(result - right * 1.0, (8, 8, 0))).mean() < 9


def test_a_filter_that_leaves_few_colours_keeps_to_them():
    def inked(picture):
        return np.uint8(picture.mean(axis=2) > np.median(picture)) * 200

    assert set(np.unique(texcore.transfer(inked(photo()), photo(), landscape()[100:220, 500:650]))) <= {0, 200}


def test_a_soft_example_does_not_make_a_sharp_picture_ring():
    other = landscape()[100:220, 500:650]
    result = texcore.transfer(photo(), ndimage.gaussian_filter(photo(), (4, 4, 0)), other)
    assert np.abs(result - other.astype(int)).mean() < 25


def test_what_no_linear_filter_explains_is_learnt_too():
    def darkened(picture):
        return np.uint8(picture * (picture / 255) ** 2)

    example, other = (ndimage.zoom(noise(128, (50, 50), 40, seed)[..., 0], 3) for seed in (0, 1))
    best_line = np.polyval(np.polyfit(other.ravel(), darkened(other).ravel(), 1), other)
    result = texcore.transfer(darkened(example), example, other)
    assert np.abs(result - darkened(other).astype(int)).mean() < 0.8 * np.abs(best_line - darkened(other)).mean()


@pytest.mark.parametrize(
    ("guides", "words"),
    [
        ((GUIDE[:50], GUIDE), r"source_guide.* is 128×50 but source.* is 128×96"),
        ((GUIDE, np.where(DISC[..., None], np.uint8([0, 0, 255]), np.uint8(0))), "#0000ff, which no region"),
        ((GUIDE, None), "target_guide is missing"),
        ((GUIDE, with_alpha(GUIDE, 0)), "target_guide is empty"),
        (([GUIDE, GUIDE], GUIDE), "source_guide"),
    ],
)
def test_bad_guides_are_named(guides, words):
    with pytest.raises(texcore.InputError, match=words):
        texcore.transfer(SOURCE, *guides)


@pytest.mark.parametrize("match", ["colour", "brightness"])
def test_stylize_keeps_the_shapes_in_the_styles_colours(match):
    image = np.where(DISC[..., None], np.uint8(60), np.uint8([10, 10, 10]))
    style = noise((170, 120, 90), spread=25)
    result = texcore.stylize(image, style, match=match)
    assert result[DISC].mean() > result[~DISC].mean() + 20
    assert (np.diff(result.mean(axis=(0, 1))) < -20).all()
    assert np.ptp(texcore.stylize(image, style, keep_colours=True), axis=2).max() <= 1


@pytest.mark.parametrize("match", ["colour", "brightness"])
def test_stylize_draws_each_tone_with_the_material_that_has_it(match):
    style = np.where(GUIDE, noise((230, 170, 160), (96, 128)), noise((30, 90, 40), (96, 128), seed=1))
    result = texcore.stylize(np.where(DISC[..., None], np.uint8([200] * 3), np.uint8(60)), style, match=match)
    assert (redness(result) == DISC).mean() > 0.95


def test_enlarge_puts_sharp_edges_where_the_soft_ones_are():
    truth = discs((160, 160), radius=12)
    small = Image.fromarray(truth).resize((40, 40), Image.Resampling.LANCZOS)
    plain = np.asarray(small.resize((160, 160), Image.Resampling.LANCZOS))
    result = texcore.enlarge(np.asarray(small), 4, detail=discs((200, 200), radius=12, seed=1))
    ours, lanczos = (np.mean((each - truth.astype(float)) ** 2) for each in (result, plain))
    assert ours < 0.7 * lanczos


@pytest.mark.parametrize("factor", [2, 4, 10])
def test_enlarge_adds_grain_and_shrinks_back(factor):
    sharp = landscape()[800:1000, :400]
    small = Image.fromarray(sharp[:, :200]).resize((200 // factor,) * 2, Image.Resampling.LANCZOS)
    result = texcore.enlarge(np.asarray(small), factor, detail=sharp[:, 200:])
    back = np.asarray(Image.fromarray(result).resize(small.size, Image.Resampling.LANCZOS), float)
    assert np.mean((back - small) ** 2) < 255**2 / 10**3.5
    assert grain(result) == pytest.approx(grain(sharp), rel=0.35)


def likeness_to(picture, result):
    return np.corrcoef(*(ndimage.gaussian_filter(each.mean(axis=2), 2).ravel() for each in (picture, result)))[0, 1]


def test_by_default_both_the_picture_and_a_weave_are_kept():
    y, x = np.indices((120, 120))
    weave = np.uint8(40 + 170 * np.abs(np.sin(np.pi / 10 * np.where((y // 10 + x // 10) % 2, y, x))))
    picture = porch()[::3, ::3]
    result = texcore.stylize(picture, weave)
    broad = [ndimage.gaussian_filter(each.mean(axis=2), 4) for each in (picture, result)]
    assert np.corrcoef(broad[0].ravel(), broad[1].ravel())[0, 1] > 0.9
    threads = result.mean(axis=2) - broad[1]
    assert np.corrcoef(threads[10:, 10:].ravel(), threads[:-10, :-10].ravel())[0, 1] > 0.6


def test_without_shading_a_style_is_copied_and_the_picture_is_still_seen():
    picture = porch()[::3, ::3]
    rock = np.asarray(Image.open(SAMPLES / "rock.jpg"))[:160, :160]
    copied, shaded = (texcore.stylize(picture, rock, shading=shading) for shading in (0, 1))
    assert likeness_to(picture, copied) > 0.85
    assert likeness_to(picture, shaded) > likeness_to(picture, copied)
    assert unlikeness(copied[:120, :120, 1], rock[..., 1], 5) < 0.8 * unlikeness(shaded[:120, :120, 1], rock[..., 1], 5)


def test_stylize_by_colour_tells_apart_what_is_equally_bright():
    green, red = (70, 140, 70), (190, 90, 90)
    style = np.where(GUIDE, noise(red, (96, 128)), noise(green, (96, 128), seed=1))
    assert (redness(texcore.stylize(np.uint8(np.where(DISC[..., None], red, green)), style)) == DISC).mean() > 0.95


def test_a_larger_neighbourhood_loses_small_features():
    """Figure 10B."""
    picture = porch()[::4, ::4]
    small, large = (texcore.stylize(picture, photo(), shading=0, neighbourhood=side) for side in (1, 15))
    assert likeness_to(picture, small) > likeness_to(picture, large) + 0.03


def is_mortar(wall):
    return wall[..., 2] > 130


WALL, OTHER_WALL = (brick_wall(shape, 14, 36, seed) for seed, shape in enumerate([(150, 200), (160, 200)]))


def test_drawn_mortar_lines_steer_a_tenfold_enlargement():
    """Figure 7B. The small picture is too blurred to show the courses."""
    small = ndimage.gaussian_filter(WALL, (8, 8, 0))[5::10, 5::10]
    guides = {"guide": ~is_mortar(WALL) * 1.0, "detail_guide": ~is_mortar(OTHER_WALL) * 1.0}
    free, guided = (texcore.enlarge(small, 10, detail=OTHER_WALL, **options) for options in ({}, guides))
    assert (is_mortar(guided) == is_mortar(WALL)).mean() > 0.96 > (is_mortar(free) == is_mortar(WALL)).mean()


def test_several_constraints_are_followed_at_once():
    lines = np.broadcast_to(np.arange(96)[:, None] % 16 < 3, (96, 128))
    wanted = np.broadcast_to(np.isin(np.arange(120) // 3, (3, 9, 20, 27, 35))[:, None], DISC.shape)
    source = np.where(lines[..., None], SOURCE // 3, SOURCE)
    extras = {"extra_source_guides": [lines * 1.0], "extra_target_guides": [wanted * 1.0]}
    result = texcore.transfer(source, GUIDE, DISC * np.uint8(255), **extras)
    assert (redness(result) == DISC).mean() > 0.93
    assert ((result.max(axis=2) < 90) == wanted).mean() > 0.93  # 0.78 by chance


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"extra_target_guides": GUIDE}, "go together"),
        ({"extra_source_guides": GUIDE, "extra_target_guides": GUIDE[:9]}, "extra_target_guides is 128×9"),
        ({"extra_source_guides": GUIDE, "extra_target_guides": [GUIDE] * 2}, "has 1 pictures; give 2"),
        ({"extra_source_guides": GUIDE, "extra_target_guides": GUIDE, "method": "pixels"}, "need method"),
    ],
)
def test_bad_extra_guides_are_named(options, words):
    with pytest.raises(texcore.InputError, match=words):
        texcore.transfer(SOURCE, GUIDE, GUIDE, **options)
