"""Ours: holding the estimate to priors after each vote, so that the next search looks for what they show."""

from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES
from ...imaging.priors.prior import Prior
from ...imaging.priors.scenes import pixel_at
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, dot, halves, load, maximum, minimum, splat, store
from .grid import Grid

_PAIR = 2 * LANES
_COLOURS_ONLY = np.array([1, 1, 1, 0], np.float32)
_LEAST_WEIGHT = 0.1  # a prior that has no more anywhere is not worth its time
_CHUNK = 80_000  # pixels


class _Placed(NamedTuple):
    """A prior, as one level sees it."""

    values: np.ndarray
    top: int
    left: int
    side: int  # of one of its pixels
    slack: float


def priors_by_level(priors: list[Prior], levels: int) -> list[list[Prior]]:
    """For each level, the priors, halved until none has finer pixels than the level."""
    held: list[list[Prior]] = [[] for _ in range(levels)]
    for prior in priors:
        if prior.values[..., -1].max() < _LEAST_WEIGHT:
            continue
        for level in range(levels):
            while prior.level < level:
                prior = prior.halved()
            held[level].append(prior)
    return held


def draw_towards(features: np.ndarray, grid: Grid, level: int, prior: Prior) -> None:
    """Move the hole's `features` towards the prior by its weight, in place.

    Detail that the prior cannot show is kept.
    """
    rows, columns = prior.values.shape[:2]
    top, left = map(int, prior.corner)
    placed = _Placed(prior.values, top, left, 1 << (prior.level - level), float(prior.slack))
    chunk = max(_CHUNK // (columns * placed.side**2), 1)
    if placed.side == 1:
        in_chunks(_mix, rows, chunk, features, grid.hole, placed)
    else:
        changes = np.zeros((rows + 2, columns + 2, LANES), np.float32)
        in_chunks(_measure_changes, rows, chunk, features, placed, changes)
        in_chunks(_add_changes, rows + 1, chunk, features, grid.hole, placed._replace(values=changes))


def flatten(features: np.ndarray, grid: Grid, surface: Prior) -> None:
    """Mix a coarser prior into each pixel of the finest level's hole, in place."""
    side = 1 << surface.level
    top, left = (int(each) * side for each in surface.corner)
    for row in np.flatnonzero(surface.values[..., -1].max(axis=1) > _LEAST_WEIGHT).tolist():
        values = surface.values[row : row + 1].repeat(side, axis=1).repeat(side, axis=0)
        _mix(features, grid.hole, _Placed(values, top + row * side, left, 1, 0.0), 0, side)


@kernel
def _mix(features: np.ndarray, hole: np.ndarray, placed: _Placed, start: int, stop: int) -> None:
    values, top, left, _, slack = placed
    for row in range(start, min(stop, hole.shape[0] - top)):
        for column in range(min(values.shape[1], hole.shape[1] - left)):
            y, x = top + row, left + column
            wanted = load(values, (row * values.shape[1] + column) * LANES, LANES)
            if wanted[LANES - 1] > 0 and hole[y, x]:
                present = pixel_at(features, y, x)
                _put(features, y, x, present + _change(present, wanted, slack))


@inlined
def _corners(values: np.ndarray, row: int, column: int) -> tuple[Any, Any]:
    """Two values beside each other, and the two below them."""
    at = (row * values.shape[1] + column) * LANES
    return load(values, at, _PAIR), load(values, at + values.shape[1] * LANES, _PAIR)


@kernel
def _measure_changes(features: np.ndarray, placed: _Placed, changes: np.ndarray, start: int, stop: int) -> None:
    """Write what the mean of each of the prior's squares lacks into `changes`, which has a border of one."""
    values, top, left, side, slack = placed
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
def _add_changes(features: np.ndarray, hole: np.ndarray, placed: _Placed, start: int, stop: int) -> None:
    """Add the changes to the hole, interpolated bilinearly. Most squares have none to add."""
    changes, top, left, side, _ = placed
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
