"""Finding a good source for each patch, by propagation and random search (Barnes et al. 2009)."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import (
    float32,
    in_chunks,
    inlined,
    int64,
    kernel,
    random_below,
    random_bits,
    random_step,
)
from ...imaging.reuse import inlined_reuse_penalty
from ...imaging.vectors import splat, store
from .cost import SCRATCH, Target, bounded_shift, by_lane, load_target, patch_error
from .grid import Grid, Matches
from .levels import PATCH
from .settings import SearchParameters

LENIENT = 2  # in `Source.valid`: a patch of which some is not usable
USE_CELL = 4  # reuse of the source is counted in squares of this side
_NEARBY_RESCUES = 8  # for a patch that its tries left without a match; then it takes any
_STRICT_RESCUES = 16  # after so many, it may even match itself


class Source(NamedTuple):
    """All by the top left corner of a patch."""

    features: np.ndarray  # (rows, columns, LANES) uint8
    valid: np.ndarray  # (rows, columns) uint8, non-zero where the patch may be copied
    rim_penalties: np.ndarray  # (rows, columns) float32: the share that is added to its error; empty if there is none
    candidates: np.ndarray  # (some, 2) int32: valid corners from all over the source
    to_target: np.ndarray  # as in a SourceAtlas


class Suggestions(NamedTuple):
    """Ours: matches that are always tried, and cost less."""

    corners: np.ndarray  # (patches, some, 2) int32
    discounts: np.ndarray  # (patches, some) float32: factors on the cost


NO_SUGGESTIONS = Suggestions(np.empty((0, 0, 2), np.int32), np.empty((0, 0), np.float32))


class _Pass(NamedTuple):
    target: np.ndarray
    grid: Grid
    source: Source
    matches: Matches
    earlier_corners: np.ndarray  # before this pass: what a thread sees of the other threads' chunks
    uses: np.ndarray
    parameters: SearchParameters
    key: int
    suggestions: Suggestions


class _Best(NamedTuple):
    """A patch's best match so far."""

    y: int  # negative if there is none
    x: int
    cost: float
    error: float
    mean_difference: Any  # of each lane


