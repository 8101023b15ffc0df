"""The layouts that a fill follows without being told: what the edges and repeats round its hole promise."""

from typing import NamedTuple

import numpy as np

from ..engines import edges, patchmatch, plain, repeats
from ..imaging.layouts import COARSEST, Layout
from ..imaging.scenes import Scene, halved

_DEEPEST = 128  # a deeper hole is analysed on a coarser level
_LARGEST = 250_000  # and so is one of more pixels
_SHALLOWEST_REPEATS = 5


class Analysis(NamedTuple):
    """What is looked for."""

    edges: edges.Settings
    repeats: repeats.Settings | None
    plain: plain.Settings
    edge_levels: int = 1  # an edge that is ragged or soft on one level is clean on the next


ANALYSES = {
    "fast": Analysis(edges.Settings(), None, plain.Settings()),
    "balanced": Analysis(edges.Settings(), repeats.Settings(), plain.Settings()),
    "best": Analysis(
        edges.Settings(), repeats.Settings(sites=48, shifts=5, kept=16, combined=6, most=12), plain.Settings()
    ),
}


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def structure_layouts(problem: patchmatch.Problem, analysis: Analysis) -> list[Layout]:
    level = analysed_level(problem)
    scene = problem.scene(level)
    depth = problem.depth / 2**level
    smooth = plain.continue_plain(scene, analysis.plain)
    repeated = []
    if analysis.repeats and depth >= _SHALLOWEST_REPEATS:
        repeated = repeats.continue_repeats(scene, depth, analysis.repeats)
    continued: list[Layout] = []
    for coarser in range(analysis.edge_levels):
        scene = halved(scene) if coarser else scene
        opinion = repeated[coarser] if coarser < len(repeated) else None
        continued = _edge_layouts(scene, coarser, opinion, analysis.edges) + continued
    return [_lifted(layout, level) for layout in repeated + smooth + continued]


def _edge_layouts(scene: Scene, level: int, opinion: Layout | None, settings: edges.Settings) -> list[Layout]:
    found = edges.find_edges(scene, settings)
    if not len(found.courses):
        return []
    values = edges.draw_edges(scene, found, edges.chances_of(scene, found, opinion), settings)
    return [
        Layout(
            values,
            (scene.box[0].start, scene.box[1].start),
            level,
            finest=level,
            slack=settings.slack,
            tolerance=settings.tolerance,
        )
    ]


def _lifted(layout: Layout, levels: int) -> Layout:
    """From the levels of a scene to those of its window. What held on the scene's own holds on all finer ones."""
    finest = layout.finest and layout.finest + levels
    tolerance = np.inf if levels else layout.tolerance  # detail that the scene lacks must not be flattened
    layout = layout._replace(tolerance=tolerance)
    return layout._replace(level=layout.level + levels, finest=finest, coarsest=min(layout.coarsest + levels, COARSEST))
