"""Taking slow changes of light out of a picture."""

import numpy as np
from PIL import Image
from scipy import ndimage

from ...imaging.pixels import Picture
from ...imaging.pyramids import resize_wrapped

_CELLS = 48  # along the longer side of the reduced copy in which lighting is measured
_MOST_GAIN = 4


def evenly_lit(picture: Picture, *, wraps: bool = False) -> np.ndarray:
    """Return pixels divided by their slow part, as light multiplies. A signed channel, as in Lab, has it subtracted."""
    floats = picture.decode(picture.pixels)
    alpha = floats[..., -1] if picture.has_alpha else np.ones(picture.shape, np.float32)
    slow_alpha = np.maximum(_slow_part(alpha, wraps), 1e-3)
    for channel in range(picture.colours):
        plane = floats[..., channel]
        mean = plane.sum(dtype=float) / max(alpha.sum(dtype=float), 1e-9)
        light = _slow_part(plane, wraps) / slow_alpha
        if plane.min() < -0.05 * plane.max():
            plane += (np.float32(mean) - light) * alpha
        elif mean > 0:
            plane *= np.float32(mean) / np.maximum(light, np.float32(mean / _MOST_GAIN))
    return picture.encode(floats)


def _slow_part(plane: np.ndarray, wraps: bool) -> np.ndarray:
    rows, columns = (max(round(length * _CELLS / max(plane.shape)), 2) for length in plane.shape)
    small = np.asarray(Image.fromarray(plane).resize((columns, rows), Image.Resampling.BOX))
    if wraps:
        smooth = ndimage.gaussian_filter(small, _CELLS / 10, mode="wrap")[..., None]
        return resize_wrapped(smooth, plane.shape, (True, True), Image.Resampling.BICUBIC)[..., 0]
    margin = _CELLS // 2
    # Reflected through the edge's own value, a gradient goes on instead of flattening there.
    wide = np.pad(ndimage.uniform_filter(small, 3), margin, "reflect", reflect_type="odd")
    smooth = ndimage.gaussian_filter(wide, _CELLS / 10)[margin:-margin, margin:-margin].copy()
    return np.asarray(Image.fromarray(smooth).resize(plane.shape[::-1], Image.Resampling.BICUBIC))
