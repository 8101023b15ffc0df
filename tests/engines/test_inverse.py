import numpy as np
import pytest
from scipy import ndimage
from support.scenes import photo, with_alpha

from texcore.engines import inverse
from texcore.engines.inverse import inverse_m_step, solve, z_e_step
from texcore.engines.inverse.initialisation import initial_state
from texcore.engines.inverse.original import SIDE
from texcore.engines.inverse.preprocess import preprocess
from texcore.engines.inverse.state import Weights, energy
from texcore.imaging.analysis.orientation import relative_orientation


def original_of(picture, orientation=0.0):
    shape = picture.shape[:2]
    return inverse.Original(with_alpha(picture), np.ones(shape, bool), np.full(shape, orientation, np.float32))


@pytest.fixture
def started():
    inputs = preprocess(original_of(photo(60, 70)))
    return inputs, initial_state(inputs, (16, 20), np.random.default_rng(0))


def test_the_energy_is_equation_1(started):
    inputs, state = started
    tiled = np.tile(state.pixels, (2, 2, 1)).astype(float)
    original = inputs.original.pixels

    def term(places, corners):
        tops = (places - (SIDE - 1) / 2).round().astype(int)
        pairs = zip(tops, corners, strict=True)
        gaps = [original[y : y + SIDE, x : x + SIDE] - tiled[v : v + SIDE, u : u + SIDE] for (y, x), (v, u) in pairs]
        return np.square(gaps).sum() / len(gaps)

    expected = term(inputs.middles, state.inverse_matches) + 0.01 * term(state.forward_matches, state.corners)
    assert energy(inputs, state, Weights()) == pytest.approx(expected)


@pytest.mark.parametrize("solver", ["basic", "improved"])
@pytest.mark.parametrize("orientation", [0.0, 0.5])
@pytest.mark.parametrize("weights", [Weights(), Weights(1, 0), Weights(0, 1)])
def test_no_step_raises_the_energy(solver, orientation, weights):
    rng = np.random.default_rng(1)
    inputs = preprocess(original_of(photo(60, 70), orientation))
    state = initial_state(inputs, (16, 20), rng)
    energies = [energy(inputs, state, weights)]
    steps = solve.SOLVERS[solver](inputs, state, weights, rng)
    for step in [steps.inverse_m_step, steps.forward_m_step, steps.z_e_step] * 4:
        step()
        energies.append(energy(inputs, state, weights))
    assert (np.diff(energies) <= 1e-6).all()
    assert energies[-1] < energies[0] / 2


def test_the_basic_solvers_steps_are_exact(started):
    inputs, state = started
    inverse_m_step.match_exhaustively(inputs, state)
    windows = state.neighbourhoods().astype(int)
    for patch, corner in zip(inputs.values[::40], state.inverse_matches[::40], strict=True):
        errors = ((windows - patch) ** 2).sum(axis=2)
        assert errors[*corner] == errors.min()
    state.pixels[...] = z_e_step.least_squares(inputs, state, Weights()) + 0.5
    lowest = energy(inputs, state, Weights())
    for change in (1, -1):
        nudged = state.pixels.copy()
        nudged[3, 4, 0] = int(nudged[3, 4, 0]) + change
        assert energy(inputs, state._replace(pixels=nudged), Weights()) >= lowest


@pytest.mark.parametrize("solver", ["basic", "improved"])
def test_a_level_starts_from_what_the_coarser_one_reached(solver, monkeypatch):
    iterate = solve._iterate
    lights = []

    def recording(inputs, state, *others):
        lights.append(state.pixels[..., 0].astype(float))
        reached = iterate(inputs, state, *others)
        lights.append(state.pixels[..., 0].astype(float))
        return reached

    monkeypatch.setattr(solve, "_iterate", recording)
    inverse.compact(original_of(photo(100, 120)), (32, 32), inverse.Settings(solver), np.random.default_rng(0))
    _, coarse_end, fine_start, _ = lights
    assert np.abs(fine_start.reshape(16, 2, 16, 2).mean(axis=(1, 3)) - coarse_end).mean() < 1


def test_a_quarter_turn_samples_the_turned_neighbourhood():
    place = np.float32([[20.5, 30.5]])
    plain, turned = (original_of(photo(), turn).neighbourhoods(place).reshape(8, 8, 4) for turn in (0, np.pi / 2))
    np.testing.assert_array_equal(turned, np.rot90(plain))


def test_the_improved_solver_only_copies_valid_pixels_and_gains_from_room():
    original = original_of(photo(100, 120))
    original.usable[:, 50:70] = False
    small, large = (
        inverse.compact(original, (side, side), inverse.Settings(), np.random.default_rng(0)) for side in (16, 48)
    )
    places = np.floor(large.origins + 0.5).astype(int).transpose(2, 0, 1)
    assert original.usable[*places].all()
    np.testing.assert_array_equal(large.pixels, original.pixels[*places])
    assert large.energy < 0.9 * small.energy


def test_orientation_lowers_the_energy_of_rings_and_refining_it_lowers_it_further():
    y, x = np.indices((140, 140)) - 70.0
    rings = np.uint8(128 + 90 * np.sin(np.hypot(y, x) / 1.2))[..., None].repeat(3, axis=2)
    wobble = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=y.shape), 10) * 8
    orientation = relative_orientation((np.arctan2(y, x) + wobble).astype(np.float32), 0.0)
    plain, turned, refined = (
        inverse.compact(
            original_of(rings, field), (16, 16), inverse.Settings(orientation_rounds=rounds), np.random.default_rng(0)
        ).energy
        for field, rounds in ((0.0, 0), (orientation, 0), (orientation, 2))
    )
    assert refined < turned < 0.85 * plain


def test_more_variety_needs_more_area():
    repeated = inverse.suggested_area(original_of(np.tile(photo(10, 10), (12, 12, 1))))
    assert repeated < inverse.suggested_area(original_of(photo(120, 120))) / 4


@pytest.mark.parametrize("is_rotated", [False, True])
def test_every_piece_is_wholly_usable(is_rotated):
    original = original_of(photo(151, 173))
    original.usable[70:73, 90:95] = original.usable[::50, ::50] = False
    original.orientation[1::2, 1::2] = np.pi / 4 * is_rotated
    solution = inverse.compact(original, (64, 72), inverse.Settings(coarsest_iterations=2), np.random.default_rng(0))
    places = np.floor(solution.origins + 0.5).astype(int)
    assert places.min() >= 0
    assert original.usable[places[..., 0], places[..., 1]].all()
    np.testing.assert_array_equal(solution.pixels, original.pixels[places[..., 0], places[..., 1]])
    assert solution.angles.any() == is_rotated
