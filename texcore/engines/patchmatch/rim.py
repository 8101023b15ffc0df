"""Ours: how unlike the hole's rim each part of the source is.

A coarse patch sees far beyond the rim. Among a row of boats, the best match for a gap is another boat; but what
was behind an object nearly always touches its outline somewhere, and the neighbours do not.
"""

import numpy as np
from scipy import ndimage

from ...imaging.features import LANES
from ...imaging.kernels import in_chunks, kernel
from ...imaging.vectors import fold, load, minimum, splat
from .levels import MOSTLY, PATCH, Level

_GROUPS = 8  # a colour counts as near the rim if it is near in each of these subsamples, not by one stray pixel
_SAMPLES = 16 * _GROUPS
_RIM_WIDTH = 2
_HALF_DISSIMILAR = 40  # the distance between features that counts as a half


def dissimilarity_to_rim(target: Level, source: Level) -> np.ndarray:
    """For each source pixel, from 0 for a colour and roughness that the rim has to 1 for one far from any."""
    hole = target.known < MOSTLY
    rim = target.features[ndimage.maximum_filter(hole, 2 * _RIM_WIDTH + 1) & ~hole]
    distances = np.zeros(source.known.shape, np.float32)
    if len(rim):
        samples = np.ascontiguousarray(rim[np.arange(_SAMPLES) * len(rim) // _SAMPLES].T, np.float32)
        in_chunks(_measure, distances.size, 8000, source.features.reshape(-1, LANES), samples, distances.reshape(-1))
    return distances / (distances + np.float32(_HALF_DISSIMILAR**2)) * (source.known >= MOSTLY)


def patch_means(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The mean over each patch, at its top left corner."""
    means = ndimage.uniform_filter(values, PATCH, origin=-PATCH // 2)[: shape[0], : shape[1]]
    return np.pad(means, [(0, wanted - side) for wanted, side in zip(shape, means.shape, strict=True)], "edge")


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
