"""A prior: a rough picture of what belongs in a hole, with a weight for each pixel. The fill is drawn towards it."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, kernel
from ...runtime.vectors import load, splat, store
from ..boxes import Box, moved, whole
from ..matching.features import LANES


class Prior(NamedTuple):
    values: np.ndarray  # (rows, columns, LANES) float32: features times a weight from 0 to 1, which is the last lane
    corner: tuple[int, int]  # where it lies on its level
    level: int  # how often the window was halved to give its pixels
    slack: float = 0.0  # how far the estimate may differ from it unchecked, in features; this leaves room for texture

    @property
    def box(self) -> Box:
        return moved(whole(self.values.shape), *self.corner)

    def weakened(self, shares: np.ndarray) -> "Prior":
        """The prior with these (rows, columns, 1) shares of its weights taken away."""
        return self._replace(values=self.values * (1 - shares.astype(np.float32)))

    def at(self, places: np.ndarray) -> np.ndarray:
        """The nearest of its values to each of (count, 2) integer places in the window."""
        rows, columns = self.values.shape[:2]
        y, x = ((places[:, axis] >> self.level) - self.corner[axis] for axis in (0, 1))
        return self.values.reshape(rows * columns, -1).take(y.clip(0, rows - 1) * columns + x.clip(0, columns - 1), 0)

    def seen_from(self, other: "Prior") -> np.ndarray:
        """The nearest of its values to each pixel of another prior, or zero beyond its own."""
        rows, columns = (
            ((np.arange(theirs.start, theirs.stop) << other.level) >> self.level) - ours.start
            for ours, theirs in zip(self.box, other.box, strict=True)
        )
        values = self.values.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")
        values[(rows < 0) | (rows >= self.values.shape[0])] = 0
        values[:, (columns < 0) | (columns >= self.values.shape[1])] = 0
        return np.asarray(values)

    def halved(self) -> "Prior":
        top, left = self.corner
        rows, columns = self.values.shape[:2]
        values = np.zeros(((rows + top % 2 + 1) // 2, (columns + left % 2 + 1) // 2, LANES), np.float32)
        _add_quarters(self.values, top % 2, left % 2, values)
        return self._replace(values=values, corner=(top // 2, left // 2), level=self.level + 1)


class Guidance(NamedTuple):
    """What a fill follows."""

    priors: list[Prior]  # a later one overrules an earlier
    surface: Prior | None = None  # a smooth one, which in the end holds for every pixel and not only for their means
    tolerances: Prior | None = None  # a map with one lane: how far a copied pixel may in the end lie from the estimate


@kernel
def _add_quarters(fine: np.ndarray, top: int, left: int, coarse: np.ndarray) -> None:
    for y in range(fine.shape[0]):
        for x in range(fine.shape[1]):
            quarter = load(fine, (y * fine.shape[1] + x) * LANES, LANES) * splat(float32(0.25), LANES)
            at = (((y + top) >> 1) * coarse.shape[1] + ((x + left) >> 1)) * LANES
            store(coarse, at, load(coarse, at, LANES) + quarter)
