"""Pixel art that was enlarged, so that each of its pixels is a square cell of one colour."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..pixels import Picture

_FEWEST_EDGES = 6  # along each side
_FIRST_LOOK = 96  # pixels


class PixelGrid(NamedTuple):
    cell: int = 1  # pixels along its side
    corner: tuple[int, int] = (0, 0)  # of the first whole cell

    @staticmethod
    def of(pictures: Sequence[Picture]) -> "PixelGrid":
        """The grid that all these pictures of one size lie on."""
        for part in (np.s_[:_FIRST_LOOK, :_FIRST_LOOK], np.s_[:]):  # a photo shows at once that it has none
            edges = [_edges([each.pixels[part] for each in pictures], axis) for axis in (0, 1)]
            cell = int(np.gcd.reduce(np.concatenate([np.diff(places) for places in edges])))
            if cell == 1:
                return PixelGrid()
        if min(map(len, edges)) < _FEWEST_EDGES:
            return PixelGrid()
        return PixelGrid(cell, (int(edges[0][0] % cell), int(edges[1][0] % cell)))

    def reduced(self, pixels: np.ndarray) -> np.ndarray:
        """One pixel for each cell, but for those that the top or the left edge cuts."""
        return pixels[self.corner[0] :: self.cell, self.corner[1] :: self.cell]

    def picture(self, picture: Picture) -> Picture:
        return replace(picture, pixels=self.reduced(picture.pixels))

    def cells_in(self, shape: tuple[int, int]) -> tuple[int, int]:
        return -(-shape[0] // self.cell), -(-shape[1] // self.cell)

    def enlarged(self, cells: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
        """A picture of `shape` from its cells. Where those do not fit a side, the last is cut."""
        if self.cell == 1:
            return cells
        rows, columns = (
            (np.arange(shape[axis]) - self.corner[axis]) // self.cell % cells.shape[axis] for axis in (0, 1)
        )
        return cells[rows].take(columns, axis=1)


def _edges(images: Sequence[np.ndarray], axis: int) -> np.ndarray:
    """The rows, or the columns, that differ from the one before."""
    lines = [image.swapaxes(0, axis) for image in images]
    return np.flatnonzero(np.any([(each[1:] != each[:-1]).any(axis=(1, 2)) for each in lines], axis=0)) + 1
