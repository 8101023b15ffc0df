"""Ours: another proposal for the same hole.

Starts with other random numbers give nearly the same shapes. So a variation penalises sources on one side of the
hole, and some tiles of the other side too. Where only one thing fits, that still wins.
"""

import numpy as np

from .levels import PATCH
from .stages import Stage

_PENALTY = 10.0  # a factor on the error
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))  # which keeps any few variations in a row apart
_DEPTHS_PER_TILE = 1.5
_SMALLEST_TILE = 32
_PENALISED_TILES = 0.3  # their share


def partly_penalised(stages: list[Stage], depth: float, variation: int, rng: np.random.Generator) -> list[Stage]:
    """The stages, with a penalty on a part of their source. The finest has no penalties to add to."""
    tile = max(_DEPTHS_PER_TILE * depth, _SMALLEST_TILE)
    origin = rng.random(2)
    is_penalised_tile = rng.random([int(side / tile) + 3 for side in stages[0].source.valid.shape]) < _PENALISED_TILES
    angle = variation % 2**20 * _GOLDEN_ANGLE
    middle = 2 * stages[0].grid.cells.mean(axis=0)
    varied = stages[:1]
    for stage in stages[1:]:
        source = stage.source
        y, x = ((np.arange(side) + PATCH / 2) * 2**stage.number for side in source.valid.shape)
        is_penalised = (y[:, None] - middle[0]) * np.sin(angle) > (middle[1] - x) * np.cos(angle)
        rows, columns = ((along / tile + start).astype(int) for along, start in zip((y, x), origin, strict=True))
        is_penalised |= is_penalised_tile.take(rows, axis=0, mode="clip").take(columns, axis=1, mode="clip")
        factor = np.where(is_penalised, np.float32(_PENALTY), np.float32(1))
        penalties = factor * (1 + source.rim_penalties) - 1 if len(source.rim_penalties) else factor - 1
        varied.append(stage._replace(source=source._replace(rim_penalties=penalties)))
    return varied
