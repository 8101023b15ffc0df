"""The steps that several engines have in common."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from texcore.imaging.matching.origins import parents_of, upsample_origins
from texcore.imaging.matching.pca import fit_pca, leading_axes
from texcore.imaging.matching.reuse import count_uses, inlined_reuse_penalty, reuse_penalty

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_pca_agrees_with_the_singular_value_decomposition(seed):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(200, 5)) * (9, 5, 3, 2, 1) @ np.linalg.qr(rng.normal(size=(5, 5)))[0] + 100
    _, singular_values, directions = np.linalg.svd(points - points.mean(axis=0))
    axes, variances = fit_pca(points)
    np.testing.assert_allclose(variances, singular_values**2 / 200)
    np.testing.assert_allclose(np.abs(directions @ axes), np.eye(5), atol=1e-6)


def test_leading_axes_that_the_points_lack_are_zero():
    points = np.zeros((50, 6))
    points[:, 4] = np.arange(50)
    np.testing.assert_array_equal(np.abs(leading_axes(points, 2)).T, [[0, 0, 0, 0, 1, 0], [0] * 6])


@pytest.mark.parametrize("shape", [(8, 6), (7, 5)])
def test_a_plain_copy_stays_one_on_the_finer_level(shape):
    coarse = np.dstack(np.indices((4, 3))) + np.array([10, 20])
    fine = upsample_origins(parents_of(coarse, shape), *np.indices(shape, sparse=True))
    np.testing.assert_array_equal(fine, np.dstack(np.indices(shape)) + np.array([20, 40]))


@given(st.floats(-3, 3))
def test_a_rotated_copy_stays_one_on_the_finer_level(angle):
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    coarse = np.dstack(np.indices((4, 4))) @ rotation + 30
    fine = upsample_origins(parents_of(coarse, (8, 8)), *np.indices((8, 8)), np.full((8, 8), angle))
    np.testing.assert_allclose(fine - fine[0, 0], np.dstack(np.indices((8, 8))) @ rotation, atol=1e-9)
    np.testing.assert_allclose(fine[:2, :2].mean(axis=(0, 1)), 2 * coarse[0, 0] + 0.5)


def test_the_reuse_penalty_starts_at_the_allowance_in_kernels_too():
    loads = np.array([0, 0.5, 1, 2, 5])
    in_kernel = numba.njit(lambda load: inlined_reuse_penalty(load, 0.25))
    assert reuse_penalty(loads, 0.25).tolist() == [in_kernel(load) for load in loads] == [1, 1, 1, 1.25, 2]


@given(SEEDS)
def test_uses_are_counted_by_cell(seed):
    rows, columns = np.random.default_rng(seed).integers(0, (10, 13), (300, 2)).T
    expected, _, _ = np.histogram2d(rows, columns, (range(0, 13, 4), range(0, 17, 4)))
    np.testing.assert_array_equal(count_uses(rows, columns, 4, (10, 13)), expected)
