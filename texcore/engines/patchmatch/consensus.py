"""Ours: working out the hole's broad shapes by several independent starts on the coarse levels.

Each start is a proposal. Those that the judge prefers are merged.
"""

from itertools import pairwise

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
from .grid import Grid, unmatched
from .levels import MOSTLY, PATCH, Level
from .settings import Settings
from .stages import Stage


def make_starts(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> list[Estimate]:
    """Estimates on the first of `stages`, which are the coarse levels with the finest first."""
    _guess_smoothly([stage.level for stage in stages])
    skipped = [int(settings.stagger * (start + 0.5) / settings.starts + 0.25) for start in range(settings.starts)]
    own = [stage._replace(has_own_thread=bursts.suits(stage)) for stage in stages]
    tasks = [
        (own[: max(len(own) - count, 1)], settings, each)
        for count, each in zip(skipped, rng.spawn(len(skipped)), strict=True)
    ]
    return parallel_map(lambda task: _one_start(*task), tasks)


def proposals_of(stage: Stage, starts: list[Estimate], blocks: Blocks, level: int) -> list[Proposal]:
    """The starts as proposals, in blocks that lie on this level. Their evidence is how well their patches fit."""
    grid, coarser = stage.grid, stage.number - level
    places = ((blocks.middles + 0.5) / 2.0**coarser - PATCH / 2) / grid.stride + 1.5
    patches = grid.numbers[*places.astype(int).clip(1, np.subtract(grid.numbers.shape, 2)).T]
    rows, columns = (slice(int(side.start / 2.0**coarser), int(side.stop / 2.0**coarser) + 1) for side in blocks.box)
    costs = np.log([np.append(start.matches.costs, np.float32(1)) for start in starts])  # the last stands for no patch
    relative_costs = costs - costs.mean(axis=0)
    proposals = []
    for start, own, relative in zip(starts, costs, relative_costs, strict=True):
        values = start.features[rows, columns].astype(np.float32)
        values[..., -1] = 1
        evidence = own[patches] / 3, own.mean() / 3, 2 * relative[patches], 5 * relative.mean(), coarser / 2
        proposal = blocks.proposal("start", Prior(values, (rows.start, columns.start), coarser), evidence)
        proposals.append(proposal._replace(has_detail=False))
    return proposals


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


def merge_starts(
    stage: Stage, starts: list[Estimate], shares: Prior | None, passes: int, rng: np.random.Generator
) -> Estimate:
    """The starts' weighted mean, drawn to the priors, with the matches of the start that is most like it."""
    cells = stage.grid.cells
    weights = np.ones((len(cells), len(starts)), np.float32)
    if shares:
        weights = shares.at((2 * cells + 1) << stage.number) + np.float32(1e-9)
    weights /= weights.sum(axis=1, keepdims=True)
    departures = np.zeros(len(starts))
    _average(np.array([start.features for start in starts]), stage.grid, weights, stage.level.features, departures)
    follow_priors(stage, stage.level.features)
    estimate = Estimate(stage.level.features, starts[int(departures.argmin())].matches)
    refine(stage, estimate, rng, passes=passes)
    return estimate


@kernel
def _average(fills: np.ndarray, grid: Grid, shares: np.ndarray, features: np.ndarray, departures: np.ndarray) -> None:
    """Write the fills' mean by (cells, fills) shares into the hole, and each one's squared error into `departures`."""
    for cell in range(len(grid.cells)):
        for corner in range(4):
            y, x = 2 * grid.cells[cell, 0] + (corner >> 1), 2 * grid.cells[cell, 1] + (corner & 1)
            if grid.hole[y, x]:
                mean = splat(float32(0), LANES)
                for number in range(len(fills)):
                    mean = mean + pixel_at(fills[number], y, x) * splat(shares[cell, number], LANES)
                for number in range(len(fills)):
                    difference = pixel_at(fills[number], y, x) - mean
                    departures[number] += dot(difference, difference)
                rounded = convert(mean + splat(float32(0.5), LANES), np.uint8)
                store(features, (y * features.shape[1] + x) * LANES, rounded)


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
