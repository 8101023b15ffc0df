"""Ours: continuing the straight and gently curved edges that run into a hole.

| Step | Module |
| --- | --- |
| Trace each edge from the rim outwards | `tracing` |
| Take its cross-section | `profiles` |
| Pair it with its other half | `joining` |
| Lay its course through the hole; `find_edges` does all of these | `courses` |
| Judge how far along that it is really there | `chances` |
| Draw it | `drawing` |
| The tuned numbers | `settings` |
"""

from ...imaging.layouts import Layout
from ...imaging.scenes import Scene
from .chances import chances_of
from .courses import find_edges
from .drawing import draw_edges
from .settings import Settings

__all__ = ["Settings", "continue_edges"]


def continue_edges(scene: Scene, opinion: Layout | None, settings: Settings) -> list[Layout]:
    """A layout on the scene's level, or none if no edge meets the hole. `opinion` is what else is known of the hole."""
    edges = find_edges(scene, settings)
    if not len(edges.courses):
        return []
    values = draw_edges(scene, edges, chances_of(scene, edges, opinion), settings)
    corner = scene.box[0].start, scene.box[1].start
    return [Layout(values, corner, level=0, finest=0, slack=settings.slack, tolerance=settings.tolerance)]
