"""Ours: working out the hole's broad shapes by several independent starts on the coarse levels.

Their mean keeps what they agree on, and fades what each invented.
"""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from ...imaging.kernels import parallel_map
from ...imaging.masks import coordinates_of
from ...imaging.pyramids import fill_smoothly, halve
from .descent import Estimate, follow_layouts, refine, upsample
from .grid import unmatched
from .levels import MOSTLY, Level
from .settings import Settings
from .stages import Stage

_DISMISSAL_EXPONENT = 12
_COST_WINDOW = 9  # patches each way, over which a start's fit is judged


def find_consensus(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> Estimate:
    """An estimate on the first of `stages`, which are the coarse levels with the finest first."""
    _guess_smoothly([stage.level for stage in stages])
    skipped = [int(settings.stagger * (start + 0.5) / settings.starts + 0.25) for start in range(settings.starts)]
    estimate = _consensus(stages, [max(len(stages) - count, 1) for count in skipped], settings, rng)
    if settings.second_starts and len(stages) > 1:
        _guess(stages[1].level, halve(estimate.features.astype(np.float32)))
        trusting = settings._replace(first_trust=round(settings.trust[0]), first_adaptation=settings.adaptation[0])
        estimate = _consensus(stages, [2] * settings.second_starts, trusting, rng)
    return estimate


def _consensus(stages: list[Stage], heights: list[int], settings: Settings, rng: np.random.Generator) -> Estimate:
    """Of starts that each work on so many of the stages."""
    generators = rng.spawn(len(heights))
    starts = parallel_map(lambda n: _one_start(stages[: heights[n]], settings, generators[n]), range(len(heights)))
    estimate = _merge(stages[0], starts, settings.start_selectivity)
    refine(stages[0], estimate, rng, passes=1)
    return estimate


def _one_start(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> Estimate:
    """From the guess in the coarsest of `stages` down to the finest, on copies of their features."""
    coarsest = stages[-1]
    estimate = Estimate(coarsest.level.features.copy(), unmatched(coarsest.grid))
    follow_layouts(coarsest, estimate.features)
    doubting = coarsest.parameters._replace(trust=settings.first_trust, adaptation=settings.first_adaptation)
    doubting_passes = settings.first_passes // 2
    refine(coarsest._replace(parameters=doubting), estimate, rng, passes=doubting_passes)
    refine(coarsest, estimate, rng, passes=settings.first_passes - doubting_passes)
    for coarse, fine in pairwise(reversed(stages)):
        estimate = upsample(estimate, coarse, fine, fine.level.features.copy(), rng)
        refine(fine, estimate, rng, passes=settings.coarse_passes)
    return estimate


def _merge(stage: Stage, starts: list[Estimate], selectivity: float) -> Estimate:
    """The starts' mean, weighted by how well each fits nearby, with the matches of the start most like it."""
    grid = stage.grid
    if not len(grid.places):  # specks, too small to show on this level
        return starts[0]
    y, x = coordinates_of(grid.hole).T
    rows, columns = (np.clip(along // 2, 0, side - 1) for along, side in zip((y, x), grid.numbers.shape, strict=True))
    costs = np.zeros((len(starts), *grid.numbers.shape), np.float32)
    costs[:, grid.places[:, 0] + 1, grid.places[:, 1] + 1] = [start.matches.costs for start in starts]
    local_costs = ndimage.uniform_filter(costs, (1, _COST_WINDOW, _COST_WINDOW))[:, rows, columns, None]
    weights = (local_costs.min(axis=0) / local_costs) ** np.float32(selectivity)
    # A start that fits worse all over has a wrong layout, and would only smear the others' edges.
    overall_costs = np.exp([np.log(start.matches.costs).mean() for start in starts])
    weights *= (overall_costs.min() / overall_costs)[:, None, None] ** _DISMISSAL_EXPONENT

    fills = np.array([start.features[y, x] for start in starts], np.float32)
    mean = (fills * weights).sum(axis=0) / weights.sum(axis=0)
    stage.level.features[y, x] = mean + 0.5
    most_typical = starts[int(np.argmin(((fills - mean) ** 2).sum(axis=(1, 2))))]
    return Estimate(stage.level.features, most_typical.matches)


def _guess_smoothly(levels: list[Level]) -> None:
    """The first guess comes from the finest of these levels' rim alone, and not from what lies beyond it."""
    features = levels[0].features
    hole = levels[0].known < MOSTLY
    rim = ndimage.maximum_filter(hole, 3) & ~hole
    smooth = fill_smoothly(features, rim) if rim.any() else features.astype(np.float32)
    smooth[~hole] = features[~hole]
    for level in levels:
        _guess(level, smooth)
        smooth = halve(smooth)


def _guess(level: Level, picture: np.ndarray) -> None:
    y, x = coordinates_of(level.known < MOSTLY).T
    level.features[y, x] = picture[np.minimum(y, len(picture) - 1), np.minimum(x, picture.shape[1] - 1)] + 0.5
