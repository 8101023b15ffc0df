"""Dust in a scanner's infrared picture, which film lets through and dust does not."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Box, expand, tiles, within
from ...imaging.masks import Part, connected_parts, grow
from ...imaging.pyramids import blur, double, halve
from ...runtime.threads import parallel_map

Light = Callable[[Box], np.ndarray]  # a part of a picture, as (rows, columns) float32

_TILE, _OVERLAP = 900, 64
_FLOOR = 0.01  # of the range, added before logarithms are taken
_BLUR = 0.8  # pixels: against noise, and since infrared is focused a little differently
_GRAINS = 9  # median deviations by which dust stands out
_SHADE = 0.016  # and the least that it does, in the log of light
_GHOST_ERROR = 0.2  # of the picture's ghost, which is known only roughly
_EDGE = 0.5  # of the limit, for the rest of a piece
_FRINGE = 0.25  # of its neighbour's shade: less than that is only the blur
_BACKGROUND_SIDE = 100  # of the level on which the background is measured
_OPAQUE = 0.15  # the share of the picture beyond which it cannot all be dust
_GRAINIEST = 0.03
_ROOM = 2  # pixels


def find_in_infrared(infrared: Light, red: Light, shape: tuple[int, int], sensitivity: float) -> list[Part] | None:
    """The pieces of dust, or None if the film blocks infrared, as silver does."""
    strictness = 2 ** (1 - 2 * sensitivity)
    halvings = max(int(np.ceil(np.log2(max(shape) / _BACKGROUND_SIDE))), 3)
    found = np.empty(shape, bool)

    def search_tile(box: Box) -> tuple[float, int]:
        window = expand(box, _OVERLAP, shape)
        shade = _darkness(_logarithm(infrared(window)), halvings)
        grain = _deviation(shade)
        ghost = _ghost(shade, red(window), halvings)
        shade -= ghost
        limits = max(_GRAINS * _deviation(shade), _SHADE) * strictness + _GHOST_ERROR * np.abs(ghost)
        edges = np.maximum(_EDGE * limits, _FRINGE * ndimage.maximum_filter(shade, 3))
        labels, count = ndimage.label(shade > edges, np.ones((3, 3)))
        is_dust = np.zeros(count + 1, bool)
        is_dust[labels[shade > np.maximum(limits, edges)]] = True
        found[box] = grow(is_dust[labels], _ROOM)[within(box, window)]
        return grain, int(is_dust[labels[within(box, window)]].sum())

    grains, areas = zip(*parallel_map(search_tile, tiles(shape, _TILE)), strict=True)
    return None if sum(areas) > _OPAQUE * found.size or np.median(grains) > _GRAINIEST else connected_parts(found)


def _logarithm(light: np.ndarray) -> np.ndarray:
    return np.asarray(np.log(np.maximum(light, 0) + np.float32(_FLOOR)))


def _deviation(values: np.ndarray) -> float:
    return float(np.median(np.abs(values[::3, ::3])))


def _darkness(light: np.ndarray, halvings: int) -> np.ndarray:
    """How much darker than its wide surroundings each pixel is."""
    levels = [light[..., None]]
    for _ in range(halvings):
        levels.append(halve(levels[-1]))
    background = ndimage.median_filter(levels.pop(), (5, 5, 1))
    for level in reversed(levels):
        background = double(background, level.shape)
    return np.asarray(background - blur(levels[0], _BLUR))[..., 0]


def _ghost(shade: np.ndarray, red: np.ndarray, halvings: int) -> np.ndarray:
    """What shows of the red picture in the shade, since cyan dye absorbs a little infrared.

    Its tone curve and focus are unknown, so the light, its logarithm and its finest detail are fitted in turn.
    """
    linear, logarithmic = (_darkness(light, halvings) for light in (red, _logarithm(red)))
    detail = linear - blur(linear[..., None], 2 * _BLUR)[..., 0]
    ghost = np.zeros_like(shade)
    for darkness, share in ((linear, 25), (logarithmic, 25), (detail, 5)):
        shades, darknesses = (shade[::3, ::3] - ghost[::3, ::3]).ravel(), darkness[::3, ::3].ravel()
        least = np.percentile(np.abs(darknesses), 100 - share)  # dust is too rare to move a median of so many
        if least > _FLOOR / 2:
            is_clear = np.abs(darknesses) >= least
            ghost += np.median(shades[is_clear] / darknesses[is_clear]) * darkness
    return ghost
