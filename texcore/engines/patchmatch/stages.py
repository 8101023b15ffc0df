"""Preparing everything that stays fixed while a level is worked on."""

from typing import NamedTuple

import numpy as np

from ...imaging import progress
from ...imaging.guides import LANES, Projection, project
from ...imaging.masks import positions, whole_squares
from ...imaging.pyramids import fill_smoothly, halve
from ...imaging.sheets import Sheets
from .grid import Grid, cover_hole
from .kinship import by_patch, foreignness
from .levels import MOSTLY, PATCH, Level, Roughness, coarser_level, finest_level
from .schedule import Settings, between, search_for
from .search import LENIENT, USE_CELL, Search, Source


class Stage(NamedTuple):
    level: Level
    grid: Grid
    source: Source
    search: Search
    window: float


class _Pair(NamedTuple):
    """A picture that is its own source has one level for both, as no source patch touches the hole."""

    target: Level
    source: Level

    def halved(self, roughness: Roughness) -> "_Pair":
        target = coarser_level(self.target, roughness)
        return _Pair(target, target if self.source is self.target else coarser_level(self.source, roughness))


def merge_level(depth: float, top: int, settings: Settings) -> int:
    """The level on which the starts are merged."""
    return min(max(int(np.ceil(np.log2(depth / settings.start_depth))), 1), top)


def build_stages(
    image: np.ndarray | None, hole: np.ndarray, sheets: Sheets, projection: Projection, depth: float, settings: Settings
) -> list[Stage]:
    """The finest level first. There is no `image` if all of it is hole."""
    pairs = [_finest_pair(image, hole, sheets, projection, Roughness(settings.roughness_gain[1], 0.0))]
    sources = [_source(pairs[0].source, sheets.placing, 1, 0)]
    while depth / (scale := 2 ** len(pairs)) >= settings.top_depth:
        pair = pairs[-1].halved(Roughness(settings.roughness_gain[0], settings.roughness_memory))
        is_lenient = depth / scale < settings.start_depth and scale > 2
        source = _source(pair.source, sheets.placing, scale, settings.leniency if is_lenient else 0)
        if len(source.spread) < settings.min_sources:
            break
        pairs.append(pair)
        sources.append(source)

    stages, top = [], len(pairs) - 1
    merge = merge_level(depth, top, settings)
    for number, (pair, source) in enumerate(zip(pairs, sources, strict=True)):
        if number == merge and settings.kinship:
            foreign = foreignness(*pair) * np.float32(settings.kinship)
        if number >= merge and settings.kinship:
            source, foreign = source._replace(toll=by_patch(foreign, source.whole.shape)), halve(foreign)
        grid = cover_hole(pair.target, 4 if number < min(settings.sparse_levels, top) else 2)
        height, fair_use = number / max(top, 1), (USE_CELL / grid.stride) ** 2
        if settings.even_use:
            fair_use = len(grid.places) * USE_CELL**2 / np.count_nonzero(source.whole)
        search = search_for(settings, height, depth / 2**number, max(fair_use, 1))
        stages.append(Stage(pair.target, grid, source, search, between(settings.window, height)))
        progress.poll()
    return stages


def _finest_pair(
    image: np.ndarray | None, hole: np.ndarray, sheets: Sheets, projection: Projection, roughness: Roughness
) -> _Pair:
    colours = np.zeros((*hole.shape, LANES), np.uint8) if image is None else project(image, projection)
    if sheets.pixels is image:
        level = finest_level(colours, ~hole, sheets.usable, roughness)
        return _Pair(level, level)
    return _Pair(
        finest_level(colours, ~hole, ~hole, roughness),
        finest_level(project(sheets.pixels, projection), sheets.usable, sheets.usable, roughness),
    )


def _source(level: Level, placing: np.ndarray, scale: int, leniency: float) -> Source:
    """On the coarsest levels few patches miss the hole altogether, and without leniency they would dictate the fill."""
    guide, usable = level.guide, level.usable >= MOSTLY
    whole = whole_squares(usable, PATCH).view(np.uint8)
    if leniency and usable.any():
        guide = (fill_smoothly(guide, level.known >= MOSTLY) + 0.5).astype(np.uint8)
        share, inner = by_patch(usable.astype(np.float32), usable.shape), whole[: 1 - PATCH, : 1 - PATCH]
        inner[(share[: 1 - PATCH, : 1 - PATCH] >= 1 - leniency) & (inner == 0)] = LENIENT
    step = max(int(np.sqrt(np.count_nonzero(whole) / 20_000)), 1)
    spread = positions(whole[::step, ::step] != 0) * np.int32(step)
    rows = np.minimum(np.arange(len(whole)) * scale, len(placing) - 1)
    return Source(
        guide,
        whole,
        np.empty((0, 0), np.float32),
        spread if len(spread) else positions(whole != 0),
        placing[rows] / np.array([scale, scale, 1, 1], np.float32),
    )
