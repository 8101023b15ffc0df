"""Telling a scan's infrared from any other grey picture, such as the back of a print or a saved selection.

Infrared is light and even, but for dust. Its dark marks are lone specks, or lie where the colour picture has them too.
Writing is neither.
"""

import numpy as np
from scipy import ndimage

from ..boxes import expand
from ..masks import Part, connected_parts
from ..pixels import white

_MOST_PIXELS = 4_000_000  # that are looked at
_CELL, _CELLS = 8, 9  # the background is the median of 9×9 pixels that lie 8 apart
_DARKEST = 0.2  # of white, for the background
_LEAST_SHADE = 0.04  # of a mark, in the log of light
_GRAINS = 9  # the same, in median deviations
_CLEARLY = 1.5  # times either: the darkest pixel of a mark that is no mere grain
_MOST_MARKED = 0.15
_MOST_MARKS, _PER_MARK = 200, 40  # that are examined, and pixels of each
_LEAST_EXPLAINED = 0.75
_LARGEST_SPECK = 0.015  # of the longer side
_SMALL = 10  # pixels, which a speck may measure in any scan
_LEAST_GHOST = 0.2  # as a correlation
_COPY = 0.9  # the same
_NEUTRAL = 0.03
_NEIGHBOURS = np.argwhere(np.ones((5, 5))) - 2
_SHIFTS = np.array([[23, 7], [-9, 25]])  # pixels, and never along the film, as scratches are
_SIGNIFICANT = 6  # standard deviations


def measures_as_infrared(grey: np.ndarray, colours: np.ndarray, *, if_blank: bool = False) -> bool:
    """Whether (rows, columns) values look like the infrared of a (rows, columns, 1 or 3) picture."""
    step = int(np.ceil(np.sqrt(grey.size / _MOST_PIXELS)))
    light, picture = (
        np.clip(np.nan_to_num(each[::step, ::step].astype(np.float32)) / np.float32(white(each.dtype)), 0, None)
        for each in (grey, colours)
    )
    if _is_grey_copy(light, picture):
        return _is_neutral(picture)  # black-and-white film blocks infrared as it does all light
    shade = _shade(light)
    threshold = max(_LEAST_SHADE, _GRAINS * float(np.median(np.abs(shade))))
    marks = shade > threshold
    if not is_light_and_even(light) or marks.mean() > _MOST_MARKED:
        return False
    parts = [part for part in connected_parts(marks) if shade[part.box].max() > _CLEARLY * threshold]
    if not parts:  # cyan dye absorbs a little infrared
        return if_blank or _correlation(shade, _shade(picture[..., 0])) > _LEAST_GHOST
    parts = parts[:: -(-len(parts) // _MOST_MARKS)]
    if np.median(light) < 1 and _show_in(picture, parts):  # a selection also follows the picture, but is pure white
        return True
    is_dust = [_is_speck(part, marks) for part in parts]
    areas = [np.count_nonzero(part.mask) for part in parts]
    return bool(min(np.mean(is_dust), np.average(is_dust, weights=areas)) >= _LEAST_EXPLAINED)


def is_light_and_even(light: np.ndarray) -> bool:
    """Whether a picture, in shares of white, has a light and even background."""
    low, usual = np.percentile(light, (20, 50))
    return bool(usual > _DARKEST and low > 0.6 * usual)


def _shade(light: np.ndarray) -> np.ndarray:
    """How much darker than its surroundings each pixel is."""
    logs = np.log(light + np.float32(0.01))
    cells = ndimage.median_filter(logs[::_CELL, ::_CELL], _CELLS)
    return np.asarray(cells.repeat(_CELL, 0).repeat(_CELL, 1)[: light.shape[0], : light.shape[1]] - logs)


def _is_grey_copy(light: np.ndarray, picture: np.ndarray) -> bool:
    """Whether `light` shows the picture with more than half of its contrast, and not as a mere ghost."""
    mean = picture.mean(axis=2)
    is_strong = 2 * light.std() * mean.mean() > mean.std() * light.mean()
    return bool(is_strong) and _correlation(light, mean) > _COPY


def _is_neutral(picture: np.ndarray) -> bool:
    tints = picture / np.maximum(picture.mean(axis=(0, 1)), 1e-6) * picture.mean()
    return bool(np.ptp(tints, axis=2).mean() < _NEUTRAL)


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    covariance = ((first - first.mean()) * (second - second.mean())).mean()
    return float(covariance / max(first.std() * second.std(), 1e-12))


def _is_speck(part: Part, marks: np.ndarray) -> bool:
    """Whether a mark is small, solid and alone, which no letter is."""
    side, area = max(part.mask.shape), np.count_nonzero(part.mask)
    is_small = side <= max(_LARGEST_SPECK * max(marks.shape), _SMALL)
    return is_small and area >= side**2 / 2 and np.count_nonzero(marks[expand(part.box, side, marks.shape)]) == area


def _show_in(picture: np.ndarray, marks: list[Part]) -> bool:
    """Whether the picture stands out under the marks far more than it does under any shifted copy of them."""
    shade = _shade(picture.mean(axis=2))
    pixels = [np.argwhere(mask) + np.array([rows.start, columns.start]) for (rows, columns), mask in marks]
    places = np.concatenate([each[:: -(-len(each) // _PER_MARK)] for each in pixels])  # a scratch counts as one

    def mean_under(shift: np.ndarray) -> float:
        return float(shade[*((places + shift) % shade.shape).T].mean())

    shifted_means = [mean_under(_SHIFTS @ each) for each in _NEIGHBOURS if each.any()]
    # A negative's dust is light once the picture is inverted, and infrared is focused a little differently.
    excess = max(abs(mean_under(each) - float(np.mean(shifted_means))) for each in _NEIGHBOURS)
    return excess > max(_LEAST_SHADE / 2, _SIGNIFICANT * float(np.std(shifted_means)))
