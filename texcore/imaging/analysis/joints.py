"""The thin, straight joints of planks and tiles. They are too small a part of a picture to show in its autocorrelation.

A joint is a ridge or a valley that nearly every strip across it shows in the same place.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

_STRIPS = 16
_SMALLEST_SIDE = 64
_MOST_TILT = 0.06
_WIDEST = 0.02  # of the side, for half of a joint
_LEAST_CLARITY = 2.0  # beside the strips' usual unevenness, in the weakest quarter of them
_UNBROKEN = 0.3  # of its strength in the strongest quarter, or it is the ends of every other course
_LEAST_SHARE = 0.2  # of the clearest joints
_NARROWEST_COURSE = 10  # pixels
_LEAST_SPAN = 0.3  # of the side


class Joints(NamedTuple):
    """Those that run across one axis."""

    places: np.ndarray  # along that axis, at the picture's middle, with a pixel's middle at a whole number
    tilt: float  # how far they move along it, for each pixel along the other


def find_joints(light: np.ndarray, axis: int) -> Joints | None:
    """The joints of a (rows, columns) picture that cross an axis, or None unless there are two, well apart."""
    light = light.swapaxes(0, axis)
    length, width = light.shape
    if min(length, width) < _SMALLEST_SIDE:
        return None
    starts = np.arange(_STRIPS) * width // _STRIPS
    strips = (np.add.reduceat(light, starts, axis=1, dtype=np.float32) / np.diff(starts, append=width)).T
    reach = max(int(_WIDEST * length), 3)
    ridges = ndimage.gaussian_filter1d(strips - _medians(strips, reach), 0.5 + reach / 20)
    offsets = starts + np.diff(starts, append=width) / 2 - width / 2
    tilt = 0.0
    for most, count in ((_MOST_TILT, 31), (_MOST_TILT / 15, 15)):
        tries = np.array(sorted(tilt + np.linspace(-most, most, count), key=abs))
        tilt = float(
            tries[np.square(np.square(_levelled(ridges, np.outer(tries, offsets)).mean(axis=1))).sum(axis=1).argmax()]
        )
    tilt *= abs(tilt) * width > 1
    level = _levelled(ridges, tilt * offsets)
    unevenness = 1.5 * np.median(np.abs(level)) + 0.3
    ranked = np.sort(level, axis=0)
    weakest = {1: ranked[_STRIPS // 4], -1: -ranked[-1 - _STRIPS // 4]}
    sign = max(weakest, key=lambda each: np.square(weakest[each].clip(0)).sum())
    clarity = weakest[sign] / unevenness * (weakest[sign] > _UNBROKEN * -weakest[-sign])
    window = 2 * max(_NARROWEST_COURSE, reach) - 1
    peaks = np.flatnonzero((clarity == ndimage.maximum_filter1d(clarity, window)) & (clarity > _LEAST_CLARITY))
    margin = abs(tilt) * width / 2 + 2
    peaks = peaks[(peaks > margin) & (peaks < length - 1 - margin) & (np.diff(peaks, prepend=-window) > window // 2)]
    if len(peaks) < 2:
        return None
    peaks = peaks[clarity[peaks] > _LEAST_SHARE * np.sort(clarity[peaks])[-2]]
    if peaks[-1] - peaks[0] < _LEAST_SPAN * length:
        return None
    return Joints(_middles(sign * level.mean(axis=0), peaks, window // 2), tilt)


def _medians(strips: np.ndarray, reach: int) -> np.ndarray:
    """The median of a few values within this reach of each, along the strips."""
    length = strips.shape[1]
    padded = np.pad(strips, ((0, 0), (reach, reach)), "reflect")
    near = np.stack(
        [padded[:, start : start + length] for start in np.linspace(0, 2 * reach, 7).round().astype(int)], axis=2
    )
    return np.sort(near)[..., 3]


def _levelled(ridges: np.ndarray, shifts: np.ndarray) -> np.ndarray:
    """The strips, each read from so many pixels further on, for each set of (..., strips) shifts."""
    margin = int(np.abs(shifts).max()) + 2
    windows = sliding_window_view(np.pad(ridges, ((0, 0), (margin, margin))), ridges.shape[1], axis=1)
    whole, fractions = np.divmod(shifts + margin, 1)
    first, second = (windows[np.arange(_STRIPS), whole.astype(int) + step] for step in (0, 1))
    return np.asarray(first + (second - first) * fractions[..., None].astype(np.float32))


def _middles(profile: np.ndarray, peaks: np.ndarray, reach: int) -> np.ndarray:
    """The centre of each peak's upper half, which holds for a wide, flat joint too."""
    near = (peaks[:, None] + np.arange(-reach, reach + 1)).clip(0, len(profile) - 1)
    weights = (profile[near] - 0.4 * profile[peaks, None]).clip(0) + 1e-9
    return np.asarray((weights * near).sum(axis=1) / weights.sum(axis=1))
