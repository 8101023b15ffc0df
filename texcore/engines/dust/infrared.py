"""Dust in a scanner's infrared picture."""

import numpy as np
from scipy import ndimage

from ...imaging.masks import grow
from ...imaging.pyramids import double, halve
from ...runtime import progress
from .residuals import beyond, grain_of, running_median

_FLOOR = 0.01  # of the range, added before logarithms are taken
_GRAIN = 6.0
_SHADE = 0.06  # in the log of light
_EDGE = 0.5
_BACKGROUND_SIDE = 100  # of the level on which the background is measured
_OPAQUE = 0.15  # the share of the picture beyond which it cannot all be dust
_ROOM = 2  # pixels: infrared is focused a little differently


def find_in_infrared(infrared: np.ndarray, red: np.ndarray, sensitivity: float) -> np.ndarray | None:
    """A dust mask from two (rows, columns) float32 pictures, or None if the film blocks infrared, as silver does."""
    strictness = 2 ** (1 - 2 * sensitivity)
    shade = _shade_of(infrared)
    progress.report(0.3)
    red_shade = _shade_of(red)
    shade -= np.float32(_leak(shade, red_shade)) * red_shade
    progress.report(0.6)
    grain = grain_of(shade)
    usual = float(np.median(grain))
    limits = np.maximum(_GRAIN * strictness**0.6 * np.minimum(grain, 2 * usual), _SHADE * strictness)
    labels, count = ndimage.label(beyond(shade, _EDGE * limits), np.ones((3, 3)))
    is_dust = np.zeros(count + 1, bool)
    is_dust[labels[beyond(shade, limits)]] = True
    found = is_dust[labels]
    return None if found.mean() > _OPAQUE or usual > _SHADE else grow(found, _ROOM)


def _shade_of(light: np.ndarray) -> np.ndarray:
    """How much darker than its wide surroundings each pixel is, in the log of light."""
    levels = [np.log(np.maximum(light, 0) + np.float32(_FLOOR))]
    while max(levels[-1].shape) > _BACKGROUND_SIDE or len(levels) < 4:
        levels.append(halve(levels[-1]))
    background = running_median(levels.pop())[..., None]
    for level in reversed(levels):
        background = double(background, level.shape)
    return np.asarray(background[..., 0] - levels[0])


def _leak(shade: np.ndarray, red_shade: np.ndarray) -> float:
    """How much of the red picture shows in infrared, which cyan dye absorbs. Dust is dark in both, and is left out."""
    step = max(int(np.sqrt(shade.size / 100_000)), 1)
    shades, red_shades = shade[::step, ::step].ravel(), red_shade[::step, ::step].ravel()
    is_lighter = red_shades < np.percentile(red_shades, 10)
    is_lighter &= red_shades < -_SHADE
    return float(np.clip(np.median(shades[is_lighter] / red_shades[is_lighter]), 0, 0.5)) if is_lighter.any() else 0.0
