"""Saving and showing what `solid` makes."""

import numbers
import os
from dataclasses import replace

import numpy as np
from PIL import Image

from ..imaging.pixels import Picture, as_array
from ..imaging.volume_views import carved, interpolated, shaded
from ..runtime.errors import InputError
from .atomic import Destination, as_path
from .photo import photo_of
from .volumes import require_volume_format, write_volume

_LARGEST_SMOOTHED = 512


def save_volume(volume: np.ndarray, path: str | os.PathLike[str], *, alpha: bool | None = None) -> None:
    """Write a volume whole or not at all: .tif as a stack, .npy as it is, and .png, .webp or .jpg as an atlas.

    An atlas has the slices in reading order, in the squarest grid that they fill: 8 by 8 for 64.
    """
    volume, first = _checked(volume, alpha)
    like = replace(photo_of(first), pixels=first.pixels)
    file = as_path(path)
    require_volume_format(like, file, volume.shape)
    write_volume(volume, like, Destination(file))


def preview_volume(volume: np.ndarray, *, side: int = 256, alpha: bool | None = None) -> np.ndarray:
    """A lit sphere and a cut block carved from a volume, as uint8 RGB of (side, 2 * side).

    >>> preview_volume(np.ones((8, 8, 8)), side=50).shape
    (50, 100, 3)
    """
    if not (isinstance(side, numbers.Integral) and 8 <= side <= 2048):
        raise InputError(f"side is {side!r}; give a whole number from 8 to 2048.")
    volume, first = _checked(volume, alpha)
    rays = 2 if side <= _LARGEST_SMOOTHED else 1  # along each side of a pixel, for smooth outlines
    places, light = carved(volume.shape[:3], side * rays)
    colours = interpolated(volume.reshape(*volume.shape[:3], -1), places, first.decode)
    picture = shaded(photo_of(replace(first, pixels=first.encode(colours))).for_display(), light)
    return np.array(Image.fromarray(picture).reduce(rays))


def _checked(volume: np.ndarray, alpha: bool | None) -> tuple[np.ndarray, Picture]:
    volume = as_array(volume, "volume")
    if volume.ndim not in (3, 4) or not volume.size:
        raise InputError(f"volume has shape {volume.shape}; give (depth, rows, columns) or that with channels.")
    return volume, Picture.of(volume[0], "volume", alpha)
