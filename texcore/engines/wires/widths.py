"""Where a wire ends on each side, halo and all."""

import numpy as np
from scipy import ndimage

from .strip import Reader, Strip

_PIECE = 72  # sections that are measured together
_FAINT = 0.12  # of the steepest step across the wire
_CLUTTER = 2.0
_SAFETY = 0.75  # pixels
_SHARE_OF_SAFETY = 0.06  # of the width


def edges_of(strip: Strip, read: Reader, width: int) -> tuple[np.ndarray, np.ndarray]:
    """The two offsets on each section, for a strip along a wire of about this width.

    The wire goes on for as long as there are steps of colour that run along with it.
    """
    reach = int(1.5 * width) + 6
    steps = np.diff(strip.sections(read, reach), axis=1)
    pieces = np.array_split(steps, max(len(steps) // _PIECE, 1))
    whole = _profile(steps)
    extents = []
    for piece in pieces:
        profile = _profile(piece)
        if profile.max() < 2 * _CLUTTER * np.median(profile):  # it is lost in the clutter here
            profile = whole
        threshold = max(_FAINT * profile.max(), _CLUTTER * np.percentile(profile, 30))
        is_step = profile > threshold
        extents.append([_extent(side, width) for side in (is_step[:reach][::-1], is_step[reach:])])
    steady = ndimage.median_filter(np.array(extents), (3, 1), mode="mirror")
    steady += _SAFETY + _SHARE_OF_SAFETY * width
    middles = (np.arange(len(pieces)) + 0.5) * len(steps) / len(pieces)
    left, right = (np.interp(np.arange(len(steps)), middles, side) for side in steady.T)
    return -left, right


def _profile(steps: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.norm(np.median(steps, axis=0), axis=1))


def _extent(is_step: np.ndarray, width: int) -> float:
    """From the middle outwards. A stretch with no step ends the wire, once half its width is past."""
    extent = width / 2
    for place in np.flatnonzero(is_step):
        if place > extent + max(0.3 * width, 1):
            break
        extent = max(extent, place + 0.5)
    return float(extent)