def improve_matches(
    target: np.ndarray,
    grid: Grid,
    source: Source,
    matches: Matches,
    parameters: SearchParameters,
    key: int,
    suggestions: Suggestions = NO_SUGGESTIONS,
) -> None:
    """One pass over the grid's patches in the (rows, columns, LANES) uint8 `target`. It updates `matches` in place."""
    uses = np.zeros((source.valid.shape[0] // USE_CELL, source.valid.shape[1] // USE_CELL), np.uint16)
    if parameters.reuse_weight:
        _count_uses(matches.corners, uses)
    state = _Pass(target, grid, source, matches, matches.corners.copy(), uses, parameters, key, suggestions)

    def improve_chunk(start: int, stop: int) -> None:
        _improve(state, np.empty(SCRATCH, np.int16), start, stop)

    count = len(grid.places)
    in_chunks(improve_chunk, count, max(400, min(count // 4, 4000)))


@kernel
def _count_uses(corners: np.ndarray, uses: np.ndarray) -> None:
    for patch in range(len(corners)):
        y, x = corners[patch, 0] // USE_CELL, corners[patch, 1] // USE_CELL
        if 0 <= y < uses.shape[0] and 0 <= x < uses.shape[1]:
            uses[y, x] = min(uses[y, x] + 1, 65535)


@kernel
def _improve(state: _Pass, scratch: np.ndarray, start: int, stop: int) -> None:
    grid = state.grid
    matches = state.matches
    parameters = state.parameters
    invariance = by_lane(scratch, parameters.colour_invariance, 0.0)
    adaptation = by_lane(scratch, parameters.adaptation, parameters.roughness_adaptation)
    for number in range(stop - start):
        patch = stop - 1 - number if parameters.direction < 0 else start + number
        y, x = grid.places[patch, 0] * grid.stride, grid.places[patch, 1] * grid.stride
        target = load_target(state.target, grid.hole, y, x, parameters, invariance, scratch)
        continuations = (
            _continuation(state, patch, -1, 0, start, stop),
            _continuation(state, patch, 0, -1, start, stop),
            _continuation(state, patch, 1, 0, start, stop),
            _continuation(state, patch, 0, 1, start, stop),
        )
        best = _best_match(state, patch, target, continuations)

        matches.corners[patch, 0], matches.corners[patch, 1] = best.y, best.x
        store(matches.shifts, patch * LANES, bounded_shift(best.mean_difference, adaptation, parameters.max_shift))
        matches.costs[patch] = best.cost
        known_share = float32(1 - target.hole_pixels / (PATCH * PATCH))
        confidence = 1 + parameters.rim_weight * known_share
        matches.weights[patch] = confidence * best.error ** float32(-parameters.selectivity)


@inlined
def _best_match(state: _Pass, patch: int, target: Target, continuations: Any) -> _Best:
    """Each random try takes the next of the patch's random numbers, which `draw` counts."""
    parameters = state.parameters
    best = _Best(-1, -1, float32(np.inf), float32(0), splat(float32(0), LANES))
    present = int64(state.matches.corners[patch, 0]), int64(state.matches.corners[patch, 1])
    best = _try(state, patch, target, continuations, present, best, False)
    draw = 1

    for number in range(state.suggestions.corners.shape[1]):
        suggested = (
            int64(state.suggestions.corners[patch, number, 0]),
            int64(state.suggestions.corners[patch, number, 1]),
        )
        best = _try(state, patch, target, continuations, suggested, best, False)

    if parameters.direction:  # propagation
        for continuation in continuations:
            best = _try(state, patch, target, continuations, continuation, best, False)
            draw += 1

    near_end = draw + parameters.near_tries
    far_end = near_end + parameters.far_tries
    refine_end = far_end + parameters.refine_tries

    # Ours: the patch's own place, instead of the first random try, in case the source shows the same view.
    if (draw < refine_end or best.y < 0) and _is_wholly_usable(state.source, target.y, target.x):
        best = _try(state, patch, target, continuations, (target.y, target.x), best, False)
        draw += 1

    while draw < near_end:  # ours
        best = _try(state, patch, target, continuations, _near_patch(state, patch, target, draw), best, False)
        draw += 1

    while draw < far_end:
        best = _try(state, patch, target, continuations, _anywhere(state, patch, draw), best, False)
        draw += 1

    while draw < refine_end:  # random search
        down, across = random_step(_bits(state, patch, draw), max(parameters.refine_radius >> (draw - far_end), 1))
        candidate = (best.y + down, best.x + across) if best.y >= 0 else _anywhere(state, patch, draw)
        best = _try(state, patch, target, continuations, candidate, best, False)
        draw += 1

    while best.y < 0:
        rescues = draw - refine_end
        stays_near = rescues < _NEARBY_RESCUES
        candidate = _near_patch(state, patch, target, draw) if stays_near else _anywhere(state, patch, draw)
        best = _try(state, patch, target, continuations, candidate, best, rescues >= _STRICT_RESCUES)
        draw += 1
    return best


@inlined
def _try(
    state: _Pass,
    patch: int,
    target: Target,
    continuations: Any,
    candidate: tuple[int, int],
    best: _Best,
    may_be_itself: bool,
) -> _Best:
    """The better of the candidate and `best`."""
    source = state.source
    parameters = state.parameters
    y, x = candidate
    if not (0 <= y < source.valid.shape[0] and 0 <= x < source.valid.shape[1] and source.valid[y, x]):
        return best
    if y == best.y and x == best.x:
        return best

    error, contrast_divisor, mean_difference = patch_error(target, source.features, y, x, parameters)
    rim_penalty = source.rim_penalties[y, x] if len(source.rim_penalties) else float32(0)
    relative_error = error * (float32(1) + rim_penalty) * _discount(state.suggestions, patch, y, x) / contrast_divisor
    if relative_error >= best.cost:  # the other factors can only raise it
        return best

    down = source.to_target[y, 0] + source.to_target[y, 2] * float32(x) - float32(target.y)
    across = source.to_target[y, 1] + source.to_target[y, 3] * float32(x) - float32(target.x)
    if abs(down) + abs(across) < 0.5 and source.valid[y, x] == LENIENT and not may_be_itself:
        return best
    down *= float32(parameters.vertical_stretch)
    distance = np.sqrt(down * down + across * across) * float32(1 / parameters.reach)
    seams = 0
    for continuation in continuations:
        seams += continuation[0] != y or continuation[1] != x
    load = float32(state.uses[y // USE_CELL, x // USE_CELL]) * float32(1 / parameters.allowance)
    cost = float32(
        relative_error
        * (1 + parameters.distance_weight * distance)
        * (1 + parameters.coherence_weight * seams)
        * inlined_reuse_penalty(load, parameters.reuse_weight)
    )
    return _Best(y, x, cost, error, mean_difference) if cost < best.cost else best


@inlined
def _discount(suggestions: Suggestions, patch: int, y: int, x: int) -> float:
    """A suggestion was rounded, so its neighbours count too."""
    discount = float32(1)
    for number in range(suggestions.corners.shape[1]):
        if abs(suggestions.corners[patch, number, 0] - y) + abs(suggestions.corners[patch, number, 1] - x) <= 1:
            discount = min(discount, suggestions.discounts[patch, number])
    return discount


@inlined
def _continuation(state: _Pass, patch: int, down: int, across: int, start: int, stop: int) -> tuple[int, int]:
    """Where a patch would copy from if it continued its neighbour's copy."""
    grid = state.grid
    neighbour = grid.numbers[grid.places[patch, 0] + 1 + down, grid.places[patch, 1] + 1 + across]
    if neighbour < 0:
        return -PATCH, -PATCH
    corners = state.matches.corners if start <= neighbour < stop else state.earlier_corners
    return corners[neighbour, 0] - down * grid.stride, corners[neighbour, 1] - across * grid.stride


@inlined
def _bits(state: _Pass, patch: int, draw: int) -> int:
    return random_bits(state.key, patch * 1024 + draw)


@inlined
def _near_patch(state: _Pass, patch: int, target: Target, draw: int) -> tuple[int, int]:
    down, across = random_step(_bits(state, patch, draw), PATCH + (int(state.parameters.reach) >> (draw & 1)))
    return target.y + down, target.x + across


@inlined
def _anywhere(state: _Pass, patch: int, draw: int) -> tuple[int, int]:
    candidates = state.source.candidates
    pick = random_below(_bits(state, patch, draw), len(candidates))
    return int64(candidates[pick, 0]), int64(candidates[pick, 1])


@inlined
def _is_wholly_usable(source: Source, y: int, x: int) -> bool:
    return y < source.valid.shape[0] and x < source.valid.shape[1] and source.valid[y, x] == 1
