"""The compaction Z and the matches between it and the original, with the energy of Equation 1.

A neighbourhood of Z is located by its top left corner, in whole pixels. Z† is those whose corners lie on a grid.
Ours: Z is a torus, so that it tiles, and none of it is lost to a border.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...imaging.matching.neighbourhoods import RUN
from ...runtime.kernels import inlined, kernel
from ...runtime.threads import in_chunks
from ...runtime.vectors import convert, fold, load, paired_products, splat
from .original import MIDDLE, SIDE
from .preprocess import Inputs

SPACING = 2  # of the grid of Z†
_HALF_RUN = RUN // 2


class State(NamedTuple):
    """Z and its matches, which the steps change in place. Each q is an index into the arrays of length |Z†|."""

    pixels: np.ndarray  # z: (rows, columns, bytes) uint8
    origins: np.ndarray  # (rows, columns, 2) float32: the location in X that each pixel was copied from
    corners: np.ndarray  # Z†: (|Z†|, 2) int32, in reading order
    inverse_matches: np.ndarray  # z_p: (|X†|, 2) int32 corners in Z
    forward_matches: np.ndarray  # x_q: (|Z†|, 2) float32 middles in X

    def copy(self) -> "State":
        return State(*(array.copy() for array in self))

    def unwrapped(self) -> np.ndarray:
        """Return z, continued past its right and lower edges so that every neighbourhood is a plain square."""
        return np.pad(self.pixels, ((0, SIDE - 1), (0, SIDE - 1), (0, 0)), "wrap")

    def neighbourhoods(self) -> np.ndarray:
        """Return the neighbourhood at every corner, not only Z†'s, as (rows, columns, SIDE * SIDE * bytes) uint8."""
        views = sliding_window_view(self.unwrapped(), (SIDE, SIDE), axis=(0, 1))
        return views.transpose(0, 1, 3, 4, 2).reshape(*self.pixels.shape[:2], -1)


class Weights(NamedTuple):
    """The weights of the energy's two terms. Figure 6 sets each to zero in turn."""

    inverse: float = 1.0
    forward: float = 0.01  # the paper's alpha


def energy(inputs: Inputs, state: State, weights: Weights) -> float:
    """Φ of Equation 1."""
    unwrapped = state.unwrapped()
    inverse_term = distances(inputs.values, unwrapped, state.inverse_matches).mean()
    forward_term = distances(inputs.original.neighbourhoods(state.forward_matches), unwrapped, state.corners).mean()
    return float(weights.inverse * inverse_term + weights.forward * forward_term)


def distances(values: np.ndarray, unwrapped: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """Return the `distance` between each of some neighbourhoods of X and its own corner in Z, as (count,) int64."""
    found = np.empty(len(values), np.int64)
    in_chunks(_measure, len(values), 5000, values, unwrapped, corners, found)
    return found


@inlined
def distance(values: np.ndarray, unwrapped: np.ndarray, top: int, left: int) -> int:
    """Return |x - z|² between a neighbourhood of X and the neighbourhood of Z that has this corner."""
    total = splat(np.int32(0), _HALF_RUN)
    row_bytes = SIDE * unwrapped.shape[2]
    for row in range(SIDE):
        start = ((top + row) * unwrapped.shape[1] + left) * unwrapped.shape[2]
        for at in range(0, row_bytes, RUN):
            from_x = convert(load(values, row * row_bytes + at, RUN), np.int16)
            from_z = convert(load(unwrapped, start + at, RUN), np.int16)
            total = total + paired_products(from_x - from_z, from_x - from_z)
    return fold(total, 1)[0]


def centred_on(state: State) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return, for each pixel of Z, the q whose middle is nearest, and the step down and across from that middle."""
    rows, columns = state.pixels.shape[:2]
    y, x = np.indices((rows, columns))
    # The q with its corner in row 0 has its middle at 3.5, and so is the nearest for rows 3 and 4.
    lead = (SIDE - SPACING) // 2
    grid_row = (y - lead) % rows // SPACING
    grid_column = (x - lead) % columns // SPACING
    down = (y - grid_row * SPACING) % rows - MIDDLE
    across = (x - grid_column * SPACING) % columns - MIDDLE
    return grid_row * math.ceil(columns / SPACING) + grid_column, down, across


@kernel
def _measure(
    values: np.ndarray, unwrapped: np.ndarray, corners: np.ndarray, found: np.ndarray, start: int, stop: int
) -> None:
    for number in range(start, stop):
        found[number] = distance(values[number], unwrapped, corners[number, 0], corners[number, 1])
