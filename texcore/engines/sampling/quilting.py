"""Laying patches down one after another (sections 2.2 and 2.3)."""

import heapq
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.boxes import bounding_box
from ...imaging.guides import LANES
from ...imaging.kernels import kernel
from .cutting import cut_costs, new_side
from .searches import CANDIDATES, Method, Search
from .wear import Wear
from .zones import CELL, zone_of

_FEW, _MANY = 8, 120  # candidates of the sparse search, for narrow and wide zones
_WIDE_OVERLAP = 32

Wrap = tuple[bool, bool]  # down and across


class Settings(NamedTuple):
    patch: int  # w_B, a multiple of CELL
    tolerance: float = 0.1  # ε
    method: Method = "sparse"
    overlap: int = 0  # w_E, a multiple of CELL; by default about a fifth of the patch
    effort: float = 1.0  # multiplies the work of the sparse search
    black: tuple[float, ...] = (0.0,) * LANES  # in guide units, since d_max is relative to the zone's brightness


class Quilt(NamedTuple):
    origins: np.ndarray  # (rows, columns, 2) int32: each pixel's place in the source, with seams cut
    placements: list[tuple[int, int, int, int]]  # each patch's corner in the canvas and in the source
    patch: int
    overlap: int
    wrap: Wrap


class _Canvas(NamedTuple):
    guide: np.ndarray
    filled: np.ndarray
    origins: np.ndarray  # negative where a pixel was given and must stay


def synthesize(
    source: np.ndarray,
    usable: np.ndarray,
    shape: tuple[int, int],
    wrap: Wrap,
    settings: Settings,
    rng: np.random.Generator,
) -> Quilt:
    """Cover `shape` row by row from the guide `source`. A side that wraps must be at least two patches long."""
    patch, overlap = settings.patch, _overlap(settings)
    starts = [_starts(length, patch, overlap, wraps) for length, wraps in zip(shape, wrap, strict=True)]
    padded = [length if wraps else along[-1] + patch for length, wraps, along in zip(shape, wrap, starts, strict=True)]
    canvas = _Canvas(np.zeros((*padded, LANES), np.uint8), np.zeros(padded, bool), np.zeros((*padded, 2), np.int32))
    counts = len(starts[0]), len(starts[1])
    order = _ragged_growth(counts, wrap, rng) if any(wrap) else np.ndindex(counts)
    placements = _lay(
        canvas, [(starts[0][row], starts[1][column]) for row, column in order], source, usable, settings, rng
    )
    return Quilt(canvas.origins[: shape[0], : shape[1]], placements, patch, overlap, wrap)


def fill(
    guide: np.ndarray,
    hole: np.ndarray,
    source: np.ndarray,
    usable: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
) -> np.ndarray:
    """The origins, as in a Quilt, of the hole's pixels."""
    patch = settings.patch
    padding = ((patch, patch), (patch, patch))
    canvas = _Canvas(
        np.pad(guide, (*padding, (0, 0))),
        np.pad(~hole, padding),
        np.full((hole.shape[0] + 2 * patch, hole.shape[1] + 2 * patch, 2), -1, np.int32),
    )
    _lay(canvas, spiral(np.pad(hole, padding), canvas.filled, patch, _overlap(settings)), source, usable, settings, rng)
    return canvas.origins[patch:-patch, patch:-patch]


def _overlap(settings: Settings) -> int:
    return settings.overlap or max(round(settings.patch / 5 / CELL), 1) * CELL


def _starts(length: int, patch: int, overlap: int, wraps: bool) -> list[int]:
    step = patch - overlap
    if not wraps:
        return list(range(0, max(length - overlap, 1), step))
    count = -(-length // step)  # spread evenly, so that the last patch meets the first as any two do
    return [length * number // count for number in range(count)]


def _ragged_growth(counts: tuple[int, int], wrap: Wrap, rng: np.random.Generator) -> Iterator[tuple[int, int]]:
    """A patch that closes a loop fits worst. Row by row, all of those would line up along the wrap and show."""
    frontier, seen = [(0.0, (0, 0))], {(0, 0)}
    while frontier:
        time, (row, column) = heapq.heappop(frontier)
        yield row, column
        for step in ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)):
            near_row, near_column = (
                at % count if wraps else at for at, count, wraps in zip(step, counts, wrap, strict=True)
            )
            if 0 <= near_row < counts[0] and 0 <= near_column < counts[1] and (near_row, near_column) not in seen:
                seen.add((near_row, near_column))
                heapq.heappush(frontier, (time + rng.exponential(), (near_row, near_column)))


