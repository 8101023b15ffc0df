"""Ours: holding the estimate to layouts after each vote, so that the next search looks for what they show."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...imaging.matching.features import LANES, Projection
from ...imaging.priors.leads import LEADS, MOST_STEPS, Leads
from ...imaging.priors.prior import Layout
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
_LEAST_WEIGHT = 0.1  # a layout that has no more anywhere is not worth its time
_LEEWAY_PER_DOUBT = 20.0
_ROUGHNESS_PER_SLACK = 3.0
_CHUNK = 80_000  # pixels


class Placed(NamedTuple):
    """A layout, as one level sees it."""

    values: np.ndarray
    top: int
    left: int
    side: int  # of one of its pixels
    slack: float
    roughest: float


NOTHING_PLACED = Placed(np.empty((0, 0, LANES), np.float32), 0, 0, 1, 0.0, 0.0)


def layouts_by_level(layouts: list[Layout], levels: int) -> list[list[Layout]]:
    """For each level, those that hold on it, none with finer pixels than the level has."""
    held: list[list[Layout]] = [[] for _ in range(levels)]
    for layout in layouts:
        if layout.values[..., -1].max() < _LEAST_WEIGHT:
            continue
        for level in range(layout.finest, min(layout.coarsest + 1, levels)):
            while layout.level < level:
                layout = layout.halved()
            held[level].append(layout)
    return held


def suggestions_for(grid: Grid, valid: np.ndarray, level: int, leads: Leads) -> Suggestions:
    """Where the leads take each patch, among the corners that are `valid` as in a Source."""
    shape = len(grid.places), LEADS
    suggestions = Suggestions(np.full((*shape, 2), -PATCH, np.int32), np.ones(shape, np.float32))
    in_chunks(_follow_leads, len(grid.places), 5000, grid, valid, 1 << level, leads, suggestions)
    return suggestions


def placed_on(level: int, layout: Layout) -> Placed:
    roughest = _ROUGHNESS_PER_SLACK * layout.slack if layout.is_calm else np.inf
    top, left = map(int, layout.corner)
    return Placed(layout.values, top, left, 1 << (layout.level - level), float(layout.slack), float(roughest))


def is_mixed(layout: Layout, level: int) -> bool:
    """Whether it holds for each pixel of the level, and not only for their means."""
    return layout.level == level or layout.is_calm


def draw_towards(features: np.ndarray, grid: Grid, level: int, layout: Layout) -> None:
    """Move the hole's `features` towards the layout by its weight, in place.

    Detail that it cannot show is kept, unless it is calm.
    """
    rows, columns = layout.values.shape[:2]
    placed = placed_on(level, layout)
    chunk = max(_CHUNK // (columns * placed.side**2), 1)
    if is_mixed(layout, level):
        in_chunks(mix if placed.side == 1 else mix_enlarged, rows, chunk, features, grid.hole, placed)
    else:
        changes = np.zeros((rows + 2, columns + 2, LANES), np.float32)
        in_chunks(_measure_changes, rows, chunk, features, placed, changes)
        in_chunks(_add_changes, rows + 1, chunk, features, grid.hole, placed._replace(values=changes))


def leeways_of(layouts: Sequence[Layout], pixels: np.ndarray, projection: Projection) -> np.ndarray | None:
    """For a Hint: how far each of the (count, 2) pixels may lie from the estimate, by the layouts' tolerances.

    The photo may have no patch with an edge at the very angle, or none that is plain enough.
    """
    strict = [layout for layout in layouts if np.isfinite(layout.tolerance)]
    if not strict:
        return None
    leeways = np.full(len(pixels), np.inf, np.float32)
    for layout in strict:
        placed = layout.values, *layout.corner, layout.level, float(layout.tolerance)
        in_chunks(_narrow_leeways, len(pixels), 50_000, *placed, pixels, leeways)
    return leeways * np.linalg.norm(projection.backward[0])


@kernel
def _narrow_leeways(
    values: np.ndarray,
    top: int,
    left: int,
    level: int,
    tolerance: float,
    pixels: np.ndarray,
    leeways: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for pixel in range(start, stop):
        row, column = (pixels[pixel, 0] >> level) - top, (pixels[pixel, 1] >> level) - left
        if 0 <= row < values.shape[0] and 0 <= column < values.shape[1] and values[row, column, LANES - 1] > 0.01:
            weight = min(values[row, column, LANES - 1], 1)
            leeways[pixel] = min(leeways[pixel], (tolerance + _LEEWAY_PER_DOUBT * (1 - weight)) / weight)


@kernel
def _follow_leads(
    grid: Grid, valid: np.ndarray, scale: int, leads: Leads, suggestions: Suggestions, start: int, stop: int
) -> None:
    rows, columns = leads.choices.shape[:2]
    for patch in range(start, stop):
        middle_y = (grid.places[patch, 0] * grid.stride + PATCH / 2) * scale
        middle_x = (grid.places[patch, 1] * grid.stride + PATCH / 2) * scale
        row = min(max(int((middle_y - leads.corner[0]) / leads.side), 0), rows - 1)
        column = min(max(int((middle_x - leads.corner[1]) / leads.side), 0), columns - 1)
        for lead in range(LEADS):
            warp = leads.warps[leads.choices[row, column, lead]]
            y, x = middle_y, middle_x
            for _ in range(MOST_STEPS if leads.discounts[row, column, lead] < 1 else 0):
                divisor = warp[2, 0] * y + warp[2, 1] * x + warp[2, 2]
                y, x = (
                    (warp[0, 0] * y + warp[0, 1] * x + warp[0, 2]) / divisor,
                    (warp[1, 0] * y + warp[1, 1] * x + warp[1, 2]) / divisor,
                )
                top, left = y / scale - PATCH / 2 + 0.5, x / scale - PATCH / 2 + 0.5
                if not (0 <= top < valid.shape[0] and 0 <= left < valid.shape[1]):
                    break
                if valid[int(top), int(left)]:
                    suggestions.corners[patch, lead, 0], suggestions.corners[patch, lead, 1] = int(top), int(left)
                    suggestions.discounts[patch, lead] = leads.discounts[row, column, lead]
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
    """Bilinearly, in each square that has four of the values at its corners. The first values reach to its edges."""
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
    calming = load(_ROUGHNESS_ONLY, 0, LANES) * splat(excess, LANES)
    _put(features, y, x, present + _change(present, wanted, slack) - calming)


@kernel
def _measure_changes(features: np.ndarray, placed: Placed, changes: np.ndarray, start: int, stop: int) -> None:
    """What the mean of each of the layout's squares lacks. `changes` has a border of one."""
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
    """Bilinearly, in each square that has four of the changes at its corners. Most have none to add."""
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
