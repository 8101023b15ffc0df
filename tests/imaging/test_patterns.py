"""Lattices, palettes, perspective and warping."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scenes import landscape, noise, photo
from scipy import ndimage
from scipy.spatial import KDTree
from texture_faults import at_a_slant, brick_wall, pixel_art

from texcore.imaging.features import project_alike
from texcore.imaging.lattices import Lattice, find_lattice
from texcore.imaging.palettes import Palette
from texcore.imaging.perspective import find_slant
from texcore.imaging.pixels import Picture
from texcore.imaging.warping import warped_plane


def lattice_of(picture):
    [features] = project_alike([np.atleast_3d(picture / np.float32(255))])
    return find_lattice(features, np.ones(picture.shape[:2], bool))


def palette_of(picture):
    return Palette.of(Picture.of(picture, "picture"), [(np.atleast_3d(picture), np.ones(picture.shape[:2], bool))])


@pytest.mark.parametrize(("course", "length", "side"), [(21, 52, 200), (9.4, 30.7, 200), (70.3, 161, 800)])
def test_a_walls_lattice_has_one_brick_in_each_cell(course, length, side):
    lattice = lattice_of(brick_wall((side, side), course, length))
    phases = np.array([(course, length / 2), (0, length)]) @ lattice.frequencies.T
    np.testing.assert_allclose(phases, np.rint(phases), atol=0.015)
    assert abs(np.linalg.det(np.rint(phases))) == pytest.approx(1)


def test_planks_of_any_length_repeat_in_one_direction():
    y, x = np.indices((240, 240))
    rng = np.random.default_rng(0)
    lengths, starts = rng.integers(50, 120, (2, 11))[:, (y / 23.4).astype(int)]
    planks = np.where((y % 23.4 < 3) | ((x + starts) % lengths < 3), 40, noise(160, y.shape, 6)[..., 0])
    np.testing.assert_allclose(np.abs(lattice_of(planks).steps), [(23.4, 0)], atol=0.15)


@pytest.mark.parametrize("corner", [(0, 0), (300, 300), (600, 200), (780, 500)])
def test_a_landscape_has_no_lattice(corner):
    assert lattice_of(landscape()[corner[0] :, corner[1] :][:200, :200]) is None


@settings(max_examples=50, derandomize=True)
@given(st.floats(8, 30), st.floats(20, 70), st.integers(200, 900), st.integers(200, 900))
@example(8, 55, 200, 300)  # a tilt would spare these bricks a stretch
def test_a_fitted_lattice_has_whole_periods_and_level_courses(course, length, rows, columns):
    lattice = Lattice(np.linalg.inv([(course, length / 2), (0, length)]).T, 1.0)
    fitted, matrix = lattice.fitted((rows, columns), (True, True))
    cycles = fitted.frequencies * (rows, columns)
    np.testing.assert_allclose(cycles, np.rint(cycles), atol=1e-9)
    np.testing.assert_allclose(lattice.frequencies @ matrix, fitted.frequencies, atol=1e-12)
    assert abs(matrix[0, 1]) < 1e-9


@pytest.mark.parametrize("slant", [(0, 0), (0.15, 0), (-0.1, 0.12)])
def test_the_slant_of_a_wall_is_found(slant):
    seen = at_a_slant(brick_wall((400, 400)), 200, slant).mean(axis=2, dtype=np.float32)
    np.testing.assert_allclose(find_slant(seen, np.ones(seen.shape, bool)), np.negative(slant), atol=0.012)


def test_warping_agrees_with_scipy():
    plane = ndimage.gaussian_filter(np.random.default_rng(0).random((60, 80), np.float32), 3)
    matrix = np.array([(0.8, 0.1, 5), (-0.05, 0.9, 8), (0.002, -0.001, 1)])
    places = np.tensordot(matrix, [*(np.indices((40, 50)) + 0.5), np.ones((40, 50))], 1)
    expected = ndimage.map_coordinates(plane, places[:2] / places[2] - 0.5)
    np.testing.assert_allclose(warped_plane(plane, matrix, (40, 50)), expected, atol=0.004)


def test_the_nearest_colours_agree_with_a_tree():
    palette = palette_of(pixel_art(photo(), (40, 50), colours=40))
    entries = palette.colours.pixels[0]
    distances = np.linalg.norm(palette.nearest(photo()) - photo().astype(float), axis=2)
    np.testing.assert_allclose(distances, KDTree(entries).query(photo())[0], atol=1e-3)


@pytest.mark.parametrize("picture", [photo(), photo()[..., 1], noise(200, spread=2)[..., 0]])
def test_a_continuous_tone_is_no_palette(picture):
    assert palette_of(picture) is None
