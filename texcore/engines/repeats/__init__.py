"""Ours: continuing patterns that repeat round a hole, also in perspective.

A warp is a homography that takes a place in the hole to where the same thing is seen again. Huang et al. 2014 get such
warps from vanishing points; here they are fitted to the known pixels, which also judge them.

| Step | Module |
| --- | --- |
| Find the warps | `finding` |
| Its parts: samples of the rim, first guesses, and their alignment | `cells`, `shifts`, `alignment` |
| What the rim says of a place in the hole | `mismatches` |
| See what each warp would bring, and predict its gain | `blocks`, `edge_support`, `gains` |
| Draw their mean, and tell the search of the best | `drawing`, `candidates` |
| Follow one out of the hole | `warps` |
| The tuned numbers | `settings` |
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box
from ...imaging.priors.candidate_warps import CandidateWarps, gathered
from ...imaging.priors.prior import Prior, overlaid
from ...imaging.priors.scenes import Scene, separate_holes
from ...runtime.threads import parallel_map, together
from .blocks import blocks_of
from .candidates import candidate_warps_of
from .drawing import Weighting, draw_repeats
from .finding import find_repeats
from .gains import predicted_gains
from .settings import Settings

__all__ = ["Repeated", "Settings", "continue_repeats"]

_MOST_HOLES = 8
_REFERENCE = Weighting(selectivity=8.0, midpoint=-0.05, steepness=8.0)


class Repeated(NamedTuple):
    """Three priors, each bolder than the last: a rough repeat guides broad shapes well, but would blur detail."""

    detail: Prior  # for the scene's level
    shapes: Prior  # for the coarser ones
    reference: Prior  # not to be followed, but to check other guesses against
    candidate_warps: CandidateWarps


def continue_repeats(scene: Scene, edges: Prior | None, settings_for: Callable[[Box], Settings]) -> Repeated | None:
    """What the repeats round the hole predict, or None. Each of its deepest parts has its own warps and settings.

    `edges` is a sketch, on the next coarser level, of those that cross the hole.
    """
    parts = separate_holes(scene)[:_MOST_HOLES]
    results = parallel_map(lambda part: _continue_part(*part, edges, settings_for(part[0].box)), parts)
    found = [each for each in results if each]
    if not found:
        return None
    details, shapes, references, candidate_warps = zip(*found, strict=True)
    return Repeated(overlaid(details), overlaid(shapes), overlaid(references), gathered(candidate_warps))


def _continue_part(scene: Scene, depth: float, edges: Prior | None, settings: Settings) -> Repeated | None:
    repeats = find_repeats(scene, depth, settings) if depth >= settings.shallowest else None
    if repeats is None:
        return None
    blocks = blocks_of(repeats)
    for_detail, for_shapes = np.moveaxis(predicted_gains(repeats, blocks, edges, settings), 2, 0)
    fine = Weighting(settings.selectivity, settings.midpoint, settings.steepness)
    coarse = Weighting(settings.coarse_selectivity, settings.coarse_midpoint, settings.coarse_steepness)
    detail, shapes, reference, candidate_warps = together(
        lambda: draw_repeats(repeats, blocks, for_detail, 0, fine),
        lambda: draw_repeats(repeats, blocks, for_shapes, 1, coarse),
        lambda: draw_repeats(repeats, blocks, for_shapes, 1, _REFERENCE),
        lambda: candidate_warps_of(repeats, blocks, for_detail, settings),
    )
    return Repeated(
        detail._replace(coarsest=0, slack=settings.slack, tolerance=settings.tolerance),
        shapes._replace(slack=settings.coarse_slack),
        reference,
        candidate_warps,
    )
