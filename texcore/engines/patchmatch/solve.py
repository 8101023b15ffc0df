"""The outline of a fill.

Several independent starts work out the hole's layout on the coarse levels. Their mean keeps what they agree on
and fades what each invented, and a single descent then gives that mean real structure and grain.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.blending import Mosaic
from ...imaging.guides import Projection, fit_projection, project
from ...imaging.kernels import each, fresh_key, in_chunks, kernel
from ...imaging.masks import positions, whole_squares
from ...imaging.pixels import sample_of
from ...imaging.pyramids import fill_smoothly, halve
from ...imaging.sheets import Sheets
from .grid import Grid, Matches, cover_hole, inherit_matches, origins_of, unmatched
from .kinship import by_patch, foreignness
from .levels import LANES, MOSTLY, PATCH, Level, Roughness, coarser_level, finest_level, inherit_estimate
from .schedule import Settings, between, search_for
from .search import USE_CELL, Search, Source, improve_matches
from .vote import vote


class _Stage(NamedTuple):
    """What is fixed about one level."""

    level: Level
    grid: Grid
    source: Source
    search: Search
    window: float
    depth: float


class _Estimate(NamedTuple):
    guide: np.ndarray
    matches: Matches


def fill(image: np.ndarray, hole: np.ndarray, sheets: Sheets, depth: float, settings: Settings,
         rng: np.random.Generator) -> tuple[Mosaic, np.ndarray]:
    """Where each pixel of the hole should be copied from, and the colour that should be added to it.

    Images are float32 and zero in the hole. `sheets` must hold a usable square of PATCH pixels.
    """
    sample = sample_of(sheets.pixels, sheets.usable)
    projection = fit_projection(np.concatenate([sample, sample_of(image, ~hole, 1000)]), settings.chroma,
                                settings.max_gain)
    with progress.span(0, 0.15):
        stages = _build_stages(image, hole, sheets, projection, depth, settings)
    merge = _merge_level(depth, len(stages) - 1, settings)
    with progress.span(0.15, 0.3):
        _span_with_membrane([stage.level for stage in stages[merge:]])
        tops = [max(len(stages) - int(settings.stagger * (start + 0.5) / settings.starts + 0.25), merge + 1)
                for start in range(settings.starts)]
        starts = each(lambda start: _lay_out(stages[merge:start[0]], settings, start[1]),
                      zip(tops, rng.spawn(settings.starts), strict=True))
        estimate = _merge(stages[merge], starts, settings.merit)
        _refine(stages[merge], estimate, 1, rng)
    with progress.span(0.3, 1):
        levels = range(merge - 1, -1, -1)
        for level in progress.steps(levels, [len(stages[level].grid.places) for level in levels]):
            estimate = _descend(stages[level + 1], estimate, stages[level], stages[level].level.guide, rng)
            _refine(stages[level], estimate, settings.middle_passes if level else settings.fine_passes, rng)

    pixels = positions(hole)
    origins = origins_of(pixels, stages[0].grid, estimate.matches)
    for axis in (0, 1):  # a patch may reach into the level's padding
        np.minimum(origins[:, axis], sheets.usable.shape[axis] - 1, out=origins[:, axis])
    mosaic, hint = Mosaic(pixels, origins), np.empty((len(pixels), image.shape[2]), np.float32)
    in_chunks(_colour_changes, len(pixels), 50_000, estimate.guide, stages[0].source.guide, mosaic, projection, hint)
    return mosaic, hint


def _merge_level(depth: float, top: int, settings: Settings) -> int:
    return min(max(int(np.ceil(np.log2(depth / settings.start_depth))), 1), top)


def _build_stages(image: np.ndarray, hole: np.ndarray, sheets: Sheets, projection: Projection, depth: float,
                  settings: Settings) -> list[_Stage]:
    """The finest level first. A picture that is its own source has one pyramid, as no source touches the hole."""
    coarse_gain, fine_gain = settings.roughness_gain
    shared = sheets.pixels is image
    inputs = [(image, ~hole, sheets.usable)] if shared else [(image, ~hole, ~hole), (sheets.pixels, *[sheets.usable] * 2)]
    levels = [finest_level(project(pixels, projection), known, usable, Roughness(fine_gain, 0.0))
              for pixels, known, usable in inputs]
    pyramid = [(levels, _source(levels[-1], sheets.placing, 1, 0))]
    while depth / (scale := 2 ** len(pyramid)) >= settings.top_depth:
        levels = [coarser_level(level, Roughness(coarse_gain, settings.roughness_memory)) for level in levels]
        leniency = settings.leniency if depth / scale < settings.lenient_depth and scale > 2 else 0
        source = _source(levels[-1], sheets.placing, scale, leniency)
        if len(source.spread) < settings.min_sources:
            break
        pyramid.append((levels, source))

    stages, top = [], len(pyramid) - 1
    merge = _merge_level(depth, top, settings)
    for number, (levels, source) in enumerate(pyramid):
        level = levels[0]
        if number >= merge and settings.kinship:
            foreign = foreignness(level, levels[-1]) if number == merge else halve(foreign)
            source = source._replace(toll=by_patch(foreign, source.whole.shape) * np.float32(settings.kinship))
        grid = cover_hole(level, 4 if number < min(settings.sparse_levels, top) else 2)
        height = number / max(top, 1)
        fair_use = (USE_CELL / grid.stride) ** 2
        if settings.even_use:
            fair_use = max(fair_use, len(grid.places) * USE_CELL**2 / np.count_nonzero(source.whole))
        search = search_for(settings, height, depth / 2**number, fair_use)
        stages.append(_Stage(level, grid, source, search, between(settings.window, height), depth / 2**number))
        progress.poll()
    return stages


def _source(level: Level, placing: np.ndarray, scale: int, leniency: float) -> Source:
    """At the coarsest levels few patches miss the hole altogether, and those few would dictate the fill."""
    guide, usable = level.guide, level.usable >= MOSTLY
    whole = whole_squares(usable, PATCH)
    if leniency and usable.any():
        guide = (fill_smoothly(guide, level.known >= MOSTLY) + 0.5).astype(np.uint8)
        share = ndimage.uniform_filter(usable.astype(np.float32), PATCH, origin=-PATCH // 2)
        whole[:1 - PATCH, :1 - PATCH] = share[:1 - PATCH, :1 - PATCH] >= 1 - leniency
    step = max(int(np.sqrt(np.count_nonzero(whole) / 20_000)), 1)
    spread = positions(whole[::step, ::step]) * np.int32(step)
    rows = np.minimum(np.arange(len(whole)) * scale, len(placing) - 1)
    return Source(guide, whole.view(np.uint8), np.empty((0, 0), np.float32), spread if len(spread) else positions(whole),
                  placing[rows] / np.float32([scale, scale, 1, 1]))


def _lay_out(stages: list[_Stage], settings: Settings, rng: np.random.Generator) -> _Estimate:
    """One start: from the smooth fill in the coarsest of `stages` down to the finest."""
    top = stages[-1]
    estimate = _Estimate(top.level.guide.copy(), unmatched(top.grid))
    doubting = top._replace(search=top.search._replace(trust=settings.first_trust))
    _refine(doubting, estimate, settings.first_passes // 2, rng)
    _refine(top, estimate, settings.first_passes - settings.first_passes // 2, rng)
    for coarse, fine in zip(stages[:0:-1], stages[-2::-1], strict=True):
        estimate = _descend(coarse, estimate, fine, fine.level.guide.copy(), rng)
        _refine(fine, estimate, settings.coarse_passes, rng)
    return estimate


def _merge(stage: _Stage, starts: list[_Estimate], merit: float) -> _Estimate:
    """The starts' mean, weighted by how well each fits nearby, with the matches of the start most like it."""
    grid = stage.grid
    y, x = positions(grid.hole).T
    rows, columns = (np.clip(along // 2, 0, side - 1) for along, side in zip((y, x), grid.slots.shape, strict=True))
    errors = np.zeros((len(starts), *grid.slots.shape), np.float32)
    errors[:, grid.places[:, 0] + 1, grid.places[:, 1] + 1] = [start.matches.errors for start in starts]
    errors = ndimage.uniform_filter(errors, (1, 9, 9))[:, rows, columns, None]
    weights = (errors.min(axis=0) / errors) ** np.float32(merit)
    fills = np.array([start.guide[y, x] for start in starts], np.float32)
    mean = (fills * weights).sum(axis=0) / weights.sum(axis=0)
    stage.level.guide[y, x] = mean + 0.5
    return _Estimate(stage.level.guide, starts[int(np.argmin(((fills - mean) ** 2).sum(axis=(1, 2))))].matches)


def _span_with_membrane(levels: list[Level]) -> None:
    """The first guess: smooth, and from the finest of these levels' rim alone, not from what lies beyond it."""
    hole = levels[0].known < MOSTLY
    rim = ndimage.maximum_filter(hole, 3) & ~hole
    smooth = fill_smoothly(levels[0].guide, rim) if rim.any() else levels[0].guide.astype(np.float32)
    smooth[~hole] = levels[0].guide[~hole]
    for level in levels:
        unknown = level.known < MOSTLY
        y, x = positions(unknown).T
        level.guide[y, x] = smooth[np.minimum(y, len(smooth) - 1), np.minimum(x, smooth.shape[1] - 1)] + 0.5
        smooth = halve(smooth)


def _descend(coarse: _Stage, estimate: _Estimate, fine: _Stage, guide: np.ndarray,
             rng: np.random.Generator) -> _Estimate:
    """Carry an estimate into the finer level's `guide`: its colours by enlarging, its detail by its matches."""
    inherit_estimate(estimate.guide, guide, fine.grid.hole, fine.grid.cells)
    estimate = _Estimate(guide, inherit_matches(coarse.grid, estimate.matches, fine.grid))
    _pass(fine, estimate, fine.search._replace(propagate=0, near_tries=0, far_tries=0, refine_tries=0), rng)
    return estimate


def _refine(stage: _Stage, estimate: _Estimate, passes: int, rng: np.random.Generator) -> None:
    searches = stage.search, stage.search._replace(propagate=-1)
    for number in range(passes):
        _pass(stage, estimate, searches[number % 2], rng)


def _pass(stage: _Stage, estimate: _Estimate, search: Search, rng: np.random.Generator) -> None:
    improve_matches(estimate.guide, stage.grid, stage.source, estimate.matches, search, fresh_key(rng))
    vote(estimate.guide, stage.grid, stage.source.guide, estimate.matches, stage.window)


@kernel
def _colour_changes(estimate: np.ndarray, source: np.ndarray, mosaic: Mosaic, projection: Projection,
                    changes: np.ndarray, start: int, stop: int) -> None:
    for pixel in range(start, stop):
        wanted = estimate[mosaic.pixels[pixel, 0], mosaic.pixels[pixel, 1]]
        copied = source[mosaic.origins[pixel, 0], mosaic.origins[pixel, 1]]
        for channel in range(changes.shape[1]):
            total = np.float32(0)
            for lane in range(3):
                total += (np.float32(wanted[lane]) - np.float32(copied[lane])) * projection.backward[lane, channel]
            changes[pixel, channel] = total
