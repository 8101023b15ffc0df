"""A scene: the features round a hole, made ready for finding its structure."""

from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_row_bands
from ...runtime.vectors import convert, fold, load, minimum, splat, store
from ..boxes import Box, bounding_box, expand, moved, whole
from ..matching.features import LANES

KNOWN = 255  # in the spare lane
FAR = 24  # distances from the hole are measured up to this
_RUN = 32  # pixels that are passed over at once
_COARSE = 4  # parts of a hole are told apart by every so many pixels
_LEAST_KNOWN_SHARE = 0.8  # of a coarser pixel that counts as known


class Scene(NamedTuple):
    """Features round a hole. An unknown pixel is all zero, so the last lane shows if an interpolation touched one."""

    pixels: np.ndarray  # (rows, columns, LANES) uint8
    distances: np.ndarray  # (rows, columns) uint8: the chessboard distance from the hole
    box: Box  # of the hole, or of the part of it that is in question


def scene_of(features: np.ndarray, known: np.ndarray) -> Scene:
    """The scene of (rows, columns, LANES) uint8 features, which are known where the bool mask says."""
    words = np.empty(known.shape, "<u4")

    def mark_rows(start: int, stop: int) -> None:
        np.bitwise_or(features[start:stop].view("<u4")[..., 0], np.uint32(KNOWN << 24), out=words[start:stop])
        np.copyto(words[start:stop], 0, where=~known[start:stop])

    in_row_bands(mark_rows, known.shape)
    return _with_distances(words[..., None].view(np.uint8))


