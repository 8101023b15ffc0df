"""The paper's blending: each patch fades in across its boundary zone (section 2.2, step 6)."""

import numpy as np

from ...imaging import progress
from .layout import window_at
from .synthesis import Quilt


def feather(quilt: Quilt, sample: np.ndarray) -> np.ndarray:
    """The output, in the colours of a (rows, columns, channels) float32 sample."""
    patch = quilt.patch
    rows, columns = quilt.origins.shape[:2]
    padded = (rows if quilt.wrap[0] else rows + patch, columns if quilt.wrap[1] else columns + patch)
    canvas = np.zeros((*padded, sample.shape[2]), np.float32)
    filled = np.zeros(padded, bool)
    ramp = np.minimum((np.arange(patch, dtype=np.float32) + 1) / (quilt.overlap + 1), 1)
    for y, x, from_y, from_x in progress.steps(quilt.placements):
        window = window_at(y, x, patch, padded)
        was_filled = filled[window]
        down = _fade(ramp, was_filled[:, patch // 2])
        across = _fade(ramp, was_filled[patch // 2])
        share = np.where(was_filled, np.outer(down, across), np.float32(1))[..., None]
        canvas[window] += (sample[from_y : from_y + patch, from_x : from_x + patch] - canvas[window]) * share
        filled[window] = True
    return canvas[:rows, :columns]


def _fade(ramp: np.ndarray, was_filled: np.ndarray) -> np.ndarray:
    """The new patch's share along a line through it. It fades at each end where there is something already."""
    whole = np.ones_like(ramp)
    return np.minimum(ramp if was_filled[0] else whole, ramp[::-1] if was_filled[-1] else whole)
