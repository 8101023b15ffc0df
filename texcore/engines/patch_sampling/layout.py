"""Where the patches go. Each function gives their top left corners, in the order in which they are pasted."""

import heapq
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Wrap, bounding_box
from .zones import CELL

Corners = list[tuple[int, int]]

_LEAST_KNOWN_SHARE = 0.1  # of a patch in the outermost ring


def grid(shape: tuple[int, int], wrap: Wrap, patch: int, overlap: int, rng: np.random.Generator) -> Corners:
    """Return corners that cover the output: row by row, as in Figure 3, unless it tiles."""
    tops, lefts = (_starts(length, patch, overlap, wraps) for length, wraps in zip(shape, wrap, strict=True))
    counts = len(tops), len(lefts)
    order = _ragged_growth(counts, wrap, rng) if any(wrap) else np.ndindex(counts)
    return [(tops[row], lefts[column]) for row, column in order]


def astride_joins(shape: tuple[int, int], wrap: Wrap, patch: int, overlap: int) -> Corners:
    """A grid within the output. It begins with the patches that have their middles on a join."""
    sides = []
    for length, wraps in zip(shape, wrap, strict=True):
        starts = np.array(_starts(length, patch, overlap, wraps))
        sides.append(((starts - patch // 2) % length if wraps else np.minimum(starts, length - patch)).tolist())
    corners = [(top, left) for top in sides[0] for left in sides[1]]
    return sorted(corners, key=lambda corner: not any(wrap[axis] and corner[axis] == sides[axis][0] for axis in (0, 1)))


def spiral(hole: np.ndarray, known: np.ndarray, patch: int, overlap: int) -> Corners:
    """Return corners that cover a hole (section 2.3): ring by ring from the known pixels, and round each in turn."""
    box = bounding_box(hole)
    if box is None:
        return []
    step = max(patch - 2 * overlap, CELL)
    needed = hole[box]
    for axis in (0, 1):
        needed = np.logical_or.reduceat(needed, np.arange(0, needed.shape[axis], step), axis=axis)
    places = np.argwhere(needed)
    corners = (places * step + (box[0].start, box[1].start) - (patch - step) // 2).tolist()
    # Where the hole meets the picture's edge there is nothing to match, so no ring starts there.
    is_inner = np.ones_like(needed)
    is_inner[needed] = [known[y : y + patch, x : x + patch].mean() < _LEAST_KNOWN_SHARE for y, x in corners]
    rings = ndimage.distance_transform_cdt(is_inner, "taxicab")[needed]
    angles = np.arctan2(*(places - places.mean(axis=0)).T)
    return [(corners[number][0], corners[number][1]) for number in np.lexsort((angles, rings))]


def window_at(y: int, x: int, patch: int, shape: tuple[int, ...]) -> Any:
    """An index for a patch of the canvas, which continues at the far side where it runs over an edge."""
    if y + patch <= shape[0] and x + patch <= shape[1]:
        return np.s_[y : y + patch, x : x + patch]
    return np.ix_(np.arange(y, y + patch) % shape[0], np.arange(x, x + patch) % shape[1])


def cut_out(canvas: np.ndarray, y: int, x: int, patch: int) -> np.ndarray:
    """Return a contiguous copy of that patch of a (rows, columns) canvas."""
    if y + patch <= len(canvas) and x + patch <= canvas.shape[1]:
        return canvas[y : y + patch, x : x + patch].copy()
    down, across = (
        (slice(start, start + patch), slice(max(start + patch - length, 0)))
        for start, length in zip(np.mod((y, x), canvas.shape), canvas.shape, strict=True)
    )
    return np.block([[canvas[rows, columns] for columns in across] for rows in down])


def _starts(length: int, patch: int, overlap: int, wraps: bool) -> list[int]:
    step = patch - overlap
    if not wraps:
        return list(range(0, max(length - overlap, 1), step))
    count = -(-length // step)  # spread evenly, so that the last patch meets the first as any two do
    return [length * number // count for number in range(count)]


def _ragged_growth(counts: tuple[int, int], wrap: Wrap, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    """Ours: yield a grid's places in ragged order. Patches that close a loop fit worst, and in a line they show."""
    frontier = [(0.0, (0, 0))]
    seen = {(0, 0)}
    while frontier:
        time, (row, column) = heapq.heappop(frontier)
        yield row, column
        for y, x in ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)):
            place = (y % counts[0] if wrap[0] else y, x % counts[1] if wrap[1] else x)
            if 0 <= place[0] < counts[0] and 0 <= place[1] < counts[1] and place not in seen:
                seen.add(place)
                heapq.heappush(frontier, (time + rng.exponential(), place))
