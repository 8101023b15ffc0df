"""Saving and showing what `solid` makes."""

import numbers
import os
from dataclasses import replace

import numpy as np

from ..files.atomic import as_path
from ..files.photo import photo_of
from ..files.volumes import write_volume
from ..imaging.errors import InputError
from ..imaging.pixels import Picture, as_array
from ..imaging.volumes import carved, shaded


def save_volume(volume: np.ndarray, path: str | os.PathLike[str], *, alpha: bool | None = None) -> None:
    """Write a volume whole or not at all: .tif as a stack, .npy as it is, and .png, .webp or .jpg as an atlas.

    An atlas has the slices in reading order, in the squarest grid that they fill: 8 by 8 for 64.
    """
    volume, first = _checked(volume, alpha)
    write_volume(volume, replace(photo_of(first), pixels=first.pixels), as_path(path))


def preview_volume(volume: np.ndarray, *, side: int = 256, alpha: bool | None = None) -> np.ndarray:
    """A lit sphere and a cut block carved from a volume, as uint8 RGB of (side, 2 * side).

    >>> preview_volume(np.ones((8, 8, 8)), side=50).shape
    (50, 100, 3)
    """
    if not (isinstance(side, numbers.Integral) and 8 <= side <= 2048):
        raise InputError(f"side is {side!r}; give a whole number from 8 to 2048.")
    volume, first = _checked(volume, alpha)
    places, light = carved(volume.shape[:3], side)
    surface = replace(first, pixels=np.atleast_3d(volume[*np.moveaxis(places, 2, 0)]))
    return shaded(photo_of(surface).for_display(), light)


def _checked(volume: np.ndarray, alpha: bool | None) -> tuple[np.ndarray, Picture]:
    volume = as_array(volume, "volume")
    if volume.ndim not in (3, 4) or not volume.size:
        raise InputError(f"volume has shape {volume.shape}; give (depth, rows, columns) or that with channels.")
    return volume, Picture.of(volume[0], "volume", alpha)
