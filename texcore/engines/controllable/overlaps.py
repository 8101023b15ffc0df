"""A picture of small pieces of a compaction, each of which fades into its neighbours."""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Wrap
from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks
from .canvas import wrapped
from .sampling import add_sample, padded_for_sampling


class Overlaps(NamedTuple):
    shape: tuple[int, ...]
    wrap: Wrap
    spacing: int  # pixels between the middles of pieces, at most
    origins: np.ndarray  # (grid rows, grid columns, 2) float32: each piece's middle in the compaction
    angles: np.ndarray  # (grid rows, grid columns) float32 radians, by which it is rotated
    gains: np.ndarray  # likewise: the factor for its grain

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Return the faded copies of `values`, which is (rows, columns, channels) in register with the compaction."""
        return self._summed(values, np.ones_like(self.gains), restored=0)

    def grain(self, values: np.ndarray, restored: float = 0) -> np.ndarray:
        """As `mean`, with the gains. Values round zero partly cancel: a power of 0.5 would give all that back."""
        return self._summed(values, self.gains, restored)

    def energy(self, squares: np.ndarray) -> np.ndarray:
        """The mean square that the grain would have if nothing cancelled."""
        return self._summed(squares, np.square(self.gains), restored=0)

    def _summed(self, values: np.ndarray, gains: np.ndarray, restored: float) -> np.ndarray:
        rows, columns = (
            _fades(length, wraps, self.spacing, restored) for length, wraps in zip(self.shape, self.wrap, strict=True)
        )
        pieces = np.dstack([self.origins, np.cos(self.angles), np.sin(self.angles), gains])
        padded = padded_for_sampling(values)
        result = np.zeros((*self.shape, padded.shape[2]), np.float32)
        in_chunks(_sum_rows, len(rows), max(10_000 // len(columns), 1), pieces, rows, columns, padded, result)
        return result[..., : values.shape[2]]


def middles_along(length: int, wraps: bool, spacing: int) -> np.ndarray:
    """Return the rows or the columns on which the pieces have their middles."""
    last = length if wraps else length - 1
    return np.linspace(0, last, -(-last // spacing) + (not wraps), endpoint=not wraps).round().astype(int)


def _fades(length: int, wraps: bool, spacing: int, restored: float) -> np.ndarray:
    """Return (length, 2, 3) float32: for the two pieces over each pixel, their number, its step and its weight."""
    middles = middles_along(length, wraps, spacing)
    ends = np.append(middles, length)
    places = np.arange(length)
    before = np.searchsorted(middles, places, "right") - 1
    numbers = before[:, None] + np.arange(2)
    steps = places[:, None] - ends[numbers]
    weights = np.square(np.cos(np.pi / 2 * steps / np.diff(ends)[before, None]))
    weights /= np.square(weights).sum(axis=1, keepdims=True) ** restored
    return np.dstack([numbers % len(middles), steps, weights]).astype(np.float32)


@kernel
def _sum_rows(
    pieces: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    padded: np.ndarray,
    result: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for y in range(start, stop):
        for x in range(len(columns)):
            for corner in range(4):
                lower, later = corner >> 1, corner & 1
                row, column = int(rows[y, lower, 0]), int(columns[x, later, 0])
                down, across = rows[y, lower, 1], columns[x, later, 1]
                cos, sin = pieces[row, column, 2], pieces[row, column, 3]
                from_y = wrapped(pieces[row, column, 0] + cos * down - sin * across, padded.shape[0] - 3)
                from_x = wrapped(pieces[row, column, 1] + sin * down + cos * across, padded.shape[1] - 3)
                weight = float32(rows[y, lower, 2] * columns[x, later, 2] * pieces[row, column, 4])
                add_sample(padded, from_y, from_x, weight, result, (y * len(columns) + x) * result.shape[2])
