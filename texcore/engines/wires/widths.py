"""Where a wire ends on each side, halo and all."""

import numpy as np
from scipy import ndimage

from .strip import Reader, Strip

_PIECE = 72  # sections that are measured together
_FAINT = 0.12  # of the steepest step across the wire
_SOLID = 0.25  # of the wire's greatest difference from the background
_CLUTTER = 2.0
_NARROWEST = 0.85  # of the whole wire's extent, for a piece of it
_SAFETY = 0.3  # pixels
_SHARE_OF_SAFETY = 0.06  # of the width


def body_of(strip: Strip, read: Reader, width: float, widest: float) -> tuple[float, float]:
    """The middle and the width of a wire, of which a strip of this width may follow only a highlight or a dark side."""
    reach = int(widest) + 4
    sections = strip.sections(read, reach)
    shares = np.linspace(0, 1, 2 * reach + 1, dtype=np.float32)[:, None]
    backgrounds = sections[:, :1] * (1 - shares) + sections[:, -1:] * shares
    profile = _profile(sections - backgrounds)
    half = int(width / 2)
    is_solid = profile > _SOLID * profile[reach - half : reach + half + 1].max()

    def extent_of(side: slice) -> int:
        extent = half + int(np.argmin(is_solid[side][half + 1 :]))
        # A background that changes beside the wire also differs from that line, but only fades away.
        drop = profile[side][max(extent - half - 2, 0)] - profile[side][min(extent + half + 2, reach)]
        return extent if drop > _SOLID / 2 * profile.max() else half

    left, right = extent_of(slice(reach, None, -1)), extent_of(slice(reach, None))
    return ((right - left) / 2, left + right + 1) if left + right > 1.3 * width + 3 else (0, width)


def edges_of(strip: Strip, read: Reader, width: float) -> tuple[np.ndarray, np.ndarray]:
    """The two offsets on each section, for a strip along a wire of about this width.

    The wire goes on for as long as there are steps of colour that run along with it.
    """
    steps = np.diff(strip.sections(read, int(1.5 * width) + 6), axis=1)
    pieces = np.array_split(steps, max(len(steps) // _PIECE, 1))
    usual = _extents(_profile(steps), width)
    # Where the wire is lost in the clutter, it is taken to be as wide as elsewhere.
    extents = [
        _extents(profile, width) if profile.max() > 2 * _CLUTTER * np.median(profile) else usual
        for profile in map(_profile, pieces)
    ]
    steady = np.maximum(ndimage.median_filter(np.array(extents), (3, 1), mode="mirror"), _NARROWEST * usual)
    steady += _SAFETY + _SHARE_OF_SAFETY * width
    middles = (np.arange(len(pieces)) + 0.5) * len(steps) / len(pieces)
    left, right = (np.interp(np.arange(len(steps)), middles, side) for side in steady.T)
    return -left, right


def _profile(sections: np.ndarray) -> np.ndarray:
    """The size of what most sections agree on."""
    return np.asarray(np.linalg.norm(np.median(sections, axis=0), axis=1))


def _extents(profile: np.ndarray, width: float) -> np.ndarray:
    """How far the wire reaches each way from the middle. Past half its width, a stretch with no step ends it."""
    is_step = profile > max(_FAINT * profile.max(), _CLUTTER * np.percentile(profile, 30))
    middle = len(profile) // 2
    extents = np.full(2, width / 2)
    for number, side in enumerate((is_step[:middle][::-1], is_step[middle:])):
        for place in np.flatnonzero(side):
            if place <= extents[number] + max(0.3 * width, 1):
                extents[number] = max(extents[number], place + 0.5)
    return extents
