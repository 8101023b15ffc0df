"""The algorithm of section IV-C."""

from typing import NamedTuple

import numpy as np

from ...imaging.matching.origins import parents_of, upsample_origins
from ...imaging.matching.reuse import count_uses, reuse_penalty
from ...runtime import progress
from ...runtime.threads import in_chunks
from .energy import labeling_of
from .expansion import expand_labels
from .locations import Locations
from .problem import DUMMY, Labeling, Problem
from .search import USE_CELL, LabelSearch

_SMALLEST_SOURCE = 48  # on the coarsest level: the side of a square of its area
_HISTORY = 8  # h
_COUNTED_PIXELS = 20_000  # of the output, about, from which its use of the source is estimated
_ALLOWANCE = 0.5  # of the mean use, or of one plain copy if that is more
_LEAST_WRONG_SHARE = 0.1  # of a location, for a second search
_SECOND_CANDIDATES = 2
_BATCHES = (2, 8)  # the locations that a thread takes at once, at least and about at most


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
    """Run steps 1 to 4 on the labeling, in place. Ours: it also ends when the visits are spent."""
    search = LabelSearch(problem, settings.neighbourhood, rng)
    locations = Locations(problem, labeling, search.side)
    budget = max(visits * labeling.agreement.size / max(search.side, 8) ** 2, _HISTORY)
    history = max(_HISTORY, budget / 20)
    spent = failures = 0

    def refine(corners: np.ndarray, draws: np.ndarray, start: int, stop: int) -> np.ndarray:
        """Run steps 2 and 3 at some locations of a wave. Returns their gains."""
        corners, draws = corners[start:stop], draws[start:stop]
        labels = search.best_labels(labeling.origins, corners, settings.candidates, draws)
        gains = expand_labels(problem, labeling, locations.windows(corners), labels)
        if settings.corrects_regions:
            numbers, is_wrong = _wrong_regions(problem, labeling, corners, search.side)
            if len(numbers):
                labels = search.best_labels(
                    labeling.origins, corners[numbers], _SECOND_CANDIDATES, draws[numbers], is_wrong
                )
                gains[numbers] += expand_labels(problem, labeling, locations.windows(corners[numbers]), labels)
        return gains

    while locations.has_dummy_labels() or (spent < budget and failures < history):  # step 4
        search.reuse_penalties = _reuse_penalties(labeling.origins, problem.usable.shape, settings.reuse_weight)
        waves = locations.worst()  # step 1
        gains = []
        for wave in waves:
            chunk = int(np.clip(len(wave) // 2, *_BATCHES))
            gains += in_chunks(refine, len(wave), chunk, wave, rng.random(len(wave)))
            spent += len(wave)
            progress.report(min(spent / budget, 1))
        failures = _failures_after(np.concatenate(gains) > settings.tolerance * search.side**2, failures)
        locations.record_visits(np.concatenate(waves), np.concatenate(gains) > 0)


def _failures_after(succeeded: np.ndarray, before: int) -> int:
    """How many visits in a row have now failed."""
    return int(succeeded[::-1].argmax()) if succeeded.any() else before + len(succeeded)


def _pyramid(problem: Problem, coarser_levels: int) -> list[Problem]:
    """Return the problem on each level, the coarsest first."""
    levels = [problem]
    while len(levels) <= coarser_levels:
        coarser = levels[-1].halved()
        if np.count_nonzero(coarser.usable) < _SMALLEST_SOURCE**2:
            break
        levels.append(coarser)
    return levels[::-1]


def _wrong_regions(
    problem: Problem, labeling: Labeling, corners: np.ndarray, side: int
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the locations show much of a wrong region, and a mask of that in each.

    Ours. Between regions of very different brightness, Imprv prefers going on to following the constraint.
    """
    squares = np.array([labeling.agreement[top : top + side, left : left + side] for top, left in corners.tolist()])
    is_wrong = squares > problem.weights[0] * 255**2
    numbers = np.flatnonzero(np.count_nonzero(is_wrong, axis=(1, 2)) > _LEAST_WRONG_SHARE * side**2)
    return numbers, is_wrong[numbers]


def _reuse_penalties(origins: np.ndarray, source_shape: tuple[int, ...], weight: float) -> np.ndarray:
    """Ours: return the reuse penalty of each square of USE_CELL pixels of the source."""
    pixels = origins[..., 0].size
    step = max(int(np.sqrt(pixels / _COUNTED_PIXELS)), 2)
    some = origins[::step, ::step].reshape(-1, 2)
    rows, columns = some[some[:, 0] != DUMMY].T
    uses = count_uses(rows, columns, USE_CELL, source_shape) * step**2
    allowance = _ALLOWANCE * max(pixels / uses.size, USE_CELL**2)
    return reuse_penalty(uses / allowance, weight).astype(np.float32)
