"""The algorithm of Table 1, with the basic and the improved solver."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...runtime import progress
from ...runtime.randomness import fresh_key
from . import forward_m_step, inverse_m_step, pieces, z_e_step
from .initialisation import initial_state, upsample_copies, upsample_means
from .original import SIDE, Original
from .preprocess import Inputs, cut_clusters, preprocess
from .sharpening import sharpen
from .state import State, Weights, energy
from .w_e_step import refined_orientation

_SMALLEST_SIDE = 16  # of the compaction on the coarsest level
_FEWEST_PIXELS = 4 * SIDE**2  # of the original there
_CONVERGED = 0.002  # an iteration that takes less than this share off the energy is the last
_ITERATIONS_AFTER_W = 2
_MOST_CLUSTERS = 4096


class Settings(NamedTuple):
    solver: Literal["improved", "basic"] = "improved"
    weights: Weights = Weights()
    coarsest_iterations: int = 12  # N; levels between these two are interpolated
    finest_iterations: int = 4
    orientation_rounds: int = 0  # M; none for an isotropic texture. They need a first w that is not all zero
    sharpens: bool = True  # ours


class Solution(NamedTuple):
    pixels: np.ndarray  # z: (rows, columns, bytes) uint8
    origins: np.ndarray  # (rows, columns, 2) float32: the location in the original that each pixel is a copy of
    angles: np.ndarray  # (rows, columns) float32 radians, by which that copy is rotated
    orientation: np.ndarray  # w, like the original's
    energy: float  # Φ, before it is sharpened or rebuilt from pieces


class _Level(NamedTuple):
    original: Original
    shape: tuple[int, int]  # of the compaction
    iterations: int


def compact(original: Original, shape: tuple[int, int], settings: Settings, rng: np.random.Generator) -> Solution:
    """The small texture that best summarises `original` (Wei et al. 2008, Table 1).

    `original.pixels` is (rows, columns, bytes) uint8. The result is a torus of `shape`, (rows, columns).
    """
    levels = _pyramid(original, shape, settings)
    upsample = upsample_means if settings.solver == "basic" else upsample_copies
    z_share = 1 / (1 + settings.orientation_rounds)  # of the time
    uses_pieces = settings.sharpens and pieces.has_room_for_pieces(shape)
    state = None
    with progress.span(0, z_share):
        for level in progress.steps(levels, costs=[level.shape[0] for level in levels]):
            inputs = preprocess(level.original)
            if state is None:
                state = initial_state(inputs, level.shape, rng)
            else:
                state = upsample(state, inputs, level.shape, rng)
            reached = _iterate(inputs, state, level.iterations, settings, rng)
            # Ours. Not on the coarsest level, where whole pieces would crowd out rare kinds of neighbourhood.
            if settings.sharpens and not uses_pieces and level is not levels[0] and level is not levels[-1]:
                sharpen(inputs, state, rng)
    assert state is not None

    with progress.span(z_share, 1):
        inputs, state, reached = _refine_orientation(inputs, state, reached, settings, rng)

    # Ours. The basic solver always needs one of these, as its pixels are means, which have no origins.
    angles = pieces.rebuild_from_pieces(inputs.original, state, rng) if uses_pieces else None
    if angles is None:
        if settings.sharpens or settings.solver == "basic":
            sharpen(inputs, state, rng)
        angles = inputs.original.orientations_at(state.origins)
    return Solution(state.pixels, state.origins, angles, inputs.original.orientation, reached)


def _iterate(inputs: Inputs, state: State, iterations: int, settings: Settings, rng: np.random.Generator) -> float:
    """Run the inner loop of Table 1, in place. Returns the energy.

    Ours: the M-steps come first, since Z starts as real texture and its matches as noise. And the loop ends when the
    energy settles, where the paper waits for the matches to.
    """
    solver = SOLVERS[settings.solver](inputs, state, settings.weights, rng)
    reached = np.inf
    for _ in progress.steps(range(iterations)):
        solver.inverse_m_step()
        solver.forward_m_step()
        solver.z_e_step()
        before = reached
        reached = energy(inputs, state, settings.weights)
        if reached >= before * (1 - _CONVERGED):
            break
    return reached


def _refine_orientation(
    inputs: Inputs, state: State, reached: float, settings: Settings, rng: np.random.Generator
) -> tuple[Inputs, State, float]:
    """Run the outer loop of Table 1. Returns the inputs with the best w, and the state and energy that go with them.

    Ours: a round stays on the finest level, where the paper goes through all again. One that does not lower the energy,
    as smoothing w may cause, is dropped and ends the loop. And `preprocess` runs again for the new w, where the paper
    falls back on brute force.
    """
    for _ in progress.steps(range(settings.orientation_rounds)):
        orientation = refined_orientation(inputs, state)  # w E-step
        new_inputs = preprocess(inputs.original._replace(orientation=orientation))
        if len(new_inputs.middles) != len(inputs.middles):  # w was zero, and rotating leaves fewer valid middles
            break
        new_state = state.copy()
        new_energy = _iterate(new_inputs, new_state, _ITERATIONS_AFTER_W, settings, rng)
        if new_energy >= reached:
            break
        inputs, state, reached = new_inputs, new_state, new_energy
    return inputs, state, reached


def _pyramid(original: Original, shape: tuple[int, int], settings: Settings) -> list[_Level]:
    """Return the levels, the coarsest first."""
    originals = [original]
    while min(shape) >> len(originals) >= _SMALLEST_SIDE:
        halved = originals[-1].halved()
        if halved.usable.sum() <= _FEWEST_PIXELS:
            break
        originals.append(halved)
    levels = []
    for halvings, reduced in enumerate(originals):
        coarseness = halvings / (len(originals) - 1) if len(originals) > 1 else 1
        iterations = round(coarseness * settings.coarsest_iterations + (1 - coarseness) * settings.finest_iterations)
        rows, columns = (math.ceil(length / 2**halvings) for length in shape)
        levels.append(_Level(reduced, (rows, columns), iterations))
    return levels[::-1]


class BasicSolver:
    """Section 4.1: full search, tree search and least squares."""

    def __init__(self, inputs: Inputs, state: State, weights: Weights, rng: np.random.Generator) -> None:
        self._inputs = inputs
        self._state = state
        self._weights = weights
        self._tree_search = forward_m_step.TreeSearch(inputs)

    def inverse_m_step(self) -> None:
        inverse_m_step.match_exhaustively(self._inputs, self._state)

    def forward_m_step(self) -> None:
        self._tree_search.match(self._state)

    def z_e_step(self) -> None:
        z_e_step.update_by_least_squares(self._inputs, self._state, self._weights)


class ImprovedSolver:
    """Section 4.2: search through clusters, k-coherence search and copying."""

    def __init__(self, inputs: Inputs, state: State, weights: Weights, rng: np.random.Generator) -> None:
        self._inputs = inputs
        self._state = state
        self._weights = weights
        self._rng = rng
        # Ours: as many as Z† has members, up to a limit. The paper has about as many as Z has pixels, or four times Z†.
        self._clusters = cut_clusters(inputs, count=min(len(state.corners), _MOST_CLUSTERS))

    def inverse_m_step(self) -> None:
        inverse_m_step.match_through_clusters(self._inputs, self._state, self._clusters, fresh_key(self._rng))

    def forward_m_step(self) -> None:
        forward_m_step.match_by_coherence(self._inputs, self._state, fresh_key(self._rng))

    def z_e_step(self) -> None:
        z_e_step.update_by_copying(self._inputs, self._state, self._weights)


SOLVERS: dict[str, type[BasicSolver | ImprovedSolver]] = {"basic": BasicSolver, "improved": ImprovedSolver}
