"""The layouts that a fill follows without being told: what the edges and repeats round its hole promise."""

from typing import NamedTuple

import numpy as np

from ...engines import edges, patchmatch, plain, repeats
from ...imaging.priors.leads import Leads
from ...imaging.priors.prior import COARSEST, Layout
from ...imaging.priors.scenes import Scene
from ...runtime.threads import map_if_large, together
from .source_area import SourceArea

_DEEPEST = 128  # a deeper hole is analysed on a coarser level
_LARGEST = 250_000  # and so is one of more pixels
_PLAIN_LEVELS = 2  # but its rim on one so much finer, since the plain strip round it may be narrow
_BUILT_EDGES = 8  # so many long edges make a built scene
_WARY_EFFORT = 0.5
_WARY_SHALLOWEST = 20.0
_WARY_MISMATCH = 0.6
_WARY_GAIN = 0.07
_WARINESS = 0.14
_OVERRULING = 0.5  # of edges by repeats, which know where an edge is interrupted
_EXACTNESS = 8  # the power of a repeat's weight that tells an exact one
_EDGE_WHIM = 0.2  # how much more or less sure of an edge a variation may need to be,
_REPEAT_WHIM = 0.12  # and of a repeat


class Analysis(NamedTuple):
    """What is looked for."""

    edges: edges.Settings
    repeats: repeats.Settings | None
    plain: plain.Settings | None


ANALYSES = {
    "fast": Analysis(edges.Settings(seeks_soft=False), None, plain.Settings()),
    "balanced": Analysis(edges.Settings(), repeats.Settings(), plain.Settings()),
    "best": Analysis(
        edges.Settings(), repeats.Settings(least_lead=-0.25, sites=40, shifts=4, kept=14, most=12), plain.Settings()
    ),
}


def analysis_for(quality: str, sources: SourceArea, whim: np.random.Generator | None) -> Analysis:
    """Nothing may come from where the user has ruled out. With a `whim`, doubtful structure comes and goes."""
    of_edges, of_repeats, of_plain = ANALYSES[quality]
    if sources.is_chosen:
        of_repeats = of_plain = None
    if whim:
        for_edges, for_repeats = whim.uniform(-0.5, 1, 2) * (_EDGE_WHIM, _REPEAT_WHIM)
        of_edges = of_edges._replace(half_sure=of_edges.half_sure + for_edges)
        of_repeats = of_repeats and of_repeats._replace(bias=-for_repeats)
    return Analysis(of_edges, of_repeats, of_plain)


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def structure_layouts(problem: patchmatch.Problem, analysis: Analysis) -> tuple[list[Layout], Leads | None]:
    """The weakest first."""
    level = analysed_level(problem)
    finer = max(level - _PLAIN_LEVELS, 0)
    scene = problem.scene(level)

    def of_plain_rim() -> list[Layout]:
        if analysis.plain is None:
            return []
        return _lifted(plain.continue_plain(problem.scene(finer) if level else scene, analysis.plain), finer)

    (repeated, drawn), membranes = together(lambda: _repeats_and_edges(scene, analysis), of_plain_rim)
    layouts = _lifted([repeated.detail, repeated.shapes] if repeated else [], level)
    return layouts + membranes + _lifted(drawn, level), repeated.leads.enlarged(level) if repeated else None


def _repeats_and_edges(scene: Scene, analysis: Analysis) -> tuple[repeats.Repeated | None, list[Layout]]:
    """Each is a check on the other."""
    found = edges.survey(scene, analysis.edges)
    repeated = find_repeated(found, analysis)
    drawn = edges.continue_edges(found, repeated.opinion if repeated else None, analysis.edges)
    if repeated:
        drawn = map_if_large(lambda layout: _overruled(layout, repeated), drawn, scene.distances.size)
    return repeated, drawn


def find_repeated(found: edges.Survey, analysis: Analysis) -> repeats.Repeated | None:
    if (settings := analysis.repeats) is None:
        return None
    return repeats.continue_repeats(
        found.scenes[0],
        edges.sketch(found, analysis.edges),
        lambda box: settings if found.long_edges(box) >= _BUILT_EDGES else _wary(settings),
    )


def _overruled(drawn: Layout, repeated: repeats.Repeated) -> Layout:
    """An exact repeat has all the edges in it already, and bands would only smudge what lies between them."""
    sureness, opinion = (each.weights_seen_from(drawn) for each in (repeated.detail, repeated.opinion))
    return drawn.weakened(sureness * (_OVERRULING + (1 - _OVERRULING) * opinion**_EXACTNESS))


def _wary(settings: repeats.Settings) -> repeats.Settings:
    """With few straight edges about, a repeat is mostly chance, and copying it shows. Only a plain one is wanted."""
    return settings._replace(
        sites=int(settings.sites * _WARY_EFFORT),
        shifts=settings.shifts - 1,
        kept=int(settings.kept * _WARY_EFFORT),
        most=int(settings.most * _WARY_EFFORT),
        searched_levels=1,
        shallowest=_WARY_SHALLOWEST,
        useless_mismatch=_WARY_MISMATCH,
        bias=settings.bias - _WARINESS,
        least_lead=0.0,
        least_gain=_WARY_GAIN,
    )


def _lifted(layouts: list[Layout], levels: int) -> list[Layout]:
    """From the levels of a scene to those of its window. What held on the scene's own holds on all finer ones.

    Grain that the scene lacks must not be flattened. Each halving about halves it.
    """
    return [
        layout._replace(
            level=layout.level + levels,
            finest=layout.finest and layout.finest + levels,
            coarsest=min(layout.coarsest + levels, COARSEST),
            tolerance=layout.tolerance * 2**levels if layout.is_calm or not levels else np.inf,
        )
        for layout in layouts
    ]
