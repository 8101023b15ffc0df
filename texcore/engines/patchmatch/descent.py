"""Alternating search and vote on one level, and going down to the next."""

from typing import NamedTuple

import numpy as np

from ...runtime import progress
from ...runtime.randomness import fresh_key
from . import bursts
from .grid import Matches, inherit_matches
from .guidance import draw_towards
from .levels import inherit_estimate
from .passes import pass_over
from .search import improve_matches
from .settings import Settings
from .stages import Stage
from .vote import vote


class Estimate(NamedTuple):
    features: np.ndarray  # the level's, with the hole filled in
    matches: Matches


def descend_to_finest(
    stages: list[Stage], estimate: Estimate, settings: Settings, rng: np.random.Generator
) -> Estimate:
    """The estimate on the first of `stages`, from one on the last. It fills the levels' own features."""
    numbers = range(len(stages) - 2, -1, -1)
    for number in progress.steps(numbers, costs=[len(stages[number].grid.places) for number in numbers]):
        stage = stages[number]
        if number == 0 and settings.unsearched_levels > 1:  # a draft that is far too small to show this level
            return _enlarged(estimate, stages[1], stage, stage.level.features)
        estimate = upsample(estimate, stages[number + 1], stage, stage.level.features, rng)
        if number >= settings.unsearched_levels:
            refine(stage, estimate, rng, passes=settings.middle_passes if number else settings.finest_passes)
    return estimate


def upsample(
    estimate: Estimate, coarse: Stage, fine: Stage, features: np.ndarray, rng: np.random.Generator
) -> Estimate:
    """The estimate in the finer level's `features`: its colours come by enlarging, and its detail by its matches."""
    finer = _enlarged(estimate, coarse, fine, features)
    only_measuring = fine.parameters._replace(propagates=False, near_tries=0, far_tries=0, refine_tries=0)
    refine(fine._replace(parameters=only_measuring), finer, rng, passes=1)
    return finer


def _enlarged(estimate: Estimate, coarse: Stage, fine: Stage, features: np.ndarray) -> Estimate:
    inherit_estimate(estimate.features, features, fine.grid.hole, fine.grid.cells)
    return Estimate(features, inherit_matches(coarse.grid, estimate.matches, coarse.source.valid.shape, fine.grid))


def refine(stage: Stage, estimate: Estimate, rng: np.random.Generator, *, passes: int) -> None:
    """Alternate search and vote, in place. Propagation goes forwards and backwards in turn."""
    features, matches = estimate
    if stage.has_own_thread:
        bursts.run_passes(stage, features, matches, passes, rng)
        return
    state = pass_over(features, stage.grid, stage.source, matches, stage.parameters)
    for number in range(passes):
        improve_matches(state, fresh_key(rng), is_backwards=number % 2 == 1)
        repaint(stage, estimate)


def repaint(stage: Stage, estimate: Estimate) -> None:
    vote(estimate.features, stage.grid, stage.source.features, estimate.matches, stage.vote_deviation)
    follow_priors(stage, estimate.features)


def follow_priors(stage: Stage, features: np.ndarray) -> None:
    for prior in stage.priors:
        draw_towards(features, stage.grid, stage.number, prior)
