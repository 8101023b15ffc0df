"""Spreading the copying over the whole sample, which the paper does not control."""

import numpy as np

from ...imaging.matching.reuse import reuse_penalty
from ...runtime.kernels import kernel
from .search import ZoneSearch
from .zones import CELL

_ALLOWANCE = 0.1  # of a patch
_WEIGHT = 0.025
_CELLS_PER_PATCH_AT_MOST = 20_000  # that are updated, on average: the penalties of a large sample change slowly


class ReuseCounter:
    """Keeps a search's reuse penalties up to date."""

    def __init__(self, search: ZoneSearch) -> None:
        self._search = search
        self._overlaps = np.zeros(search.reuse_penalties.shape, np.float32)  # with all the patches so far, in patches
        self._since_update = 0

    def add(self, from_y: int, from_x: int) -> None:
        _add_overlap(self._overlaps, from_y // CELL, from_x // CELL, self._search.patch // CELL)
        self._since_update += 1
        if self._since_update * _CELLS_PER_PATCH_AT_MOST >= self._overlaps.size:
            self._search.reuse_penalties[...] = reuse_penalty(self._overlaps / np.float32(_ALLOWANCE), _WEIGHT)
            self._since_update = 0


@kernel
def _add_overlap(overlaps: np.ndarray, row: int, column: int, side: int) -> None:
    for y in range(max(row - side + 1, 0), min(row + side, overlaps.shape[0])):
        for x in range(max(column - side + 1, 0), min(column + side, overlaps.shape[1])):
            overlaps[y, x] += ((side - abs(y - row)) * (side - abs(x - column)) / (side * side)) ** 2
