"""Spreading the copying over the whole sample, which the paper leaves to chance.

Left alone, the search keeps returning to the sample's blandest parts, since they match everything best.
"""

import numpy as np

from ...imaging.kernels import kernel
from .searches import Search
from .zones import CELL

_STRENGTH = 0.35


class Wear:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._valid = np.logical_or.reduce(search.pyramid.whole, axis=(0, 1))
        self._places = np.count_nonzero(self._valid)
        self._overlaps = np.zeros(search.tolls.shape, np.float32)  # with all the patches so far, in patches
        self._total = 0.0
        self._since_update = 0

    def add(self, corner: np.ndarray) -> None:
        self._total += _add_overlap(
            self._overlaps, self._valid, int(corner[0]) // CELL, int(corner[1]) // CELL, self._search.patch // CELL
        )
        self._since_update += 1
        if self._since_update * 20_000 >= self._valid.size:  # a large sample wears slowly
            _set_tolls(self._overlaps, self._total / self._places, self._search.tolls)
            self._since_update = 0


@kernel
def _add_overlap(overlaps: np.ndarray, valid: np.ndarray, row: int, column: int, side: int) -> float:
    added = 0.0
    for y in range(max(row - side + 1, 0), min(row + side, overlaps.shape[0])):
        for x in range(max(column - side + 1, 0), min(column + side, overlaps.shape[1])):
            share = ((side - abs(y - row)) * (side - abs(x - column)) / (side * side)) ** 2
            overlaps[y, x] += share
            added += share * valid[y, x]
    return added


@kernel
def _set_tolls(overlaps: np.ndarray, mean: float, tolls: np.ndarray) -> None:
    for y in range(overlaps.shape[0]):
        for x in range(overlaps.shape[1]):
            excess = _STRENGTH * (overlaps[y, x] - mean) / np.sqrt(1 + mean)
            tolls[y, x] = excess + np.sqrt(1 + excess * excess)
