"""Spreading the copying over the whole sample, which the paper leaves to chance."""

import numpy as np

from ...imaging.kernels import kernel
from ...imaging.reuse import reuse_penalty
from .searches import Search
from .zones import CELL

_ALLOWANCE = 0.1
_STRENGTH = 0.025


class Wear:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._overlaps = np.zeros(search.tolls.shape, np.float32)  # with all the patches so far, in patches
        self._since_update = 0

    def add(self, corner: np.ndarray) -> None:
        _add_overlap(self._overlaps, int(corner[0]) // CELL, int(corner[1]) // CELL, self._search.patch // CELL)
        self._since_update += 1
        if self._since_update * 20_000 >= self._overlaps.size:  # a large sample wears slowly
            self._search.tolls[...] = reuse_penalty(self._overlaps / np.float32(_ALLOWANCE), _STRENGTH)
            self._since_update = 0


@kernel
def _add_overlap(overlaps: np.ndarray, row: int, column: int, side: int) -> None:
    for y in range(max(row - side + 1, 0), min(row + side, overlaps.shape[0])):
        for x in range(max(column - side + 1, 0), min(column + side, overlaps.shape[1])):
            overlaps[y, x] += ((side - abs(y - row)) * (side - abs(x - column)) / (side * side)) ** 2
