"""The outline of a fill.

Several independent starts work out the hole's layout on the coarse levels. Their mean keeps what they agree on
and fades what each invented, and a single descent then gives that mean real structure and grain.
"""

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.blending import Mosaic
from ...imaging.guides import Projection, fit_projection
from ...imaging.kernels import each, in_chunks, kernel
from ...imaging.masks import positions
from ...imaging.pixels import sample_of
from ...imaging.pyramids import fill_smoothly, halve
from ...imaging.sheets import Sheets
from .grid import origins_of, random_blocks, unmatched
from .levels import MOSTLY, PATCH, Level
from .passes import Estimate, descend, finish, refine, repaint
from .schedule import Settings
from .stages import Stage, build_stages, merge_level

_DISMISSAL = 12


def fill(
    image: np.ndarray, hole: np.ndarray, sheets: Sheets, depth: float, settings: Settings, rng: np.random.Generator
) -> tuple[Mosaic, np.ndarray]:
    """Where each pixel of the hole should be copied from, and the colour that should be added to it.

    Images are float32 and zero in the hole. `sheets` must hold a usable square of PATCH pixels.
    """
    sample = sample_of(sheets.pixels, sheets.usable)
    projection = fit_projection(
        np.concatenate([sample, sample_of(image, ~hole, 1000)]), settings.chroma, settings.max_gain
    )
    with progress.span(0, 0.15):
        stages = build_stages(image, hole, sheets, projection, depth, settings)
    merge = merge_level(depth, len(stages) - 1, settings)
    with progress.span(0.15, 0.3):
        _span_with_membrane([stage.level for stage in stages[merge:]])
        tops = [
            max(len(stages) - int(settings.stagger * (start + 0.5) / settings.starts + 0.25), merge + 1)
            for start in range(settings.starts)
        ]
        estimate = _consensus(stages[merge:], [top - merge for top in tops], settings, rng)
        if settings.second_starts and merge + 1 < len(stages):
            _guess(stages[merge + 1].level, halve(estimate.guide.astype(np.float32)))
            trusting = settings._replace(first_trust=round(settings.trust[0]), first_adaptation=settings.adaptation[0])
            estimate = _consensus(stages[merge:], [2] * settings.second_starts, trusting, rng)
    with progress.span(0.3, 1):
        estimate = finish(stages[: merge + 1], estimate, settings, rng)
    pixels = positions(hole)
    origins = origins_of(pixels, stages[0].grid, estimate.matches, sheets.usable.shape)
    mosaic, hint = Mosaic(pixels, origins), np.empty((len(pixels), image.shape[2]), np.float32)
    in_chunks(_colour_changes, len(pixels), 50_000, estimate.guide, stages[0].source.guide, mosaic, projection, hint)
    return mosaic, hint


def synthesize(
    sheets: Sheets, shape: tuple[int, int], feature_size: int, settings: Settings, rng: np.random.Generator
) -> np.ndarray:
    """The (rows, columns, 2) origins of a new texture: a fill with no rim, started from random blocks."""
    projection = fit_projection(sample_of(sheets.pixels, sheets.usable), settings.chroma, settings.max_gain)
    hole, depth = np.ones(shape, bool), feature_size / PATCH * settings.top_depth
    with progress.span(0, 0.1):
        stages = build_stages(None, hole, sheets, projection, depth, settings)
        top = stages[-1]
        estimate = Estimate(top.level.guide, random_blocks(top.grid, top.source.spread, rng))
        repaint(top, estimate)
        refine(top, estimate, settings.first_passes, rng)
    with progress.span(0.1, 1):
        estimate = finish(stages, estimate, settings, rng)
    return origins_of(positions(hole), stages[0].grid, estimate.matches, sheets.usable.shape).reshape(*shape, 2)


