"""Step 1: the places of the output that most need refining."""

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Box, expand, whole
from .energy import DUMMY_COST, match_errors
from .problem import Labeling, Problem

_DISCOUNT = 0.6  # of a cell's MatchErr, for each visit


class Locations:
    """The paper's HistLocs: the output's cells, ranked by MatchErr. A location is a square of `side` pixels.

    Ours: a cell that was visited has to be so much the worse to come up again.
    """

    def __init__(self, problem: Problem, labeling: Labeling, side: int) -> None:
        self._problem = problem
        self._labeling = labeling
        self._side = side
        self._cell = max(side // 2, 1)
        self._errors = np.empty([-(-length // self._cell) for length in problem.shape])
        self._discounts = np.ones(self._errors.shape)
        match_errors(problem, labeling, self._cell, self._errors, whole(self._errors.shape))

    def has_dummy_labels(self) -> bool:
        return bool(self._errors.max() >= DUMMY_COST)

    def window(self, location: Box) -> Box:
        """The pixels that an expansion there may change. Ours: the paper cuts the whole output."""
        return expand(location, max(self._side * 3 // 8, 3), self._problem.shape)

    def worst(self) -> list[Box]:
        """Some of the worst, no two of which overlap."""
        cells = self._frontier() if self.has_dummy_labels() else self._worst_eighth()
        is_taken = np.zeros(self._errors.shape, bool)
        locations = []
        for cell in cells.tolist():
            row, column = divmod(cell, len(is_taken[0]))
            if not is_taken[row, column]:
                is_taken[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3] = True
                locations.append(self._ending_with(row, column))
        return locations

    def record_visit(self, location: Box) -> None:
        self._discounts[self._cells(location)] *= _DISCOUNT
        changed = self._cells(expand(self.window(location), 1, self._problem.shape))
        match_errors(self._problem, self._labeling, self._cell, self._errors, changed)

    def _frontier(self) -> np.ndarray:
        """The cells with dummy labels that are beside real ones, so that the output grows from its middle."""
        is_dummy = self._errors >= DUMMY_COST
        ranks = is_dummy * ndimage.uniform_filter(np.float32(1) - is_dummy, 5, mode="constant")
        if is_dummy.all():
            ranks[len(ranks) // 2, ranks.shape[1] // 2] = 1
        return np.argsort(-ranks, axis=None, kind="stable")[: np.count_nonzero(ranks > 1e-3)]

    def _worst_eighth(self) -> np.ndarray:
        ranks = ndimage.uniform_filter(self._errors, 2) * self._discounts
        return np.argsort(-ranks, axis=None, kind="stable")[: ranks.size // 8 + 1]

    def _ending_with(self, row: int, column: int) -> Box:
        top, left = (
            min(max((along + 1) * self._cell - self._side, 0), length - self._side)
            for along, length in zip((row, column), self._problem.shape, strict=True)
        )
        return slice(top, top + self._side), slice(left, left + self._side)

    def _cells(self, box: Box) -> Box:
        rows, columns = (slice(side.start // self._cell, -(-side.stop // self._cell)) for side in box)
        return rows, columns