def halved(scene: Scene) -> Scene:
    rows, columns = scene.distances.shape
    pixels = np.zeros((rows // 2, columns // 2, LANES), np.uint8)
    in_row_bands(_halve, (len(pixels), 2 * columns), scene.pixels, pixels)
    down, across = (slice(side.start // 2, -(-side.stop // 2)) for side in scene.box)
    return _with_distances(pixels)._replace(box=expand((down, across), 1, pixels.shape))


def separate_holes(scene: Scene) -> list[tuple[Scene, float]]:
    """The scene of each connected part of the hole, with about its depth. The deepest is first."""
    box = expand(scene.box, _COARSE, scene.distances.shape)
    distances = scene.distances[box][::_COARSE, ::_COARSE]
    labels, count = ndimage.label(distances <= _COARSE)
    depths = np.zeros(count + 1)
    np.maximum.at(depths, labels, ndimage.distance_transform_cdt(distances == 0, "taxicab"))
    parts = []
    for sides, depth in zip(ndimage.find_objects(labels), depths[1:], strict=True):
        rows, columns = (slice(side.start * _COARSE, side.stop * _COARSE) for side in sides)
        near = moved((rows, columns), box[0].start, box[1].start)
        if tight := bounding_box(scene.distances[near] == 0):
            own = scene._replace(box=moved(tight, near[0].start, near[1].start))
            parts.append((own, max(depth - 0.5, 0) * _COARSE))
    return sorted(parts, key=lambda part: -part[1])


def band(scene: Scene, nearest: int, farthest: int) -> np.ndarray:
    """The (count, 2) pixels at these distances from the hole, in reading order."""
    rows, columns = expand(scene.box, farthest, scene.distances.shape)
    inside = scene.distances[rows, columns] - np.uint8(nearest) <= farthest - nearest  # the nearer ones wrap round
    y, x = np.divmod(np.flatnonzero(inside), inside.shape[1])
    return np.stack([y + rows.start, x + columns.start], axis=1)


def distances_from(hole: np.ndarray) -> np.ndarray:
    """Each pixel's chessboard distance from the hole, up to FAR, as (rows, columns) uint8."""
    return _distances_around(hole, bounding_box(hole))


def _distances_around(hole: np.ndarray, box: Box | None) -> np.ndarray:
    distances = np.multiply((~hole).view(np.uint8), np.uint8(FAR), order="C")
    if box:
        rows, columns = expand(box, FAR, hole.shape)
        _measure_distances(distances, rows.start, rows.stop, columns.start, columns.stop)
    return distances


def _with_distances(pixels: np.ndarray) -> Scene:
    hole = pixels.view("<u4")[..., 0] == 0
    box = bounding_box(hole)
    return Scene(pixels, _distances_around(hole, box), box or whole((0, 0)))


@kernel
def _measure_distances(distances: np.ndarray, top: int, bottom: int, left: int, right: int) -> None:
    """Do a chamfer transform in place: along each row from the hole, then down and up, straight or aslant."""
    for y in range(top, bottom):
        row = distances[y, left:right]
        for first in range(0, len(row) - 1, _RUN):
            if first + _RUN < len(row) and _is_even(distances, y * distances.shape[1] + left + first):
                continue
            for x in range(first, min(first + _RUN, len(row) - 1)):
                if (row[x] == 0) != (row[x + 1] == 0):
                    _lay_ramp(row[x:] if row[x] == 0 else row[x + 1 :: -1])
    for step in (1, -1):
        for number in range(1, bottom - top):
            y = top + number if step > 0 else bottom - 1 - number
            row, before = distances[y, left:right], distances[y - step, left:right]
            for here, there in ((row, before), (row[1:], before), (row[:-1], before[1:])):
                for x in range(len(here)):
                    here[x] = min(here[x], np.uint8(there[x] + 1))


@inlined
def _is_even(values: np.ndarray, at: int) -> bool:
    """Whether a run of bytes and the next one are all the same."""
    steps = load(values, at, _RUN) - load(values, at + 1, _RUN)
    return not fold(minimum(steps, splat(np.uint8(1), _RUN)), 1)[0]


@inlined
def _lay_ramp(row: np.ndarray) -> None:
    """Lower the distances to 1, 2, 3… along a row whose first pixel is in the hole."""
    for x in range(1, min(FAR, len(row))):
        if row[x] <= x:
            return
        row[x] = x


@kernel
def _halve(fine: np.ndarray, coarse: np.ndarray, start: int, stop: int) -> None:
    """Halve the known pixels by the binomial filter (1 3 3 1), which aliases less than a box."""
    thrice = splat(float32(3), LANES)
    for y in range(start, stop):
        first = second = _filtered_column(fine, y, 0)
        for x in range(coarse.shape[1]):
            third = _filtered_column(fine, y, 2 * x + 1)
            fourth = _filtered_column(fine, y, min(2 * x + 2, fine.shape[1] - 1))
            total = first + fourth + (second + third) * thrice
            first, second = third, fourth
            if total[LANES - 1] > _LEAST_KNOWN_SHARE * 64 * KNOWN:
                mean = total * splat(float32(KNOWN) / total[LANES - 1], LANES) + splat(float32(0.5), LANES)
                store(coarse, (y * coarse.shape[1] + x) * LANES, convert(mean, np.uint8))


@inlined
def _filtered_column(fine: np.ndarray, coarse_y: int, x: int) -> Any:
    y = 2 * coarse_y
    outer = pixel_at(fine, max(y - 1, 0), x) + pixel_at(fine, min(y + 2, len(fine) - 1), x)
    return outer + (pixel_at(fine, y, x) + pixel_at(fine, y + 1, x)) * splat(float32(3), LANES)


@inlined
def pixel_at(pixels: np.ndarray, y: int, x: int) -> Any:
    """The pixel as a vector of floats."""
    return convert(load(pixels, (y * pixels.shape[1] + x) * LANES, LANES), np.float32)


@inlined
def colour_at(pixels: np.ndarray, y: float, x: float) -> Any:
    """The bilinearly interpolated pixel, as a vector of floats. Beyond the picture it is zero, and so unknown."""
    if not (0 <= y < pixels.shape[0] - 1 and 0 <= x < pixels.shape[1] - 1):
        return splat(float32(0), LANES)
    row, column = int(y), int(x)
    across = splat(float32(x - column), LANES)
    above, below = pixel_at(pixels, row, column), pixel_at(pixels, row + 1, column)
    above = above + (pixel_at(pixels, row, column + 1) - above) * across
    below = below + (pixel_at(pixels, row + 1, column + 1) - below) * across
    return above + (below - above) * splat(float32(y - row), LANES)


@inlined
def is_known(colour: Any) -> bool:
    return abs(colour[LANES - 1] - KNOWN) < 0.5