def spiral(hole: np.ndarray, known: np.ndarray, patch: int, overlap: int) -> list[tuple[int, int]]:
    """Corners of patches that cover the hole: ring by ring from the known pixels, and round each ring in turn."""
    box, step = bounding_box(hole), max(patch - 2 * overlap, CELL)
    if box is None:
        return []
    needed = hole[box]
    for axis in (0, 1):
        needed = np.logical_or.reduceat(needed, np.arange(0, needed.shape[axis], step), axis=axis)
    places = np.argwhere(needed)
    corners = (places * step + (box[0].start, box[1].start) - (patch - step) // 2).tolist()
    # Where the hole meets the picture's edge there is nothing to match, so no ring starts there.
    is_inner = np.ones_like(needed)
    is_inner[needed] = [known[y : y + patch, x : x + patch].mean() < 0.1 for y, x in corners]
    ring = ndimage.distance_transform_cdt(is_inner, "taxicab")[needed]
    order = np.lexsort((np.arctan2(*(places - places.mean(axis=0)).T), ring))
    return [(corners[number][0], corners[number][1]) for number in order]


def window_at(y: int, x: int, patch: int, shape: tuple[int, ...]) -> Any:
    """An index for a patch of the canvas, which continues at the far side where it runs over an edge."""
    if y + patch <= shape[0] and x + patch <= shape[1]:
        return np.s_[y : y + patch, x : x + patch]
    return np.ix_(np.arange(y, y + patch) % shape[0], np.arange(x, x + patch) % shape[1])


def _lay(
    canvas: _Canvas,
    corners: list[tuple[int, int]],
    source: np.ndarray,
    usable: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
) -> list[tuple[int, int, int, int]]:
    patch, overlap, placements = settings.patch, _overlap(settings), []
    search = Search(source, usable, patch, settings.method, settings.effort)
    wear = Wear(search)
    for y, x in progress.steps(corners):
        window = window_at(y, x, patch, canvas.filled.shape)
        old, filled = np.ascontiguousarray(canvas.guide[window]), np.ascontiguousarray(canvas.filled[window])
        corner = choose(search, old, filled, settings, rng, _straight_on(canvas.origins[window], filled))
        from_y, from_x = corner.tolist()
        new = np.ascontiguousarray(source[from_y : from_y + patch, from_x : from_x + patch])
        _paste(canvas, y, x, new, new_side(old, filled, new, overlap), from_y, from_x)
        placements.append((y, x, from_y, from_x))
        if settings.method == "sparse":
            wear.add(corner)
    return placements


def choose(
    search: Search,
    old: np.ndarray,
    filled: np.ndarray,
    settings: Settings,
    rng: np.random.Generator,
    straight_on: Collection[tuple[int, int]] = (),
) -> np.ndarray:
    """Steps 2 to 4: at random from the set Ψ of equation 1, or the nearest if that is empty."""
    zone, overlap = zone_of(old, filled), _overlap(settings)
    if not len(zone.runs):
        return search.corners[rng.integers(len(search.corners))]
    if settings.method != "sparse":
        corners = search.candidates(zone, CANDIDATES, rng)
        distances = search.distances(zone, corners)
    elif overlap < _WIDE_OVERLAP or not len(zone.cells):
        corners = search.candidates(zone, round(_FEW * settings.effort**0.5), rng)
        distances = search.distances(zone, corners, downhill=2)
        # Going straight on in the sample always matches well, and would copy it whole.
        distances[[(y, x) in straight_on for y, x in corners.tolist()]] += np.median(distances) / 2
        distances = _with_tolls(search, corners, distances)
    else:  # what lies beside the cut will not be seen, however badly it matches
        corners = search.candidates(zone, round(_MANY * settings.effort), rng)
        distances = _with_tolls(search, corners, cut_costs(search.pyramid, zone, filled, corners, overlap))
    levels = zone.values.reshape(-1, LANES) - np.array(settings.black, np.float32)
    limit = settings.tolerance * np.sqrt(np.einsum("ij,ij", levels, levels) / len(levels))
    if settings.method == "sparse":  # d_max follows brightness, and in a light texture admits nearly anything
        limit = min(limit, distances.min() * (1 + settings.tolerance))
    within = np.flatnonzero(distances < limit)
    return corners[within[rng.integers(len(within))] if len(within) else np.argmin(distances)]


def _straight_on(origins: np.ndarray, filled: np.ndarray) -> set[tuple[int, int]]:
    """The corners that would just continue the copy on some side of a patch."""
    middle, last = len(filled) // 2, len(filled) - 1
    sides = ((middle, 0), (middle, last), (0, middle), (last, middle))
    return {(origins.item(y, x, 0) - y, origins.item(y, x, 1) - x) for y, x in sides if filled[y, x]}


def _with_tolls(search: Search, corners: np.ndarray, distances: np.ndarray) -> np.ndarray:
    return (distances + 1) * search.tolls[corners[:, 0] // CELL, corners[:, 1] // CELL]


@kernel
def _paste(canvas: _Canvas, top: int, left: int, new: np.ndarray, taken: np.ndarray, from_y: int, from_x: int) -> None:
    rows, columns = canvas.filled.shape
    for row in range(len(taken)):
        y = (top + row) % rows
        for column in range(len(taken)):
            x = left + column - columns * (left + column >= columns)
            if taken[row, column] and not (canvas.filled[y, x] and canvas.origins[y, x, 0] < 0):
                canvas.filled[y, x] = True
                canvas.origins[y, x, 0], canvas.origins[y, x, 1] = from_y + row, from_x + column
                for lane in range(LANES):
                    canvas.guide[y, x, lane] = new[row, column, lane]
