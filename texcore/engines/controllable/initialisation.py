"""The origins that a finer level starts from."""

import numpy as np

from ...imaging.matching.neighbourhoods import Exemplar
from ...imaging.matching.origins import parents_of, upsample_origins
from ...runtime.kernels import kernel
from .canvas import Goal, torus_of, wrapped


def upsample(coarse: np.ndarray, goal: Goal, exemplar: Exemplar) -> np.ndarray:
    """Return origins that go on with the coarser level's. Ours: the pieces bring variety, so there is no jitter."""
    rows, columns = np.ogrid[: goal.free.shape[0], : goal.free.shape[1]]
    angles = None if goal.orientation is None else -goal.orientation
    origins = upsample_origins(parents_of(coarse, goal.free.shape), rows, columns, angles)
    _wrap_all(origins, exemplar)
    return origins


@kernel
def _wrap_all(origins: np.ndarray, exemplar: Exemplar) -> None:
    height, width = torus_of(exemplar)
    for y in range(origins.shape[0]):
        for x in range(origins.shape[1]):
            origins[y, x, 0] = wrapped(origins[y, x, 0], height)
            origins[y, x, 1] = wrapped(origins[y, x, 1], width)
