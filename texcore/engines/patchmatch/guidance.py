"""Ours: holding the estimate to priors after each vote, so that the next search looks for what they show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES, Projection
from ...imaging.priors.candidate_warps import MOST_STEPS, WARPS_PER_SQUARE, CandidateWarps
from ...imaging.priors.prior import Prior
from ...imaging.priors.scenes import pixel_at
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, dot, halves, load, maximum, minimum, splat, store
from .grid import Grid
from .levels import PATCH
from .passes import Suggestions

_PAIR = 2 * LANES
_COLOURS_ONLY = np.array([1, 1, 1, 0], np.float32)
_ROUGHNESS_ONLY = 1 - _COLOURS_ONLY
_LEAST_WEIGHT = 0.1  # a prior that has no more anywhere is not worth its time
_WEAK_PRIOR_TOLERANCE = 20.0  # added to a prior's tolerance as its weight falls to zero
_ROUGHNESS_PER_SLACK = 3.0
_CHUNK = 80_000  # pixels


class Placed(NamedTuple):
    """A prior, as one level sees it."""

    values: np.ndarray
    top: int
    left: int
    side: int  # of one of its pixels
    slack: float
    roughest: float


NOTHING_PLACED = Placed(np.empty((0, 0, LANES), np.float32), 0, 0, 1, 0.0, 0.0)


def priors_by_level(priors: list[Prior], levels: int) -> list[list[Prior]]:
    """For each level, the priors that hold on it, halved until none has finer pixels than the level."""
    held: list[list[Prior]] = [[] for _ in range(levels)]
    for prior in priors:
        if prior.values[..., -1].max() < _LEAST_WEIGHT:
            continue
        for level in range(prior.finest, min(prior.coarsest + 1, levels)):
            while prior.level < level:
                prior = prior.halved()
            held[level].append(prior)
    return held


def suggestions_for(grid: Grid, valid: np.ndarray, level: int, candidate_warps: CandidateWarps) -> Suggestions:
    """The corners to which the candidate warps take each patch, among those that are `valid` as in a Source."""
    shape = len(grid.places), WARPS_PER_SQUARE
    suggestions = Suggestions(np.full((*shape, 2), -PATCH, np.int32), np.ones(shape, np.float32))
    in_chunks(_follow_warps, len(grid.places), 5000, grid, valid, 1 << level, candidate_warps, suggestions)
    return suggestions


def placed_on(level: int, prior: Prior) -> Placed:
    roughest = _ROUGHNESS_PER_SLACK * prior.slack if prior.is_plain else np.inf
    top, left = map(int, prior.corner)
    return Placed(prior.values, top, left, 1 << (prior.level - level), float(prior.slack), float(roughest))


def is_mixed(prior: Prior, level: int) -> bool:
    """Whether the prior holds for each pixel of the level, and not only for their means."""
    return prior.level == level or prior.is_plain


def draw_towards(features: np.ndarray, grid: Grid, level: int, prior: Prior) -> None:
    """Move the hole's `features` towards the prior by its weight, in place.

    Detail that the prior cannot show is kept, unless it `is_plain`.
    """
    rows, columns = prior.values.shape[:2]
    placed = placed_on(level, prior)
    chunk = max(_CHUNK // (columns * placed.side**2), 1)
    if is_mixed(prior, level):
        in_chunks(mix if placed.side == 1 else mix_enlarged, rows, chunk, features, grid.hole, placed)
    else:
        changes = np.zeros((rows + 2, columns + 2, LANES), np.float32)
        in_chunks(_measure_changes, rows, chunk, features, placed, changes)
        in_chunks(_add_changes, rows + 1, chunk, features, grid.hole, placed._replace(values=changes))


def pixel_tolerances(priors: Sequence[Prior], pixels: np.ndarray, projection: Projection) -> np.ndarray | None:
    """How far each of the (count, 2) pixels may lie from the estimate, or None if no prior limits that.

    The photo may have no patch with an edge at the very angle, or none that is plain enough.
    """
    strict = [prior for prior in priors if np.isfinite(prior.tolerance)]
    if not strict:
        return None
    tolerances = np.full(len(pixels), np.inf, np.float32)
    for prior in strict:
        placed = prior.values, *prior.corner, prior.level, float(prior.tolerance)
        in_chunks(_narrow_tolerances, len(pixels), 50_000, *placed, pixels, tolerances)
    return tolerances * np.linalg.norm(projection.backward[0])


@kernel
def _narrow_tolerances(
    values: np.ndarray,
    top: int,
    left: int,
    level: int,
    tolerance: float,
    pixels: np.ndarray,
    tolerances: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for pixel in range(start, stop):
        row, column = (pixels[pixel, 0] >> level) - top, (pixels[pixel, 1] >> level) - left
        if 0 <= row < values.shape[0] and 0 <= column < values.shape[1] and values[row, column, LANES - 1] > 0.01:
            weight = min(values[row, column, LANES - 1], 1)
            tolerances[pixel] = min(tolerances[pixel], (tolerance + _WEAK_PRIOR_TOLERANCE * (1 - weight)) / weight)


@kernel
def _follow_warps(
    grid: Grid, valid: np.ndarray, scale: int, tried: CandidateWarps, suggestions: Suggestions, start: int, stop: int
) -> None:
    warps, corner, side, choices, discounts = tried
    rows, columns = choices.shape[:2]
    for patch in range(start, stop):
        middle_y = (grid.places[patch, 0] * grid.stride + PATCH / 2) * scale
        middle_x = (grid.places[patch, 1] * grid.stride + PATCH / 2) * scale
        row = min(max(int((middle_y - corner[0]) / side), 0), rows - 1)
        column = min(max(int((middle_x - corner[1]) / side), 0), columns - 1)
        for rank in range(WARPS_PER_SQUARE):
            warp = warps[choices[row, column, rank]]
            y, x = middle_y, middle_x
            for _ in range(MOST_STEPS if discounts[row, column, rank] < 1 else 0):
                divisor = warp[2, 0] * y + warp[2, 1] * x + warp[2, 2]
                y, x = (
                    (warp[0, 0] * y + warp[0, 1] * x + warp[0, 2]) / divisor,
                    (warp[1, 0] * y + warp[1, 1] * x + warp[1, 2]) / divisor,
                )
                top, left = y / scale - PATCH / 2 + 0.5, x / scale - PATCH / 2 + 0.5
                if not (0 <= top < valid.shape[0] and 0 <= left < valid.shape[1]):
                    break
                if valid[int(top), int(left)]:
                    suggestions.corners[patch, rank, 0], suggestions.corners[patch, rank, 1] = int(top), int(left)
                    suggestions.discounts[patch, rank] = discounts[row, column, rank]
                    break


@kernel
def mix(features: np.ndarray, hole: np.ndarray, placed: Placed, start: int, stop: int) -> None:
    values, top, left, _, slack, roughest = placed
    for row in range(start, min(stop, hole.shape[0] - top)):
        for column in range(min(values.shape[1], hole.shape[1] - left)):
            y, x = top + row, left + column
            wanted = load(values, (row * values.shape[1] + column) * LANES, LANES)
            if wanted[LANES - 1] > 0 and hole[y, x]:
                _mix_pixel(features, y, x, wanted, slack, roughest)


@kernel
def mix_enlarged(features: np.ndarray, hole: np.ndarray, placed: Placed, start: int, stop: int) -> None:
    """Mix in a coarser prior, interpolated bilinearly. Its first row and column reach to its edges."""
    values, top, left, side, slack, roughest = placed
    per_side = float32(1) / float32(side)
    for row in range(start, min(stop, len(values) - 1)):
        for column in range(values.shape[1] - 1):
            above, below = _corners(values, row, column)
            if not dot(above, above) + dot(below, below):
                continue
            first_y, first_x = (top + row) * side + side // 2, (left + column) * side + side // 2
            for y in range(first_y if row else top * side, min(first_y + side, hole.shape[0])):
                down = max(float32(y - first_y) + float32(0.5), float32(0)) * per_side
                on_left, on_right = halves(above + (below - above) * splat(down, _PAIR))
                for x in range(first_x if column else left * side, min(first_x + side, hole.shape[1])):
                    if load(hole, y * hole.shape[1] + x, 1)[0]:
                        across = max(float32(x - first_x) + float32(0.5), float32(0)) * per_side
                        wanted = on_left + (on_right - on_left) * splat(across, LANES)
                        _mix_pixel(features, y, x, wanted, slack, roughest)


@inlined
def _corners(values: np.ndarray, row: int, column: int) -> tuple[Any, Any]:
    """Two values beside each other, and the two below them."""
    at = (row * values.shape[1] + column) * LANES
    return load(values, at, _PAIR), load(values, at + values.shape[1] * LANES, _PAIR)


@inlined
def _mix_pixel(features: np.ndarray, y: int, x: int, wanted: Any, slack: float, roughest: float) -> None:
    present = pixel_at(features, y, x)
    excess = max(present[LANES - 1] - float32(roughest), float32(0)) * wanted[LANES - 1]
    smoothing = load(_ROUGHNESS_ONLY, 0, LANES) * splat(excess, LANES)
    _put(features, y, x, present + _change(present, wanted, slack) - smoothing)


@kernel
def _measure_changes(features: np.ndarray, placed: Placed, changes: np.ndarray, start: int, stop: int) -> None:
    """Write what the mean of each of the prior's squares lacks into `changes`, which has a border of one."""
    values, top, left, side, slack, _ = placed
    for row in range(start, stop):
        for column in range(values.shape[1]):
            wanted = load(values, (row * values.shape[1] + column) * LANES, LANES)
            if wanted[LANES - 1] > 0:
                total = splat(float32(0), LANES)
                for y in range((top + row) * side, (top + row + 1) * side):
                    for x in range((left + column) * side, (left + column + 1) * side):
                        total = total + pixel_at(features, min(y, features.shape[0] - 1), min(x, features.shape[1] - 1))
                change = _change(total * splat(float32(1 / side**2), LANES), wanted, slack)
                store(changes, ((row + 1) * changes.shape[1] + column + 1) * LANES, change)


