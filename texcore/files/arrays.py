"""Picture files for Python callers, with the care that the command takes."""

import os
import warnings

import numpy as np

from ..imaging.pixels import Picture, as_array, check_alpha, white
from ..runtime.errors import InputError
from .atomic import Destination, as_path
from .maps import with_estimated_maps
from .photo import COLOURS, Model, Photo
from .pictures import read_photo, write_photo
from .replacing import require_bare, require_replaceable, require_whole


def load_picture(path: str | os.PathLike[str]) -> np.ndarray:
    """A picture file as an upright array that every tool takes: (rows, columns) if it is grey, or with channels.

    It has the file's depth, and a palette's colours in place of its indices. A warning says when the tools would take
    its last channel for alpha although it is not, as with CMYK.
    """
    photo = read_photo(file := as_path(path))
    is_opaque = photo.premultiplied and photo.pixels[..., -1].min() >= white(photo.pixels.dtype)
    if photo.pixels.shape[2] in (2, 4) and not (photo.has_alpha or is_opaque):
        last = "premultiplied alpha" if photo.premultiplied else "black ink" if photo.model == "cmyk" else "data"
        warnings.warn(f"the last channel of {file} is {last}; give the tools alpha=False.", stacklevel=2)
    pixels = photo.upright()
    return np.require(pixels[..., 0] if pixels.shape[2] == 1 else pixels, requirements=("C", "W"))


def save_picture(
    image: np.ndarray,
    path: str | os.PathLike[str],
    *,
    like: str | os.PathLike[str] | None = None,
    alpha: bool | None = None,
) -> None:
    """Write an image whole or not at all, in the format that its name ends in. A boolean mask is white on black.

    `like` is the file that it was loaded from. The result then has that file's metadata, colour mode and palette, a
    JPEG's untouched blocks, and none of its previews. A warning names whatever could not be kept. Without `like`,
    `alpha=False` makes four channels CMYK. A file is not replaced by one that would hold less.
    """
    file = as_path(path)
    check_alpha(alpha)
    array = as_array(image, "image")
    pixels = array * np.uint8(255) if array.dtype == bool else array.astype(array.dtype.newbyteorder("="), copy=False)
    picture = Picture.of(pixels, "image", alpha)
    if like is None:
        photo = _alone(picture)
        require_bare(file)
    else:
        original = read_photo(as_path(like, "like"))
        photo = _like(original, picture)
        if os.path.exists(file) and file.samefile(like):
            require_whole(photo, original, file)
        else:
            require_replaceable(file)
    if note := write_photo(photo, Destination(file)):
        warnings.warn(f"wrote {file} ({note}).", stacklevel=2)


def _alone(picture: Picture) -> Photo:
    """Return a photo of all the picture's channels, with no metadata."""
    model: Model = "cmyk" if picture.colours == 4 else "rgb" if picture.colours > 2 else "grey"
    return Photo(picture.pixels, model, picture.has_alpha)


def _like(original: Photo, picture: Picture) -> Photo:
    channels = picture.pixels.shape[2]
    if channels != original.pixels.shape[2] and channels - COLOURS[original.model] not in (0, 1):
        raise InputError(
            f"image has {channels} channels, but like is {original.model.upper()}; give a file of its kind."
        )
    return with_estimated_maps(original.showing(picture.pixels))
