"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay its course through the hole; `edges_by_level` does all of these | `courses` |
| Judge how far along that it is really there | `chances` |
| Draw it | `drawing` |
| The tuned numbers | `settings` |
"""

import numpy as np

from ...imaging.layouts import Layout
from ...imaging.scenes import Scene
from .chances import chances_of
from .courses import edges_by_level
from .drawing import draw_edges
from .settings import Settings

__all__ = ["Settings", "continue_edges"]


def continue_edges(scene: Scene, opinion: Layout | None, settings: Settings) -> list[Layout]:
    """A layout for each level on which edges meet the hole. `opinion` is what else is known of it."""
    layouts = []
    for level, own_scene, edges in edges_by_level(scene, settings):
        chances = chances_of(own_scene, level, edges, opinion)
        values = draw_edges(own_scene, edges, chances + level * settings.soft_favour, settings)
        corner = own_scene.box[0].start, own_scene.box[1].start
        tolerance = np.inf if level else settings.tolerance
        layouts.append(Layout(values, corner, level, finest=0, slack=settings.slack, tolerance=tolerance))
    return layouts
