"""Telling the search where to look: each block's best warps."""

import numpy as np
from scipy import ndimage
from scipy.special import expit

from ...imaging.leads import LEADS, Leads
from .blocks import BLOCK, Blocks
from .finding import Repeats
from .settings import Settings

_HIDDEN_COST = 1.0  # in advantage, of a repeat that lies wholly in the hole


def leads_of(repeats: Repeats, blocks: Blocks, advantages: np.ndarray, settings: Settings) -> Leads:
    """A square of the grid that is not near the hole has the leads of the nearest that is."""
    worths = advantages - _HIDDEN_COST * (1 - blocks.smoothed(blocks.means[..., -1]))
    choices = np.argsort(-worths, axis=1, kind="stable").take(np.arange(LEADS), axis=1, mode="clip")
    sureness = expit(settings.lead_steepness * (np.take_along_axis(worths, choices, 1) - settings.lead_half_sure))
    numbers = np.full(blocks.grid_shape, -1)
    numbers[*blocks.indices.T] = np.arange(len(choices))
    nearest = numbers[*ndimage.distance_transform_cdt(numbers < 0, return_distances=False, return_indices=True)]

    scale, top, left = repeats.cells[0].frame
    to_pixels = np.array([[scale, 0, top + 0.5], [0, scale, left + 0.5], [0, 0, 1]])
    warps = to_pixels @ repeats.warps @ np.linalg.inv(to_pixels)
    discounts = np.exp(-settings.lead_gain * sureness, dtype=np.float32)
    return Leads(warps, (blocks.box[0].start, blocks.box[1].start), BLOCK, choices[nearest], discounts[nearest])
