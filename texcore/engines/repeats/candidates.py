"""Telling the search where to look: each block's best warps."""

import numpy as np
from scipy.special import expit

from ...imaging.priors.candidate_warps import WARPS_PER_SQUARE, CandidateWarps
from .blocks import BLOCK, Blocks
from .finding import Repeats
from .settings import Settings

_HIDDEN_COST = 1.0  # taken from the gain of a repeat that lies wholly in the hole


def candidate_warps_of(repeats: Repeats, blocks: Blocks, gains: np.ndarray, settings: Settings) -> CandidateWarps:
    worths = gains - _HIDDEN_COST * (1 - blocks.smoothed(blocks.means[..., -1]))
    choices = np.argsort(-worths, axis=1, kind="stable").take(np.arange(WARPS_PER_SQUARE), axis=1, mode="clip")
    best = np.take_along_axis(worths, choices, 1)
    confidence = expit(settings.candidate_steepness * (best - settings.candidate_midpoint))

    scale, top, left = repeats.cells[0].frame
    to_pixels = np.array([[scale, 0, top + 0.5], [0, scale, left + 0.5], [0, 0, 1]])
    warps = to_pixels @ repeats.warps @ np.linalg.inv(to_pixels)
    shape = *blocks.grid_shape, WARPS_PER_SQUARE
    corner = blocks.box[0].start, blocks.box[1].start
    candidate_warps = CandidateWarps(warps, corner, BLOCK, np.full(shape, -1), np.ones(shape, np.float32))
    candidate_warps.choices[*blocks.indices.T] = choices
    candidate_warps.discounts[*blocks.indices.T] = np.where(
        best > settings.least_candidate_gain, np.exp(-settings.candidate_log_discount * confidence), 1
    )
    return candidate_warps
