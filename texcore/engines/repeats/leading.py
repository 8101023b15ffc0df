"""Telling the search where to look: each block's best warps."""

import numpy as np
from scipy.special import expit

from ...imaging.priors.leads import LEADS, Leads
from .blocks import BLOCK, Blocks
from .finding import Repeats
from .settings import Settings

_HIDDEN_COST = 1.0  # in advantage, of a repeat that lies wholly in the hole


def leads_of(repeats: Repeats, blocks: Blocks, advantages: np.ndarray, settings: Settings) -> Leads:
    worths = advantages - _HIDDEN_COST * (1 - blocks.smoothed(blocks.means[..., -1]))
    choices = np.argsort(-worths, axis=1, kind="stable").take(np.arange(LEADS), axis=1, mode="clip")
    best = np.take_along_axis(worths, choices, 1)
    sureness = expit(settings.lead_steepness * (best - settings.lead_half_sure))

    scale, top, left = repeats.cells[0].frame
    to_pixels = np.array([[scale, 0, top + 0.5], [0, scale, left + 0.5], [0, 0, 1]])
    warps = to_pixels @ repeats.warps @ np.linalg.inv(to_pixels)
    shape = *blocks.grid_shape, LEADS
    corner = blocks.box[0].start, blocks.box[1].start
    leads = Leads(warps, corner, BLOCK, np.full(shape, -1), np.ones(shape, np.float32))
    leads.choices[*blocks.indices.T] = choices
    leads.discounts[*blocks.indices.T] = np.where(best > settings.least_lead, np.exp(-settings.lead_gain * sureness), 1)
    return leads
