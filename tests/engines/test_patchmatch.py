"""The vectorised kernels against plain NumPy."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from support.scenes import box_mask, photo, with_alpha

from texcore.engines.patchmatch import bursts
from texcore.engines.patchmatch.descent import Estimate, refine
from texcore.engines.patchmatch.grid import cover_hole, unmatched
from texcore.engines.patchmatch.guidance import draw_towards
from texcore.engines.patchmatch.levels import Roughness, coarser_level, finest_level
from texcore.engines.patchmatch.passes import Source, pass_over
from texcore.engines.patchmatch.rim import dissimilarity_to_rim, patch_means
from texcore.engines.patchmatch.search import improve_matches
from texcore.engines.patchmatch.settings import Settings, search_parameters
from texcore.engines.patchmatch.stages import Stage
from texcore.engines.patchmatch.vote import vote
from texcore.imaging.boxes import scaled
from texcore.imaging.masks import coordinates_of, whole_squares
from texcore.imaging.matching.source_atlas import chart
from texcore.imaging.priors.prior import Prior

HOLE = box_mask((64, 80), 25, 30, 13, 17)
PLAIN = search_parameters(Settings(), coarseness=1, depth=8, allowance=1)._replace(
    hole_weight=8,
    distance_weight=0.0,
    coherence_weight=0.0,
    reuse_weight=0.0,
    contrast_weight=0.0,
    colour_invariance=0.0,
    noise=1.0,
    selectivity=1.0,
    rim_weight=0.0,
)


def scene(stride=2):
    level = finest_level(with_alpha(photo(64, 80), 0), ~HOLE, ~HOLE, Roughness(5.0, 0.0))
    valid = whole_squares(~HOLE, 8)
    grid = cover_hole(level, stride)
    source = Source(
        level.features,
        valid.view(np.uint8),
        np.empty((0, 0), np.float32),
        coordinates_of(valid),
        chart(level.features, HOLE).to_target,
    )
    return level.features.copy(), grid, source, unmatched(grid)


def search(target, grid, source, matches, parameters, key):
    improve_matches(pass_over(target, grid, source, matches, parameters), key, is_backwards=key % 2 == 1)


def patches(image, corners):
    return sliding_window_view(np.atleast_3d(image).astype(float), (8, 8), (0, 1))[corners[:, 0], corners[:, 1]]


def test_roughness_is_the_root_of_the_mean_step():
    everywhere = np.ones((30, 41), bool)
    level = finest_level(with_alpha(photo(30, 41), 0), everywhere, everywhere, Roughness(5.0, 0.0))
    light = np.pad(photo(30, 41)[..., 0].astype(float), 1, "edge")
    steps = np.mean([np.abs(np.roll(light, by, axis) - light) for by in (-1, 1) for axis in (0, 1)], axis=0)
    np.testing.assert_allclose(level.features[:30, :41, 3], 5 * np.sqrt(steps[1:-1, 1:-1]), atol=0.51)


def test_halving_averages_only_known_pixels():
    level = coarser_level(
        finest_level(with_alpha(photo(64, 80), 0), ~HOLE, ~HOLE, Roughness(0.0, 0.0)), Roughness(0.0, 0.0)
    )
    known = (~HOLE).reshape(32, 2, 40, 2, 1)
    expected = (photo(64, 80).reshape(32, 2, 40, 2, 3) * known).sum(axis=(1, 3)) / known.sum(axis=(1, 3)).clip(1)
    np.testing.assert_allclose(level.features[..., :3], expected, atol=0.51)


@pytest.mark.parametrize("stride", [2, 4])
def test_the_grid_holds_exactly_the_patches_that_touch_the_hole(stride):
    touching = sliding_window_view(HOLE, (8, 8))[::stride, ::stride].any(axis=(2, 3))
    np.testing.assert_array_equal(scene(stride)[1].places, np.argwhere(touching))


def test_errors_and_shifts_are_weighted_and_bounded():
    target, grid, source, matches = scene()
    parameters = PLAIN._replace(hole_weight=3, colour_invariance=0.5, adaptation=0.9, max_shift=4.0)
    search(target, grid, source, matches, parameters, 1)
    weights = np.where(patches(HOLE, grid.places * 2), 3, 8)
    differences = patches(target, grid.places * 2) - patches(source.features, matches.corners)
    means = (differences * weights).sum(axis=(2, 3)) / weights.sum(axis=(2, 3)) * [1, 1, 1, 0]
    residuals = differences - np.clip(0.5 * means, -4, 4)[..., None, None]
    errors = (residuals**2 * weights).sum(axis=(1, 2, 3)) / weights.sum(axis=(1, 2, 3))
    np.testing.assert_allclose(1 / matches.weights, errors + 1, rtol=1e-3)
    np.testing.assert_allclose(matches.shifts, np.clip(0.9 * means, -4, 4), atol=1e-3)


def test_search_never_worsens_and_nears_the_exhaustive_best():
    target, grid, source, matches = scene()
    errors = []
    for key in range(80):
        search(target, grid, source, matches, PLAIN, key)
        errors.append(1 / matches.weights)
    assert (np.diff(errors, axis=0) <= 0).all()
    assert source.valid[matches.corners[:, 0], matches.corners[:, 1]].all()
    candidates = patches(source.features, source.candidates)
    best = [
        ((candidates - patch) ** 2).sum(axis=(1, 2, 3)).min() / 64 + 1 for patch in patches(target, grid.places * 2)
    ]
    assert errors[-1].mean() < 1.05 * np.mean(best)


@pytest.mark.parametrize("stride", [2, 4])
def test_voting_is_a_weighted_mean_inside_the_hole(stride):
    target, grid, source, matches = scene(stride)
    search(target, grid, source, matches, PLAIN._replace(far_tries=1), 0)
    bell = np.exp(-0.5 * ((np.arange(8) - 3.5) / 2) ** 2)
    total = np.zeros(target.shape)
    weight = np.full((64, 80, 1), 1e-30)
    for (y, x), (v, u), shift, strength in zip(grid.places * stride, *matches[:3], strict=True):
        window = strength * np.outer(bell, bell)[..., None]
        total[y : y + 8, x : x + 8] += window * (source.features[v : v + 8, u : u + 8] + shift)
        weight[y : y + 8, x : x + 8] += window
    expected = np.where(HOLE[..., None], np.clip(total / weight, 0, 255), target)
    vote(target, grid, source.features, matches, 2.0)
    np.testing.assert_allclose(target, expected, atol=0.51)


def test_a_relative_error_credits_the_sources_contrast_up_to_a_limit():
    target, grid, source, matches = scene()
    search(target, grid, source, matches, PLAIN._replace(contrast_weight=0.7, most_contrast=1.5), 1)
    ours, theirs = (
        each.var(axis=(2, 3)).sum(axis=1)
        for each in (patches(target, grid.places * 2), patches(source.features, matches.corners))
    )
    ratios = theirs / (ours + 1)
    assert ratios.min() < 1.5 < ratios.max()
    np.testing.assert_allclose(matches.costs * matches.weights, 1 / (1 + 0.7 * np.minimum(ratios, 1.5)), rtol=2e-3)


def prior_over_hole(level):
    values = np.random.default_rng(level).random((30 >> level, 36 >> level, 4), np.float32)
    values[..., :3] *= 255 * values[..., 3:]
    values[: 8 >> level] = 0
    return Prior(values, (16 >> level, 20 >> level), level)


def test_a_burst_does_what_its_passes_would():
    results = []
    for has_own_thread in (False, True):
        target, grid, source, matches = scene()
        stage = Stage(None, grid, source, PLAIN._replace(reuse_weight=0.2), 2.0, 0)
        assert bursts.suits(stage)
        estimate = Estimate(target, matches)
        refine(stage._replace(has_own_thread=has_own_thread), estimate, np.random.default_rng(0), passes=3)
        results.append((target, *matches))
    for one, other in zip(*results, strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_prior_is_enlarged_bilinearly(level):
    features, grid, _, _ = scene()
    features[..., :3] = features[..., :3] // 2 + 64
    prior = prior_over_hole(level)
    side = 1 << level
    box = scaled(prior.box, side)

    def enlarged(values):
        return ndimage.zoom(values, (side, side, 1), order=1, mode="nearest", grid_mode=True)

    present = features[box][..., :3].astype(float)
    means = present.reshape(len(present) // side, side, -1, side, 3).mean(axis=(1, 3))
    change = enlarged(prior.values[..., :3] - means * prior.values[..., 3:])
    expected = features[..., :3].astype(float)
    expected[box] += change * HOLE[box][..., None]
    draw_towards(features, grid, 0, prior)
    np.testing.assert_allclose(features[..., :3], expected.clip(0, 255), atol=0.51)


def test_dissimilarity_is_the_mean_of_each_groups_nearest_rim_sample():
    level = finest_level(with_alpha(photo(64, 80), 0), ~HOLE, ~HOLE, Roughness(5.0, 0.0))
    rim = level.features[ndimage.maximum_filter(HOLE, 5) & ~HOLE].astype(float)
    groups = rim[np.arange(128) * len(rim) // 128].reshape(16, 8, 4)
    squares = ((level.features[:, :, None, None] - groups) ** 2).sum(axis=-1).min(axis=2).mean(axis=2)
    np.testing.assert_allclose(dissimilarity_to_rim(level, level), squares / (squares + 40**2) * ~HOLE, atol=1e-5)


def test_patch_means_are_at_the_patches_corners():
    values = np.random.default_rng(0).random((20, 31), np.float32)
    expected = sliding_window_view(values, (8, 8)).mean(axis=(2, 3))
    np.testing.assert_allclose(patch_means(values, (20, 32))[:13, :24], expected, rtol=1e-5)
