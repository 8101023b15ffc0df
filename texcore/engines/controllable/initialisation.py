"""The origins that a finer level starts from."""

import numpy as np

from ...imaging.neighbourhoods import MARGIN, Exemplar
from ...imaging.origins import parents_of, upsample_origins
from .canvas import Goal


def upsample(coarse: np.ndarray, goal: Goal, exemplar: Exemplar) -> np.ndarray:
    """The coarser level's copies on this one. Ours: the pieces bring the variety, so there is no jitter."""
    rows, columns = np.ogrid[: goal.free.shape[0], : goal.free.shape[1]]
    angles = None if goal.orientation is None else -goal.orientation
    origins = upsample_origins(parents_of(coarse, goal.free.shape), rows, columns, angles)
    for axis in (0, 1):
        along = origins[..., axis]
        length = exemplar.pixels.shape[axis] - 2 * MARGIN
        along[along < -0.499] += length
        along[along >= length - 0.499] -= length
        np.minimum(along, np.float32(length - 0.501), out=along)
    return origins
