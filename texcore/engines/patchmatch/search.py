"""Finding a good source for each patch, by propagation and random search (Barnes et al. 2009)."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import (
    float32,
    in_chunks,
    inlined,
    int32,
    int64,
    kernel,
    random_below,
    random_bits,
    random_step,
    uint32,
)
from ...imaging.reuse import inlined_reuse_penalty
from ...imaging.vectors import load, splat, store
from .cost import GROUP, SCRATCH, Comparisons, Target, bounded, by_lane, compare, conclude, load_target, mean_difference
from .grid import Grid, Matches
from .levels import PATCH
from .settings import SearchParameters

LENIENT = 2  # in `Source.valid`: a patch of which some is not usable
_USE_BITS = 2
USE_CELL = 1 << _USE_BITS  # reuse of the source is counted in squares of this side
_FIRST_CANDIDATES = 6  # the present match, four continuations and the patch's own place
_FAR_DRAWS, _AROUND_DRAWS, _RESCUE_DRAWS = 64, 128, 192  # where these begin among a patch's random numbers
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


class Pass(NamedTuple):
    target: np.ndarray  # (rows, columns, LANES) uint8
    grid: Grid
    source: Source
    matches: Matches
    earlier_corners: np.ndarray  # before this pass: what a thread sees of the other threads' chunks
    uses: np.ndarray
    parameters: SearchParameters
    suggestions: Suggestions


class Room(NamedTuple):
    """For one thread's patch. Its candidates are listed first and compared afterwards, which saves branches."""

    scratch: np.ndarray  # as in a Target
    corners: np.ndarray  # (candidates,) int64, as from `_packed`
    comparisons: Comparisons


