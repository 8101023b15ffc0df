"""Spreading the copying over the whole sample, which the paper does not control."""

import numpy as np

from ...imaging.matching.reuse import inlined_reuse_penalty
from ...runtime.kernels import kernel
from .search import ZoneSearch
from .zones import CELL

_ALLOWANCE = 0.1  # of a patch
_WEIGHT = 0.025


class ReuseCounter:
    """Keeps a search's reuse penalties up to date."""

    def __init__(self, search: ZoneSearch) -> None:
        self._search = search
        self._overlaps = np.zeros(search.reuse_penalties.shape, np.float32)  # with all the patches so far, in patches

    def add(self, from_y: int, from_x: int) -> None:
        search = self._search
        _add_overlap(self._overlaps, search.reuse_penalties, from_y // CELL, from_x // CELL, search.patch // CELL)


@kernel
def _add_overlap(overlaps: np.ndarray, penalties: np.ndarray, row: int, column: int, side: int) -> None:
    for y in range(max(row - side + 1, 0), min(row + side, overlaps.shape[0])):
        for x in range(max(column - side + 1, 0), min(column + side, overlaps.shape[1])):
            overlaps[y, x] += ((side - abs(y - row)) * (side - abs(x - column)) / (side * side)) ** 2
            penalties[y, x] = inlined_reuse_penalty(overlaps[y, x] / _ALLOWANCE, _WEIGHT)
