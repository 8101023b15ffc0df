"""The source atlas: one tall image that holds several samples, or a picture and its transformed copies.

Each of those is a chart. A search then needs no notion of them: a match is a position like any other.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...runtime.threads import parallel_map
from ..masks import whole_squares

MIRROR = np.array([[1.0, 0.0], [0.0, -1.0]])


class SourceAtlas(NamedTuple):
    pixels: np.ndarray  # (rows, columns, channels)
    usable: np.ndarray  # (rows, columns) bool: what may be copied
    to_target: np.ndarray  # (rows, 4) float32: where a row starts in the target (y, x), and its step per column


def chart(pixels: np.ndarray, usable: np.ndarray, corner: tuple[int, int] = (0, 0)) -> SourceAtlas:
    """An atlas of one picture, whose top left corner lies at `corner` of the target."""
    to_target = np.tile(np.array([*corner, 0, 1], np.float32), (len(usable), 1))
    to_target[:, 0] += np.arange(len(usable))
    return SourceAtlas(pixels, usable, to_target)


def similarity(*, degrees: float = 0.0, scale: float = 1.0) -> np.ndarray:
    """The matrix for `transformed` that rotates and enlarges so much."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.round(np.array([[cos, -sin], [sin, cos]]) / scale, 12)


def transformed(original: SourceAtlas, matrix: np.ndarray) -> SourceAtlas:
    """A chart in which a step (y, x) is the step `matrix @ (y, x)` in the chart `original`, about the same centre."""
    old_shape = np.array(original.usable.shape)
    is_exact = bool(np.isin(matrix, (-1, 0, 1)).all())
    shape = np.abs(matrix @ old_shape).astype(int) if is_exact else old_shape
    start = old_shape / 2 - matrix @ (shape / 2)
    coefficients = (matrix[1, 1], matrix[1, 0], start[1], matrix[0, 1], matrix[0, 0], start[0])

    def warp(plane: np.ndarray) -> np.ndarray:
        method = Image.Resampling.NEAREST if is_exact or plane.dtype == np.uint8 else Image.Resampling.BICUBIC
        image = Image.fromarray(np.ascontiguousarray(plane))
        return np.asarray(image.transform((shape[1], shape[0]), Image.Transform.AFFINE, coefficients, method))

    # Interpolation reads two pixels to each side, and none of them may be unusable.
    usable = original.usable if is_exact else np.roll(whole_squares(original.usable, 5), (2, 2), (0, 1))
    pixels = np.stack(parallel_map(warp, np.moveaxis(original.pixels, 2, 0)), axis=2)
    to_target = np.empty((shape[0], 4), np.float32)
    to_target[:, :2] = original.to_target[0, :2] + start + np.arange(shape[0])[:, None] * matrix[:, 0]
    to_target[:, 2:] = matrix[:, 1]
    return SourceAtlas(pixels, warp(usable.view(np.uint8)) != 0, to_target)


def chart_tops(heights: Sequence[int], gap: int) -> list[int]:
    """The row at which `stacked` puts each chart."""
    return [0, *accumulate((-(-height // gap) + 1) * gap for height in heights[:-1])]


def stacked(charts: Sequence[SourceAtlas], gap: int) -> SourceAtlas:
    """The charts below one another, with at least `gap` unusable rows between them, each starting at a multiple."""
    if len(charts) == 1:
        return charts[0]
    tops = chart_tops([len(part.usable) for part in charts], gap)
    shape = (tops[-1] + len(charts[-1].usable), max(part.usable.shape[1] for part in charts))
    first = charts[0].pixels
    atlas = SourceAtlas(
        pixels=np.zeros((*shape, first.shape[2]), first.dtype),
        usable=np.zeros(shape, bool),
        to_target=np.zeros((shape[0], 4), np.float32),
    )
    for top, part in zip(tops, charts, strict=True):
        rows, columns = part.usable.shape
        atlas.pixels[top : top + rows, :columns] = part.pixels
        atlas.usable[top : top + rows, :columns] = part.usable
        atlas.to_target[top : top + rows] = part.to_target
    return atlas
