"""Reading a compaction, which is a torus, between its pixels."""

import numpy as np

from ...runtime.kernels import float32, inlined
from ...runtime.vectors import load, splat, store

_WIDTH = 4  # values that are handled at a time


def padded_for_sampling(values: np.ndarray) -> np.ndarray:
    """Return (rows, columns, channels) values with three more rows and columns, and whole vectors of channels."""
    height, width, channels = values.shape
    padded = np.zeros((height + 3, width + 3, -(-channels // _WIDTH) * _WIDTH), np.float32)
    padded[..., :channels] = np.pad(values, ((1, 2), (1, 2), (0, 0)), "wrap")
    return padded


@inlined
def add_sample(padded: np.ndarray, y: float, x: float, weight: float, result: np.ndarray, at: int) -> None:
    """Add a weighted bilinear sample to `result`. Only a rotated canvas has origins between pixels."""
    channels = padded.shape[2]
    row, column = int(y + 1), int(x + 1)
    down, across = float32(y + 1 - row), float32(x + 1 - column)
    for corner in range(1 if down == 0 and across == 0 else 4):
        share = float32(weight * (down if corner & 2 else 1 - down) * (across if corner & 1 else 1 - across))
        start = ((row + (corner >> 1)) * padded.shape[1] + column + (corner & 1)) * channels
        for first in range(0, channels, _WIDTH):
            more = load(padded, start + first, _WIDTH) * splat(share, _WIDTH)
            store(result, at + first, load(result, at + first, _WIDTH) + more)
