"""Carrying origins, the (row, column) in the source that each pixel is copied from, to the next finer level."""

import numpy as np


def parents_of(coarse: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """Return, for each pixel of the finer level, which has this shape, the value of the coarser pixel that holds it."""
    for axis, length in enumerate(shape):
        coarse = coarse.take(np.arange(length) // 2, axis)
    return coarse


def upsample_origins(
    parents: np.ndarray, rows: np.ndarray, columns: np.ndarray, angles: np.ndarray | None = None
) -> np.ndarray:
    """The origins of fine pixels that go on with their parents' copies.

    `parents` is (..., 2): the origin of each one's parent, on the coarser level. `rows` and `columns` are the fine
    pixels' own coordinates, and broadcast to (...). So do `angles`, for copies that are rotated as in `rotate_step`;
    the origins must then be floats. The result is like `parents`.
    """
    origins = 2 * parents
    down, across = rows & 1, columns & 1
    if angles is not None:  # a parent's middle lies between its four children
        down, across = rotate_step(down - 0.5, across - 0.5, angles)
        origins += 0.5
    origins[..., 0] += down
    origins[..., 1] += across
    return origins


def rotate_step(down: np.ndarray, across: np.ndarray, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A step rotated by `angles`, in radians from the x axis towards the y axis."""
    cos, sin = np.cos(angles), np.sin(angles)
    return cos * down + sin * across, cos * across - sin * down
