"""Not in the paper: finding what the solved compaction has, and its rebuilding from large pieces has lost."""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from ...imaging.pyramids import blur_wrapped
from .inverse_m_step import nearest

_MOST_PLACES = 12
_KIND_ERROR = 1000.0  # the squared distance from which two pixels are of different kinds
_MOST_KINDS = 24
_LEAST_SHARE = 0.7
_STRIDE = 2


def lacking(solved: np.ndarray, rebuilt: np.ndarray, radius: int, least_area: float) -> Iterator[np.ndarray]:
    """Yield places where `solved` has a kind of texture of which `rebuilt` has clearly less.

    Both are (rows, columns, bytes) uint8. The caller changes `rebuilt` in between.
    """
    shape = solved[::_STRIDE, ::_STRIDE].shape[:2]

    def points(pixels: np.ndarray) -> np.ndarray:
        soft = blur_wrapped(pixels - np.float32(128), 1.5, (True, True))
        return soft[::_STRIDE, ::_STRIDE].reshape(-1, pixels.shape[2])

    wanted = points(solved)
    kinds = _far_apart(wanted)
    ours = nearest(wanted, kinds)
    areas = np.bincount(ours, minlength=len(kinds))
    is_tried = np.zeros(shape, bool)
    side = max(radius // _STRIDE, 1)
    for _ in range(_MOST_PLACES):
        theirs = nearest(points(rebuilt), kinds)
        is_scarce = areas * _LEAST_SHARE - np.bincount(theirs, minlength=len(kinds)) > least_area / _STRIDE**2
        is_lacking = (is_scarce[ours] & ~is_scarce[theirs]).reshape(shape) & ~is_tried
        if not is_lacking.any():
            return
        density = ndimage.gaussian_filter(is_lacking * 1.0, side / 2, mode="wrap") * is_lacking
        place = np.unravel_index(density.argmax(), shape)
        is_tried |= ndimage.maximum_filter(density == density[place], side + 1, mode="wrap")
        yield np.multiply(place, _STRIDE)


def _far_apart(points: np.ndarray) -> np.ndarray:
    """Return some of the points, such that all of them are near one of those."""
    chosen = [points.mean(axis=0)]
    errors = np.square(points - chosen[0]).sum(axis=1)
    while errors.max() > _KIND_ERROR and len(chosen) < _MOST_KINDS:
        chosen.append(points[errors.argmax()])
        errors = np.minimum(errors, np.square(points - chosen[-1]).sum(axis=1))
    return np.array(chosen)
