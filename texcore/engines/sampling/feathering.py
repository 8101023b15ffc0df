"""The paper's blending: each patch fades in across its boundary zone (section 2.2, step 6)."""

import numpy as np

from ...imaging import progress
from .quilting import Quilt, window_at


def feather(quilt: Quilt, source: np.ndarray) -> np.ndarray:
    """The quilt's canvas in the colours of a float32 source."""
    patch, shape = quilt.patch, quilt.origins.shape[:2]
    padded = (shape[0] + patch * (not quilt.wrap[0]), shape[1] + patch * (not quilt.wrap[1]))
    canvas, filled = np.zeros((*padded, source.shape[2]), np.float32), np.zeros(padded, bool)
    ramp = np.minimum((np.arange(patch, dtype=np.float32) + 1) / (quilt.overlap + 1), 1)
    for y, x, from_y, from_x in progress.steps(quilt.placements):
        window = window_at(y, x, patch, padded)
        old, middle = filled[window], patch // 2
        down, across = (
            np.minimum(ramp if before else 1, ramp[::-1] if after else 1) * np.ones(patch, np.float32)
            for before, after in (old[[0, -1], middle], old[middle, [0, -1]])
        )
        share = np.where(old, np.outer(down, across), np.float32(1))[..., None]
        canvas[window] += (source[from_y : from_y + patch, from_x : from_x + patch] - canvas[window]) * share
        filled[window] = True
    return canvas[: shape[0], : shape[1]]
