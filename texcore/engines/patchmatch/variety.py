"""Ours: another proposal for the same hole.

Starts with other random numbers agree on nearly the same mean. So a variation puts half of the source at a
disadvantage instead, in patches about as large as the hole. Where only one thing fits, that still wins.
"""

import numpy as np

from .stages import Stage

_HANDICAP = 4.0  # a factor on the error
_DEPTHS_PER_TILE = 1.5
_SMALLEST_TILE = 32


def handicapped(stages: list[Stage], depth: float, rng: np.random.Generator) -> list[Stage]:
    """The stages, with a random choice of their source's tiles made dear. The finest has no penalties to add to."""
    tile = max(_DEPTHS_PER_TILE * depth, _SMALLEST_TILE)
    origin = rng.random(2)
    is_dear = rng.random([int(side / tile) + 3 for side in stages[0].source.valid.shape]) < 0.5
    factors = np.where(is_dear, np.float32(_HANDICAP), np.float32(1))
    varied = stages[:1]
    for stage in stages[1:]:
        source = stage.source
        rows, columns = (
            (np.arange(side) * 2**stage.number / tile + start).astype(int)
            for side, start in zip(source.valid.shape, origin, strict=True)
        )
        factor = factors.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")
        penalties = factor * (1 + source.rim_penalties) - 1 if len(source.rim_penalties) else factor - 1
        varied.append(stage._replace(source=source._replace(rim_penalties=penalties)))
    return varied
