"""Which sources a patch tries: its neighbours' continuations, and random ones (Barnes et al. 2009).

A candidate is the corner of a source patch, packed into one number. A negative one is nowhere.
"""

from typing import Any

import numpy as np

from ...runtime.kernels import inlined, int32, int64, uint32
from ...runtime.randomness import random_below, random_bits, random_step
from ...runtime.vectors import load
from .cost import Target
from .levels import PATCH
from .passes import Pass, Source

_FIRST_CANDIDATES = 6  # the present match, four continuations and the patch's own place
_FAR_DRAWS, _AROUND_DRAWS, _RESCUE_DRAWS = 64, 128, 192  # where these begin among a patch's random numbers
_NEARBY_RESCUES = 8  # for a patch that its tries left without a match; then it takes any


def most_listed(state: Pass) -> int:
    tries = state.parameters.near_tries + state.parameters.far_tries + state.parameters.refine_tries
    return _FIRST_CANDIDATES + tries


@inlined
def list_first(state: Pass, patch: int, key: int, target: Target, continuations: Any, corners: np.ndarray) -> int:
    """List the present match, and the candidates that do not depend on how good that is. Returns their number."""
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

    for draw in range(parameters.near_tries):  # ours
        corners[uint32(end + draw)] = _near_patch(state, key, target, draw)
    end += parameters.near_tries
    for draw in range(parameters.far_tries):
        corners[uint32(end + draw)] = _anywhere(state, key, _FAR_DRAWS + draw)
    return end + parameters.far_tries


@inlined
def list_around(state: Pass, key: int, best: int, corners: np.ndarray, first: int) -> int:
    """List random corners at halving distances from the best (random search). Returns where the list now ends."""
    for draw in range(state.parameters.refine_tries):
        radius = max(state.parameters.refine_radius >> draw, 1)
        down, across = random_step(random_bits(key, _AROUND_DRAWS + draw), radius)
        step = _packed(down, across)
        corners[uint32(first + draw)] = _unless(step == 0, best + step)
    return first + state.parameters.refine_tries


@inlined
def rescue(state: Pass, key: int, target: Target, attempt: int) -> int:
    draw = _RESCUE_DRAWS + attempt
    return _near_patch(state, key, target, draw) if attempt <= _NEARBY_RESCUES else _anywhere(state, key, draw)


@inlined
def keep_valid(valid: np.ndarray, corners: np.ndarray, first: int, end: int) -> int:
    """Drop the invalid corners from this part of the list. Returns where it then ends."""
    rows, columns = valid.shape
    for number in range(uint32(first), uint32(end)):
        y, x = unpacked(corners[number])
        is_inside = (uint32(y) < rows) & (uint32(x) < columns)
        is_valid = is_inside & (load(valid, (y * columns + x) & -int64(is_inside), 1)[0] != 0)
        corners[number] = _unless(not is_valid, corners[number])
    kept = first
    for number in range(uint32(first), uint32(end)):
        corners[uint32(kept)] = corner = corners[number]
        kept += corner >= 0
    return kept


@inlined
def _packed(y: int, x: int) -> int:
    """A corner as one number, so that corners are compared and added at once."""
    return (int64(y) << 32) + x


@inlined
def unpacked(corner: int) -> tuple[int, int]:
    """The row and column of a packed corner. If the column is negative, the row is one too low."""
    return corner >> 32, int64(int32(corner))


@inlined
def _unless(is_needless: bool, corner: int) -> int:
    return corner | -int64(is_needless)  # all ones is nowhere


@inlined
def continuation_of(state: Pass, patch: int, down: int, across: int, start: int, stop: int) -> int:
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
