import numpy as np
import pytest
from scenes import photo, with_alpha
from scipy import ndimage

from texcore.engines import inverse
from texcore.engines.inverse import matching, solve, updating
from texcore.engines.inverse.original import SIDE, analyse, neighbourhoods
from texcore.engines.inverse.state import Weights, energy
from texcore.imaging.orientation import turns_from


def original_of(picture, turns=0.0):
    shape = picture.shape[:2]
    return inverse.Original(with_alpha(picture), np.ones(shape, bool), np.full(shape, turns, np.float32))


@pytest.fixture
def started():
    analysis = analyse(original_of(photo(60, 70)))
    return analysis, solve.random_start(analysis, (16, 20), np.random.default_rng(0))


def test_the_energy_is_equation_1(started):
    analysis, state = started
    tiled, original = np.tile(state.pixels, (2, 2, 1)).astype(float), analysis.original.pixels

    def term(places, corners):
        tops = (places - (SIDE - 1) / 2).round().astype(int)
        return np.mean(
            [
                ((original[y : y + SIDE, x : x + SIDE] - tiled[v : v + SIDE, u : u + SIDE]) ** 2).sum()
                for (y, x), (v, u) in zip(tops, corners, strict=True)
            ]
        )

    expected = term(analysis.places, state.inverse) + 0.01 * term(state.forward, state.corners)
    assert energy(analysis, state, Weights()) == pytest.approx(expected)


@pytest.mark.parametrize("solver", ["basic", "improved"])
@pytest.mark.parametrize("turns", [0.0, 0.5])
@pytest.mark.parametrize("weights", [Weights(), Weights(1, 0), Weights(0, 1)])
def test_no_step_raises_the_energy(solver, turns, weights):
    rng, analysis = np.random.default_rng(1), analyse(original_of(photo(60, 70), turns))
    state = solve.random_start(analysis, (16, 20), rng)
    energies = [energy(analysis, state, weights)]
    for step in list(solve.steps(analysis, state, inverse.Settings(solver, weights), rng)) * 4:
        step()
        energies.append(energy(analysis, state, weights))
    assert (np.diff(energies) <= 1e-6).all()
    assert energies[-1] < energies[0] / 2


def test_the_basic_solvers_steps_are_exact(started):
    analysis, state = started
    matching.inverse_exhaustively(analysis, state)
    windows = state.windows().astype(int)
    for patch, corner in zip(analysis.patches[::40], state.inverse[::40], strict=True):
        errors = ((windows - patch) ** 2).sum(axis=2)
        assert errors[*corner] == errors.min()
    state.pixels[...] = updating.least_squares(analysis, state, Weights()) + 0.5
    lowest = energy(analysis, state, Weights())
    for change in (1, -1):
        nudged = state.pixels.copy()
        nudged[3, 4, 0] = int(nudged[3, 4, 0]) + change
        assert energy(analysis, state._replace(pixels=nudged), Weights()) >= lowest


def test_a_quarter_turn_samples_the_turned_neighbourhood():
    place = np.float32([[20.5, 30.5]])
    plain, turned = (neighbourhoods(original_of(photo(), turn), place).reshape(8, 8, 4) for turn in (0, np.pi / 2))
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
    turns = turns_from((np.arctan2(y, x) + wobble).astype(np.float32), 0.0)
    plain, turned, refined = (
        inverse.compact(
            original_of(rings, field), (16, 16), inverse.Settings(orientation_rounds=rounds), np.random.default_rng(0)
        ).energy
        for field, rounds in ((0.0, 0), (turns, 0), (turns, 2))
    )
    assert refined < turned < 0.85 * plain


def test_more_variety_needs_more_area():
    assert (
        inverse.natural_area(original_of(np.tile(photo(10, 10), (12, 12, 1))))
        < inverse.natural_area(original_of(photo(120, 120))) / 4
    )
