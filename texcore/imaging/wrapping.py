"""Reaching across the joins of a picture that tiles."""

import numpy as np

from ..runtime.kernels import inlined
from .boxes import Box, Wrap, moved, whole


@inlined
def wrapped_index(index: int, length: int, wraps: bool) -> int:
    """Return the index within 0..length-1 that `index` stands for, or -1 beyond an edge that does not wrap."""
    if 0 <= index < length:
        return index
    return index % length if wraps else -1


@inlined
def on_canvas(y: int, x: int, shape: tuple[int, ...], wrap: Wrap) -> tuple[int, int, bool]:
    """The row and column that a place stands for, and whether there is such a pixel."""
    row = wrapped_index(y, shape[0], wrap[0])
    column = wrapped_index(x, shape[1], wrap[1])
    return row, column, row >= 0 and column >= 0


def padded_across_joins(image: np.ndarray, margin: int, wrap: Wrap) -> tuple[np.ndarray, Box]:
    """An image continued by `margin` pixels on the sides that wrap, and the box in that which is the image."""
    top, left = (margin * wraps for wraps in wrap)
    padding = [(top, top), (left, left)] + [(0, 0)] * (image.ndim - 2)
    return np.pad(image, padding, "wrap"), moved(whole(image.shape), top, left)


def padded_by(image: np.ndarray, margin: int, wrap: Wrap) -> np.ndarray:
    """An image with `margin` more pixels on every side: continued where it wraps, and elsewhere mirrored."""
    beyond_edges = [(0, 0) if wraps else (margin, margin) for wraps in wrap] + [(0, 0)] * (image.ndim - 2)
    return np.pad(padded_across_joins(image, margin, wrap)[0], beyond_edges, "symmetric")


def slopes_of(heights: np.ndarray, wrap: Wrap) -> np.ndarray:
    """How fast (rows, columns) heights rise, as (rows, columns, 2): downwards, and to the right."""
    slopes = np.empty((*heights.shape, 2), np.float32)
    for axis in (0, 1):
        lines = heights.swapaxes(0, axis)
        padded = np.pad(lines, ((1, 1), (0, 0)), "wrap" if wrap[axis] else "edge")
        slopes[..., axis] = (padded[2:] - padded[:-2]).swapaxes(0, axis) / 2
    return slopes
