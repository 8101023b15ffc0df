from functools import partial

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage
from scipy.spatial import KDTree
from support.scenes import GREEN, RED, discs, grain, noise, unlikeness
from support.texture_faults import brick_wall, whole_bricks

import texcore
from texcore.imaging.pixels import Picture
from texcore.pipelines.textures.sample_sets import SampleSet
from texcore.pipelines.textures.solids import View

SAMPLES = [noise(GREEN, spread=20), noise(RED, spread=20, seed=1)]
merge = partial(texcore.mix, interlock=False)


def contrast(picture):
    return picture.mean(axis=-1).std()


def test_a_ramp_keeps_its_contrast_where_the_plain_update_loses_it():
    ramp, plain = (merge(SAMPLES, (128, 500), ramp="horizontal", update=each) for each in ("matched", "plain"))
    np.testing.assert_allclose([ramp[:, :40].mean(axis=(0, 1)), ramp[:, -40:].mean(axis=(0, 1))], [GREEN, RED], atol=6)
    assert contrast(ramp[:, 230:270]) == pytest.approx(20, rel=0.15)
    assert contrast(plain[:, 230:270]) < contrast(ramp[:, 230:270])


def test_weights_are_numbers_or_masks_and_only_their_ratios_matter():
    result = merge(SAMPLES, (64, 64), weights=[3, 1])
    np.testing.assert_allclose(result.mean(axis=(0, 1)), np.average([GREEN, RED], 0, [3, 1]), atol=6)
    np.testing.assert_array_equal(result, merge(SAMPLES, (64, 64), weights=[0.75, np.full((64, 64), 0.25)]))
    half = np.tri(64, dtype=bool)
    painted = merge(SAMPLES, (64, 64), weights=[half])
    np.testing.assert_array_equal(painted[..., 0] > painted[..., 1], half)


def test_a_mixture_and_a_solid_tile():
    flat = merge(SAMPLES, (96, 96), tileable=True)
    volume = texcore.solid(SAMPLES[0], (32, 32, 32))
    for result, axis in ((flat, 0), (flat, 1), (volume, 0), (volume, 1), (volume, 2)):
        steps = np.moveaxis(np.abs(np.roll(result, -1, axis) - result.astype(int)), axis, 0)
        assert steps[-1].mean() < 1.3 * steps[:-1].mean()


def test_every_cut_of_a_solid_keeps_the_views_contrast_and_grain():
    volume = texcore.solid(SAMPLES[0], (40, 40, 40))
    for axis in range(3):
        slices = np.moveaxis(volume, axis, 0)
        assert np.mean([contrast(each) for each in slices]) == pytest.approx(20, rel=0.15)
        assert np.mean([grain(each) for each in slices]) == pytest.approx(grain(SAMPLES[0]), rel=0.2)


def test_a_mixture_of_like_shapes_has_those_shapes():
    samples = [discs((96, 96), seed=seed) for seed in (0, 1)]
    assert unlikeness(merge(samples, (96, 96)), np.hstack(samples)) < 0.15


def test_every_cut_of_a_solid_has_the_views_shapes():
    view = discs((96, 96))
    volume = texcore.solid(view, (48, 48, 48))
    for axis in range(3):
        assert np.mean([unlikeness(cut, view) for cut in np.moveaxis(volume, axis, 0)[::12]]) < 0.2


def test_two_views_are_the_sides_and_the_top():
    fibres = np.broadcast_to(noise(128, spread=30)[:1], (96, 96, 3))
    volume = texcore.solid([fibres, noise(128, spread=30)], (24, 24, 24)).astype(int)
    deep, down, across = (np.abs(np.diff(volume, axis=axis)).mean() for axis in range(3))
    assert 3 * down < min(deep, across)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": [np.ones((5, 6)), 1]}, r"weights\[0\] is 6×5 but the result is 64×64"),
        ({"weights": [1, -1]}, "zero or positive"),
        ({"weights": [1, np.nan]}, "zero or positive"),
        ({"weights": [0, np.zeros((64, 64))]}, "zero everywhere"),
        ({"weights": [1, 1, 1]}, "list of 2"),
        ({"weights": [1, 1], "ramp": "radial"}, "only one"),
        ({"neighbourhoods": [4, 5]}, "odd side"),
    ],
)
def test_bad_weights_are_refused_before_any_work(options, words):
    fractions = []
    with pytest.raises(texcore.InputError, match=words):
        merge(SAMPLES, (64, 64), **options, progress=fractions.append)
    assert not any(fractions)


def test_too_large_a_volume_is_refused():
    with pytest.raises(texcore.InputError, match="limit is 64 million voxels"):
        texcore.solid(SAMPLES[0], (2048, 2048, 2048))


