import itertools

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage
from support.scenes import box_mask, photo, with_alpha

from texcore.engines import patch_sampling
from texcore.engines.patch_sampling.boundary_cut import taken_from_new
from texcore.engines.patch_sampling.choice import choose_patch
from texcore.engines.patch_sampling.layout import spiral
from texcore.engines.patch_sampling.search import ZoneSearch, build_pyramid
from texcore.engines.patch_sampling.zones import zone_of

SOURCE = with_alpha(photo(72, 90), 0)
USABLE = ~box_mask((72, 90), 0, 0, 10, 10)
L_SHAPE = ~box_mask((24, 24), 8, 8, 16, 16)
OLD = np.ascontiguousarray(with_alpha(photo(), 0)[20:44, 120:144])


def all_distances():
    differences = sliding_window_view(SOURCE.astype(float), (24, 24), (0, 1)) - OLD.transpose(2, 0, 1)
    return np.sqrt((differences[..., L_SHAPE] ** 2).sum(axis=2).mean(axis=2))


def test_distances_are_equation_2():
    search = ZoneSearch(SOURCE, USABLE, 24, "exhaustive")
    np.testing.assert_allclose(
        search.distances(zone_of(OLD, L_SHAPE), search.corners), all_distances()[tuple(search.corners.T)], rtol=1e-5
    )


def test_every_patch_has_its_own_reduced_copy_in_the_quadtree_pyramid():
    pyramid = build_pyramid(SOURCE, USABLE)
    for y, x in itertools.product((0, 5, 30, 47), (2, 3, 65)):
        expected = SOURCE[y : y + 24, x : x + 24].reshape(6, 4, 6, 4, 4).mean(axis=(1, 3))
        np.testing.assert_allclose(
            pyramid.images[y % 4, x % 4, y // 4 : y // 4 + 6, x // 4 : x // 4 + 6], expected, atol=0.5
        )


@pytest.mark.parametrize("method", ["pyramid", "tree", "pca", "sparse"])
def test_accelerated_searches_come_close_to_the_exhaustive_one(method):
    search = ZoneSearch(SOURCE, USABLE, 24, method)
    rng = np.random.default_rng(0)
    for _ in range(2):  # the second time there is a tree
        y, x = choose_patch(search, OLD, L_SHAPE, patch_sampling.Settings(24, 0.0, method), rng)
        assert USABLE[y : y + 24, x : x + 24].all()
        assert all_distances()[y, x] < 1.1 * all_distances().min()


def test_the_pick_is_random_among_exactly_those_within_tolerance():
    search = ZoneSearch(SOURCE, np.ones((72, 90), bool), 24, "exhaustive")
    rng = np.random.default_rng(0)
    level = np.sqrt((OLD[L_SHAPE].astype(float) ** 2).sum(axis=1).mean())
    ranked = np.sort(all_distances(), axis=None)
    settings = patch_sampling.Settings(24, (ranked[5] + ranked[6]) / 2 / level, "exhaustive")
    picks = {tuple(choose_patch(search, OLD, L_SHAPE, settings, rng)) for _ in range(80)}
    assert picks == set(map(tuple, np.argwhere(all_distances() <= ranked[5])))


@pytest.mark.parametrize("turns", range(4))
def test_the_cut_follows_where_both_patches_agree(turns):
    y, x = np.mgrid[:32, :32]
    valley = np.where((y > 10) & (y < 20), 9, 2)
    agree = (x == valley) | (np.isin(y, (10, 20)) & (x >= 2) & (x <= 9))
    new, filled = (
        np.ascontiguousarray(np.rot90(each, turns))
        for each in (np.where(agree, 0, 200).astype(np.uint8)[..., None].repeat(4, axis=2), x < 12)
    )
    taken = np.rot90(taken_from_new(np.zeros_like(new), filled, new, 12), -turns)
    judged = ~agree & (y >= 12) & (y < 20)  # the cuts along the top and bottom trim the rest
    np.testing.assert_array_equal(taken[judged], (x > valley)[judged])


def test_a_hole_is_covered_from_its_rim_inwards():
    hole = np.hypot(*np.mgrid[-100:100, -100:100]) < 70
    corners = spiral(hole, ~hole, 24, 4)
    covered = np.zeros_like(hole)
    for y, x in corners:
        covered[y : y + 24, x : x + 24] = True
    depths = [ndimage.distance_transform_edt(hole)[y + 12, x + 12] for y, x in corners]
    assert covered[hole].all()
    assert max(depths[:20]) < 20 < 35 < min(depths[-4:])


def test_a_hole_at_the_pictures_edge_is_filled_from_its_known_side():
    sky = with_alpha(
        np.where(np.arange(200) < 120, 200, 20).astype(np.uint8)[None, :, None].repeat(120, 0).repeat(3, 2), 0
    )
    hole = box_mask(sky.shape, 20, 0, 80, 60)
    for seed in range(5):
        origins = patch_sampling.fill(
            sky, hole, sky, ~hole, patch_sampling.Settings(20, 0.0), np.random.default_rng(seed)
        ).origins
        assert np.mean(origins[hole][:, 1] < 120) > 0.95


@pytest.mark.parametrize("wrap", [(False, False), (True, True), (False, True)])
def test_feathering_mixes_only_in_the_boundary_zones(wrap):
    quilt = patch_sampling.synthesize(
        SOURCE, USABLE, (70, 95), wrap, patch_sampling.Settings(24), np.random.default_rng(0)
    )
    assert USABLE[quilt.origins[..., 0], quilt.origins[..., 1]].all()
    feathered = patch_sampling.feather(quilt, SOURCE.astype(np.float32))
    is_pure = np.isclose(feathered, SOURCE[quilt.origins[..., 0], quilt.origins[..., 1]], atol=1e-3).all(axis=2)
    assert 0.4 < is_pure.mean() < 0.9
    np.testing.assert_allclose(patch_sampling.feather(quilt, np.ones((72, 90, 1), np.float32)), 1, rtol=1e-6)


def test_the_patch_size_follows_the_samples_scale():
    noise = np.random.default_rng(0).normal(size=(400, 400))
    everywhere = np.ones((400, 400), bool)
    fine, coarse = (
        patch_sampling.suggested_patch(ndimage.gaussian_filter(noise, blur) * 100, everywhere) for blur in (1, 12)
    )
    assert fine < 100 < 130 < coarse <= 200
