"""Ours: working out the hole's broad shapes by several independent starts on the coarse levels.

The most typical one is followed. Their mean would be a smudge where they disagree.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box, bounding_box, expand, whole
from ...imaging.masks import grown_by_square
from ...imaging.matching.features import LANES
from ...imaging.priors.prior import Prior
from ...imaging.priors.proposals import Blocks, Proposal
from ...imaging.priors.scenes import pixel_at
from ...imaging.pyramids import fill_smoothly, halve
from ...runtime.kernels import float32, kernel
from ...runtime.threads import parallel_map
from ...runtime.vectors import convert, dot, load, splat, store
from . import bursts
from .descent import Estimate, follow_priors, refine, upsample
from .grid import unmatched
from .levels import MOSTLY, PATCH, Level
from .settings import Settings
from .stages import Stage


class Start(NamedTuple):
    """The start that is followed."""

    stages: list[Stage]
    level: int  # on which it ends
    estimate: Estimate
    doubts: np.ndarray  # (rows, columns) float32 on that level: the variance among all the starts

    def proposal(self, blocks: Blocks, level: int) -> Proposal:
        """The start in blocks that lie on this level. Its evidence is how well its patches fit, and the doubts."""
        grid, coarser = self.stages[self.level].grid, self.level - level
        middles = (blocks.middles + 0.5) / 2.0**coarser
        places = (middles - PATCH / 2) / grid.stride + 1.5
        patches = grid.numbers[*places.astype(int).clip(1, np.subtract(grid.numbers.shape, 2)).T]
        costs = np.log(np.append(self.estimate.matches.costs, np.float32(1))) / 3  # the last stands for no patch
        doubts = np.log1p(self.doubts[*middles.astype(int).clip(0, np.subtract(self.doubts.shape, 1)).T] / 4) / 3
        rows, columns = (slice(int(side.start / 2**coarser), int(side.stop / 2**coarser) + 1) for side in blocks.box)
        values = self.estimate.features[rows, columns].astype(np.float32)
        values[..., -1] = 1
        evidence = costs[patches], costs.mean(), doubts, doubts.mean(), float(not doubts.any()), coarser / 2
        return blocks.proposal("start", Prior(values, (rows.start, columns.start), coarser), evidence)


def typical_start(stages: list[Stage], level: int, settings: Settings, rng: np.random.Generator) -> Start:
    """Of several estimates that end on this level, the one that is nearest to their mean."""
    _guess_smoothly([stage.level for stage in stages[level:]])
    skipped = [int(settings.stagger * (start + 0.5) / settings.starts + 0.25) for start in range(settings.starts)]
    own = [stage._replace(has_own_thread=bursts.suits(stage)) for stage in stages[level:]]
    tasks = [
        (own[: max(len(own) - count, 1)], settings, each)
        for count, each in zip(skipped, rng.spawn(len(skipped)), strict=True)
    ]
    estimates = parallel_map(lambda task: _one_start(*task), tasks)
    hole = stages[level].grid.hole
    doubts, departures = np.zeros(hole.shape, np.float32), np.zeros(len(estimates))
    _compare(np.array([each.features for each in estimates]), stages[level].grid.cells, doubts, departures)
    return Start(stages, level, estimates[int(departures.argmin())], doubts)


def _one_start(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> Estimate:
    """One start's estimate, refined from the guess in the last of `stages` to the first, on copied features."""
    coarsest = stages[-1]
    estimate = Estimate(coarsest.level.features.copy(), unmatched(coarsest.grid))
    follow_priors(coarsest, estimate.features)
    initial = coarsest.parameters._replace(hole_weight=settings.first_hole_weight, adaptation=settings.first_adaptation)
    initial_passes = settings.first_passes // 2
    refine(coarsest._replace(parameters=initial), estimate, rng, passes=initial_passes)
    refine(coarsest, estimate, rng, passes=settings.first_passes - initial_passes)
    for coarse, fine in pairwise(reversed(stages)):
        estimate = upsample(estimate, coarse, fine, fine.level.features.copy(), rng)
        refine(fine, estimate, rng, passes=settings.coarse_passes)
    return estimate


@kernel
def _compare(fills: np.ndarray, cells: np.ndarray, variances: np.ndarray, departures: np.ndarray) -> None:
    """Sum the fills' squared distances from their mean in a grid's cells: by pixel as a variance, and by fill."""
    for cell in range(len(cells)):
        for corner in range(4):
            y, x = 2 * cells[cell, 0] + (corner >> 1), 2 * cells[cell, 1] + (corner & 1)
            total = splat(float32(0), LANES)
            for number in range(len(fills)):
                total = total + pixel_at(fills[number], y, x)
            for number in range(len(fills)):
                difference = pixel_at(fills[number], y, x) - total * splat(float32(1 / len(fills)), LANES)
                departures[number] += dot(difference, difference)
                variances[y, x] += dot(difference, difference) / len(fills)


def _guess_smoothly(levels: list[Level]) -> None:
    """Fill each level's hole smoothly from the finest one's rim alone, and not from what lies beyond it."""
    hole = levels[0].known < MOSTLY
    box = _aligned(expand(bounding_box(hole) or whole(hole.shape), 1, hole.shape), 2 ** (len(levels) - 1))
    features, hole = levels[0].features[box], hole[box]
    rim = grown_by_square(hole, 1) & ~hole
    smooth = fill_smoothly(features, rim) if rim.any() else features.astype(np.float32)
    np.copyto(smooth, features, where=~hole[..., None])
    for number, level in enumerate(levels):
        _guess(level, smooth, box[0].start >> number, box[1].start >> number)
        smooth = halve(smooth)


def _aligned(box: Box, side: int) -> Box:
    rows, columns = (slice(each.start // side * side, -(-each.stop // side) * side) for each in box)
    return rows, columns


@kernel
def _guess(level: Level, picture: np.ndarray, top: int, left: int) -> None:
    """Fill the level's hole from a float32 picture that has its corner there."""
    rows, columns = picture.shape[:2]
    for y in range(level.known.shape[0]):
        for x in range(level.known.shape[1]):
            if level.known[y, x] < MOSTLY:
                at = min(max(y - top, 0), rows - 1) * columns + min(max(x - left, 0), columns - 1)
                colour = load(picture, at * LANES, LANES) + splat(float32(0.5), LANES)
                store(level.features, (y * level.known.shape[1] + x) * LANES, convert(colour, np.uint8))
