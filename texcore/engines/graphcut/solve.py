"""The algorithm of section IV-C, from coarse to fine."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.boxes import Box, expand
from ...imaging.origins import parents_of, upsample_origins
from ...imaging.reuse import count_uses, reuse_penalty
from .energy import DUMMY_COST, labeling_of, match_errors
from .expansion import expand_label
from .problem import DUMMY, Labeling, Problem
from .search import WEAR_CELL, Search

_SMALLEST_SOURCE = 48  # the side of a square of its area
_HISTORY = 8  # h


class Settings(NamedTuple):
    coarser_levels: int = 2
    neighbourhood: int = 16  # of a search, in each level's own pixels; a window is twice as wide
    candidates: int = 3  # c
    first_visits: float = 4.0  # at most, on the coarsest level, for each neighbourhood that the output holds
    later_visits: float = 0.7
    last_visits: float = 0.12
    tolerance: float = 0.2  # t, for each pixel of a neighbourhood
    wear: float = 0.4  # how strongly a search avoids what is used more than its share
    insists: bool = False  # for a first constraint of region codes: search again where the wrong region was copied


def synthesize(problem: Problem, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """The (rows, columns, 2) place in the source of each pixel of the output."""
    levels = [problem]
    while len(levels) <= settings.coarser_levels:
        if np.count_nonzero((coarser := levels[-1].halved()).usable) < _SMALLEST_SOURCE**2:
            break
        levels.append(coarser)
    levels.reverse()
    visits = [settings.first_visits, *[settings.later_visits] * (len(levels) - 2), settings.last_visits][: len(levels)]
    origins = np.full((*levels[0].shape, 2), DUMMY, np.int32)
    for number in progress.steps(range(len(levels)), [share * 4**number for number, share in enumerate(visits)]):
        level = levels[number]
        if number:
            origins = upsample_origins(parents_of(origins, level.shape), *np.indices(level.shape, sparse=True))
        labeling = labeling_of(level, origins)
        minimise(level, labeling, visits[number], settings, rng)
        origins = labeling.origins
    return origins


def minimise(problem: Problem, labeling: Labeling, visits: float, settings: Settings, rng: np.random.Generator) -> None:
    """Improve the worst places until none of the latest gains more than the tolerance, or the visits are spent."""
    search = Search(problem, settings.neighbourhood, rng)
    places = _Places(problem, labeling, search.side)
    budget = max(visits * labeling.agreement.size / max(search.side, 8) ** 2, _HISTORY)
    spent = failures = 0

    while places.has_gaps() or (spent < budget and failures < max(_HISTORY, budget / 20)):
        search.tolls = _tolls(labeling.origins, problem.usable.shape, settings.wear)
        for place in places.worst():  # on one thread, as PyMaxflow holds the GIL
            window = places.window(place)
            labels = search.best_labels(labeling.origins, place, settings.candidates, rng)
            gain = sum(expand_label(problem, labeling, window, label) for label in labels)
            if settings.insists and (astray := labeling.agreement[place] > problem.weights[0] * 255**2).mean() > 0.1:
                # Between regions of very different brightness, Imprv prefers going on to following the guide.
                labels = search.best_labels(labeling.origins, place, 2, rng, only=astray)
                gain += sum(expand_label(problem, labeling, window, label) for label in labels)
            places.record_visit(place)
            failures = 0 if gain > settings.tolerance * search.side**2 else failures + 1
            spent += 1
            progress.report(min(spent / budget, 1))


def _tolls(origins: np.ndarray, shape: tuple[int, ...], wear: float) -> np.ndarray:
    step = max(int(np.sqrt(origins[..., 0].size / 20_000)), 2)
    some = origins[::step, ::step].reshape(-1, 2)
    rows, columns = some[some[:, 0] != DUMMY].T
    uses = count_uses(rows, columns, WEAR_CELL, shape)
    allowance = 0.5 * max(origins[..., 0].size / uses.size, WEAR_CELL**2)
    return reuse_penalty(uses * step**2 / allowance, wear).astype(np.float32)


class _Places:
    """The output's cells, ranked by MatchErr. One that was visited has to be so much the worse to come up again."""

    def __init__(self, problem: Problem, labeling: Labeling, side: int) -> None:
        self._problem, self._labeling, self._side, self._cell = problem, labeling, side, max(side // 2, 1)
        self._errors = np.empty([-(-length // self._cell) for length in problem.shape])
        self._patience = np.ones(self._errors.shape)
        match_errors(problem, labeling, self._cell, self._errors, 0, len(self._errors), 0, self._errors.shape[1])

    def has_gaps(self) -> bool:
        return bool(self._errors.max() >= DUMMY_COST)

    def window(self, place: Box) -> Box:
        return expand(place, max(self._side * 3 // 8, 3), self._problem.shape)

    def worst(self) -> list[Box]:
        """Some of the worst, no two of which overlap. Gaps go first, growing out from what is there."""
        if self.has_gaps():
            gaps = self._errors >= DUMMY_COST
            ranks = gaps * ndimage.uniform_filter(np.float32(1) - gaps, 5, mode="constant")
            if gaps.all():
                ranks[len(ranks) // 2, ranks.shape[1] // 2] = 1
            order = np.argsort(-ranks, axis=None, kind="stable")[: np.count_nonzero(ranks > 1e-3)]
        else:
            ranks = ndimage.uniform_filter(self._errors, 2) * self._patience
            order = np.argsort(-ranks, axis=None, kind="stable")[: ranks.size // 8 + 1]
        taken, places = np.zeros(ranks.shape, bool), []
        for cell in order.tolist():
            row, column = divmod(cell, ranks.shape[1])
            if not taken[row, column]:
                taken[max(row - 2, 0) : row + 3, max(column - 2, 0) : column + 3] = True
                places.append(self._around(row, column))
        return places

    def record_visit(self, place: Box) -> None:
        self._patience[self._cells(place)] *= 0.6
        rows, columns = self._cells(expand(self.window(place), 1, self._problem.shape))
        match_errors(
            self._problem, self._labeling, self._cell, self._errors, rows.start, rows.stop, columns.start, columns.stop
        )

    def _around(self, row: int, column: int) -> Box:
        """The neighbourhood that ends with this cell."""
        top, left = (
            min(max((along + 1) * self._cell - self._side, 0), length - self._side)
            for along, length in zip((row, column), self._problem.shape, strict=True)
        )
        return slice(top, top + self._side), slice(left, left + self._side)

    def _cells(self, box: Box) -> Box:
        rows, columns = (slice(side.start // self._cell, -(-side.stop // self._cell)) for side in box)
        return rows, columns
