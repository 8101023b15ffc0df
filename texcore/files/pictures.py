"""Choosing the format, and saying clearly when a file cannot be read or cannot hold a picture."""

import struct
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL import UnidentifiedImageError

from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.pixels import size_text, white
from . import common_formats, tiff
from .atomic import replacing, require_writable
from .photo import COLOURS, Photo
from .reading import reading

FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".tif": "TIFF", ".tiff": "TIFF", ".webp": "WEBP"}
_LONGEST_SIDE = {"JPEG": 65500, "WEBP": 16383}
_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def read_photo(path: Path) -> Photo:
    with reading(path) as stream, warnings.catch_warnings(action="ignore"):
        if not (signature := stream.read(4)):
            raise InputError("it is empty.")
        try:
            return tiff.read(path) if signature in _TIFF_SIGNATURES else common_formats.read(path)
        except UnidentifiedImageError as error:
            raise InputError("it is damaged, or not a PNG, JPEG, TIFF or WebP picture.") from error


def read_mask(path: Path, photo: Photo | None = None) -> np.ndarray:
    """A mask file as (rows, columns), the way round that `photo` is shown."""
    file = read_photo(path)
    pixels = file.for_display() if file.model in ("cmyk", "lab") else file.upright()
    if file.format == "JPEG" or file.native.get("lossless") is False:
        # Compression leaves faint ripples round every edge, which would count as selected.
        pixels = np.clip((pixels.astype(np.int16) - 64) * 2, 0, 255).astype(np.uint8)
    mask = Mask.of(pixels, str(path)).values
    if photo and mask.shape != photo.upright().shape[:2] and mask.shape == photo.pixels.shape[:2]:
        mask = photo.upright(mask)  # drawn by a program that ignores EXIF orientation
    return Mask.of(mask, str(path), photo.upright().shape if photo else None).values


def fitted(photo: Photo, path: Path) -> Photo:
    """The photo as the format of `path` can hold it. Depth may be lost, but not transparency or the colour mode."""
    kind = FORMATS.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"cannot write {path}: end its name with .png, .jpg, .tif or .webp.")
    require_writable(path)
    if kind == "TIFF":
        return photo
    photo = photo.with_straight_alpha()
    if max(photo.pixels.shape[:2]) > _LONGEST_SIDE.get(kind, 2**31):
        raise InputError(f"cannot write {path}: {size_text(photo.pixels.shape)} is too large for {kind}; use .tif.")
    has_extras = photo.pixels.shape[2] > COLOURS[photo.model] + photo.has_alpha
    if has_extras or photo.model == "lab" or (photo.model == "cmyk" and kind != "JPEG"):
        what = "extra channels" if has_extras else f"{photo.model.upper()} colours"
        raise InputError(f"cannot write {path}: {kind} cannot hold {what}; use .tif.")
    if kind == "JPEG" and photo.has_alpha:
        if photo.pixels[..., -1].min() < white(photo.pixels.dtype):
            raise InputError(f"cannot write {path}: JPEG cannot hold transparency; use .png, .tif or .webp.")
        photo = replace(photo, pixels=photo.pixels[..., :-1], has_alpha=False)
    if kind == "WEBP" and photo.model == "grey":
        photo = replace(photo, icc=None)  # WebP stores grey as RGB, which a grey profile does not describe
    return photo.as_depth(np.uint16 if kind == "PNG" and photo.pixels.itemsize > 1 else np.uint8)


def write_photo(photo: Photo, path: Path) -> np.dtype:
    """Returns the type in which it was stored."""
    photo = fitted(photo, path)
    kind = FORMATS[path.suffix.lower()]
    with replacing(path) as stream:
        try:
            if kind == "TIFF":
                tiff.write(photo, stream)
            else:
                common_formats.write(photo, stream, kind)
        except (ValueError, TypeError, struct.error) as error:  # mostly metadata that the format cannot hold
            raise InputError(f"cannot write {path}: {error}; try another format.") from error
    return photo.pixels.dtype
