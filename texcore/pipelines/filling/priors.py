"""The priors that a fill follows without being told: what the edges, repeats and plain areas round its hole predict."""

from typing import NamedTuple

import numpy as np

from ...engines import edges, patchmatch, plain, repeats
from ...imaging.priors.candidate_warps import CandidateWarps
from ...imaging.priors.prior import COARSEST, Prior
from ...imaging.priors.scenes import Scene
from ...runtime.threads import map_if_large, together
from .source_area import SourceArea

_DEEPEST = 128  # a deeper hole is analysed on a coarser level
_LARGEST = 250_000  # and so is one of more pixels
_PLAIN_LEVELS = 2  # but its rim on one so much finer, since the plain strip round it may be narrow
_BUILT_EDGES = 8  # so many long edges make a built scene, and fewer a natural one
_NATURAL_EFFORT = 0.5
_NATURAL_SHALLOWEST = 20.0
_NATURAL_MISMATCH = 0.6
_NATURAL_ADDED_WORTH = 0.07
_NATURAL_PENALTY = 0.14
_OVERRULING = 0.5  # of edges by repeats, which know where an edge is interrupted
_EXACTNESS = 8  # the power of a repeat's weight that tells an exact one
_EDGE_JITTER = 0.2  # how far a variation may move the probability that an edge needs,
_REPEAT_JITTER = 0.12  # and the gain that a repeat needs


class Analysis(NamedTuple):
    """What is looked for."""

    edges: edges.Settings
    repeats: repeats.Settings | None
    plain: plain.Settings | None


ANALYSES = {
    "fast": Analysis(edges.Settings(seeks_soft=False), None, plain.Settings()),
    "balanced": Analysis(edges.Settings(), repeats.Settings(), plain.Settings()),
    "best": Analysis(
        edges.Settings(),
        repeats.Settings(least_candidate_gain=-0.25, sites=40, shifts=4, kept=14, most=12),
        plain.Settings(),
    ),
}


def analysis_for(quality: str, sources: SourceArea, rng: np.random.Generator | None) -> Analysis:
    """What to look for, without what the user has ruled out. `rng` jitters the thresholds, for a variation."""
    of_edges, of_repeats, of_plain = ANALYSES[quality]
    if sources.is_chosen:
        of_repeats = of_plain = None
    if rng:
        for_edges, for_repeats = rng.uniform(-0.5, 1, 2) * (_EDGE_JITTER, _REPEAT_JITTER)
        of_edges = of_edges._replace(midpoint=of_edges.midpoint + for_edges)
        of_repeats = of_repeats and of_repeats._replace(bias=-for_repeats)
    return Analysis(of_edges, of_repeats, of_plain)


def analysed_level(problem: patchmatch.Problem) -> int:
    excess = max(problem.depth / _DEEPEST, np.sqrt(np.count_nonzero(problem.hole) / _LARGEST), 1)
    return min(int(np.ceil(np.log2(excess))), len(problem.stages) - 1)


def structure_priors(problem: patchmatch.Problem, analysis: Analysis) -> tuple[list[Prior], CandidateWarps | None]:
    """The priors, the weakest first, and the candidate warps if any repeats were found."""
    level = analysed_level(problem)
    finer = max(level - _PLAIN_LEVELS, 0)
    scene = problem.scene(level)

    def of_plain_rim() -> list[Prior]:
        if analysis.plain is None:
            return []
        return _lifted(plain.continue_plain(problem.scene(finer) if level else scene, analysis.plain), finer)

    (repeated, drawn), membranes = together(lambda: _repeats_and_edges(scene, analysis), of_plain_rim)
    priors = _lifted([repeated.detail, repeated.shapes] if repeated else [], level)
    candidate_warps = repeated.candidate_warps.enlarged(level) if repeated else None
    return priors + membranes + _lifted(drawn, level), candidate_warps


def _repeats_and_edges(scene: Scene, analysis: Analysis) -> tuple[repeats.Repeated | None, list[Prior]]:
    """The repeats, and the edges' priors. Each is a check on the other."""
    found = edges.survey(scene, analysis.edges)
    repeated = find_repeated(found, analysis)
    drawn = edges.continue_edges(found, repeated.reference if repeated else None, analysis.edges)
    if repeated:
        drawn = map_if_large(lambda prior: _overruled(prior, repeated), drawn, scene.distances.size)
    return repeated, drawn


def find_repeated(found: edges.Survey, analysis: Analysis) -> repeats.Repeated | None:
    if (settings := analysis.repeats) is None:
        return None
    return repeats.continue_repeats(
        found.scenes[0],
        edges.sketch(found, analysis.edges),
        lambda box: settings if found.long_edges(box) >= _BUILT_EDGES else _for_natural_scene(settings),
    )


def _overruled(drawn: Prior, repeated: repeats.Repeated) -> Prior:
    """The edges' prior, weakened under repeats. An exact one has all the edges, and bands would only smudge it."""
    confidence, reference = (each.weights_seen_from(drawn) for each in (repeated.detail, repeated.reference))
    return drawn.weakened(confidence * (_OVERRULING + (1 - _OVERRULING) * reference**_EXACTNESS))


def _for_natural_scene(settings: repeats.Settings) -> repeats.Settings:
    """Stricter, cheaper settings. With few straight edges about, a repeat is mostly coincidence, and a copy shows."""
    return settings._replace(
        sites=int(settings.sites * _NATURAL_EFFORT),
        shifts=settings.shifts - 1,
        kept=int(settings.kept * _NATURAL_EFFORT),
        most=int(settings.most * _NATURAL_EFFORT),
        searched_levels=1,
        shallowest=_NATURAL_SHALLOWEST,
        useless_mismatch=_NATURAL_MISMATCH,
        bias=settings.bias - _NATURAL_PENALTY,
        least_candidate_gain=0.0,
        least_added_worth=_NATURAL_ADDED_WORTH,
    )


def _lifted(priors: list[Prior], levels: int) -> list[Prior]:
    """The priors on the window's levels instead of the scene's. What held on the scene's own holds on all finer.

    Grain that the scene lacks must not be flattened. Each halving about halves it.
    """
    return [
        prior._replace(
            level=prior.level + levels,
            finest=prior.finest and prior.finest + levels,
            coarsest=min(prior.coarsest + levels, COARSEST),
            tolerance=prior.tolerance * 2**levels if prior.is_plain or not levels else np.inf,
        )
        for prior in priors
    ]
