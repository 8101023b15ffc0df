"""A sensor's dust: faint, round, and darker than a background that is even all round it."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import ndimage

from ...imaging.masks import Part, coordinates_of
from .candidates import Thresholds
from .residuals import BLOCK, Level, beyond

_BLUR = 0.8
_RADII = (2.7, 3.2, 4.0, 5.0, 6.0)  # with the levels, a series of sizes
_BEYOND = 1.35  # times the radius: where the background must be the same again
_DIRECTIONS = np.array([[np.sin(turn), np.cos(turn)] for turn in np.arange(8) * np.pi / 8])
_GRAIN = 0.6  # of what a speck must stand out by
_UNEVEN = 1.3  # times what a smooth area varies by: more than that round a deep hollow is a shape, such as an ear
_DEEPEST = 0.35  # of the background's light
_PATCH = 1.4  # times the radius
_MISFIT = 0.4  # of the variation that is allowed
_ROOM = 1.2


def spots_on(level: Level, thresholds: Thresholds) -> Iterator[Part]:
    """Discs round the spots that are about six pixels across on this level."""
    light = ndimage.gaussian_filter(level.light, _BLUR, truncate=2.5)
    hollows = ndimage.uniform_filter(light, 9) - ndimage.uniform_filter(light, 3)
    limits = np.maximum(thresholds.contrast, _GRAIN * thresholds.grain * level.grain)
    centres = coordinates_of(beyond(hollows, 0.3 * limits) & (hollows == ndimage.maximum_filter(hollows, 3)))
    least = limits[*(centres // BLOCK).T]
    middle = light[*centres.T]
    radii = np.zeros(len(centres))
    for radius in _RADII:
        inner, outer = (_across(light, centres, reach) - middle for reach in (radius, _BEYOND * radius))
        depth = inner.mean(axis=0)
        allowed = np.minimum(thresholds.variation * depth, _UNEVEN * thresholds.smoothness)
        is_even = (inner.std(axis=0) < 0.6 * allowed) & (outer.std(axis=0) < 0.7 * allowed)
        is_even &= np.abs(outer.mean(axis=0) - depth) < allowed
        is_spot = is_even & (depth > least) & (depth < _DEEPEST * (middle + depth))
        is_spot &= radii == 0
        is_spot[is_spot] = _misfit(light, centres[is_spot], radius) < _MISFIT * allowed[is_spot]
        radii[is_spot] = radius
    for (row, column), radius in zip(centres[radii > 0].tolist(), _ROOM * radii[radii > 0], strict=True):
        reach = int(radius)
        disc = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) <= radius
        yield Part.at(row - reach, column - reach, disc)


def _misfit(light: np.ndarray, centres: np.ndarray, radius: float) -> np.ndarray:
    """How far the light round each centre is from a gradient with a round hollow in it, as a root mean square."""
    steps, explained = _round_shapes(radius)
    places = (centres[:, None] + steps).clip(0, np.subtract(light.shape, 1))
    patches = light[places[..., 0], places[..., 1]]
    return np.asarray((patches - patches @ explained @ explained.T).std(axis=1))


@cache
def _round_shapes(radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The pixels of a patch, and a basis for planes and for bells that are a little off its centre."""
    reach = int(_PATCH * radius)
    steps = coordinates_of(np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) <= _PATCH * radius) - reach
    bells = [np.exp(-((np.hypot(*steps.T) / (share * radius)) ** 2)) for share in (0.4, 0.6, 0.85)]
    return steps, np.linalg.qr(np.column_stack([np.ones(len(steps)), steps, *bells, steps * bells[1][:, None]]))[0]


def _across(light: np.ndarray, centres: np.ndarray, reach: float) -> np.ndarray:
    """The (directions, centres) mean light on two opposite sides, in which a gradient cancels out."""
    steps = reach * _DIRECTIONS.T[..., None]
    one, other = (
        ndimage.map_coordinates(light, centres.T[:, None] + sign * steps, order=1, mode="nearest") for sign in (-1, 1)
    )
    return np.asarray((one + other) / 2)
