import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support.scenes import landscape, noise
from support.texture_faults import brick_wall

from texcore.imaging.analysis.lattices import Lattice, find_lattice
from texcore.imaging.matching.features import project_alike


def lattice_of(picture):
    [features] = project_alike([np.atleast_3d(picture / np.float32(255))])
    return find_lattice(features, np.ones(picture.shape[:2], bool))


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
