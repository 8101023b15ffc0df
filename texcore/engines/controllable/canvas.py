"""The output on one level. Its origins are float32 (y, x) in the compaction, which is a torus."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.neighbourhoods import MARGIN, Exemplar
from ...imaging.pyramids import halve_features, halve_mask
from ...runtime.kernels import float32, inlined, kernel
from ...runtime.vectors import load

REACH = 8  # of a rotated neighbourhood


class Goal(NamedTuple):
    pixels: np.ndarray  # (rows, columns, bytes) uint8, from `Brush.features`: the control, and any colours that stay
    free: np.ndarray  # (rows, columns) bool: what is to be made; the rest is there to be matched
    orientation: np.ndarray | None  # (rows, columns) float32 radians, by which the texture is rotated
    wrap: tuple[bool, bool] = (False, False)

    def halved(self) -> "Goal":
        orientation = None if self.orientation is None else self.orientation[::2, ::2]
        return Goal(halve_features(self.pixels), ~halve_mask(~self.free), orientation, self.wrap)


class Canvas(NamedTuple):
    pixels: np.ndarray  # the goal's: LANES bytes of colour, then the control, which is never written
    origins: np.ndarray  # (rows, columns, 2) float32
    free: np.ndarray
    rotations: np.ndarray  # (rows, columns, 2) float32, cosine and sine; it has no rows if nothing is rotated
    rows: np.ndarray  # int64: for each row + REACH, the row that stands for it, beyond the edges too
    columns: np.ndarray

    @staticmethod
    def of(goal: Goal, origins: np.ndarray) -> "Canvas":
        shape = goal.free.shape
        rotations = np.empty((0, 0, 2), np.float32)
        if goal.orientation is not None:
            rotations = np.dstack([np.cos(goal.orientation), np.sin(goal.orientation)])
        rows = np.pad(np.arange(shape[0]), REACH, "wrap" if goal.wrap[0] else "edge")
        columns = np.pad(np.arange(shape[1]), REACH, "wrap" if goal.wrap[1] else "edge")
        return Canvas(goal.pixels, origins, goal.free, rotations, rows, columns)


def copy_from(exemplar: Exemplar, canvas: Canvas, origins: np.ndarray, phase: tuple[int, int], spacing: int) -> None:
    """Give the lattice of pixels that starts at `phase` these origins, and the colours there."""
    _copy(canvas, canvas.pixels.view(np.uint32), exemplar.pixels.view(np.uint32), origins, phase, spacing)


@inlined
def torus_of(exemplar: Exemplar) -> tuple[int, int]:
    """The compaction's shape."""
    return exemplar.pixels.shape[0] - 2 * MARGIN, exemplar.pixels.shape[1] - 2 * MARGIN


@inlined
def continuation(
    canvas: Canvas, y: int, x: int, step_y: int, step_x: int, torus: tuple[int, int]
) -> tuple[float, float]:
    """Where a pixel would come from if it went on with the copy of the neighbour a step away."""
    row = np.uint32(canvas.rows[np.uint32(y + step_y + REACH)])
    column = np.uint32(canvas.columns[np.uint32(x + step_x + REACH)])
    down, across = float32(step_y), float32(step_x)
    if len(canvas.rotations):
        cos, sin = canvas.rotations[row, column, 0], canvas.rotations[row, column, 1]
        down, across = cos * down - sin * across, sin * down + cos * across
    from_y = wrapped(canvas.origins[row, column, 0] - down, torus[0])
    from_x = wrapped(canvas.origins[row, column, 1] - across, torus[1])
    return from_y, from_x


@inlined
def wrapped(coordinate: float, length: int) -> float:
    """Return a coordinate moved onto the torus, so that it rounds to a pixel of it."""
    while coordinate < -0.499:
        coordinate += float32(length)
    while coordinate >= length - 0.499:
        coordinate -= float32(length)
    return min(coordinate, float32(length - 0.501))


@inlined
def position_of(y: float, x: float, padded_width: int) -> int:
    """Return the flat index of the exemplar's pixel that is nearest an origin."""
    return (int(y + float32(0.5)) + MARGIN) * padded_width + int(x + float32(0.5)) + MARGIN


@kernel
def _copy(
    canvas: Canvas, words: np.ndarray, source: np.ndarray, origins: np.ndarray, phase: tuple[int, int], spacing: int
) -> None:
    for row in range(origins.shape[0]):
        for column in range(origins.shape[1]):
            y, x = np.uint32(spacing * row + phase[0]), np.uint32(spacing * column + phase[1])
            from_y, from_x = origins[row, column, 0], origins[row, column, 1]
            canvas.origins[y, x, 0], canvas.origins[y, x, 1] = from_y, from_x
            if canvas.free[y, x]:
                words[y, x, 0] = load(source, position_of(from_y, from_x, source.shape[1]) * source.shape[2], 1)[0]
