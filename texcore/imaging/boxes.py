"""Rectangles, as the pair of slices that cuts them out."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

Box = tuple[slice, slice]
Point = tuple[int, int]  # a row and a column
Wrap = tuple[bool, bool]  # whether a picture repeats downwards, and across


def bounding_box(mask: np.ndarray) -> Box | None:
    rows = np.flatnonzero(mask.any(axis=1))
    if not len(rows):
        return None
    columns = np.flatnonzero(mask[rows[0] : rows[-1] + 1].any(axis=0))
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)


def expand(box: Box, margin: int, shape: tuple[int, ...]) -> Box:
    rows, columns = (
        slice(max(side.start - margin, 0), min(side.stop + margin, limit))
        for side, limit in zip(box, shape, strict=False)
    )
    return rows, columns


def expand_freely(box: Box, margin: int) -> Box:
    return slice(box[0].start - margin, box[0].stop + margin), slice(box[1].start - margin, box[1].stop + margin)


def moved(box: Box, rows: int, columns: int) -> Box:
    return slice(box[0].start + rows, box[0].stop + rows), slice(box[1].start + columns, box[1].stop + columns)


def scaled(box: Box, factor: int) -> Box:
    rows, columns = (slice(side.start * factor, side.stop * factor) for side in box)
    return rows, columns


def within(box: Box, window: Box) -> Box:
    """Return a box as seen from the window's corner."""
    return moved(box, -window[0].start, -window[1].start)


def whole(shape: tuple[int, ...]) -> Box:
    return slice(0, shape[0]), slice(0, shape[1])


def union(first: Box, second: Box) -> Box:
    rows, columns = (slice(min(a.start, b.start), max(a.stop, b.stop)) for a, b in zip(first, second, strict=True))
    return rows, columns


def overlap(first: Box, second: Box) -> Box | None:
    rows, columns = (slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(first, second, strict=True))
    return (rows, columns) if rows.start < rows.stop and columns.start < columns.stop else None


def separate(boxes: Iterable[Box]) -> list[Box]:
    """Boxes that do not overlap, each round some of these."""
    merged: list[Box] = []
    for box in boxes:
        while touching := [other for other in merged if overlap(box, other)]:
            for other in touching:
                merged.remove(other)
                box = union(box, other)
        merged.append(box)
    return merged


def holds(box: Box, point: Point) -> bool:
    return box[0].start <= point[0] < box[0].stop and box[1].start <= point[1] < box[1].stop


def place_in(window: Box, cell: Point, shape: tuple[int, ...]) -> Point:
    """The pixel in the middle of a cell, when the window is seen as a grid of this shape."""
    row, column = (
        side.start + int((at + 0.5) * (side.stop - side.start) / count)
        for at, side, count in zip(cell, window, shape, strict=True)
    )
    return row, column


def box_around(points: Sequence[Point]) -> Box:
    rows, columns = zip(*points, strict=True)
    return slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)


def area(box: Box) -> int:
    return int((box[0].stop - box[0].start) * (box[1].stop - box[1].start))


def shape_of(box: Box) -> tuple[int, int]:
    return box[0].stop - box[0].start, box[1].stop - box[1].start


def tiles(shape: tuple[int, ...], longest: int) -> list[Box]:
    """Equal boxes that cover an image, with no side beyond `longest`."""
    ends = [np.linspace(0, length, -(-length // longest) + 1).astype(int).tolist() for length in shape[:2]]
    return [(slice(*rows), slice(*columns)) for rows in pairwise(ends[0]) for columns in pairwise(ends[1])]


def tiled_part(image: np.ndarray, box: Box) -> np.ndarray:
    """A copy of a box that may reach beyond the image, which repeats."""
    rows, columns = (np.arange(side.start, side.stop) % length for side, length in zip(box, image.shape, strict=False))
    return image[rows[:, None], columns]


def middle(image: np.ndarray, side: int) -> np.ndarray:
    """The central square of an image, or as much of it as there is."""
    top, left = (max((length - side) // 2, 0) for length in image.shape[:2])
    return image[top : top + side, left : left + side]
