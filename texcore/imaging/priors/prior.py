"""A prior: a rough picture of what belongs in a hole, with a weight for each pixel. The fill is drawn towards it."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, kernel
from ...runtime.vectors import load, splat, store
from ..boxes import Box, moved, shape_of, union, whole, within
from ..matching.features import LANES

COARSEST = 30  # beyond any pyramid's last level


class Prior(NamedTuple):
    values: np.ndarray  # (rows, columns, LANES) float32: features times a weight from 0 to 1, which is the last lane
    corner: tuple[int, int]  # where it lies on its level
    level: int  # how often the window was halved to give its pixels
    finest: int  # it holds from this level, which may be finer than its own,
    coarsest: int = COARSEST  # to this
    slack: float = 0.0  # how far the estimate may differ from it unchecked, in features; this leaves room for texture
    tolerance: float = np.inf  # and how far a copied pixel may in the end
    is_plain: bool = False  # on finer levels it holds for every pixel, not just their means, and limits roughness

    @property
    def box(self) -> Box:
        return moved(whole(self.values.shape), *self.corner)

    def weakened(self, shares: np.ndarray) -> "Prior":
        """The prior with these (rows, columns) shares of its weights taken away."""
        values = np.empty(self.values.shape, np.float32)
        _weaken(np.ascontiguousarray(self.values), np.ascontiguousarray(shares, np.float32).reshape(-1), values)
        return self._replace(values=values)

    def weights_seen_from(self, other: "Prior") -> np.ndarray:
        """The last lane of `seen_from`."""
        return self._replace(values=np.ascontiguousarray(self.values[..., -1])).seen_from(other)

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


def overlaid(priors: Sequence[Prior]) -> Prior:
    """One prior from several that differ only in their values and corners. An earlier one lies over a later."""
    if len(priors) == 1:
        return priors[0]
    box = reduce(union, (prior.box for prior in priors))
    values = np.zeros((*shape_of(box), LANES), np.float32)
    for prior in priors:
        part = values[within(prior.box, box)]
        part += prior.values * (1 - part[..., -1:])
    return priors[0]._replace(values=values, corner=(box[0].start, box[1].start))


@kernel
def _weaken(values: np.ndarray, shares: np.ndarray, weakened: np.ndarray) -> None:
    for pixel in range(len(shares)):
        kept = splat(float32(1) - shares[pixel], LANES)
        store(weakened, pixel * LANES, load(values, pixel * LANES, LANES) * kept)


@kernel
def _add_quarters(fine: np.ndarray, top: int, left: int, coarse: np.ndarray) -> None:
    for y in range(fine.shape[0]):
        for x in range(fine.shape[1]):
            quarter = load(fine, (y * fine.shape[1] + x) * LANES, LANES) * splat(float32(0.25), LANES)
            at = (((y + top) >> 1) * coarse.shape[1] + ((x + left) >> 1)) * LANES
            store(coarse, at, load(coarse, at, LANES) + quarter)
