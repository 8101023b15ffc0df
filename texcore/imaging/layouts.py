"""A layout: a rough picture of what belongs in a hole, which says of each pixel how firmly it is meant."""

from typing import NamedTuple

import numpy as np

from .features import LANES
from .kernels import float32, kernel
from .vectors import load, splat, store

COARSEST = 30  # beyond any pyramid's last level


class Layout(NamedTuple):
    values: np.ndarray  # (rows, columns, LANES) float32: features times a weight from 0 to 1, which is the last lane
    corner: tuple[int, int]  # where it lies on its level
    level: int  # how often the window was halved to give its pixels
    finest: int  # it holds from this level, which may be finer than its own,
    coarsest: int = COARSEST  # to this
    slack: float = 0.0  # how far the estimate may differ from it unchecked, in features; this leaves room for texture
    tolerance: float = np.inf  # and how far a copied pixel may in the end

    def halved(self) -> "Layout":
        top, left = self.corner
        rows, columns = self.values.shape[:2]
        values = np.zeros(((rows + top % 2 + 1) // 2, (columns + left % 2 + 1) // 2, LANES), np.float32)
        _add_quarters(self.values, top % 2, left % 2, values)
        return self._replace(values=values, corner=(top // 2, left // 2), level=self.level + 1)


@kernel
def _add_quarters(fine: np.ndarray, top: int, left: int, coarse: np.ndarray) -> None:
    for y in range(fine.shape[0]):
        for x in range(fine.shape[1]):
            quarter = load(fine, (y * fine.shape[1] + x) * LANES, LANES) * splat(float32(0.25), LANES)
            at = (((y + top) >> 1) * coarse.shape[1] + ((x + left) >> 1)) * LANES
            store(coarse, at, load(coarse, at, LANES) + quarter)
