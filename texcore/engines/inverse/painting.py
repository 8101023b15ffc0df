"""From origins in a compaction to its real values."""

import numpy as np

from ...imaging.kernels import float32, in_chunks, inlined, kernel
from ...imaging.vectors import load, splat, store
from .correcting import Canvas, onward

_WIDTH = 4  # values that are handled at a time
_SIDES = ((0, -1), (-1, 0), (0, 1), (1, 0))
_SOFTENING = 0.3  # the weight of a neighbour's copy at a seam


def render(canvas: Canvas, values: np.ndarray) -> np.ndarray:
    """The float32 (rows, columns, channels) picture, from `values` in register with the compaction."""
    channels, shape = values.shape[2], canvas.free.shape
    padded = np.zeros((values.shape[0] + 3, values.shape[1] + 3, -(-channels // _WIDTH) * _WIDTH), np.float32)
    padded[..., :channels] = np.pad(values, ((1, 2), (1, 2), (0, 0)), "wrap")
    result = np.zeros((*shape, padded.shape[2]), np.float32)
    in_chunks(_render, shape[0], max(10_000 // shape[1], 1), canvas, padded, result)
    return result[..., :channels]


@inlined
def _add(padded: np.ndarray, y: float, x: float, weight: float, result: np.ndarray, at: int) -> None:
    """Bilinear, which changes nothing unless the canvas is turned."""
    row, column, size = int(y + 1), int(x + 1), padded.shape[2]
    down, across = float32(y + 1 - row), float32(x + 1 - column)
    for corner in range(1 if down == 0 and across == 0 else 4):
        share = float32(weight * (down if corner & 2 else 1 - down) * (across if corner & 1 else 1 - across))
        start = ((row + (corner >> 1)) * padded.shape[1] + column + (corner & 1)) * size
        for first in range(0, size, _WIDTH):
            more = load(padded, start + first, _WIDTH) * splat(share, _WIDTH)
            store(result, at + first, load(result, at + first, _WIDTH) + more)


@kernel
def _render(canvas: Canvas, padded: np.ndarray, result: np.ndarray, start: int, stop: int) -> None:
    height, width, size = padded.shape[0] - 3, padded.shape[1] - 3, padded.shape[2]
    for y in range(start, stop):
        for x in range(result.shape[1]):
            if not canvas.free[y, x]:
                continue
            own_y, own_x = canvas.origins[y, x, 0], canvas.origins[y, x, 1]
            at, rest = (y * result.shape[1] + x) * size, float32(1)
            for side in range(4):
                from_y, from_x = onward(canvas, y, x, _SIDES[side][0], _SIDES[side][1], height, width)
                if abs(from_y - own_y) + abs(from_x - own_x) > 1.5 and rest > 0.5:
                    _add(padded, from_y, from_x, _SOFTENING, result, at)
                    rest -= float32(_SOFTENING)
            _add(padded, own_y, own_x, rest, result, at)
