"""Ours: how unlike the hole's rim each part of the source is.

A coarse patch sees far beyond the rim. Among a row of boats, the best match for a gap is another boat; but what
was behind an object nearly always touches its outline somewhere, and the neighbours do not.
"""

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import float32, in_chunks, kernel
from ...imaging.masks import coordinates_of, grown_by_square
from ...imaging.vectors import fold, load, minimum, splat
from .levels import MOSTLY, PATCH, Level

_GROUPS = 8  # a colour counts as near the rim if it is near in each of these subsamples, not by one stray pixel
_SAMPLES = 16 * _GROUPS
_RIM_WIDTH = 2
_HALF_DISSIMILAR = 40  # the distance between features that counts as a half


def dissimilarity_to_rim(target: Level, source: Level) -> np.ndarray:
    """For each source pixel, from 0 for a colour and roughness that the rim has to 1 for one far from any."""
    hole = target.known < MOSTLY
    rim = coordinates_of(grown_by_square(hole, _RIM_WIDTH) & ~hole)
    distances = np.zeros(source.known.shape, np.float32)
    if len(rim):
        samples = np.ascontiguousarray(
            target.features[*rim[np.arange(_SAMPLES) * len(rim) // _SAMPLES].T].T, np.float32
        )
        in_chunks(_measure, distances.size, 8000, source.features.reshape(-1, LANES), samples, distances.reshape(-1))
    return distances / (distances + np.float32(_HALF_DISSIMILAR**2)) * (source.known >= MOSTLY)


def patch_means(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The mean over each patch, at its top left corner."""
    means = np.empty(shape, np.float32)
    _average_patches(values, np.empty(max(shape[1], values.shape[1]) + PATCH, np.float32), means)
    return means


@kernel
def _average_patches(values: np.ndarray, sums: np.ndarray, means: np.ndarray) -> None:
    """`sums` is room for a row and a patch. The values' last row and column repeat."""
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
    for pixel in range(start, stop):
        nearest = splat(np.float32(np.inf), _GROUPS)
        for first in range(0, _SAMPLES, _GROUPS):
            total = splat(np.float32(0), _GROUPS)
            for lane in range(LANES):
                step = load(samples, lane * _SAMPLES + first, _GROUPS) - splat(np.float32(pixels[pixel, lane]), _GROUPS)
                total = total + step * step
            nearest = minimum(nearest, total)
        distances[pixel] = fold(nearest, 1)[0] / _GROUPS
