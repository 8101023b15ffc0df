"""Finding the pixels of a sample whose neighbourhoods are like a given one, for engines that go pixel by pixel.

A pixel is a multiple of four bytes. A position is a pixel's flat number in the padded sample. A query is a
neighbourhood laid out as the sample's are read: each of its rows in whole runs of RUN bytes.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...runtime.kernels import inlined, kernel
from ...runtime.randomness import random_below
from ...runtime.vectors import convert, fold, load, paired_products, splat
from ..masks import whole_squares
from .clusters import STRIDE, Tree, build_tree, leaf_of
from .pca import leading_axes

RUN = 16
MARGIN = 12  # round the sample, so that a run never leaves the array
LONGEST_SIDE = 15
FOUR_NEIGHBOURS = ((0, -1), (-1, 0), (0, 1), (1, 0))  # as steps (y, x)
AROUND = ((0, 0), *FOUR_NEIGHBOURS, (-1, -1), (1, 1), (-1, 1), (1, -1))
_LEAF = 4
_HALF_RUN = RUN // 2
_MOST_INDEXED = 60_000
_FITTED = 1000  # neighbourhoods, about, to which the principal axes are fitted
_AXIS_SCALE = 1024  # they are kept as integers


class Exemplar(NamedTuple):
    """A sample whose neighbourhoods of one shape are indexed by tree-structured vector quantisation (TSVQ)."""

    pixels: np.ndarray  # (rows, columns, bytes) uint8, padded by MARGIN
    allowed: np.ndarray  # (positions,) bool: what may be copied
    taps: np.ndarray  # (count, 3) int32: the step (y, x) to each neighbour, and its first word in a query
    runs: np.ndarray  # (runs,) int32: where each starts, in bytes from the middle pixel
    weights: np.ndarray  # (runs, RUN) int16, of each byte
    axes: np.ndarray  # (STRIDE, runs, RUN) int16: the principal components, on which the tree is built
    indexed: np.ndarray  # int32: the positions that are in the tree, leaf by leaf
    tree: Tree


class Query(NamedTuple):
    values: np.ndarray  # uint8
    words: np.ndarray  # the same memory as uint32
    point: np.ndarray  # (1, STRIDE) float32: its coordinates on the exemplar's axes

    @staticmethod
    def allocate(exemplar: Exemplar) -> "Query":
        values = np.zeros(len(exemplar.runs) * RUN, np.uint8)
        return Query(values, values.view(np.uint32), np.zeros((1, STRIDE), np.float32))


def index_exemplar(pixels: np.ndarray, usable: np.ndarray, footprint: np.ndarray, *, wraps: bool = False) -> Exemplar:
    """Prepare a sample for searching.

    `pixels` is (rows, columns, bytes) uint8, and `usable` (rows, columns) bool. `footprint` is the neighbourhood: it
    has odd sides, and holds each neighbour's weight, from 0 to 16. `wraps` says that the sample tiles.
    """
    pixel_bytes = pixels.shape[2]
    padded = np.pad(pixels, [(MARGIN, MARGIN)] * 2 + [(0, 0)], "wrap" if wraps else "symmetric")
    allowed = np.pad(usable if wraps else _away_from_edges(usable, max(footprint.shape)), MARGIN).ravel()
    taps, runs, weights = _query_layout(footprint, pixel_bytes, padded.shape[1])

    indexed = np.flatnonzero(allowed).astype(np.int32)
    indexed = indexed[np.linspace(0, len(indexed) - 1, min(len(indexed), _MOST_INDEXED)).astype(int)]
    fitted = indexed[:: max(len(indexed) // _FITTED, 1)]
    examples = padded.ravel()[fitted[:, None, None] * pixel_bytes + runs[:, None] + np.arange(RUN)]
    roots = np.sqrt(weights.ravel())
    axes = leading_axes(examples.reshape(len(fitted), -1) * roots, STRIDE).T * roots
    axes = np.rint(axes * _AXIS_SCALE).astype(np.int16, order="C").reshape(STRIDE, -1, RUN)

    points = np.empty((len(indexed), STRIDE), np.float32)
    _project_all(padded, runs, axes, indexed, points)
    tree = build_tree(points, leaf_size=_LEAF)
    return Exemplar(padded, allowed, taps, runs, weights, axes, indexed[tree.order], tree)


def _away_from_edges(usable: np.ndarray, side: int) -> np.ndarray:
    """The pixels whose whole neighbourhood is usable, unless that leaves too few."""
    inner = np.roll(whole_squares(usable, side), (side // 2, side // 2), (0, 1))
    return usable if 4 * inner.sum() < usable.sum() else inner


def _query_layout(footprint: np.ndarray, pixel_bytes: int, width: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """An exemplar's `taps`, `runs` and `weights`."""
    reach_y, reach_x = (side // 2 for side in footprint.shape)
    used_bytes = footprint.shape[1] * pixel_bytes
    row_bytes = -(-used_bytes // RUN) * RUN
    y, x = np.nonzero(footprint)
    taps = np.stack([y - reach_y, x - reach_x, (y * row_bytes + x * pixel_bytes) // 4], axis=1)
    row_starts = (np.arange(-reach_y, reach_y + 1) * width - reach_x) * pixel_bytes
    runs = (row_starts[:, None] + np.arange(0, row_bytes, RUN)).ravel()
    weights = np.pad(footprint.repeat(pixel_bytes, axis=1), ((0, 0), (0, row_bytes - used_bytes)))
    return taps.astype(np.int32), runs.astype(np.int32), weights.reshape(-1, RUN).astype(np.int16)


def nearest_allowed(exemplar: Exemplar, origins: np.ndarray) -> np.ndarray:
    """Return the nearest positions that may be copied, for (..., 2) origins up to MARGIN off the sample."""
    shape = exemplar.pixels.shape[:2]
    y, x = ndimage.distance_transform_cdt(~exemplar.allowed.reshape(shape), return_distances=False, return_indices=True)
    nearest = np.asarray(y * shape[1] + x, np.int32).ravel()
    return nearest.take((origins[..., 0] + MARGIN) * shape[1] + origins[..., 1] + MARGIN)


def origins_at(exemplar: Exemplar, positions: np.ndarray) -> np.ndarray:
    """The (..., 2) int32 rows and columns of positions, without the padding."""
    origins = np.empty((*positions.shape, 2), np.int32)
    np.divmod(positions, np.int32(exemplar.pixels.shape[1]), out=(origins[..., 0], origins[..., 1]))
    origins -= MARGIN
    return origins


def smoothness_penalty(exemplar: Exemplar, contrast_exponent: float) -> np.ndarray:
    """Return, by position, what to multiply a distance by, since a plain one favours smooth neighbourhoods.

    It is the local variance, relative to the sample's, to the power of minus `contrast_exponent`.
    """
    light = exemplar.pixels[..., 0].astype(np.float32)
    variance = ndimage.uniform_filter(np.square(light - ndimage.uniform_filter(light, 3)), 5).ravel()
    relative = np.maximum(variance, 0) / (variance.mean() + np.float32(1))
    return (relative + np.float32(0.1)) ** np.float32(-contrast_exponent)


@inlined
def distance(exemplar: Exemplar, query: Query, position: int) -> int:
    """The weighted sum of squared differences between the query and the neighbourhood of a position."""
    total = splat(np.int32(0), _HALF_RUN)
    middle = position * exemplar.pixels.shape[2]
    for run in range(len(exemplar.runs)):
        theirs = convert(load(exemplar.pixels, middle + exemplar.runs[run], RUN), np.int16)
        difference = convert(load(query.values, run * RUN, RUN), np.int16) - theirs
        total = total + paired_products(difference * load(exemplar.weights, run * RUN, RUN), difference)
    return fold(total, 1)[0]


@inlined
def similar_set(exemplar: Exemplar, query: Query, bits: int) -> tuple[int, int]:
    """The start and stop, in `indexed`, of a few positions that the tree finds most like the query.

    A leaf of identical neighbourhoods can be large. Random `bits` then choose among them.
    """
    runs = len(exemplar.runs)
    for axis in range(STRIDE):
        total = splat(np.int32(0), _HALF_RUN)
        for run in range(runs):
            values = convert(load(query.values, run * RUN, RUN), np.int16)
            total = total + paired_products(values, load(exemplar.axes, (axis * runs + run) * RUN, RUN))
        query.point[0, axis] = fold(total, 1)[0]
    start, stop = leaf_of(exemplar.tree, query.point)
    count = min(stop - start, _LEAF)
    first = start + random_below(bits, stop - start - count + 1)
    return first, first + count


@kernel
def _project_all(
    pixels: np.ndarray, runs: np.ndarray, axes: np.ndarray, positions: np.ndarray, points: np.ndarray
) -> None:
    for number in range(len(positions)):
        for axis in range(STRIDE):
            total = splat(np.int32(0), _HALF_RUN)
            for run in range(len(runs)):
                values = convert(load(pixels, positions[number] * pixels.shape[2] + runs[run], RUN), np.int16)
                total = total + paired_products(values, load(axes, (axis * len(runs) + run) * RUN, RUN))
            points[number, axis] = fold(total, 1)[0]
