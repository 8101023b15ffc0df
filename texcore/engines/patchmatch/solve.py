"""The outlines of a fill, and of a new texture."""

from typing import NamedTuple

import numpy as np

from ...imaging.blending import Hint, Mosaic
from ...imaging.masks import coordinates_of
from ...imaging.matching.features import COLOUR_LANES, Projection, fit_projection
from ...imaging.matching.source_atlas import SourceAtlas
from ...imaging.pixels import sample_of
from ...imaging.priors.prior import Guidance, Prior
from ...imaging.priors.scenes import Scene, scene_of
from ...runtime import progress
from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks
from .descent import Estimate, descend_to_finest, follow_priors, refine, repaint
from .grid import origins_of, random_blocks
from .guidance import flatten, priors_by_level
from .levels import MOSTLY, PATCH
from .settings import Settings
from .stages import Stage, build_stages, start_level
from .starts import Start, typical_start
from .variety import partly_penalised


class Problem(NamedTuple):
    hole: np.ndarray
    atlas: SourceAtlas
    depth: float
    projection: Projection
    stages: list[Stage]  # the finest first

    def scene(self, level: int) -> Scene:
        own = self.stages[level].level
        inside = np.s_[: own.rows, : own.columns]
        return scene_of(own.features[inside], own.known[inside] >= MOSTLY)


def prepare(image: np.ndarray, hole: np.ndarray, atlas: SourceAtlas, depth: float, settings: Settings) -> Problem:
    """The problem for `fill`, with its pyramids built.

    `image` is (rows, columns, channels) float32, and zero in the (rows, columns) bool `hole`, whose innermost pixel is
    `depth` from its rim. `atlas` has the same channels, and must hold a usable square of PATCH pixels.
    """
    colours = np.concatenate([sample_of(atlas.pixels, atlas.usable), sample_of(image, ~hole, count=1000)])
    projection = fit_projection(colours, chroma=settings.chroma, max_gain=settings.max_gain)
    return Problem(hole, atlas, depth, projection, build_stages(image, hole, atlas, projection, depth, settings))


def begin(problem: Problem, priors: list[Prior], settings: Settings, rng: np.random.Generator) -> Start:
    """A fill of the coarse levels."""
    stages = _following(problem.stages, priors)
    if settings.variation:
        stages = partly_penalised(stages, problem.depth, settings.variation, rng)
    return typical_start(stages, start_level(problem.depth, len(stages) - 1, settings), settings, rng)


def fill(
    problem: Problem, start: Start, guidance: Guidance, settings: Settings, rng: np.random.Generator
) -> tuple[Mosaic, Hint]:
    """Complete an image so that each patch in its hole is like one of the source (Wexler et al. 2007).

    `guidance` is in the problem's features. Returns the origin in the atlas of each pixel of the hole, and the colours
    to add to those.
    """
    hole, atlas, _, projection, _ = problem
    stages = _following(start.stages[: start.level + 1], guidance.priors)
    follow_priors(stages[-1], start.estimate.features)
    refine(stages[-1], start.estimate, rng, passes=settings.coarse_passes)
    estimate = descend_to_finest(stages, start.estimate, settings, rng)

    # Ours: the vote is a mean, and lacks grain. So real pixels are copied, and only drawn towards it.
    finest = stages[0]
    pixels = coordinates_of(hole)
    mosaic = Mosaic(pixels, origins_of(pixels, finest.grid, estimate.matches, atlas.usable.shape))
    if guidance.surface:
        flatten(estimate.features, finest.grid, guidance.surface)
    changes = np.empty((len(pixels), atlas.pixels.shape[2]), np.float32)
    compared = estimate.features, finest.source.features, mosaic
    in_chunks(_colour_changes, len(pixels), 25_000, *compared, projection, changes)
    if not guidance.tolerances:
        return mosaic, Hint(changes)
    return mosaic, Hint(changes, guidance.tolerances.at(pixels)[:, 0] * np.linalg.norm(projection.backward[0]))


def _following(stages: list[Stage], priors: list[Prior]) -> list[Stage]:
    held = priors_by_level(priors, len(stages))
    return [stage._replace(priors=held[stage.number]) for stage in stages]


def synthesize(
    atlas: SourceAtlas, shape: tuple[int, int], element_size: int, settings: Settings, rng: np.random.Generator
) -> np.ndarray:
    """Texture optimisation (Kwatra et al. 2005): a fill with no rim, started from random blocks.

    A patch of the coarsest level spans about `element_size` pixels.
    Returns (rows, columns, 2) int32 origins in `atlas`.
    """
    colours = sample_of(atlas.pixels, atlas.usable)
    projection = fit_projection(colours, chroma=settings.chroma, max_gain=settings.max_gain)
    hole = np.ones(shape, bool)
    depth = element_size / PATCH * settings.coarsest_depth
    with progress.span(0, 0.1):
        stages = build_stages(None, hole, atlas, projection, depth, settings)
        coarsest = stages[-1]
        estimate = Estimate(coarsest.level.features, random_blocks(coarsest.grid, coarsest.source.candidates, rng))
        repaint(coarsest, estimate)
        refine(coarsest, estimate, rng, passes=settings.first_passes)
    with progress.span(0.1, 1):
        estimate = descend_to_finest(stages, estimate, settings, rng)
    return origins_of(coordinates_of(hole), stages[0].grid, estimate.matches, atlas.usable.shape).reshape(*shape, 2)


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
            for lane in range(COLOUR_LANES):
                total += (np.float32(wanted[lane]) - np.float32(copied[lane])) * projection.backward[lane, channel]
            changes[pixel, channel] = total
