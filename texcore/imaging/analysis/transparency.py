"""What a sample's alpha is: a surround that is not the sample, the gaps of a cut-out such as foliage, or a height."""

import numpy as np
from scipy import ndimage

from ..boxes import bounding_box
from ..pixels import white

_MEASURED_SIDE = 512
_LEAST_RANGE = 0.1
_FEWEST_CROSSINGS = 4.5  # along a line: an outline has 2
_CELLS = 4  # along each side
_LEAST_MIXED = 0.6  # of them
_GAP_REACH = 2.5  # times the usual gap's depth: a wider one at the border is a surround
_NEARLY = 0.04


def is_textured(alpha: np.ndarray) -> bool:
    """Whether a (rows, columns) alpha rises and falls again and again, all over the sample."""
    some, _ = _reduced(alpha)
    if (box := bounding_box(some > 0)) is None or min(some[box].shape) < 2 * _CELLS:
        return False
    low, high = np.percentile(some[box], (2, 98))
    if high - low < _LEAST_RANGE:
        return False
    is_high = some[box] > (low + high) / 2
    crossings = max(np.diff(is_high, axis=axis).sum(axis=axis).mean() for axis in (0, 1))
    cells = [cell.mean() for band in np.array_split(is_high, _CELLS) for cell in np.array_split(band, _CELLS, axis=1)]
    return bool(crossings >= _FEWEST_CROSSINGS and np.mean([0 < share < 1 for share in cells]) >= _LEAST_MIXED)


def is_cut_out(alpha: np.ndarray) -> bool:
    """Whether nearly all of it is clear or opaque."""
    some, _ = _reduced(alpha)
    return bool((np.abs(some - 0.5) > 0.5 - _NEARLY).mean() > 0.6 and (some < _NEARLY).any())


def within_surround(alpha: np.ndarray) -> np.ndarray:
    """Where a textured alpha is the sample: everywhere but in the wide clear places along its border."""
    some, step = _reduced(alpha)
    is_clear = some == 0
    depths = ndimage.distance_transform_edt(is_clear)
    is_gap = is_clear.copy()
    for axis in (0, 1):  # with something on both sides
        for way in (slice(None), slice(None, None, -1)):
            is_gap &= np.logical_or.accumulate(~is_clear[way, way], axis=axis)[way, way]
    reach = _GAP_REACH * np.percentile(depths[is_gap], 90) + 1 if is_gap.any() else 1
    pieces, _ = ndimage.label(np.pad(depths > reach, 1, constant_values=True))
    is_far = (pieces == 1)[1:-1, 1:-1]
    is_sample = ndimage.distance_transform_edt(~is_far) > reach if is_far.any() else ~is_far
    return np.asarray(
        is_sample.repeat(step, axis=0).repeat(step, axis=1)[: alpha.shape[0], : alpha.shape[1]] | (alpha > 0)
    )


def _reduced(alpha: np.ndarray) -> tuple[np.ndarray, int]:
    step = -(-min(alpha.shape) // _MEASURED_SIDE)
    return alpha[::step, ::step] / np.float32(white(alpha.dtype)), step
