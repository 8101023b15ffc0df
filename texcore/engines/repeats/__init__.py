"""Ours: continuing patterns that repeat round a hole, also in perspective.

A warp is a homography that takes a place in the hole to where the same thing is seen again. Huang et al. 2014 get such
warps from vanishing points; here they are fitted to the known pixels, which also judge them.

| Step | Module |
| --- | --- |
| Find the warps | `finding` |
| Its parts: samples of the rim, first guesses, and their alignment | `cells`, `shifts`, `alignment` |
| What the rim says of a place in the hole | `evidence` |
| See what each warp would bring, and judge it | `blocks`, `vouching`, `advantages` |
| Draw their mean, and tell the search of the best | `drawing`, `leading` |
| Follow one out of the hole | `warps` |
| The tuned numbers | `settings` |
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...imaging.boxes import Box
from ...imaging.priors.leads import Leads, gathered
from ...imaging.priors.prior import Layout, overlaid
from ...imaging.priors.scenes import Scene, separate_holes
from ...runtime.threads import parallel_map, together
from .advantages import advantages_of
from .blocks import blocks_of
from .drawing import Trust, draw_repeats
from .finding import find_repeats
from .leading import leads_of
from .settings import Settings

__all__ = ["Repeated", "Settings", "continue_repeats"]

_MOST_HOLES = 8
_OPINION = Trust(selectivity=8.0, half_sure=-0.05, steepness=8.0)


class Repeated(NamedTuple):
    """A rough repeat is a good guide to broad shapes, but would blur the detail. So each of these is bolder."""

    detail: Layout  # for the scene's level
    shapes: Layout  # for the coarser ones
    opinion: Layout  # not to be followed, but to check other guesses against
    leads: Leads


def continue_repeats(scene: Scene, edges: Layout | None, settings_for: Callable[[Box], Settings]) -> Repeated | None:
    """Unless nothing round the hole repeats. Each of its deepest parts has warps and settings of its own.

    `edges` is a sketch, on the next coarser level, of those that cross the hole.
    """
    parts = separate_holes(scene)[:_MOST_HOLES]
    found = [
        each
        for each in parallel_map(lambda part: _continue_part(*part, edges, settings_for(part[0].box)), parts)
        if each
    ]
    if not found:
        return None
    details, shapes, opinions, leads = zip(*found, strict=True)
    return Repeated(overlaid(details), overlaid(shapes), overlaid(opinions), gathered(leads))


def _continue_part(scene: Scene, depth: float, edges: Layout | None, settings: Settings) -> Repeated | None:
    repeats = find_repeats(scene, depth, settings) if depth >= settings.shallowest else None
    if repeats is None:
        return None
    blocks = blocks_of(repeats)
    for_detail, for_shapes = np.moveaxis(advantages_of(repeats, blocks, edges, settings), 2, 0)
    fine = Trust(settings.selectivity, settings.half_sure, settings.steepness)
    coarse = Trust(settings.coarse_selectivity, settings.coarse_half_sure, settings.coarse_steepness)
    detail, shapes, opinion, leads = together(
        lambda: draw_repeats(repeats, blocks, for_detail, 0, fine),
        lambda: draw_repeats(repeats, blocks, for_shapes, 1, coarse),
        lambda: draw_repeats(repeats, blocks, for_shapes, 1, _OPINION),
        lambda: leads_of(repeats, blocks, for_detail, settings),
    )
    return Repeated(
        detail._replace(coarsest=0, slack=settings.slack, tolerance=settings.tolerance),
        shapes._replace(slack=settings.coarse_slack),
        opinion,
        leads,
    )
