"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay out its path through the hole; `survey` does all of these | `paths` |
| Estimate how far along that it is really there | `probabilities` |
| Draw it | `drawing` |
| The tuned numbers | `settings` |
"""

from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box
from ...imaging.priors.prior import Prior
from ...imaging.priors.scenes import Scene, halved
from ...runtime.threads import map_if_large, together
from .drawing import draw_edges
from .paths import Edges, find_edges
from .probabilities import edge_probabilities
from .settings import Settings

__all__ = ["Settings", "Survey", "continue_edges", "sketch", "survey"]

_FARTHEST_SOFT_SEED = 7  # on the coarser level, the nearest pixels are often spoilt by a crossing edge
_LONG = 30  # steps; few edges in nature are straight for so long,
_BOLD = 60  # or half as long with this strength


class Survey(NamedTuple):
    """The edges round a hole, by level: the scene's own, and maybe the next coarser."""

    scenes: list[Scene]
    edges: list[Edges]

    def long_edges(self, box: Box) -> int:
        """The number of long edges that meet the part of the hole in this box."""
        near, far = self.edges[0].near, self.edges[0].far
        longest = np.where(self.edges[0].paths["strength"] > _BOLD, _LONG / 2, _LONG)
        counts = np.maximum(near["steps"], far["steps"]) >= longest
        for along, side in zip((near["y"], near["x"]), box, strict=True):
            counts &= (side.start - 1 <= along) & (along <= side.stop)
        return int(np.count_nonzero(counts))


def survey(scene: Scene, settings: Settings) -> Survey:
    """The edges that meet the hole. A ragged or soft one is clean on the next level, where only pairs count."""

    def of_soft_edges() -> tuple[Scene, Edges]:
        coarser = halved(scene)
        for_soft = settings._replace(farthest_seed=_FARTHEST_SOFT_SEED, shortest_alone=3 * settings.longest)
        return coarser, find_edges(coarser, for_soft)

    if not settings.seeks_soft:
        return Survey([scene], [find_edges(scene, settings)])
    sharp, (coarser, soft) = together(lambda: find_edges(scene, settings), of_soft_edges)
    return Survey([scene, coarser], [sharp, soft])


def continue_edges(found: Survey, reference: Prior | None, settings: Settings) -> list[Prior]:
    """A prior for each level that has edges. The sharpest is last, so that it prevails.

    `reference` is another guess at the hole's content, against which the edges are checked.
    """

    def drawn(level: int) -> Prior:
        scene, edges = found.scenes[level], found.edges[level]
        probabilities = edge_probabilities(scene, level, edges, reference, settings)
        corner = scene.box[0].start, scene.box[1].start
        tolerance = np.inf if level else settings.tolerance
        evenness = settings.soft_evenness if level else settings.evenness
        values = draw_edges(scene, edges, probabilities, settings._replace(evenness=evenness))
        return Prior(values, corner, level, finest=0, slack=settings.slack, tolerance=tolerance)

    levels = [level for level, edges in enumerate(found.edges) if len(edges.paths)]
    return map_if_large(drawn, levels, found.scenes[0].distances.size)[::-1]


def sketch(found: Survey, settings: Settings) -> Prior | None:
    """A prior with the next coarser level's joined edges at full weight, for judging repeats; None if it has none."""
    if len(found.edges) < 2 or not len(found.edges[1].paths):
        return None
    scene, edges = found.scenes[1], found.edges[1]
    probabilities = np.ones(len(edges.sample_points()[0]))
    values = draw_edges(scene, edges, probabilities, settings._replace(evenness=settings.soft_evenness))
    return Prior(values, (scene.box[0].start, scene.box[1].start), level=1, finest=1)