@kernel
def _add_changes(features: np.ndarray, hole: np.ndarray, placed: Placed, start: int, stop: int) -> None:
    """Add the changes to the hole, interpolated bilinearly. Most squares have none to add."""
    changes, top, left, side, _, _ = placed
    for row in range(start, stop):
        for column in range(changes.shape[1] - 1):
            above, below = _corners(changes, row, column)
            if not dot(above, above) + dot(below, below):
                continue
            first_y, first_x = (top + row) * side - side // 2, (left + column) * side - side // 2
            for y in range(max(first_y, 0), min(first_y + side, hole.shape[0])):
                ends = above + (below - above) * splat(float32(y - first_y + 0.5) / float32(side), _PAIR)
                on_left, on_right = halves(ends)
                step = (on_right - on_left) * splat(float32(1) / float32(side), LANES)
                for x in range(max(first_x, 0), min(first_x + side, hole.shape[1])):
                    if load(hole, y * hole.shape[1] + x, 1)[0]:
                        change = on_left + step * splat(float32(x - first_x) + float32(0.5), LANES)
                        _put(features, y, x, pixel_at(features, y, x) + change)


@inlined
def _change(present: Any, wanted: Any, slack: float) -> Any:
    weight = wanted[LANES - 1]
    change = (wanted - present * splat(weight, LANES)) * load(_COLOURS_ONLY, 0, LANES)
    size = np.sqrt(dot(change, change)) + float32(1e-6)
    return change * splat(max(size - float32(slack) * weight, float32(0)) / size, LANES)


@inlined
def _put(features: np.ndarray, y: int, x: int, value: Any) -> None:
    value = minimum(maximum(value + splat(float32(0.5), LANES), splat(float32(0), LANES)), splat(float32(255), LANES))
    store(features, (y * features.shape[1] + x) * LANES, convert(value, np.uint8))
