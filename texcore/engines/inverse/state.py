"""The compaction Z and the matches between it and the original, with the energy of equation 1.

Z is a torus, so that it tiles, and none of it is lost to a border.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...imaging.kernels import in_chunks, inlined, kernel
from ...imaging.neighbourhoods import RUN
from ...imaging.vectors import convert, fold, load, paired_products, splat
from .original import SIDE, Analysis, neighbourhoods

STEP = 2  # between the members of Z†
_HALF_RUN = RUN // 2


class State(NamedTuple):
    pixels: np.ndarray  # z: (rows, columns, bytes) uint8
    origins: np.ndarray  # (rows, columns, 2) float32: the place that each was copied from
    inverse: np.ndarray  # z_p: (members of X†, 2) int32 top left corners
    corners: np.ndarray  # Z†: (members, 2) int32
    forward: np.ndarray  # x_q: (members of Z†, 2) float32 places

    def padded(self) -> np.ndarray:
        return np.pad(self.pixels, ((0, SIDE - 1), (0, SIDE - 1), (0, 0)), "wrap")

    def windows(self) -> np.ndarray:
        """Every neighbourhood, as (rows, columns, length)."""
        views = sliding_window_view(self.padded(), (SIDE, SIDE), axis=(0, 1))
        return views.transpose(0, 1, 3, 4, 2).reshape(*self.pixels.shape[:2], -1)


class Weights(NamedTuple):
    inverse: float = 1.0
    forward: float = 0.01  # the paper's alpha


def energy(analysis: Analysis, state: State, weights: Weights) -> float:
    padded, forward = state.padded(), neighbourhoods(analysis.original, state.forward)
    terms = errors(analysis.patches, padded, state.inverse).mean(), errors(forward, padded, state.corners).mean()
    return float(np.dot(weights, terms))


def errors(patches: np.ndarray, padded: np.ndarray, corners: np.ndarray) -> np.ndarray:
    found = np.empty(len(patches), np.int64)
    in_chunks(_measure, len(patches), 5000, patches, padded, corners, found)
    return found


@inlined
def error(patch: np.ndarray, padded: np.ndarray, y: int, x: int) -> int:
    total, size = splat(np.int32(0), _HALF_RUN), padded.shape[2]
    for row in range(SIDE):
        start = ((y + row) * padded.shape[1] + x) * size
        for at in range(0, SIDE * size, RUN):
            step = convert(load(patch, row * SIDE * size + at, RUN), np.int16) - convert(
                load(padded, start + at, RUN), np.int16
            )
            total = total + paired_products(step, step)
    return fold(total, 1)[0]


@kernel
def _measure(
    patches: np.ndarray, padded: np.ndarray, corners: np.ndarray, found: np.ndarray, start: int, stop: int
) -> None:
    for number in range(start, stop):
        found[number] = error(patches[number], padded, corners[number, 0], corners[number, 1])
