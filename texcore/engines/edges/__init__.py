"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay its course through the hole; `survey` does all of these | `courses` |
| Judge how far along that it is really there | `chances` |
| Draw it | `drawing` |
| The tuned numbers | `settings` |
"""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box
from ...imaging.priors.prior import Layout
from ...imaging.priors.scenes import Scene, halved
from ...runtime.threads import map_if_large, together
from .chances import chances_of
from .courses import Edges, find_edges
from .drawing import draw_edges
from .settings import Settings

__all__ = ["Settings", "Survey", "continue_edges", "sketch", "survey"]

_FARTHEST_SOFT_SEED = 7  # on the coarser level, the nearest pixels are often spoilt by a crossing edge
_LONG = 30  # steps; few edges in nature are straight for so long,
_BOLD = 60  # or half as long with this strength


class Survey(NamedTuple):
    """By level: the scene's own, and maybe the next."""

    scenes: list[Scene]
    edges: list[Edges]

    def long_edges(self, box: Box) -> int:
        """How many meet the part of the hole that is in this box."""
        near, far = self.edges[0].near, self.edges[0].far
        longest = np.where(self.edges[0].courses["strength"] > _BOLD, _LONG / 2, _LONG)
        counts = np.maximum(near["steps"], far["steps"]) >= longest
        for along, side in zip((near["y"], near["x"]), box, strict=True):
            counts &= (side.start - 1 <= along) & (along <= side.stop)
        return int(np.count_nonzero(counts))


def survey(scene: Scene, settings: Settings) -> Survey:
    """The edges that meet the hole. One that is ragged or soft is clean on the next level, where it needs a mate."""

    def of_soft_edges() -> tuple[Scene, Edges]:
        coarser = halved(scene)
        for_soft = settings._replace(farthest_seed=_FARTHEST_SOFT_SEED, shortest_alone=3 * settings.longest)
        return coarser, find_edges(coarser, for_soft)

    if not settings.seeks_soft:
        return Survey([scene], [find_edges(scene, settings)])
    sharp, (coarser, soft) = together(lambda: find_edges(scene, settings), of_soft_edges)
    return Survey([scene, coarser], [sharp, soft])


def continue_edges(found: Survey, opinion: Layout | None, settings: Settings) -> list[Layout]:
    """A layout for each level that has edges. The sharpest is last, so that it prevails.

    `opinion` is what else is known of the hole.
    """

    def drawn(level: int) -> Layout:
        scene, edges = found.scenes[level], found.edges[level]
        chances = chances_of(scene, level, edges, opinion, settings)
        corner = scene.box[0].start, scene.box[1].start
        tolerance = np.inf if level else settings.tolerance
        values = draw_edges(
            scene, edges, chances, settings._replace(evenness=settings.soft_evenness) if level else settings
        )
        return Layout(values, corner, level, finest=0, slack=settings.slack, tolerance=tolerance)

    levels = [level for level, edges in enumerate(found.edges) if len(edges.courses)]
    return map_if_large(drawn, levels, found.scenes[0].distances.size)[::-1]


def sketch(found: Survey, settings: Settings) -> Layout | None:
    """The joined edges of the next coarser level, all drawn firmly, for judging other guesses."""
    if len(found.edges) < 2 or not len(found.edges[1].courses):
        return None
    scene, edges = found.scenes[1], found.edges[1]
    values = draw_edges(
        scene, edges, np.ones(len(edges.stations()[0])), settings._replace(evenness=settings.soft_evenness)
    )
    return Layout(values, (scene.box[0].start, scene.box[1].start), level=1, finest=1)
