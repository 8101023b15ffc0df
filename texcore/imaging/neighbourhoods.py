"""Finding the pixels of a sample whose neighbourhoods are like a given one, for engines that go pixel by pixel.

A pixel is a multiple of four bytes. A position is a pixel's flat number in the padded sample. A query is a
neighbourhood laid out as the sample's are read: each of its rows in whole runs of RUN bytes.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .clusters import STRIDE, Tree, build_tree, leaf_of
from .kernels import inlined, kernel
from .masks import whole_squares
from .pca import leading_axes
from .vectors import convert, fold, load, paired_products, splat

RUN = 16
MARGIN = 12  # round the sample, so that a run never leaves the array
LONGEST_SIDE = 15
LEAF = 4
_HALF_RUN = RUN // 2
_MOST_INDEXED = 60_000


class Exemplar(NamedTuple):
    pixels: np.ndarray  # (rows, columns, bytes) uint8, padded
    allowed: np.ndarray  # (positions,) bool: what may be copied
    taps: np.ndarray  # (count, 3) int32: the step (y, x) to each neighbour, and its first word in a query
    runs: np.ndarray  # (runs,) int32: where each starts, in bytes from the middle pixel
    weights: np.ndarray  # (runs, RUN) int16, of each byte
    axes: np.ndarray  # (STRIDE, runs, RUN) int16: the principal components
    members: np.ndarray  # int32 positions in the tree's order
    tree: Tree


class Query(NamedTuple):
    octets: np.ndarray  # uint8
    words: np.ndarray  # the same memory as uint32
    point: np.ndarray  # (1, STRIDE) float32

    @staticmethod
    def room(runs: int) -> "Query":
        octets = np.zeros(runs * RUN, np.uint8)
        return Query(octets, octets.view(np.uint32), np.zeros((1, STRIDE), np.float32))


def analyse(pixels: np.ndarray, usable: np.ndarray, footprint: np.ndarray, wraps: bool = False) -> Exemplar:
    """`footprint` has odd sides and holds each neighbour's weight, from 0 to 16."""
    size, (reach_y, reach_x) = pixels.shape[2], (side // 2 for side in footprint.shape)
    padded = np.pad(pixels, [(MARGIN, MARGIN)] * 2 + [(0, 0)], "wrap" if wraps else "symmetric")
    side = max(footprint.shape)
    inner = np.roll(whole_squares(usable, side), (side // 2, side // 2), (0, 1))
    allowed = np.pad(usable if wraps or 4 * inner.sum() < usable.sum() else inner, MARGIN).ravel()

    row_bytes = -(-footprint.shape[1] * size // RUN) * RUN
    weights = np.pad(footprint.repeat(size, axis=1), ((0, 0), (0, row_bytes - footprint.shape[1] * size)))
    y, x = np.nonzero(footprint)
    taps = np.stack([y - reach_y, x - reach_x, (y * row_bytes + x * size) // 4], axis=1).astype(np.int32)
    starts = (np.arange(-reach_y, reach_y + 1) * padded.shape[1] - reach_x) * size
    runs = (starts[:, None] + np.arange(0, row_bytes, RUN)).ravel().astype(np.int32)
    weights = weights.reshape(-1, RUN).astype(np.int16)

    members = np.flatnonzero(allowed).astype(np.int32)
    members = members[np.linspace(0, len(members) - 1, min(len(members), _MOST_INDEXED)).astype(int)]
    some, roots = members[:: max(len(members) // 1000, 1)], np.sqrt(weights.ravel())
    examples = padded.ravel()[(some[:, None, None] * size + runs[:, None] + np.arange(RUN))].reshape(len(some), -1)
    axes = np.rint((leading_axes(examples * roots, STRIDE).T * roots) * 1024).astype(np.int16, order="C")
    axes, points = axes.reshape(STRIDE, -1, RUN), np.empty((len(members), STRIDE), np.float32)
    _describe(padded, runs, axes, members, points)
    tree = build_tree(points, LEAF)
    return Exemplar(padded, allowed, taps, runs, weights, axes, members[tree.order], tree)


def nearest_allowed(exemplar: Exemplar) -> np.ndarray:
    """For each row and column of the padded sample, the nearest position that may be copied."""
    shape = exemplar.pixels.shape[:2]
    y, x = ndimage.distance_transform_cdt(~exemplar.allowed.reshape(shape), return_distances=False, return_indices=True)
    return np.asarray(y * shape[1] + x, np.int32)


def contrast_bias(exemplar: Exemplar, boldness: float) -> np.ndarray:
    """By position, what to multiply a distance by, since a plain one favours smooth neighbourhoods."""
    light = exemplar.pixels[..., 0].astype(np.float32)
    grain = ndimage.uniform_filter(np.square(light - ndimage.uniform_filter(light, 3)), 5).ravel()
    return (np.maximum(grain, 0) / (grain.mean() + np.float32(1)) + np.float32(0.1)) ** np.float32(-boldness)


def coordinates(exemplar: Exemplar, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of positions, without the padding."""
    y, x = np.divmod(places, np.int32(exemplar.pixels.shape[1]))
    return y - np.int32(MARGIN), x - np.int32(MARGIN)


@inlined
def distance(exemplar: Exemplar, query: Query, position: int) -> int:
    """The weighted sum of squared differences."""
    total, middle = splat(np.int32(0), _HALF_RUN), position * exemplar.pixels.shape[2]
    for run in range(len(exemplar.runs)):
        theirs = convert(load(exemplar.pixels, middle + exemplar.runs[run], RUN), np.int16)
        step = convert(load(query.octets, run * RUN, RUN), np.int16) - theirs
        total = total + paired_products(step * load(exemplar.weights, run * RUN, RUN), step)
    return fold(total, 1)[0]


@inlined
def lookalikes(exemplar: Exemplar, query: Query) -> tuple[int, int]:
    """The part of `members` that is most like the query, as far as the tree can tell."""
    count = len(exemplar.runs)
    for axis in range(STRIDE):
        total = splat(np.int32(0), _HALF_RUN)
        for run in range(count):
            values = convert(load(query.octets, run * RUN, RUN), np.int16)
            total = total + paired_products(values, load(exemplar.axes, (axis * count + run) * RUN, RUN))
        query.point[0, axis] = fold(total, 1)[0]
    return leaf_of(exemplar.tree, query.point)


@kernel
def _describe(pixels: np.ndarray, runs: np.ndarray, axes: np.ndarray, members: np.ndarray, points: np.ndarray) -> None:
    for member in range(len(members)):
        for axis in range(STRIDE):
            total = splat(np.int32(0), _HALF_RUN)
            for run in range(len(runs)):
                values = convert(load(pixels, members[member] * pixels.shape[2] + runs[run], RUN), np.int16)
                total = total + paired_products(values, load(axes, (axis * len(runs) + run) * RUN, RUN))
            points[member, axis] = fold(total, 1)[0]
