"""Ours: continuing patterns that repeat round a hole, also in perspective.

A warp is a homography that takes a place in the hole to where the same thing is seen again. Huang et al. 2014 get such
warps from vanishing points; here they are fitted to the known pixels.

| Step | Module |
| --- | --- |
| Find the warps | `finding` |
| Its parts: samples of the rim, first guesses, and their alignment | `cells`, `shifts`, `alignment` |
| What the rim says of a place in the hole | `mismatches` |
| Draw what each warp brings | `drawing` |
| Follow one out of the hole | `warps` |
| The tuned numbers | `settings` |
"""

import numpy as np

from ...imaging.priors.proposals import BLOCK, EVIDENCE, Blocks, Proposal
from ...imaging.priors.scenes import Scene, separate_holes
from ...runtime.threads import parallel_map
from .drawing import draw_repeats, seams_of
from .finding import find_repeats
from .settings import THOROUGH, Settings

__all__ = ["THOROUGH", "Settings", "propose_repeats"]

_MOST_HOLES = 8


def propose_repeats(scene: Scene, blocks: Blocks, settings: Settings) -> list[Proposal]:
    """What each of the best warps brings into the hole. Each of its deepest parts has warps of its own."""
    parts = [(part, depth) for part, depth in separate_holes(scene)[:_MOST_HOLES] if depth >= settings.shallowest]
    found = [each for each in parallel_map(lambda part: find_repeats(*part, settings), parts) if each]
    shape = max((len(repeats.warps) for repeats in found), default=0), len(blocks.corners)
    pixels = np.zeros((*shape, *blocks.known.shape[1:]), np.uint8)
    evidence = np.zeros((*shape, EVIDENCE), np.float32)
    is_free = np.ones(len(blocks.corners), bool)
    for repeats in found:
        first, end = np.array([[side.start, side.stop] for side in repeats.scenes[0].box]).T
        is_own = is_free & ((blocks.corners > first - 3 * BLOCK) & (blocks.corners < end + 2 * BLOCK)).all(axis=1)
        is_free &= ~is_own
        draw_repeats(repeats, blocks, np.flatnonzero(is_own), settings, pixels, evidence)
    beside = blocks.at(blocks.corners[:, None] + BLOCK * np.array([(0, 1), (1, 0)]))
    return [Proposal("repeat", own, clues, seams_of(own, beside)) for own, clues in zip(pixels, evidence, strict=True)]
