"""Alternating search and vote on one level, and going down to the next."""

from typing import NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.kernels import fresh_key
from .grid import Matches, inherit_matches
from .levels import inherit_estimate
from .schedule import Settings
from .search import Search, improve_matches
from .stages import Stage
from .vote import vote


class Estimate(NamedTuple):
    guide: np.ndarray
    matches: Matches


def finish(stages: list[Stage], estimate: Estimate, settings: Settings, rng: np.random.Generator) -> Estimate:
    """From an estimate on the last of `stages` to one on the first, in the levels' own guides."""
    levels = range(len(stages) - 2, -1, -1)
    for level in progress.steps(levels, [len(stages[level].grid.places) for level in levels]):
        estimate = descend(stages[level + 1], estimate, stages[level], stages[level].level.guide, rng)
        if level >= settings.unsearched_levels:
            refine(stages[level], estimate, settings.middle_passes if level else settings.fine_passes, rng)
    return estimate


def descend(coarse: Stage, estimate: Estimate, fine: Stage, guide: np.ndarray, rng: np.random.Generator) -> Estimate:
    """Carry an estimate into the finer level's `guide`: its colours by enlarging, its detail by its matches."""
    inherit_estimate(estimate.guide, guide, fine.grid.hole, fine.grid.cells)
    estimate = Estimate(guide, inherit_matches(coarse.grid, estimate.matches, coarse.source.whole.shape, fine.grid))
    _pass(fine, estimate, fine.search._replace(propagate=0, near_tries=0, far_tries=0, refine_tries=0), rng)
    return estimate


def refine(stage: Stage, estimate: Estimate, passes: int, rng: np.random.Generator) -> None:
    searches = stage.search, stage.search._replace(propagate=-1)
    for number in range(passes):
        _pass(stage, estimate, searches[number % 2], rng)


def _pass(stage: Stage, estimate: Estimate, search: Search, rng: np.random.Generator) -> None:
    improve_matches(estimate.guide, stage.grid, stage.source, estimate.matches, search, fresh_key(rng))
    repaint(stage, estimate)


def repaint(stage: Stage, estimate: Estimate) -> None:
    vote(estimate.guide, stage.grid, stage.source.guide, estimate.matches, stage.window)
