"""The origins that a level starts from."""

import numpy as np

from ...imaging.features import LANES
from ...imaging.kernels import float32, kernel, random_bits, random_step
from ...imaging.neighbourhoods import MARGIN, Exemplar
from ...imaging.origins import parents_of, upsample_origins
from .canvas import Goal, wrapped

_BLOCK = 3
_TRIES = 12
_JITTER = 2


def initial_origins(goal: Goal, exemplar: Exemplar, rng: np.random.Generator) -> np.ndarray:
    """Small blocks, each from the one of some random places that has the most fitting control."""
    offered = exemplar.pixels[MARGIN:-MARGIN, MARGIN:-MARGIN, LANES:].astype(np.int32)
    wanted = goal.pixels[::_BLOCK, ::_BLOCK, LANES:]
    tries = rng.integers(offered.shape[:2], size=(*wanted.shape[:2], _TRIES, 2), dtype=np.int32)
    errors = np.square(offered[tries[..., 0], tries[..., 1]] - wanted[:, :, None]).sum(axis=3)
    middles = np.take_along_axis(tries, errors.argmin(axis=2)[..., None, None], axis=2)[:, :, 0]
    y, x = np.indices(goal.free.shape)
    origins = middles[y // _BLOCK, x // _BLOCK] + np.dstack([y, x]) % _BLOCK - _BLOCK // 2
    return np.asarray(origins % offered.shape[:2], np.float32, order="C")


def upsample_and_jitter(coarse: np.ndarray, goal: Goal, exemplar: Exemplar, key: int) -> np.ndarray:
    """The coarser level's origins on this one. Rotated copies are off its lattice anyway, and get no jitter."""
    rows, columns = np.ogrid[: goal.free.shape[0], : goal.free.shape[1]]
    angles = None if goal.orientation is None else -goal.orientation
    origins = upsample_origins(parents_of(coarse, goal.free.shape), rows, columns, angles)
    torus = exemplar.pixels[MARGIN:-MARGIN, MARGIN:-MARGIN].shape[:2]
    _jitter(coarse, origins, _JITTER if angles is None else 0, torus, key)
    return origins


@kernel
def _jitter(coarse: np.ndarray, origins: np.ndarray, radius: int, torus: tuple[int, int], key: int) -> None:
    """Ours: a copy moves as a whole, since the random step is drawn for its offset and not for each pixel."""
    for y in range(origins.shape[0]):
        for x in range(origins.shape[1]):
            offset_y = int(coarse[y >> 1, x >> 1, 0]) - (y >> 1)
            offset_x = int(coarse[y >> 1, x >> 1, 1]) - (x >> 1)
            down, across = random_step(random_bits(key, (1 << 40) + offset_y * 65536 + offset_x), radius)
            origins[y, x, 0] = wrapped(origins[y, x, 0] + float32(down), torus[0])
            origins[y, x, 1] = wrapped(origins[y, x, 1] + float32(across), torus[1])
