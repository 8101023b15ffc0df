"""Preparing everything that stays fixed while a level is worked on."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of, whole_squares
from ...imaging.matching.features import LANES, Projection, project
from ...imaging.matching.source_atlas import SourceAtlas
from ...imaging.priors.prior import Prior
from ...imaging.pyramids import fill_smoothly, halve
from ...runtime.threads import map_if_large
from .grid import Grid, cover_hole
from .levels import MOSTLY, PATCH, Level, Roughness, coarser_level, finest_level
from .passes import LENIENT, USE_CELL, Source
from .rim import dissimilarity_to_rim, patch_means
from .settings import SearchParameters, Settings, search_parameters

_MOST_CANDIDATES = 20_000  # about


class Stage(NamedTuple):
    level: Level
    grid: Grid
    source: Source
    parameters: SearchParameters
    vote_deviation: float
    number: int  # of halvings
    priors: Sequence[Prior] = ()  # that hold on it, the last most firmly
    has_own_thread: bool = False  # and so its passes are not shared out


class _Pair(NamedTuple):
    """A level of the target and of the source. They are one object if the picture is its own source."""

    target: Level
    source: Level

    def halved(self, roughness: Roughness) -> "_Pair":
        target = coarser_level(self.target, roughness)
        return _Pair(target, target if self.source is self.target else coarser_level(self.source, roughness))


def start_level(depth: float, coarsest: int, settings: Settings) -> int:
    """The level on which the starts end."""
    return min(max(int(np.ceil(np.log2(depth / settings.start_depth))), 1), coarsest)


def build_stages(
    image: np.ndarray | None,
    hole: np.ndarray,
    atlas: SourceAtlas,
    projection: Projection,
    depth: float,
    settings: Settings,
) -> list[Stage]:
    """A stage for each level, the finest first. `image` is None if all of it is hole."""
    finest = _finest_pair(image, hole, atlas, projection, Roughness(gain=settings.roughness_gain[1], memory=0.0))
    pairs, sources = _pyramid(finest, atlas.to_target, depth, settings)
    coarsest = len(pairs) - 1

    def grid_on(number: int) -> Grid:
        is_sparse = number < settings.sparse_levels or depth / 2**number > settings.sparse_depth
        return cover_hole(pairs[number].target, stride=4 if is_sparse and number < coarsest else 2)

    grids = map_if_large(grid_on, range(len(pairs)), hole.size)
    penalised = _with_rim_penalties(sources, pairs, start_level(depth, coarsest, settings), settings)
    stages = []
    for number, (pair, source, grid) in enumerate(zip(pairs, penalised, grids, strict=True)):
        coarseness = number / max(coarsest, 1)
        allowance = (USE_CELL / grid.stride) ** 2  # one plain copy
        if settings.uses_evenly:
            allowance = len(grid.places) * USE_CELL**2 / np.count_nonzero(source.valid)
        own_depth = depth / 2**number
        parameters = search_parameters(settings, coarseness=coarseness, depth=own_depth, allowance=max(allowance, 1))
        stages.append(Stage(pair.target, grid, source, parameters, settings.vote_deviation, number))
    return stages


def _with_rim_penalties(sources: list[Source], pairs: list[_Pair], last: int, settings: Settings) -> list[Source]:
    """The sources, with penalties for being unlike the rim on the starts' levels: `last` and coarser."""
    if not settings.rim_dissimilarity_weight:
        return sources
    penalties = dissimilarity_to_rim(*pairs[last]) * np.float32(settings.rim_dissimilarity_weight)
    penalised = sources[:last]
    for source in sources[last:]:
        penalised.append(source._replace(rim_penalties=patch_means(penalties, source.valid.shape)))
        penalties = halve(penalties)
    return penalised


def _finest_pair(
    image: np.ndarray | None, hole: np.ndarray, atlas: SourceAtlas, projection: Projection, roughness: Roughness
) -> _Pair:
    colours = np.zeros((*hole.shape, LANES), np.uint8) if image is None else project(image, projection)
    if atlas.pixels is image:
        level = finest_level(colours, ~hole, atlas.usable, roughness)
        return _Pair(level, level)
    return _Pair(
        target=finest_level(colours, ~hole, ~hole, roughness),
        source=finest_level(project(atlas.pixels, projection), atlas.usable, atlas.usable, roughness),
    )


def _pyramid(
    finest: _Pair, to_target: np.ndarray, depth: float, settings: Settings
) -> tuple[list[_Pair], list[Source]]:
    pairs = [finest]
    roughness = Roughness(gain=settings.roughness_gain[0], memory=settings.roughness_memory)
    while depth / 2 ** len(pairs) >= settings.coarsest_depth:
        pairs.append(pairs[-1].halved(roughness))

    def source_on(number: int) -> Source:
        is_lenient = number > 1 and depth / 2**number < settings.start_depth
        leniency = settings.leniency if is_lenient else 0
        return _source(pairs[number].source, to_target, scale=2**number, leniency=leniency)

    own, *coarser = map_if_large(source_on, range(len(pairs)), finest.source.usable.size)
    sources = [own, *takewhile(lambda source: len(source.candidates) >= settings.min_sources, coarser)]
    return pairs[: len(sources)], sources


def _source(level: Level, to_target: np.ndarray, *, scale: int, leniency: float) -> Source:
    """A level as a source. On the coarsest, few patches miss the hole, and without leniency they dictate the fill."""
    features = level.features
    usable = level.usable >= MOSTLY
    valid = whole_squares(usable, PATCH).view(np.uint8)
    if leniency and usable.any():
        features = (fill_smoothly(features, level.known >= MOSTLY) + 0.5).astype(np.uint8)
        inside = np.s_[: 1 - PATCH, : 1 - PATCH]
        is_nearly_usable = patch_means(usable.astype(np.float32), usable.shape)[inside] >= 1 - leniency
        valid[inside][is_nearly_usable & (valid[inside] == 0)] = LENIENT
    step = max(int(np.sqrt(np.count_nonzero(valid) / _MOST_CANDIDATES)), 1)
    candidates = coordinates_of(valid[::step, ::step]) * np.int32(step)
    rows = np.minimum(np.arange(len(valid)) * scale, len(to_target) - 1)
    return Source(
        features=features,
        valid=valid,
        rim_penalties=np.empty((0, 0), np.float32),
        candidates=candidates if len(candidates) else coordinates_of(valid),
        to_target=to_target[rows] / np.array([scale, scale, 1, 1], np.float32),
    )
