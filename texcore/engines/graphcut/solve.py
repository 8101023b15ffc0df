"""The algorithm of section IV-C."""

from typing import NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.boxes import Box
from ...imaging.origins import parents_of, upsample_origins
from ...imaging.reuse import count_uses, reuse_penalty
from .energy import labeling_of
from .expansion import expand_label
from .locations import Locations
from .problem import DUMMY, Labeling, Problem
from .search import USE_CELL, LabelSearch

_SMALLEST_SOURCE = 48  # on the coarsest level: the side of a square of its area
_HISTORY = 8  # h
_COUNTED_PIXELS = 20_000  # of the output, about, from which its use of the source is estimated
_ALLOWANCE = 0.5  # of the mean use, or of one plain copy if that is more
_LEAST_WRONG_SHARE = 0.1  # of a location, for a second search
_SECOND_CANDIDATES = 2


class Settings(NamedTuple):
    neighbourhood: int = 16  # of a search, in each level's own pixels
    candidates: int = 3  # c
    tolerance: float = 0.2  # t, for each pixel of a neighbourhood
    # Ours.
    coarser_levels: int = 2
    finest_neighbourhood: int = 0  # if it differs, and there are coarser levels
    coarsest_visits: float = 4.0  # at most, on that level, for each neighbourhood that the output holds
    middle_visits: float = 0.7
    finest_visits: float = 0.12
    reuse_weight: float = 0.4
    corrects_regions: bool = False  # the first constraint is region codes: search again where one is wrong


def synthesize(problem: Problem, settings: Settings, rng: np.random.Generator) -> np.ndarray:
    """A labeling of low energy: copies of the source that agree with the constraints (Ramanarayanan and Bala 2007).

    The output has the constraints' shape. Returns (rows, columns, 2) int32: each pixel's origin in the source, which is
    its own place plus its label. Ours: the paper's algorithm, `minimise`, runs on each level from coarse to fine.
    """
    levels = _pyramid(problem, settings.coarser_levels)
    visits = [settings.coarsest_visits, *[settings.middle_visits] * (len(levels) - 2), settings.finest_visits]
    origins = np.full((*levels[0].shape, 2), DUMMY, np.int32)  # step 0
    for number in progress.steps(range(len(levels)), costs=[visits[n] * 4**n for n in range(len(levels))]):
        level = levels[number]
        if number:
            rows, columns = np.indices(level.shape, sparse=True)
            origins = upsample_origins(parents_of(origins, level.shape), rows, columns)
        if number and level is problem:
            settings = settings._replace(neighbourhood=settings.finest_neighbourhood or settings.neighbourhood)
        minimise(level, labeling_of(level, origins), visits[number], settings, rng)
    return origins


def minimise(problem: Problem, labeling: Labeling, visits: float, settings: Settings, rng: np.random.Generator) -> None:
    """Steps 1 to 4, in place, on one thread, as PyMaxflow holds the GIL.

    Ours: it also ends when the visits are spent.
    """
    search = LabelSearch(problem, settings.neighbourhood, rng)
    locations = Locations(problem, labeling, search.side)
    budget = max(visits * labeling.agreement.size / max(search.side, 8) ** 2, _HISTORY)
    history = max(_HISTORY, budget / 20)
    spent = failures = 0

    while locations.has_dummy_labels() or (spent < budget and failures < history):  # step 4
        search.reuse_penalties = _reuse_penalties(labeling.origins, problem.usable.shape, settings.reuse_weight)
        for location in locations.worst():  # step 1
            window = locations.window(location)
            labels = search.best_labels(labeling.origins, location, settings.candidates, rng)  # step 2
            gain = sum(expand_label(problem, labeling, window, label) for label in labels)  # step 3
            if settings.corrects_regions:
                labels = _labels_for_wrong_region(problem, labeling, search, location, rng)
                gain += sum(expand_label(problem, labeling, window, label) for label in labels)
            locations.record_visit(location)
            failures = 0 if gain > settings.tolerance * search.side**2 else failures + 1
            spent += 1
            progress.report(min(spent / budget, 1))


def _pyramid(problem: Problem, coarser_levels: int) -> list[Problem]:
    """The coarsest level first."""
    levels = [problem]
    while len(levels) <= coarser_levels:
        coarser = levels[-1].halved()
        if np.count_nonzero(coarser.usable) < _SMALLEST_SOURCE**2:
            break
        levels.append(coarser)
    return levels[::-1]


def _labels_for_wrong_region(
    problem: Problem, labeling: Labeling, search: LabelSearch, location: Box, rng: np.random.Generator
) -> np.ndarray:
    """Ours. Between regions of very different brightness, Imprv prefers going on to following the constraint."""
    is_wrong = labeling.agreement[location] > problem.weights[0] * 255**2
    if is_wrong.mean() <= _LEAST_WRONG_SHARE:
        return np.empty((0, 2), int)
    return search.best_labels(labeling.origins, location, _SECOND_CANDIDATES, rng, only=is_wrong)


def _reuse_penalties(origins: np.ndarray, source_shape: tuple[int, ...], weight: float) -> np.ndarray:
    """Ours: for each square of USE_CELL pixels of the source."""
    pixels = origins[..., 0].size
    step = max(int(np.sqrt(pixels / _COUNTED_PIXELS)), 2)
    some = origins[::step, ::step].reshape(-1, 2)
    rows, columns = some[some[:, 0] != DUMMY].T
    uses = count_uses(rows, columns, USE_CELL, source_shape) * step**2
    allowance = _ALLOWANCE * max(pixels / uses.size, USE_CELL**2)
    return reuse_penalty(uses / allowance, weight).astype(np.float32)
