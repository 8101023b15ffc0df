"""The matches p_i that a level starts from, for one source, as (a, b, c) positions in its exemplar.

Wei and Levoy 2000 start from noise, and put the coarser level into the neighbourhood. Ours: real blocks are a better
start, and a level that goes on with the coarser one's copies needs only its own neighbourhoods.
"""

import numpy as np

from ...imaging.matching.neighbourhoods import Exemplar, nearest_allowed, origins_at
from ...imaging.matching.origins import parents_of, upsample_origins

_BLOCK = 8  # pixels


def random_blocks(
    exemplar: Exemplar, axes: tuple[int, int], shape: tuple[int, ...], rng: np.random.Generator
) -> np.ndarray:
    """Squares of the source from random places, in each plane that it sees."""
    sides = [_BLOCK if axis in axes else 1 for axis in range(3)]
    middles = rng.choice(exemplar.indexed, [-(-length // side) for length, side in zip(shape, sides, strict=True)])
    coordinates = np.indices(shape, np.int32, sparse=True)
    blocks = [along // side for along, side in zip(coordinates, sides, strict=True)]
    origins = origins_at(exemplar, middles[*blocks])
    for direction, axis in enumerate(axes):
        origins[..., direction] += coordinates[axis] % _BLOCK - _BLOCK // 2
    return nearest_allowed(exemplar, origins)


def upsample(coarse: np.ndarray, exemplar: Exemplar, axes: tuple[int, int], shape: tuple[int, ...]) -> np.ndarray:
    """Return the (a, b, c) positions that go on with the coarser level's (a, b, c, 2) origins."""
    coordinates = np.indices(shape, np.int32, sparse=True)
    origins = upsample_origins(parents_of(coarse, shape), coordinates[axes[0]], coordinates[axes[1]])
    return nearest_allowed(exemplar, origins)
