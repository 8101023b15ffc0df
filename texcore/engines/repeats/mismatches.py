"""Interpolating how well a warp fits the rim into the hole. The nearest cells count most."""

import numpy as np

from ...imaging.priors.spreading import spread
from .alignment import UNSEEN, Fits
from .cells import SIDE, Cells
from .settings import Settings

_UNRELATED = 2.0  # the mismatch of a cell with something else
_FLAT_MISMATCH = 0.8  # of two flat cells, which agree but prove nothing


def mismatches_at(nodes: np.ndarray, cells: Cells, fits: Fits, settings: Settings, softness: float = 0) -> np.ndarray:
    """The (nodes, warps) means of the cells' mismatches, which favour good cells and those with contrast."""
    is_seen = fits.errors >= 0
    is_unseen = fits.errors == UNSEEN
    variances = np.where(is_seen, (fits.variances + cells.variances) / 2, cells.variances) + settings.noise
    assumed = np.where(is_unseen, settings.unseen_mismatch, _UNRELATED)
    mismatches = np.where(is_seen, (fits.errors + _FLAT_MISMATCH * settings.noise) / variances, assumed)
    weights = np.sqrt(variances) * np.where(is_unseen, settings.unseen_weight, 1)
    softness = max(softness, SIDE / 2 / cells.frame.scale)
    return spread(cells.places, np.sqrt(mismatches).T, weights.T, nodes, softness) ** 2
