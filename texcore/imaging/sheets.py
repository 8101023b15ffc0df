"""One tall source image that holds a picture and its mirrored, turned and scaled copies.

A search then needs no notion of transforms: a match is a position, and it propagates like any other.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from PIL import Image

from .kernels import each
from .masks import whole_squares


class Sheets(NamedTuple):
    pixels: np.ndarray  # (rows, columns, channels)
    usable: np.ndarray  # (rows, columns) bool
    placing: np.ndarray  # (rows, 4) float32: where a row starts in the target (y, x), and its step per column


def in_place(pixels: np.ndarray, usable: np.ndarray, corner: tuple[int, int] = (0, 0)) -> Sheets:
    """A single sheet whose top left corner lies at `corner` of the target."""
    placing = np.tile(np.array([*corner, 0, 1], np.float32), (len(usable), 1))
    placing[:, 0] += np.arange(len(usable))
    return Sheets(pixels, usable, placing)


def turn(degrees: float, scale: float = 1.0) -> np.ndarray:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.round(np.array([[cos, -sin], [sin, cos]]) / scale, 12)


MIRROR = np.array([[1.0, 0.0], [0.0, -1.0]])


def transformed(sheet: Sheets, matrix: np.ndarray) -> Sheets:
    """A copy in which a step (y, x) is the step `matrix @ (y, x)` in `sheet`, about the same centre."""
    rows, columns = sheet.usable.shape
    is_exact = bool(np.isin(matrix, (-1, 0, 1)).all())
    shape = np.abs(matrix @ (rows, columns)).astype(int) if is_exact else np.array((rows, columns))
    start = np.array((rows, columns)) / 2 - matrix @ (shape / 2)
    coefficients = (matrix[1, 1], matrix[1, 0], start[1], matrix[0, 1], matrix[0, 0], start[0])

    def warp(plane: np.ndarray) -> np.ndarray:
        method = Image.Resampling.NEAREST if is_exact or plane.dtype == np.uint8 else Image.Resampling.BICUBIC
        image = Image.fromarray(np.ascontiguousarray(plane))
        return np.asarray(image.transform((shape[1], shape[0]), Image.Transform.AFFINE, coefficients, method))

    # Interpolation reads two pixels to each side, and none of them may be unusable.
    usable = sheet.usable if is_exact else np.roll(whole_squares(sheet.usable, 5), (2, 2), (0, 1))
    pixels = np.stack(each(warp, np.moveaxis(sheet.pixels, 2, 0)), axis=2)
    placing = np.empty((shape[0], 4), np.float32)
    placing[:, :2] = sheet.placing[0, :2] + start + np.arange(shape[0])[:, None] * matrix[:, 0]
    placing[:, 2:] = matrix[:, 1]
    return Sheets(pixels, warp(usable.view(np.uint8)) != 0, placing)


def sheet_tops(heights: Sequence[int], gap: int) -> list[int]:
    return [0, *accumulate((-(-height // gap) + 1) * gap for height in heights[:-1])]


def stacked(sheets: Sequence[Sheets], gap: int) -> Sheets:
    """The sheets below one another, with at least `gap` unusable rows between them, each starting at a multiple."""
    if len(sheets) == 1:
        return sheets[0]
    tops = sheet_tops([len(sheet.usable) for sheet in sheets], gap)
    shape = (tops[-1] + len(sheets[-1].usable), max(sheet.usable.shape[1] for sheet in sheets))
    first = sheets[0].pixels
    stack = Sheets(
        np.zeros((*shape, first.shape[2]), first.dtype), np.zeros(shape, bool), np.zeros((shape[0], 4), np.float32)
    )
    for top, sheet in zip(tops, sheets, strict=True):
        rows, columns = sheet.usable.shape
        stack.pixels[top : top + rows, :columns] = sheet.pixels
        stack.usable[top : top + rows, :columns] = sheet.usable
        stack.placing[top : top + rows] = sheet.placing
    return stack
