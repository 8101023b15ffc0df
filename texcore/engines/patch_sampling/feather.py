"""The paper's blending: each patch fades in across its boundary zone (section 2.2, step 6)."""

import numpy as np
from scipy import ndimage

from ...imaging.pyramids import fill_smoothly
from ...runtime import progress
from .layout import window_at
from .synthesis import Quilt


def feather(quilt: Quilt, sample: np.ndarray) -> np.ndarray:
    """The output, in the colours of a (rows, columns, channels) float32 sample."""
    patch = quilt.patch
    rows, columns = quilt.origins.shape[:2]
    padded = (rows if quilt.wrap[0] else rows + patch, columns if quilt.wrap[1] else columns + patch)
    canvas = np.zeros((*padded, sample.shape[2]), np.float32)
    _fade_in(quilt, sample, canvas, np.zeros(padded, bool), margin=0)
    return canvas[:rows, :columns]


def feather_hole(quilt: Quilt, sample: np.ndarray, image: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """Return the feathered colours of a filled hole, as (count, channels) float32.

    Ours: the paper's outermost zones also fade over the known pixels. Those must stay, so the difference that this
    leaves at the rim fades inwards instead.
    """
    margin = quilt.patch
    canvas = np.pad(image, ((margin, margin), (margin, margin), (0, 0)))
    _fade_in(quilt, sample, canvas, np.pad(~hole, margin), margin)
    faded = canvas[margin:-margin, margin:-margin]
    nearness = np.maximum(1 - ndimage.distance_transform_cdt(hole)[hole] / np.float32(quilt.overlap + 1), 0)
    return np.asarray(faded[hole] + fill_smoothly(image - faded, ~hole)[hole] * nearness[:, None], np.float32)


def _fade_in(quilt: Quilt, sample: np.ndarray, canvas: np.ndarray, filled: np.ndarray, margin: int) -> None:
    """Paste every patch on a canvas that begins `margin` pixels before the output."""
    patch = quilt.patch
    ramp = np.minimum((np.arange(patch, dtype=np.float32) + 1) / (quilt.overlap + 1), 1)
    for y, x, from_y, from_x in progress.steps(quilt.placements):
        window = window_at(y + margin, x + margin, patch, filled.shape)
        was_filled = filled[window]
        down = _fade(ramp, was_filled[:, patch // 2])
        across = _fade(ramp, was_filled[patch // 2])
        share = np.where(was_filled, np.outer(down, across), np.float32(1))[..., None]
        canvas[window] += (sample[from_y : from_y + patch, from_x : from_x + patch] - canvas[window]) * share
        filled[window] = True


def _fade(ramp: np.ndarray, was_filled: np.ndarray) -> np.ndarray:
    """The new patch's share along a line through it. It fades at each end where there is something already."""
    whole = np.ones_like(ramp)
    return np.minimum(ramp if was_filled[0] else whole, ramp[::-1] if was_filled[-1] else whole)