def test_a_volume_is_saved_as_a_stack_an_array_or_an_atlas(tmp_path):
    volume = np.random.default_rng(0).integers(0, 256, (4, 6, 8, 3), np.uint8)
    for name in ("v.tif", "v.npy", "v.png"):
        texcore.save_volume(volume, tmp_path / name)
    np.testing.assert_array_equal([tifffile.imread(tmp_path / "v.tif"), np.load(tmp_path / "v.npy")], [volume] * 2)
    np.testing.assert_array_equal(
        Image.open(tmp_path / "v.png"), np.vstack([np.hstack(volume[:2]), np.hstack(volume[2:])])
    )
    with pytest.raises(texcore.InputError, match=r"v\.obj"):
        texcore.save_volume(volume, tmp_path / "v.obj")


WALL = brick_wall((200, 230))


def is_green(picture):
    return picture[..., 1] > 1.3 * picture[..., 0]


@pytest.mark.parametrize("share", [0.25, 0.5, 0.75])
def test_interlocked_materials_keep_their_colours_and_their_shares(share):
    mixed, mask, _ = texcore.mix([WALL, noise(GREEN)], (300, 300), weights=[1 - share, share], masks=True)
    is_apart = ndimage.morphological_gradient(mask, 9) == 0  # a contact is soft and shaded
    colours = np.vstack([WALL[::3, ::3].reshape(-1, 3), noise(GREEN).reshape(-1, 3)])
    assert np.percentile(KDTree(colours).query(mixed[is_apart][::5])[0], 99) < 12
    assert is_green(mixed).mean() == pytest.approx(share, abs=0.03)


def test_grass_takes_the_joints_and_leaves_bricks_whole():
    mixed = texcore.mix([noise(GREEN), WALL], (300, 400))
    is_brick = ~is_green(mixed) & (mixed[..., 2] < 130)
    areas = np.bincount(ndimage.label(ndimage.binary_opening(is_brick, np.ones((3, 3))))[0].ravel())[1:]
    assert areas[(areas > 620) & (areas < 950)].sum() > 0.7 * areas.sum()
    assert (mixed[..., 2] > 130).sum() / is_brick.sum() < 0.5 * (WALL[..., 2] > 130).sum() / (WALL[..., 2] < 130).sum()


def test_an_interlocked_ramp_is_pure_at_its_ends_and_tiles():
    mixed = texcore.mix([noise(RED), noise(GREEN)], (128, 400), ramp="horizontal", tileable="vertical")
    green = is_green(mixed)
    assert (green[:, :40].mean(), green[:, -40:].mean()) == (0, 1)
    changes = (green != np.roll(green, 1, axis=0)).sum(axis=1)
    assert changes[0] <= changes[1:].max()


@pytest.mark.parametrize(
    ("shape", "tileable"), [((104, 84, 104), True), ((96, 96, 150), True), ((90, 100, 120), False)]
)
@pytest.mark.parametrize("seed", range(2))
def test_a_solid_of_bricks_is_a_wall_from_the_front_and_the_side(shape, tileable, seed):
    volume = texcore.solid(WALL, shape, tileable=tileable, seed=seed)
    for cut in (volume[0], volume[41], volume[:, :, 7].swapaxes(0, 1), volume[:, :, 60].swapaxes(0, 1)):
        assert whole_bricks(cut, wraps=tileable)[0] == 1


def test_a_view_counts_by_its_weight():
    views = [noise(GREEN), noise(RED, seed=1)]
    for weights, share in (((1, 1, 0), 0), ((1, 1, 2), 0.5), ((0, 0, 0.5), 1)):
        mean = texcore.solid(views, (16, 16, 16), weights=weights).mean(axis=(0, 1, 2))
        np.testing.assert_allclose(mean, np.add(GREEN, np.subtract(RED, GREEN) * share), atol=5)
    with pytest.raises(texcore.InputError, match="weights are all zero"):
        texcore.solid(views, (8, 8, 8), weights=(0, 0, 0))


def test_one_view_of_fibres_leaves_the_top_free():
    fibres = np.broadcast_to(noise(128, spread=30)[:1], (96, 96, 3))
    deep, down, across = (
        np.abs(np.diff(texcore.solid(fibres, (24, 24, 24)) * 1.0, axis=axis)).mean() for axis in range(3)
    )
    assert 5 * down < min(deep, across)


def test_larger_shapes_get_more_levels():
    pictures = noise(128), discs((200, 200), radius=12), discs((400, 400), radius=26)
    sets = [
        SampleSet.checked([Picture.of(each, "view")], None, keeps_gaps=True, keeps_palette=True) for each in pictures
    ]
    assert [View(each).coarser_levels for each in sets] == [2, 3, 4]


def test_the_preview_of_a_small_volume_has_no_blocks():
    volume = np.broadcast_to(np.linspace(0.2, 0.8, 8), (8, 8, 8))
    row = texcore.preview_volume(volume, side=200)[100, 30:170, 0].astype(int)
    assert np.abs(np.diff(row)).max() <= 3