def _consensus(stages: list[Stage], heights: list[int], settings: Settings, rng: np.random.Generator) -> Estimate:
    """Of starts that each work on so many of the stages, from the finest."""
    starts = each(
        lambda start: _lay_out(stages[: start[0]], settings, start[1]),
        zip(heights, rng.spawn(len(heights)), strict=True),
    )
    estimate = _merge(stages[0], starts, settings.merit)
    refine(stages[0], estimate, 1, rng)
    return estimate


def _lay_out(stages: list[Stage], settings: Settings, rng: np.random.Generator) -> Estimate:
    """One start: from the smooth fill in the coarsest of `stages` down to the finest."""
    top = stages[-1]
    estimate = Estimate(top.level.guide.copy(), unmatched(top.grid))
    doubting = top._replace(
        search=top.search._replace(trust=settings.first_trust, adaptation=settings.first_adaptation)
    )
    refine(doubting, estimate, settings.first_passes // 2, rng)
    refine(top, estimate, settings.first_passes - settings.first_passes // 2, rng)
    for coarse, fine in zip(stages[:0:-1], stages[-2::-1], strict=True):
        estimate = descend(coarse, estimate, fine, fine.level.guide.copy(), rng)
        refine(fine, estimate, settings.coarse_passes, rng)
    return estimate


def _merge(stage: Stage, starts: list[Estimate], merit: float) -> Estimate:
    """The starts' mean, weighted by how well each fits nearby, with the matches of the start most like it."""
    grid = stage.grid
    if not len(grid.places):  # specks, too small to show on this level
        return starts[0]
    y, x = positions(grid.hole).T
    rows, columns = (np.clip(along // 2, 0, side - 1) for along, side in zip((y, x), grid.slots.shape, strict=True))
    errors = np.zeros((len(starts), *grid.slots.shape), np.float32)
    errors[:, grid.places[:, 0] + 1, grid.places[:, 1] + 1] = [start.matches.errors for start in starts]
    errors = ndimage.uniform_filter(errors, (1, 9, 9))[:, rows, columns, None]
    weights = (errors.min(axis=0) / errors) ** np.float32(merit)
    # A start that fits worse all over has a wrong layout, and would only smear the others' edges.
    overall = np.exp([np.log(start.matches.errors).mean() for start in starts])
    weights *= (overall.min() / overall)[:, None, None] ** _DISMISSAL
    fills = np.array([start.guide[y, x] for start in starts], np.float32)
    mean = (fills * weights).sum(axis=0) / weights.sum(axis=0)
    stage.level.guide[y, x] = mean + 0.5
    return Estimate(stage.level.guide, starts[int(np.argmin(((fills - mean) ** 2).sum(axis=(1, 2))))].matches)


def _span_with_membrane(levels: list[Level]) -> None:
    """The first guess: smooth, and from the finest of these levels' rim alone, not from what lies beyond it."""
    hole = levels[0].known < MOSTLY
    rim = ndimage.maximum_filter(hole, 3) & ~hole
    smooth = fill_smoothly(levels[0].guide, rim) if rim.any() else levels[0].guide.astype(np.float32)
    smooth[~hole] = levels[0].guide[~hole]
    for level in levels:
        _guess(level, smooth)
        smooth = halve(smooth)


def _guess(level: Level, picture: np.ndarray) -> None:
    y, x = positions(level.known < MOSTLY).T
    level.guide[y, x] = picture[np.minimum(y, len(picture) - 1), np.minimum(x, picture.shape[1] - 1)] + 0.5


@kernel
def _colour_changes(
    estimate: np.ndarray,
    source: np.ndarray,
    mosaic: Mosaic,
    projection: Projection,
    changes: np.ndarray,
    start: int,
    stop: int,
) -> None:
    for pixel in range(start, stop):
        wanted = estimate[mosaic.pixels[pixel, 0], mosaic.pixels[pixel, 1]]
        copied = source[mosaic.origins[pixel, 0], mosaic.origins[pixel, 1]]
        for channel in range(changes.shape[1]):
            total = np.float32(0)
            for lane in range(3):
                total += (np.float32(wanted[lane]) - np.float32(copied[lane])) * projection.backward[lane, channel]
            changes[pixel, channel] = total
