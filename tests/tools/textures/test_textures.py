import numpy as np
import pytest
from support.scenes import box_mask, bricks, discs, grain, landscape, photo, ripples, unlikeness, with_alpha

import texcore

GRASS = landscape()[720:840, 100:260]
METHODS = pytest.mark.parametrize("method", ["patches", "pixels", "optimize"])


def wrap_ratio(texture, axis):
    """The step across the wrap, relative to the largest step between other neighbouring lines."""
    steps = np.abs(
        np.diff(np.atleast_3d(texture).astype(float), axis=axis, append=np.atleast_3d(texture).take([0], axis))
    )
    means = steps.mean(axis=(1 - axis, 2))
    return means[-1] / means[:-1].max()


@METHODS
def test_keeps_the_samples_colour_and_grain(method):
    texture = texcore.synthesize(GRASS, (230, 301), method=method)
    assert texture.shape == (230, 301, 3)
    np.testing.assert_allclose(texture.mean(axis=(0, 1)), GRASS.mean(axis=(0, 1)), atol=6)
    assert grain(texture) == pytest.approx(grain(GRASS), rel=0.3)


@METHODS
def test_shapes_stay_whole(method):
    sample = discs((128, 128))
    assert unlikeness(texcore.synthesize(sample, (160, 160), method=method), sample) < 0.16


@pytest.mark.parametrize("seams", ["cut", "feather"])
def test_bricks_stay_in_courses(seams):
    is_mortar = texcore.synthesize(bricks((128, 128)), (256, 300), seams=seams).min(axis=1) > 200
    assert is_mortar.sum() == 48


@METHODS
@pytest.mark.parametrize(("tileable", "axes"), [(True, (0, 1)), ("horizontal", (1,)), ("vertical", (0,))])
def test_a_tileable_result_has_no_seam(method, tileable, axes):
    texture = texcore.synthesize(GRASS, (150, 173), method=method, tileable=tileable)
    assert [wrap_ratio(texture, axis) <= 1.06 for axis in (0, 1)] == [axis in axes for axis in (0, 1)]


@METHODS
def test_transparent_parts_are_never_sampled(method):
    sample = with_alpha(GRASS)
    sample[40:70, 30:80] = (255, 0, 255, 0)
    texture = texcore.synthesize(sample, (150, 150), method=method)
    assert texture[..., 3].min() == 255
    assert texture[..., 2].max() <= GRASS[..., 2].max()


def test_samples_of_mixed_kinds_are_all_used():
    grey = (GRASS[..., 1] / 255).astype(np.float32)
    texture = texcore.synthesize([grey, GRASS], (600, 600))
    assert (texture.dtype, texture.shape) == (np.float32, (600, 600, 3))
    assert 0.1 < (np.ptp(texture, axis=2) < 0.05).mean() < 0.9
    assert texture.max() <= 1


@METHODS
@pytest.mark.parametrize("tileable", [False, True])
def test_companions_stay_in_register(method, tileable):
    height = GRASS[..., 1].astype(np.uint16) * 200
    texture, replayed = texcore.synthesize(GRASS, (140, 150), method=method, tileable=tileable, companions=[height])
    assert (replayed.dtype, replayed.shape) == (np.uint16, (140, 150))
    assert np.corrcoef(texture[..., 1].ravel(), replayed.ravel())[0, 1] > 0.95


def test_each_of_several_samples_brings_its_own_companion():
    samples = [GRASS, GRASS[::-1, :100]]
    texture, replayed = texcore.synthesize(samples, (200, 200), companions=[[255 - each for each in samples]])
    assert np.abs(255 - replayed.astype(int) - texture).max() <= 1


def test_a_sample_that_tiles_is_copied_across_its_edges():
    sample = np.random.default_rng(0).integers(0, 256, (32, 32), np.uint8)
    texture = texcore.synthesize(sample, (100, 100), sample_tiles=True, patch_size=32, randomness=0)
    np.testing.assert_array_equal(texture[:64, :64], texture[32:96, 32:96])


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (5, 3), (16, 17)])
@pytest.mark.parametrize("tileable", [False, True])
def test_tiny_results(shape, tileable):
    assert texcore.synthesize(GRASS, shape, tileable=tileable).shape == (*shape, 3)


