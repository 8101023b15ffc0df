"""Ours: working out the hole's broad shapes by several independent starts on the coarse levels.

Their mean keeps what they agree on, and fades what each invented.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Box, bounding_box, expand, whole
from ...imaging.masks import grown_by_square
from ...imaging.matching.features import LANES
from ...imaging.priors.scenes import pixel_at
from ...imaging.pyramids import fill_smoothly, halve
from ...runtime.kernels import float32, kernel
from ...runtime.threads import parallel_map
from ...runtime.vectors import convert, dot, load, splat, store
from . import bursts
from .descent import Estimate, follow_priors, refine, upsample
from .grid import Grid, unmatched
from .levels import MOSTLY, Level
from .settings import Settings
from .stages import Stage

_DISMISSAL_EXPONENT = 12
_COST_WINDOW = 9  # patches each way, over which a start's fit is judged


def find_consensus(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> Estimate:
    """An estimate on the first of `stages`, which are the coarse levels with the finest first."""
    _guess_smoothly([stage.level for stage in stages])
    skipped = [int(settings.stagger * (start + 0.5) / settings.starts + 0.25) for start in range(settings.starts)]
    has_second_round = bool(settings.second_starts) and len(stages) > 1
    last_passes = settings.seeding_passes if has_second_round else settings.coarse_passes
    estimate = _consensus(stages, [max(len(stages) - count, 1) for count in skipped], last_passes, settings, rng)
    if has_second_round:
        _guess(stages[1].level, halve(estimate.features.astype(np.float32)), 0, 0)
        hole_weight = round(settings.hole_weight[0])
        second_round = settings._replace(first_hole_weight=hole_weight, first_adaptation=settings.adaptation[0])
        estimate = _consensus(stages, [2] * settings.second_starts, settings.coarse_passes, second_round, rng)
    return estimate


def _consensus(
    stages: list[Stage], heights: list[int], last_passes: int, settings: Settings, rng: np.random.Generator
) -> Estimate:
    """The merged estimate of several starts, of which start i works on the first `heights[i]` stages."""
    generators = rng.spawn(len(heights))
    own = [stage._replace(has_own_thread=bursts.suits(stage)) for stage in stages]
    starts = parallel_map(
        lambda n: _one_start(own[: heights[n]], last_passes, settings, generators[n]), range(len(heights))
    )
    estimate = _merge(stages[0], starts, settings.start_selectivity)
    refine(stages[0], estimate, rng, passes=1)
    return estimate


def _one_start(stages: list[Stage], last_passes: int, settings: Settings, rng: np.random.Generator) -> Estimate:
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
        refine(fine, estimate, rng, passes=last_passes if fine is stages[0] else settings.coarse_passes)
    return estimate


def _merge(stage: Stage, starts: list[Estimate], selectivity: float) -> Estimate:
    """The starts' mean, weighted by how well each fits nearby, with the matches of the start most like it."""
    grid = stage.grid
    if not len(grid.places):  # specks, too small to show on this level
        return starts[0]
    # Only the box round the patches, with room for the window. A place's number has a border of one.
    first = np.maximum(grid.places.min(axis=0) + 1 - _COST_WINDOW, 0)
    end = np.minimum(grid.places.max(axis=0) + 2 + _COST_WINDOW, grid.numbers.shape)
    costs = np.zeros((len(starts), *(end - first)), np.float32)
    costs[:, *(grid.places + 1 - first).T] = [start.matches.costs for start in starts]
    local_costs = ndimage.uniform_filter(costs, (1, _COST_WINDOW, _COST_WINDOW))
    local_costs = local_costs[:, *np.minimum(grid.cells - first, end - first - 1).T]
    weights = (local_costs.min(axis=0) / local_costs) ** np.float32(selectivity)
    # A start that fits worse all over has the wrong broad shapes, and would only smear the others' edges.
    overall_costs = np.exp([np.log(start.matches.costs).mean() for start in starts])
    weights *= (overall_costs.min() / overall_costs)[:, None] ** _DISMISSAL_EXPONENT

    departures = np.zeros(len(starts))
    shares = np.ascontiguousarray((weights / weights.sum(axis=0)).T, np.float32)
    _average(np.array([start.features for start in starts]), grid, shares, stage.level.features, departures)
    return Estimate(stage.level.features, starts[int(departures.argmin())].matches)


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
