"""The reuse penalty, which spreads copying over the whole source.

Left alone, every search keeps returning to the source's blandest parts, since they match everything fairly well.
"""

from typing import Any

import numpy as np

from ...runtime.kernels import inlined


def reuse_penalty(load: Any, weight: float) -> Any:
    """What to multiply the cost of copying from a place by.

    `load`, a number or an array, is how much the place has been used, as a multiple of its allowance, up to which
    there is no penalty.
    """
    return 1 + weight * np.maximum(load - 1, 0)


inlined_reuse_penalty = inlined(reuse_penalty)


def count_uses(rows: np.ndarray, columns: np.ndarray, cell: int, source_shape: tuple[int, ...]) -> np.ndarray:
    """How many of these places lie in each square of `cell` pixels of the source."""
    height, width = (-(-length // cell) for length in source_shape[:2])
    cells = rows // cell * width + columns // cell
    return np.bincount(cells, minlength=height * width).reshape(height, width)
