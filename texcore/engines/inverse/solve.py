"""The algorithm of Table 1."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.contrast import band_contrasts, match_bands
from ...imaging.kernels import fresh_key
from ...imaging.masks import positions
from ...imaging.origins import parents_of, rotate_step, upsample_origins
from . import matching, updating
from .original import MIDDLE, SIDE, Analysis, Original, analyse, cluster_centres
from .state import STEP, State, Weights, energy
from .turning import refined_turns

_SMALLEST_SIDE = 16  # of the compaction on the coarsest level
_SETTLED = 0.002  # the share of the energy that an iteration must take off
_ERROR_BOUND = 0.05  # ε, of the largest distance between neighbourhoods
_AREA_PER_CLUSTER = 0.25


class Settings(NamedTuple):
    solver: Literal["improved", "basic"] = "improved"
    weights: Weights = Weights()
    first_iterations: int = 12  # N, on the coarsest level
    last_iterations: int = 4
    orientation_rounds: int = 0  # M
    sharpens: bool = True


class Solution(NamedTuple):
    pixels: np.ndarray  # z
    origins: np.ndarray  # (rows, columns, 2) float32; for the basic solver, only where the forward matches lie
    turns: np.ndarray  # w
    energy: float  # Φ, before any sharpening


def compact(original: Original, shape: tuple[int, int], settings: Settings, rng: np.random.Generator) -> Solution:
    pyramid = [original]
    while min(shape) >> len(pyramid) >= _SMALLEST_SIDE and (halved := pyramid[-1].halved()).usable.sum() > 4 * SIDE**2:
        pyramid.append(halved)
    levels, rounds, state = range(len(pyramid) - 1, -1, -1), settings.orientation_rounds, None
    with progress.span(0, 1 / (1 + rounds)):
        for level in progress.steps(levels, [0.5**level for level in levels]):
            analysis, level_shape = analyse(pyramid[level]), (-(-shape[0] >> level), -(-shape[1] >> level))
            state = _doubled(state, analysis, level_shape, rng) if state else random_start(analysis, level_shape, rng)
            share = level / max(levels[0], 1) if levels[0] else 1
            count = round(share * settings.first_iterations + (1 - share) * settings.last_iterations)
            reached = _iterate(analysis, state, count, settings, rng)
            if 0 < level < levels[0] and settings.sharpens:  # on the coarsest, whole pieces would crowd out rare kinds
                _sharpen(analysis, state, rng)
    assert state is not None
    with progress.span(1 / (1 + rounds), 1):
        for _ in progress.steps(range(rounds)):
            turned = analyse(original._replace(turns=refined_turns(analysis, state)))
            if len(turned.places) != len(analysis.places):
                break
            trial = State(*(each.copy() for each in state))
            if (lower := _iterate(turned, trial, 2, settings, rng)) >= reached:  # smoothing the field can cost energy
                break
            analysis, state, reached = turned, trial, lower
    if settings.sharpens or settings.solver == "basic":
        _sharpen(analysis, state, rng)
    return Solution(state.pixels, state.origins, analysis.original.turns, reached)


def steps(
    analysis: Analysis, state: State, settings: Settings, rng: np.random.Generator
) -> Iterator[Callable[[], None]]:
    """The inverse M-step, the forward M-step and the z E-step."""
    if settings.solver == "basic":
        forward = matching.forward_by_tree(analysis)
        yield lambda: matching.inverse_exhaustively(analysis, state)
        yield lambda: forward(state)
        yield lambda: np.copyto(state.pixels, updating.least_squares(analysis, state, settings.weights) + 0.5, "unsafe")
    else:
        clusters = cluster_centres(analysis, len(state.corners))
        yield lambda: matching.inverse_by_clusters(analysis, state, *clusters, fresh_key(rng))
        yield lambda: matching.forward_by_coherence(analysis, state, fresh_key(rng))
        yield lambda: updating.copy_nearest(analysis, state, settings.weights)


def _iterate(analysis: Analysis, state: State, count: int, settings: Settings, rng: np.random.Generator) -> float:
    each_step, reached = list(steps(analysis, state, settings, rng)), np.inf
    for _ in progress.steps(range(count)):
        for step in each_step:
            step()
        before, reached = reached, energy(analysis, state, settings.weights)
        if reached >= before * (1 - _SETTLED):
            break
    return reached


def _blank(analysis: Analysis, origins: np.ndarray, rng: np.random.Generator) -> State:
    """With random matches both ways. An origin that cannot be used is replaced by one that can."""
    original, shape = analysis.original, origins.shape[:2]
    y, x = (np.floor(origins[..., axis] + 0.5).astype(int) for axis in (0, 1))
    is_inside = (y >= 0) & (y < original.usable.shape[0]) & (x >= 0) & (x < original.usable.shape[1])
    bad = ~(is_inside & original.usable[y * is_inside, x * is_inside])
    y[bad], x[bad] = rng.choice(analysis.places, np.count_nonzero(bad)).astype(int).T
    origins[bad] = np.stack([y[bad], x[bad]], axis=1)
    corners = positions(np.ones((-(-shape[0] // STEP), -(-shape[1] // STEP)), bool)) * np.int32(STEP)
    inverse = rng.integers(shape, size=(len(analysis.places), 2)).astype(np.int32)
    return State(original.pixels[y, x], origins, inverse, corners, rng.choice(analysis.places, len(corners)))


def _turns_at(original: Original, places: np.ndarray) -> np.ndarray:
    y, x = (np.clip(places[..., axis], 0, original.turns.shape[axis] - 1).astype(int) for axis in (0, 1))
    return original.turns[y, x]


def _spread(original: Original, places: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
    return (places + np.stack(rotate_step(down, across, _turns_at(original, places)), axis=-1)).astype(np.float32)


def random_start(analysis: Analysis, shape: tuple[int, int], rng: np.random.Generator) -> State:
    """Blocks from all kinds of neighbourhood, the alike side by side, since iterating seldom brings in a new kind."""
    side = SIDE // 2
    grid = -(-shape[0] // side), -(-shape[1] // side)
    picks = (np.arange(grid[0] * grid[1]) + rng.random(grid[0] * grid[1])) / (grid[0] * grid[1]) * len(analysis.places)
    members = analysis.tree.order[picks.astype(int)]
    members = members[np.argsort(analysis.points[members, 0], kind="stable")].reshape(grid)
    members = np.take_along_axis(members, np.argsort(analysis.points[members, 1], axis=1, kind="stable"), 1)
    there_and_back = [np.r_[0:length:2, np.arange(1, length, 2)[::-1]] for length in grid]
    y, x = np.indices(shape)
    places = analysis.places[members[np.ix_(*there_and_back)]][y // side, x // side]
    return _blank(
        analysis, _spread(analysis.original, places, y % side - (side - 1) / 2, x % side - (side - 1) / 2), rng
    )


def _doubled(coarse: State, analysis: Analysis, shape: tuple[int, int], rng: np.random.Generator) -> State:
    parents = parents_of(coarse.origins, shape)
    angles = _turns_at(analysis.original, 2 * parents + np.float32(0.5))
    return _blank(analysis, upsample_origins(parents, *np.indices(shape, sparse=True), angles), rng)


def _sharpen(analysis: Analysis, state: State, rng: np.random.Generator) -> None:
    """Give the compaction the original's contrast, and copy whole pieces that match that in place of single pixels.

    A pixel that is nearest a mean lacks grain just as the mean does, and a painter would see that in every stroke.
    """
    original = analysis.original
    contrasts = band_contrasts(original.pixels[..., 0].astype(np.float32), original.usable)[None]
    (rows, columns), (y, x) = state.pixels.shape[:2], np.indices(state.pixels.shape[:2])
    top, left = ((along - SIDE // 2 + 1) % length // STEP for along, length in ((y, rows), (x, columns)))
    for _ in range(3):
        light = state.pixels[..., :1].astype(np.float32)
        match_bands(light, (0, 1), (True, True), contrasts, np.ones((1, *light.shape), np.uint8))
        state.pixels[..., :1] = np.clip(light + 0.5, 0, 255)
        typical = state._replace(origins=updating.nominees(analysis, state, rng.permutation(len(analysis.places))))
        for each in (typical, state, state):
            matching.forward_by_coherence(analysis, each, fresh_key(rng), loyalty=1.6)
        places = state.forward[top * -(-columns // STEP) + left]
        down, across = (y - top * STEP) % rows - MIDDLE, (x - left * STEP) % columns - MIDDLE
        sharp = _blank(analysis, _spread(original, places, down, across), rng)
        state.pixels[...], state.origins[...] = sharp.pixels, sharp.origins


def natural_area(original: Original) -> float:
    """M of section 5, in pixels: from how many clusters it takes to hold every neighbourhood within a bound."""
    analysis = analyse(original)
    tree, points = analysis.tree, analysis.points
    end = points[((points - points.mean(axis=0)) ** 2).sum(axis=1).argmax()]
    largest = ((points - end) ** 2).sum(axis=1).max()
    clusters = tree.cut(tree.distortions > (tree.links[:, 2] - tree.links[:, 1]) * _ERROR_BOUND**2 * largest)
    return _AREA_PER_CLUSTER * len(clusters) * analysis.step**2
