"""Step 1: the places of the output that most need refining."""

import numpy as np
from scipy import ndimage

from ...runtime.kernels import kernel
from .energy import DUMMY_COST, match_errors
from .problem import Labeling, Problem

_DISCOUNT = 0.6  # of a cell's MatchErr, for each visit
_APART = 2  # cells, within which no second location is taken at once


class Locations:
    """The paper's HistLocs: the output's cells, ranked by MatchErr. A location is a square of `side` pixels.

    Ours: a cell that was visited has to be so much the worse to come up again.
    """

    def __init__(self, problem: Problem, labeling: Labeling, side: int) -> None:
        self._problem = problem
        self._labeling = labeling
        self._side = side
        self._cell = max(side // 2, 1)
        self._margin = max(side * 3 // 8, 3)
        self._errors = np.empty([-(-length // self._cell) for length in problem.shape])
        self._discounts = np.ones(self._errors.shape)
        match_errors(problem, labeling, self._cell, self._errors, np.ones(self._errors.shape, bool))

    def has_dummy_labels(self) -> bool:
        return bool(self._errors.max() >= DUMMY_COST)

    def windows(self, corners: np.ndarray) -> np.ndarray:
        """The pixels that an expansion at each location may change, as (count, 2, 2): the first, and past the last.

        Ours: the paper cuts the whole output.
        """
        return self._squares(corners, self._margin)

    def worst(self) -> list[np.ndarray]:
        """Return waves of (count, 2) top left corners of some of the worst locations, no two of which overlap.

        Ours: they come in waves. The windows of one wave do not touch, so they can be worked on at the same time.
        """
        cells = self._frontier() if self.has_dummy_labels() else self._worst_eighth()
        cells = cells[: _keep_apart(cells, np.zeros(self._errors.shape, bool))]
        ends = (np.stack(np.divmod(cells, self._errors.shape[1]), axis=1) + 1) * self._cell
        corners = np.clip(ends - self._side, 0, np.subtract(self._problem.shape, self._side))
        waves = np.empty(len(corners), np.int64)
        _colour_greedily(corners, self._side + 2 * self._margin, waves)
        return [corners[waves == wave] for wave in range(waves.max() + 1)]

    def record_visits(self, corners: np.ndarray, has_changed: np.ndarray) -> None:
        for cells in self._cells(self._squares(corners, 0)):
            self._discounts[cells] *= _DISCOUNT
        is_stale = np.zeros(self._errors.shape, bool)
        for cells in self._cells(self._squares(corners[has_changed], self._margin + 1)):
            is_stale[cells] = True
        match_errors(self._problem, self._labeling, self._cell, self._errors, is_stale)

    def _frontier(self) -> np.ndarray:
        """The cells with dummy labels that are beside real ones, so that the output grows from its middle."""
        is_dummy = self._errors >= DUMMY_COST
        ranks = is_dummy * ndimage.uniform_filter(np.float32(1) - is_dummy, 5, mode="constant")
        if is_dummy.all():
            ranks[len(ranks) // 2, ranks.shape[1] // 2] = 1
        return _highest(ranks, int(np.count_nonzero(ranks > 1e-3)))

    def _worst_eighth(self) -> np.ndarray:
        return _highest(ndimage.uniform_filter(self._errors, 2) * self._discounts, self._errors.size // 8 + 1)

    def _squares(self, corners: np.ndarray, margin: int) -> np.ndarray:
        return np.clip(corners[:, None] + [[-margin], [self._side + margin]], 0, self._problem.shape)

    def _cells(self, squares: np.ndarray) -> list[tuple[slice, slice]]:
        cells = np.add(squares, [[0], [self._cell - 1]]) // self._cell
        return [(slice(top, bottom), slice(left, right)) for (top, left), (bottom, right) in cells.tolist()]


def _highest(ranks: np.ndarray, count: int) -> np.ndarray:
    """Return the flat indices of the `count` highest ranks, the highest first. Equals are in reading order."""
    flat = ranks.ravel()
    high = np.flatnonzero(flat >= np.partition(flat, -count)[-count])
    return high[np.argsort(-flat[high], kind="stable")[:count]]


@kernel
def _keep_apart(cells: np.ndarray, is_taken: np.ndarray) -> int:
    """Move each cell that has no earlier one near it to the front. Returns their number."""
    rows, columns = is_taken.shape
    count = 0
    for number in range(len(cells)):
        row, column = divmod(cells[number], columns)
        if not is_taken[row, column]:
            for y in range(max(row - _APART, 0), min(row + _APART + 1, rows)):
                for x in range(max(column - _APART, 0), min(column + _APART + 1, columns)):
                    is_taken[y, x] = True
            cells[count] = cells[number]
            count += 1
    return count


@kernel
def _colour_greedily(corners: np.ndarray, reach: int, waves: np.ndarray) -> None:
    """Put each corner in the first wave that has no other within reach. There are far fewer than 63 waves."""
    for number in range(len(corners)):
        y, x = corners[number, 0], corners[number, 1]
        barred = 0
        for earlier in range(number):
            if abs(corners[earlier, 0] - y) <= reach and abs(corners[earlier, 1] - x) <= reach:
                barred |= 1 << waves[earlier]
        waves[number] = 0
        while barred >> waves[number] & 1:
            waves[number] += 1