@pytest.mark.parametrize("size", [1, 3, 64])
def test_a_flat_sample_of_any_size_gives_its_colour(size):
    np.testing.assert_array_equal(texcore.synthesize(np.full((size, size), 77, np.uint8), (90, 90)), 77)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"shape": (0, 10)}, "shape is .* from 1 to"),
        ({"shape": (10**6, 10**6)}, "from 1 to 32768"),
        ({"shape": (30000, 30000)}, "limit is 134 megapixels"),
        ({"shape": 100}, r"give \(rows, columns\)"),
        ({"sample": []}, "empty list"),
        ({"sample": with_alpha(GRASS, 0)}, "wholly transparent"),
        ({"sample": GRASS[:5, :5], "method": "patches"}, 'use method "pixels"'),
        ({"sample": [GRASS, np.zeros((9, 9, 5), np.uint8)]}, "one colour mode"),
        ({"sample": np.full((20, 20), np.nan)}, "NaN"),
        ({"companions": [GRASS[:50]]}, r"companions\[0\] is 160×50 but sample is 160×120"),
        ({"tileable": "diagonal"}, "choose from"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(texcore.InputError, match=cause):
        texcore.synthesize(**{"sample": GRASS, "shape": (50, 50)} | arguments)


@pytest.mark.parametrize(("direction", "axes"), [("both", (0, 1)), ("horizontal", (1,)), ("vertical", (0,))])
def test_make_tileable_changes_only_the_borders(direction, axes):
    tile = texcore.make_tileable(GRASS, direction=direction, border=10)
    assert [wrap_ratio(tile, axis) <= 1 for axis in (0, 1)] == [axis in axes for axis in (0, 1)]
    inner = tuple(slice(10, -10) if axis in axes else slice(None) for axis in (0, 1))
    np.testing.assert_array_equal(tile[inner], GRASS[inner])


def test_the_joins_of_a_tile_have_whole_shapes():
    sample = discs((128, 128))
    for tile in (
        texcore.make_tileable(sample),
        texcore.make_tileable(sample, border=10),  # too narrow to replace the cut ones
        texcore.synthesize(sample, (128, 128), method="optimize", tileable=True),
    ):
        joins = np.hstack([np.roll(turned, 16, axis=0)[:32] for turned in (tile, tile.T)])
        assert unlikeness(joins, np.hstack([sample, sample.T])) < 0.15


def test_even_lighting_flattens_a_gradient_and_keeps_the_grain():
    lit = (GRASS * np.linspace(0.5, 1.2, 160)[:, None]).astype(np.uint8)
    tile = texcore.make_tileable(lit, even_lighting=True)
    assert tile[:, 15:40].mean() == pytest.approx(tile[:, -40:-15].mean(), rel=0.06)
    assert grain(tile) == pytest.approx(grain(lit), rel=0.2)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "patches"},
        *({"method": "pixels", "order": order} for order in ("entropy", "random", "inward", "outward")),
    ],
)
def test_the_papers_methods_heal(options):
    image = GRASS.copy()
    mask = box_mask(GRASS.shape, 40, 50, 40, 50)
    image[mask] = (255, 0, 255)
    healed = texcore.heal(image, mask, **options)
    np.testing.assert_allclose(healed[mask].mean(axis=0), GRASS[mask].mean(axis=0), atol=12)
    assert grain(healed, mask) == pytest.approx(grain(GRASS, mask), rel=0.4)


@pytest.mark.parametrize("method", ["patches", "pixels"])
def test_the_papers_methods_go_on_with_a_pattern(method):
    image = ripples((120, 160))
    mask = box_mask(image.shape, 40, 50, 40, 50)
    healed = texcore.heal(image, mask, method=method)
    assert np.abs(healed - image.astype(int))[mask].mean() < 8


def test_a_perspective_map_keeps_each_distance_to_its_own_texture():
    y = np.mgrid[:160, :200][0]
    image = (128 + np.random.default_rng(0).normal(size=y.shape) * y / 5).clip(0, 255).astype(np.uint8)
    mask = box_mask(y.shape, 0, 60, 160, 80)
    _, rows = texcore.heal(image, mask, method="pixels", perspective=y / 160, adaptation="none", companions=[y * 1.0])
    _, free = texcore.heal(image, mask, method="pixels", adaptation="none", companions=[y * 1.0])
    assert np.abs(rows - y)[mask].mean() < min(4, np.abs(free - y)[mask].mean() / 2)
    with pytest.raises(texcore.InputError, match='needs method "pixels"'):
        texcore.heal(photo(), mask, perspective=y / 160)
