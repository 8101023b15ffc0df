"""Ours: continuing patterns that repeat round a hole, also in perspective.

A warp is a homography that takes a place in the hole to where the same thing is seen again. Huang et al. 2014 get such
warps from vanishing points; here they are fitted to the known pixels, which also judge them.

| Step | Module |
| --- | --- |
| Find the warps | `finding` |
| Its parts: samples of the rim, first guesses, and their alignment | `cells`, `shifts`, `alignment` |
| What the rim says of a place in the hole | `evidence` |
| See what each warp would bring, and judge it | `blocks`, `advantages` |
| Draw their mean | `drawing` |
| The tuned numbers | `settings` |
"""

from ...imaging.layouts import Layout
from ...imaging.scenes import Scene
from .advantages import advantages_of
from .blocks import blocks_of
from .drawing import Trust, draw_repeats
from .finding import find_repeats
from .settings import Settings

__all__ = ["Settings", "continue_repeats"]


def continue_repeats(scene: Scene, depth: float, settings: Settings) -> list[Layout]:
    """Layouts for a hole of this depth: none if nothing repeats, or one for the scene's level and one for the coarser.

    A rough repeat is a good guide to broad shapes, but would blur the detail. So the second is the bolder.
    """
    repeats = find_repeats(scene, depth, settings)
    if repeats is None:
        return []
    blocks = blocks_of(repeats)
    advantages = advantages_of(repeats, blocks, settings)
    fine = Trust(settings.selectivity, settings.half_sure, settings.steepness)
    coarse = Trust(settings.coarse_selectivity, settings.coarse_half_sure, settings.coarse_steepness)
    return [
        draw_repeats(repeats, blocks, advantages, 0, fine)._replace(
            coarsest=0, slack=settings.slack, tolerance=settings.tolerance
        ),
        draw_repeats(repeats, blocks, advantages, 1, coarse)._replace(slack=settings.coarse_slack),
    ]
