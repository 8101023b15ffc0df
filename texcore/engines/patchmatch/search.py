"""Finding a good source for each patch, by propagation and random search (Barnes et al. 2009)."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.matching.reuse import inlined_reuse_penalty
from ...runtime.kernels import float32, inlined, int64, kernel, uint32
from ...runtime.randomness import random_bits
from ...runtime.threads import in_chunks
from ...runtime.vectors import load, splat, store
from .candidates import continuation_of, keep_valid, list_around, list_first, most_listed, rescue, unpacked
from .cost import GROUP, SCRATCH, Comparisons, Target, bounded, by_lane, compare, finish, load_target, mean_difference
from .levels import PATCH
from .passes import LENIENT, USE_BITS, Pass, begin_pass

_STRICT_RESCUES = 16  # after so many, a patch that has no match may even take itself


class Buffers(NamedTuple):
    """One thread's scratch space. A patch's candidates are listed first and compared later, which saves branches."""

    scratch: np.ndarray  # as in a Target
    corners: np.ndarray  # (candidates,) int64, as `candidates` packs them
    comparisons: Comparisons


def buffers_for(state: Pass) -> Buffers:
    most = most_listed(state)
    return Buffers(np.empty(SCRATCH, np.int16), np.empty(most, np.int64), Comparisons.for_up_to(most))


def improve_matches(state: Pass, key: int, *, is_backwards: bool) -> None:
    """Make one pass over the grid's patches, updating the matches in place."""

    def improve_chunk(start: int, stop: int) -> None:
        improve(state, buffers_for(state), key, is_backwards, start, stop)

    begin_pass(state)
    count = len(state.grid.places)
    in_chunks(improve_chunk, count, max(400, min(count // 8, 4000)))


@kernel
def improve(state: Pass, buffers: Buffers, key: int, is_backwards: bool, start: int, stop: int) -> None:
    grid = state.grid
    matches = state.matches
    parameters = state.parameters
    invariance = by_lane(buffers.scratch, parameters.colour_invariance, 0.0)
    adaptation = by_lane(buffers.scratch, parameters.adaptation, 0.0)
    for number in range(stop - start):
        patch = uint32(stop - 1 - number if is_backwards else start + number)
        y, x = grid.places[patch, 0] * grid.stride, grid.places[patch, 1] * grid.stride
        target = load_target(state.target, grid.hole, y, x, parameters, invariance, buffers.scratch)
        continuations = (
            continuation_of(state, patch, -1, 0, start, stop),
            continuation_of(state, patch, 0, -1, start, stop),
            continuation_of(state, patch, 1, 0, start, stop),
            continuation_of(state, patch, 0, 1, start, stop),
        )
        best, cost = _best_match(state, patch, random_bits(key, patch), target, continuations, buffers)

        matches.corners[patch, 0], matches.corners[patch, 1] = unpacked(buffers.corners[best])
        shift = mean_difference(target, buffers.comparisons, best) * adaptation
        store(matches.shifts, patch * LANES, bounded(shift, splat(float32(parameters.max_shift), LANES)))
        matches.costs[patch] = cost
        known_share = float32(1 - target.hole_pixels / (PATCH * PATCH))
        confidence = 1 + parameters.rim_weight * known_share
        matches.weights[patch] = confidence * buffers.comparisons.errors[best] ** float32(-parameters.selectivity)


@inlined
def _best_match(
    state: Pass, patch: int, key: int, target: Target, continuations: Any, buffers: Buffers
) -> tuple[int, float]:
    """The best candidate's index in the buffers, and its cost, after propagation, random search and any rescues."""
    _, corners, comparisons = buffers
    best, least = -1, float32(np.inf)
    end = rounds = 0
    while rounds < 2 or best < 0:
        first = end if best >= 0 else 0
        if rounds == 0:
            end = list_first(state, patch, key, target, continuations, corners)
        elif best >= 0:
            end = list_around(state, key, corners[best], corners, first)
        else:
            corners[0], end = rescue(state, key, target, rounds), 1
        end = keep_valid(state.source.valid, corners, first, end)

        for number in range(uint32(first), uint32(end)):
            y, x = unpacked(corners[number])
            compare(target, state.source.features, y, x, comparisons, number)
        for number in range(first, end, GROUP):
            finish(target, comparisons, number, state.parameters)
        for number in range(uint32(first), uint32(end)):
            cost = comparisons.relative_errors[number]
            if cost < least:  # the other factors can only raise it
                cost *= _factor(state, target, continuations, corners[number], rounds > _STRICT_RESCUES)
                best = int64(number) if cost < least else best
                least = min(cost, least)
        rounds += 1
    return best, least


@inlined
def _factor(state: Pass, target: Target, continuations: Any, corner: int, may_be_itself: bool) -> float:
    """What a candidate's error is multiplied by, for where it lies."""
    source = state.source
    parameters = state.parameters
    y, x = unpacked(corner)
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
    uses = load(state.uses, (y >> USE_BITS) * state.uses.shape[1] + (x >> USE_BITS), 1)[0]
    rim_penalty = load(source.rim_penalties, at, 1)[0] if len(source.rim_penalties) else float32(0)
    factor = (
        (float32(1) + rim_penalty)
        * (float32(1) + float32(parameters.distance_weight) * distance)
        * (float32(1) + float32(parameters.coherence_weight) * float32(seams))
        * inlined_reuse_penalty(float32(uses) * float32(1 / parameters.allowance), float32(parameters.reuse_weight))
    )
    return float32(factor)
