"""The outline: passes over the output, from coarse to fine."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...imaging.contrast import is_uniform
from ...imaging.matching.neighbourhoods import Exemplar, nearest_allowed, origins_at, smoothness_penalty
from ...runtime import progress
from ...runtime.randomness import fresh_key
from ...runtime.threads import parallel_map
from . import additions
from .initialisation import random_blocks, upsample
from .search import SourceSearch
from .state import Output, Source
from .update import average_matches, update_all_pixels

_SMALLEST_SOURCE = 15  # on the coarsest level: the side of a square of its area
_SMALLEST_OUTPUT = 6  # there: its longest side


class Settings(NamedTuple):
    coarser_levels: int = 4  # at most
    coarsest_passes: int = 6
    middle_passes: int = 2
    finest_passes: int = 1
    # The search; see `SourceSearch`.
    is_exhaustive: bool = False
    fine_levels: int = 1  # so many of the finest only refine the coarser result
    probes: int = 1
    # Ours, and tuned on photos of textures; `plain` turns them off.
    coherence_weight: float = 1.2
    reuse_weight: float = 0.22
    contrast_exponent: float = 0.3  # how far a distance is measured against a neighbourhood's own contrast
    keeps_contrast: bool = True  # the sources' features must then be normalised

    def plain(self) -> "Settings":
        """The paper's costs and its plain mean. The search is still ours."""
        return self._replace(coherence_weight=1.0, reuse_weight=0.0, contrast_exponent=0.0, keeps_contrast=False)


class Result(NamedTuple):
    origins: list[np.ndarray]  # p_i: for each source, (a, b, c, 2) int32 rows and columns in it
    energy: float  # the mean of E in the last pass, with `Shortlists.costs` for its second term


class _Level(NamedTuple):
    sources: list[Source]
    weights: np.ndarray
    passes: int
    is_coarse: bool  # it decides the layout, and so gets the tree search and matched statistics


def synthesize(
    sources: Sequence[Source], weights: np.ndarray, wrap: tuple[bool, ...], settings: Settings, rng: np.random.Generator
) -> Result:
    """An output whose every pixel has a neighbourhood like one of each source (Wei 2003, section 2).

    `weights` is (sources, a, b, c) uint8: the weight images, which also give the output's shape. No pixel's may all be
    zero. `wrap` says which of the three axes tile. `reconstruct` turns the result into colours.
    """
    levels = _pyramid(sources, weights, settings)
    durations = [(level.passes + 1) * 4**doublings for doublings, level in enumerate(levels)]  # for progress alone
    origins: list[np.ndarray] = []
    for level in progress.steps(levels, durations):
        exemplars = parallel_map(Source.exemplar, level.sources)
        output = Output.of(_starting_matches(level, exemplars, origins, rng), level.weights, wrap)
        energy = _make_passes(output, level, exemplars, wrap, settings, rng)
        origins = [
            origins_at(exemplar, matches.reshape(level.weights.shape[1:]))
            for exemplar, matches in zip(exemplars, output.matches, strict=True)
        ]
        for i, source in enumerate(level.sources):
            if source.is_laid:
                is_alone = np.count_nonzero(level.weights, axis=0) == (level.weights[i] > 0)
                origins[i][is_alone] = _own_places(is_alone.shape)[is_alone]
    return Result(origins, energy)


def _own_places(shape: tuple[int, ...]) -> np.ndarray:
    return np.ascontiguousarray(np.moveaxis(np.indices(shape, np.int32)[:2], 0, -1))


def _make_passes(
    output: Output,
    level: _Level,
    exemplars: list[Exemplar],
    wrap: tuple[bool, ...],
    settings: Settings,
    rng: np.random.Generator,
) -> float:
    """Run a level's passes, and return the last energy. The paper's part is `update_all_pixels`, not `additions`."""
    is_mixed_alike_everywhere = len(exemplars) > 1 and is_uniform(output.weights)
    matches_statistics = settings.keeps_contrast and is_mixed_alike_everywhere and level.is_coarse
    smoothness = [smoothness_penalty(exemplar, settings.contrast_exponent) for exemplar in exemplars]
    for passes_done in progress.steps(range(level.passes)):
        correlation = additions.correlation_of_matches(output, exemplars) if settings.keeps_contrast else 1.0
        if not passes_done:
            average_matches(output, exemplars, correlation)
        if matches_statistics:
            additions.match_statistics(output, level.sources, wrap)
        key = fresh_key(rng)
        searches = [
            SourceSearch(
                source=i,
                exemplar=exemplar,
                axes=level.sources[i].axes,
                is_exhaustive=settings.is_exhaustive,
                uses_tree=level.is_coarse,
                probes=0 if settings.is_exhaustive else settings.probes,
                coherence_weight=float(settings.coherence_weight),
                penalties=smoothness[i] * additions.reuse_penalties(output, i, exemplar, settings.reuse_weight),
                key=key,
            )
            for i, exemplar in enumerate(exemplars)
        ]
        energy = update_all_pixels(output, searches, correlation)
    return energy


def _starting_matches(
    level: _Level, exemplars: list[Exemplar], coarser_origins: list[np.ndarray], rng: np.random.Generator
) -> np.ndarray:
    """Return the (sources, a, b, c) positions that a level starts from. The coarsest has no coarser origins."""
    shape = level.weights.shape[1:]
    matches = []
    for i, (source, exemplar) in enumerate(zip(level.sources, exemplars, strict=True)):
        if coarser_origins:
            matches.append(upsample(coarser_origins[i], exemplar, source.axes, shape))
        elif source.is_laid:
            matches.append(nearest_allowed(exemplar, _own_places(shape)))
        else:
            matches.append(random_blocks(exemplar, source.axes, shape, rng))
    return np.array(matches)


def _pyramid(sources: Sequence[Source], weights: np.ndarray, settings: Settings) -> list[_Level]:
    """Return the levels, the coarsest first."""
    reductions = [list(sources)]
    while len(reductions) <= settings.coarser_levels:
        if max(weights.shape[1:]) // 2 ** len(reductions) < _SMALLEST_OUTPUT:
            break
        halved = [source.halved() for source in reductions[-1]]
        if min(np.count_nonzero(source.usable) for source in halved) < _SMALLEST_SOURCE**2:
            break
        reductions.append(halved)
    levels = []
    for halvings, reduced in enumerate(reductions):
        is_coarsest = reduced is reductions[-1]
        finer_passes = settings.middle_passes if halvings else settings.finest_passes
        step = 2**halvings
        levels.append(
            _Level(
                sources=reduced,
                weights=weights[:, ::step, ::step, ::step],
                passes=settings.coarsest_passes if is_coarsest else finer_passes,
                is_coarse=is_coarsest or halvings >= settings.fine_levels,
            )
        )
    return levels[::-1]