def pass_over(
    target: np.ndarray,
    grid: Grid,
    source: Source,
    matches: Matches,
    parameters: SearchParameters,
    suggestions: Suggestions,
) -> Pass:
    uses = np.empty((source.valid.shape[0] // USE_CELL, source.valid.shape[1] // USE_CELL), np.uint16)
    return Pass(target, grid, source, matches, np.empty_like(matches.corners), uses, parameters, suggestions)


def room_for(state: Pass) -> Room:
    tries = state.parameters.near_tries + state.parameters.far_tries + state.parameters.refine_tries
    most = _FIRST_CANDIDATES + state.suggestions.corners.shape[1] + tries
    return Room(np.empty(SCRATCH, np.int16), np.empty(most, np.int64), Comparisons.for_up_to(most))


def improve_matches(state: Pass, key: int, *, is_backwards: bool) -> None:
    """One pass over the grid's patches. It updates the matches in place."""

    def improve_chunk(start: int, stop: int) -> None:
        improve(state, room_for(state), key, is_backwards, start, stop)

    begin_pass(state)
    count = len(state.grid.places)
    in_chunks(improve_chunk, count, max(400, min(count // 8, 4000)))


@kernel
def begin_pass(state: Pass) -> None:
    """Note the matches as they are, and count how much each part of the source is used."""
    uses, corners = state.uses, state.matches.corners
    for y in range(uses.shape[0]):
        for x in range(uses.shape[1]):
            uses[y, x] = 0
    for patch in range(len(corners)):
        store(state.earlier_corners, 2 * patch, load(corners, 2 * patch, 2))
        y, x = corners[patch, 0] >> _USE_BITS, corners[patch, 1] >> _USE_BITS
        if 0 <= y < uses.shape[0] and 0 <= x < uses.shape[1]:
            uses[y, x] = min(uses[y, x] + 1, 65535)


@kernel
def improve(state: Pass, room: Room, key: int, is_backwards: bool, start: int, stop: int) -> None:
    grid = state.grid
    matches = state.matches
    parameters = state.parameters
    invariance = by_lane(room.scratch, parameters.colour_invariance, 0.0)
    adaptation = by_lane(room.scratch, parameters.adaptation, parameters.roughness_adaptation)
    for number in range(stop - start):
        patch = uint32(stop - 1 - number if is_backwards else start + number)
        y, x = grid.places[patch, 0] * grid.stride, grid.places[patch, 1] * grid.stride
        target = load_target(state.target, grid.hole, y, x, parameters, invariance, room.scratch)
        continuations = (
            _continuation(state, patch, -1, 0, start, stop),
            _continuation(state, patch, 0, -1, start, stop),
            _continuation(state, patch, 1, 0, start, stop),
            _continuation(state, patch, 0, 1, start, stop),
        )
        best, cost = _best_match(state, patch, random_bits(key, patch), target, continuations, room)

        matches.corners[patch, 0], matches.corners[patch, 1] = _unpacked(room.corners[best])
        shift = mean_difference(target, room.comparisons, best) * adaptation
        store(matches.shifts, patch * LANES, bounded(shift, splat(float32(parameters.max_shift), LANES)))
        matches.costs[patch] = cost
        known_share = float32(1 - target.hole_pixels / (PATCH * PATCH))
        confidence = 1 + parameters.rim_weight * known_share
        matches.weights[patch] = confidence * room.comparisons.errors[best] ** float32(-parameters.selectivity)


@inlined
def _best_match(state: Pass, patch: int, key: int, target: Target, continuations: Any, room: Room) -> tuple[int, float]:
    """Its number in the room, and its cost. The rounds are propagation, random search, and then any rescues."""
    _, corners, comparisons = room
    best, least = -1, float32(np.inf)
    end = rounds = 0
    while rounds < 2 or best < 0:
        first = end if best >= 0 else 0
        if rounds == 0:
            end = _list_first(state, patch, key, target, continuations, corners)
        elif best >= 0:
            end = _list_around(state, key, corners[best], corners, first)
        else:
            corners[0], end = _rescue(state, key, target, rounds), 1
        end = _keep_valid(state.source.valid, corners, first, end)

        for number in range(uint32(first), uint32(end)):
            y, x = _unpacked(corners[number])
            compare(target, state.source.features, y, x, comparisons, number)
        for number in range(first, end, GROUP):
            conclude(target, comparisons, number, state.parameters)
        for number in range(uint32(first), uint32(end)):
            cost = comparisons.relative_errors[number] * _discount(state.suggestions, patch, corners[number])
            if cost < least:  # the other factors can only raise it
                cost *= _factor(state, target, continuations, corners[number], rounds > _STRICT_RESCUES)
                best = int64(number) if cost < least else best
                least = min(cost, least)
        rounds += 1
    return best, least


@inlined
def _list_first(state: Pass, patch: int, key: int, target: Target, continuations: Any, corners: np.ndarray) -> int:
    """The present match, and the candidates that do not depend on how good that is. Returns their number."""
    parameters = state.parameters
    corners[0] = present = _packed(state.matches.corners[patch, 0], state.matches.corners[patch, 1])
    # Ours: the patch's own place, in case the source shows the same view.
    corners[1] = _unless(not _is_wholly_usable(state.source, target.y, target.x), _packed(target.y, target.x))
    end = 2
    if parameters.propagates:
        above, left, below, right = continuations
        corners[2] = _unless(above == present, above)
        corners[3] = _unless((left == present) | (left == above), left)
        corners[4] = _unless((below == present) | (below == above) | (below == left), below)
        corners[5] = _unless((right == present) | (right == above) | (right == left) | (right == below), right)
        end = _FIRST_CANDIDATES

    suggested = state.suggestions.corners
    for number in range(suggested.shape[1]):
        suggestion = _packed(suggested[patch, number, 0], suggested[patch, number, 1])
        corners[uint32(end + number)] = _unless(suggestion == present, suggestion)
    end += suggested.shape[1]
    for draw in range(parameters.near_tries):  # ours
        corners[uint32(end + draw)] = _near_patch(state, key, target, draw)
    end += parameters.near_tries
    for draw in range(parameters.far_tries):
        corners[uint32(end + draw)] = _anywhere(state, key, _FAR_DRAWS + draw)
    return end + parameters.far_tries


@inlined
def _list_around(state: Pass, key: int, best: int, corners: np.ndarray, first: int) -> int:
    """Random search, at halving distances from the best corner. Returns where the list now ends."""
    for draw in range(state.parameters.refine_tries):
        radius = max(state.parameters.refine_radius >> draw, 1)
        down, across = random_step(random_bits(key, _AROUND_DRAWS + draw), radius)
        step = _packed(down, across)
        corners[uint32(first + draw)] = _unless(step == 0, best + step)
    return first + state.parameters.refine_tries


@inlined
def _rescue(state: Pass, key: int, target: Target, attempt: int) -> int:
    draw = _RESCUE_DRAWS + attempt
    return _near_patch(state, key, target, draw) if attempt <= _NEARBY_RESCUES else _anywhere(state, key, draw)


@inlined
def _keep_valid(valid: np.ndarray, corners: np.ndarray, first: int, end: int) -> int:
    """Close the gaps that the others leave in this part of the list. Returns where it then ends."""
    rows, columns = valid.shape
    for number in range(uint32(first), uint32(end)):
        y, x = _unpacked(corners[number])
        is_inside = (uint32(y) < rows) & (uint32(x) < columns)
        is_valid = is_inside & (load(valid, (y * columns + x) & -int64(is_inside), 1)[0] != 0)
        corners[number] = _unless(not is_valid, corners[number])
    kept = first
    for number in range(uint32(first), uint32(end)):
        corners[uint32(kept)] = corner = corners[number]
        kept += corner >= 0
    return kept


@inlined
def _factor(state: Pass, target: Target, continuations: Any, corner: int, may_be_itself: bool) -> float:
    """What a candidate's error is multiplied by, for where it lies."""
    source = state.source
    parameters = state.parameters
    y, x = _unpacked(corner)
    at = y * source.valid.shape[1] + x
    to_target = load(source.to_target, y * 4, 4)
    down = to_target[0] + to_target[2] * float32(x) - float32(target.y)
    across = to_target[1] + to_target[3] * float32(x) - float32(target.x)
    if abs(down) + abs(across) < float32(0.5) and load(source.valid, at, 1)[0] == LENIENT and not may_be_itself:
        return float32(np.inf)
    down *= float32(parameters.vertical_stretch)
    distance = np.sqrt(down * down + across * across) * float32(1 / parameters.reach)
    seams = 0
    for continuation in continuations:
        seams += continuation != corner
    uses = load(state.uses, (y >> _USE_BITS) * state.uses.shape[1] + (x >> _USE_BITS), 1)[0]
    rim_penalty = load(source.rim_penalties, at, 1)[0] if len(source.rim_penalties) else float32(0)
    factor = (
        (float32(1) + rim_penalty)
        * (float32(1) + float32(parameters.distance_weight) * distance)
        * (float32(1) + float32(parameters.coherence_weight) * float32(seams))
        * inlined_reuse_penalty(float32(uses) * float32(1 / parameters.allowance), float32(parameters.reuse_weight))
    )
    return float32(factor)


@inlined
def _discount(suggestions: Suggestions, patch: int, corner: int) -> float:
    """A suggestion was rounded, so its neighbours count too."""
    y, x = _unpacked(corner)
    discount = float32(1)
    for number in range(suggestions.corners.shape[1]):
        gap = abs(suggestions.corners[patch, number, 0] - y) + abs(suggestions.corners[patch, number, 1] - x)
        discount = min(discount, suggestions.discounts[patch, number] + float32(gap > 1))
    return discount


@inlined
def _packed(y: int, x: int) -> int:
    """A corner as one number, so that corners are compared and added at once."""
    return (int64(y) << 32) + x


@inlined
def _unpacked(corner: int) -> tuple[int, int]:
    """If the column is negative, the row is one too low."""
    return corner >> 32, int64(int32(corner))


@inlined
def _unless(is_needless: bool, corner: int) -> int:
    return corner | -int64(is_needless)  # all ones is nowhere


@inlined
def _continuation(state: Pass, patch: int, down: int, across: int, start: int, stop: int) -> int:
    """Where a patch would copy from if it continued its neighbour's copy."""
    grid = state.grid
    place = (grid.places[patch, 0] + 1 + down) * grid.numbers.shape[1] + grid.places[patch, 1] + 1 + across
    neighbour = load(grid.numbers, place, 1)[0]
    corners = state.matches.corners if start <= neighbour < stop else state.earlier_corners
    corner = load(corners, 2 * max(neighbour, 0), 2)
    return _unless(neighbour < 0, _packed(corner[0] - down * grid.stride, corner[1] - across * grid.stride))


@inlined
def _near_patch(state: Pass, key: int, target: Target, draw: int) -> int:
    down, across = random_step(random_bits(key, draw), PATCH + (int(state.parameters.reach) >> (~draw & 1)))
    return _packed(target.y + down, target.x + across)


@inlined
def _anywhere(state: Pass, key: int, draw: int) -> int:
    candidates = state.source.candidates
    corner = load(candidates, 2 * random_below(random_bits(key, draw), len(candidates)), 2)
    return _packed(corner[0], corner[1])


@inlined
def _is_wholly_usable(source: Source, y: int, x: int) -> bool:
    return y < source.valid.shape[0] and x < source.valid.shape[1] and source.valid[y, x] == 1
