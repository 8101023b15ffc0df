"""A hole over the bottom or the top of a 360° view, as a tripod leaves. It is filled as a camera would see it there."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...imaging.conversions import brightness
from ...imaging.masks import Mask, connected_parts, grow
from ...imaging.pixels import Picture
from ...imaging.ranges import whole_range
from ...imaging.warping import sampled
from .fillers import Filler
from .hole_filling import fill_holes
from .source_area import SourceArea, decoded_outside

_WIDEST_HOLE, _WIDEST_VIEW = np.radians(55), np.radians(65)  # from the pole; a flat view cannot reach the horizon
_CONTEXT = 2.2  # times the hole's radius
_STRETCH = 0.9  # near a pole, the picture changes less than so much along its rows as down its columns
_REACH = 2  # of a cubic


def has_pole(mask: np.ndarray) -> bool:
    """Whether it has the shape of a whole sphere, and covers its top or its bottom row."""
    rows, columns = mask.shape
    return abs(columns - 2 * rows) <= 2 and bool(mask[[0, -1]].all(axis=1).any())


def fill_poles(pictures: Sequence[Picture], hole: np.ndarray, filler: Filler) -> tuple[list[Picture], np.ndarray]:
    """Pictures that join at their sides, filled over each pole if they are spheres; and what is left of the hole."""
    filled = list(pictures)
    for from_pole in (np.s_[::1], np.s_[::-1]):
        if hole[from_pole][0].all():
            turned = [replace(each, pixels=each.pixels[from_pole]) for each in filled]
            turned, rest = _fill_top(turned, hole[from_pole], filler)
            filled, hole = [replace(each, pixels=each.pixels[from_pole]) for each in turned], rest[from_pole]
    return [replace(each, pixels=np.ascontiguousarray(each.pixels)) for each in filled], np.ascontiguousarray(hole)


def _fill_top(pictures: list[Picture], hole: np.ndarray, filler: Filler) -> tuple[list[Picture], np.ndarray]:
    rows, columns = hole.shape
    focal_length = rows / np.pi
    box, cap = next(part for part in connected_parts(np.ascontiguousarray(hole)) if part[0][0].start == 0)
    tilt = box[0].stop / focal_length
    reach = min(np.arctan(_CONTEXT * np.tan(tilt) + 80 / focal_length), _WIDEST_VIEW)
    band = np.s_[0 : int(reach * focal_length) + 1, 0:columns]
    if tilt > _WIDEST_HOLE or not _is_stretched(pictures[0], hole, np.s_[box[0].stop : band[0].stop, 0:columns]):
        return pictures, hole

    radius = int(np.tan(reach) * focal_length)
    y, x = np.mgrid[-radius : radius + 1, -radius : radius + 1]
    tilts, turns = np.arctan(np.hypot(y, x) / focal_length), np.arctan2(y, x) % (2 * np.pi)
    in_band = np.dstack([tilts * focal_length - 0.5, turns / (2 * np.pi) * columns - 0.5 + _REACH])
    is_beyond = tilts > reach

    def looked_at(image: np.ndarray) -> np.ndarray:
        return sampled(np.pad(image, ((0, 0), (_REACH, _REACH), (0, 0)), "wrap"), in_band)

    unknown = looked_at(grow(hole[band], _REACH)[..., None].astype(np.float32))[..., 0] > 0.01
    views = [replace(each, pixels=each.encode(looked_at(decoded_outside(each, band, hole[band])))) for each in pictures]
    sources = SourceArea(avoided=Mask(is_beyond, 1))
    results = fill_holes(views, Mask(unknown & ~is_beyond, 1), sources, filler)

    row, column = np.nonzero(cap)
    turn = (column + 0.5) / columns * 2 * np.pi
    in_view = radius + focal_length * np.tan((row + 0.5) / focal_length) * np.array([np.sin(turn), np.cos(turn)])
    filled = [replace(each, pixels=each.pixels.copy()) for each in pictures]
    for picture, result in zip(filled, results, strict=True):
        view = picture.decode(result)
        picture.pixels[row, column] = picture.encode(
            whole_range(view, picture.has_alpha).confine(sampled(view, in_view.T))
        )
    rest = hole.copy()
    rest[row, column] = False
    return filled, rest


def _is_stretched(picture: Picture, hole: np.ndarray, box: tuple[slice, slice]) -> bool:
    """Whether the rows beside the hole are drawn out, which tells a sphere from a tile of the same shape."""
    grey = brightness(decoded_outside(picture, box, hole[box]))[..., 0]
    is_known = ~grow(hole[box], 1)[:-1, :-1]
    down, across = (np.abs(np.diff(grey, axis=axis)[: len(grey) - 1, : grey.shape[1] - 1]) for axis in (0, 1))
    return bool(across[is_known].sum() < _STRETCH * down[is_known].sum())
