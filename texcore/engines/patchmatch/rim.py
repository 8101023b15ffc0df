"""Ours: how unlike the hole's rim each part of the source is.

A coarse patch sees far beyond the rim. Among a row of boats, the best match for a gap is another boat; but what
was behind an object nearly always touches its outline somewhere, and the neighbours do not.
"""

import numpy as np

from ...imaging.masks import coordinates_of, grown_by_square
from ...imaging.matching.features import LANES
from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, fold, halves, load, minimum, paired_products, splat, tile
from .levels import MOSTLY, PATCH, Level

_GROUPS = 8  # a colour counts as near the rim if it is near in each of these subsamples, not by one stray pixel
_SAMPLES = 16 * _GROUPS
_AT_ONCE = 2 * _GROUPS
_PAIRED = 2 * _AT_ONCE
_RIM_WIDTH = 2
_HALF_DISSIMILAR = 40  # the distance between features that counts as a half


def dissimilarity_to_rim(target: Level, source: Level) -> np.ndarray:
    """Each source pixel's dissimilarity: 0 for a colour and roughness that the rim has, and 1 for one far from any."""
    hole = target.known < MOSTLY
    rim = coordinates_of(grown_by_square(hole, _RIM_WIDTH) & ~hole)
    distances = np.zeros(source.known.shape, np.float32)
    if len(rim):
        picked = target.features[*rim[np.arange(_SAMPLES) * len(rim) // _SAMPLES].T]
        samples = np.array([picked[:, :2], picked[:, 2:]], np.int16)
        in_chunks(_measure, distances.size, 20_000, source.features, samples, distances.reshape(-1))
    return distances * (source.known >= MOSTLY)


def patch_means(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The mean over each patch, at its top left corner."""
    means = np.empty(shape, np.float32)
    _average_patches(values, np.empty(max(shape[1], values.shape[1]) + PATCH, np.float32), means)
    return means


@kernel
def _average_patches(values: np.ndarray, sums: np.ndarray, means: np.ndarray) -> None:
    """Write `patch_means`. `sums` is scratch space for a row and a patch. The last row and column repeat."""
    rows, columns = values.shape
    for y in range(len(means)):
        for step in range(PATCH):
            row = values[min(y + step, rows - 1)]
            for x in range(columns):
                sums[x] = row[x] + (sums[x] if step else float32(0))
        for x in range(columns, len(sums)):
            sums[x] = sums[columns - 1]
        for x in range(means.shape[1]):
            means[y, x] = fold(load(sums, x, PATCH), 1)[0] * float32(1 / PATCH**2)


@kernel
def _measure(pixels: np.ndarray, samples: np.ndarray, distances: np.ndarray, start: int, stop: int) -> None:
    """Write each pixel's dissimilarity. `samples` has the first two lanes of every sample, and then the last two."""
    for pixel in range(start, stop):
        first_pair, last_pair = halves(convert(load(pixels, pixel * LANES, LANES), np.int16))
        nearest = splat(np.int32(1 << 30), _AT_ONCE)
        for first in range(0, 2 * _SAMPLES, _PAIRED):
            one = load(samples, first, _PAIRED) - tile(first_pair, _AT_ONCE)
            other = load(samples, 2 * _SAMPLES + first, _PAIRED) - tile(last_pair, _AT_ONCE)
            nearest = minimum(nearest, paired_products(one, one) + paired_products(other, other))
        low, high = halves(nearest)
        distance = float32(fold(minimum(low, high), 1)[0] / _GROUPS)
        distances[pixel] = distance / (distance + float32(_HALF_DISSIMILAR**2))
