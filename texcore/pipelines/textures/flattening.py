"""Samples as they would look from straight ahead, in even light."""

from collections.abc import Sequence

import numpy as np

from ...imaging.conversions import brightness
from ...imaging.pixels import size_text
from ...runtime import progress
from ...runtime.errors import InputError
from .perspective import frontal_view, largest_view
from .sample_sets import SampleSet
from .warping import about_middles, translation

Corners = Sequence[tuple[int, int]]

_SMALLEST_SIDE = 16
_FOCAL_LENGTHS = (0.45, 1.6)  # that are believed, in diagonals of the picture
_USUAL_FOCAL_LENGTH = 0.8
_LEAST_RECESSION = 0.08  # of both sides, for their angle to tell that
_MOST_STRETCH = 2.5  # of the proportions that the sides have in the picture


def flattened(given: SampleSet, corners: Corners | None, *, keeps_shape: bool) -> SampleSet:
    """Return the samples rectified and evenly lit.

    With `corners`, the sample is the rectangle that those show. Otherwise each is cut to its proportions, and has its
    old size if `keeps_shape`.
    """
    if corners is not None:
        if len(given.usable) > 1:
            raise InputError("corners are those of one sample; give one, or turn on flatten instead.")
        return given.warped(0, *_view_of(corners, given.groups[0][0].shape)).evenly_lit()
    for number in range(len(given.usable)):
        picture = given.groups[0][number]
        if not given.usable[number].any():
            continue
        light = brightness(picture.decode(picture.pixels)[..., : picture.colours])[..., 0]
        matrix = frontal_view(light, given.usable[number])
        if not np.array_equal(matrix, np.eye(3)):
            middle, scale = largest_view(matrix, picture.shape)
            rows, columns = picture.shape if keeps_shape else (int(length * scale) for length in picture.shape)
            zoom = scale if keeps_shape else 1
            view = matrix @ translation(*middle) @ np.diag([zoom, zoom, 1])
            given = given.warped(number, about_middles(view, picture.shape, (rows, columns)), (rows, columns))
        progress.poll()
    return given.evenly_lit()


def _view_of(corners: Corners, shape: tuple[int, int]) -> tuple[np.ndarray, tuple[int, int]]:
    """The matrix and the shape of a rectangle's frontal view. It has about as many pixels as the rectangle covers."""
    places = _clockwise(corners, shape)
    start, right, far, down = np.column_stack([places - np.divide(shape, 2), np.ones(4)])
    depths = np.linalg.solve(np.column_stack([down, right, -far]), start)  # each corner's, beside the first's
    sides = np.array([depths[0] * down - start, depths[1] * right - start])
    lengths = np.hypot(*(np.roll(places, -1, axis=0) - places).T)
    seen = (lengths[1] + lengths[3]) / (lengths[0] + lengths[2])
    height, width = np.linalg.norm(sides * (1, 1, _focal_length(sides, np.hypot(*shape))), axis=1)
    ratio = np.clip(height / width, seen / _MOST_STRETCH, seen * _MOST_STRETCH)
    area = abs(np.linalg.det([places[2] - places[0], places[3] - places[1]])) / 2
    rows, columns = round(np.sqrt(area * ratio)), round(np.sqrt(area / ratio))
    if min(rows, columns) < _SMALLEST_SIDE:
        raise InputError(f"corners enclose only {size_text((rows, columns))}; each side needs {_SMALLEST_SIDE} pixels.")
    matrix = np.column_stack([sides[0] / rows, sides[1] / columns, start])
    return translation(shape[0] / 2, shape[1] / 2) @ matrix, (rows, columns)


def _focal_length(sides: np.ndarray, diagonal: float) -> float:
    """The one that makes two sides meet at a right angle (Zhang and He 2007), or a usual one if that is implausible."""
    square = -(sides[0, :2] @ sides[1, :2]) / (sides[:, 2].prod() or 1e-30) / diagonal**2
    is_plausible = (
        np.abs(sides[:, 2]).min() > _LEAST_RECESSION and _FOCAL_LENGTHS[0] ** 2 < square < _FOCAL_LENGTHS[1] ** 2
    )
    return float(np.sqrt(square) if is_plausible else _USUAL_FOCAL_LENGTH) * diagonal


def _clockwise(corners: Corners, shape: tuple[int, int]) -> np.ndarray:
    """The checked corners as (4, 2) places, from the top left one on."""
    if len(corners) != 4:
        raise InputError(f"corners has {len(corners)} points; give the four corners of a rectangle on the surface.")
    places = np.array(corners, float)
    for row, column in places.astype(int).tolist():
        if not (0 <= row <= shape[0] and 0 <= column <= shape[1]):
            raise InputError(
                f"corners has a point at row {row}, column {column}, outside the picture ({size_text(shape)})."
            )
    places = places[np.argsort(np.arctan2(*(places - places.mean(axis=0)).T))]
    places = np.roll(places, -places.sum(axis=1).argmin(), axis=0)
    steps = np.roll(places, -1, axis=0) - places
    if (np.linalg.det(np.stack([np.roll(steps, -1, axis=0), steps], axis=1)) < 1).any():
        raise InputError("corners are not those of a rectangle: one lies between the others, or on their line.")
    return places
