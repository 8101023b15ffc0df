"""Converting between pictures of different depths, colour modes and alpha."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..runtime.errors import InputError
from .pixels import Picture

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def format_of(dtype: np.dtype, colours: int, *, has_alpha: bool) -> Picture:
    """An empty picture, which only says how pixels are stored."""
    return Picture(np.empty((0, 0, colours + has_alpha), dtype), has_alpha, is_flat=False, name="")


def common_format(pictures: Sequence[Picture]) -> Picture:
    """An empty picture with the depth, colours and alpha that it takes to hold any of these."""
    colours = max(picture.colours for picture in pictures)
    has_alpha = any(picture.has_alpha for picture in pictures)
    for picture in pictures:
        if picture.colours not in (1, colours):
            raise InputError(
                f"{picture.name} has {picture.colours} colour channels and another has {colours}; "
                "convert them to one colour mode."
            )
    dtypes = {picture.pixels.dtype for picture in pictures}
    dtype = dtypes.pop() if len(dtypes) == 1 else np.result_type(*dtypes)
    is_flat = all(picture.is_flat for picture in pictures)
    pixels = np.empty((0, 0, colours + (has_alpha or pictures[0].is_packed)), dtype)
    return replace(pictures[0], pixels=pixels, has_alpha=has_alpha, is_flat=is_flat)


def decoded_as(picture: Picture, like: Picture) -> np.ndarray:
    """Return the picture as premultiplied float32, with the channels of `like`, which has no fewer."""
    floats = picture.decode(picture.pixels)
    if (picture.colours, picture.has_alpha) == (like.colours, like.has_alpha):
        return floats
    widened = np.ones((*picture.shape, like.pixels.shape[2]), np.float32)
    widened[..., : like.colours] = floats[..., : picture.colours]
    if picture.has_alpha or picture.is_packed:
        widened[..., -1] = floats[..., -1]
    return widened


def converted(picture: Picture, like: Picture) -> Picture:
    """Return the picture with the type, colour channels and alpha of `like`. Colour becomes grey, and grey colour."""
    if 1 not in (picture.colours, like.colours):
        common_format([like, picture])  # refuses different colour modes
    stays_float64 = picture.pixels.itemsize == like.pixels.itemsize == 8  # decoding would round to float32
    floats = picture.pixels if stays_float64 else as_data(picture.pixels).decode(picture.pixels)
    colours = floats[..., : picture.colours]
    result = np.ones((*picture.shape, like.pixels.shape[2]), floats.dtype)
    result[..., : like.colours] = colours if picture.colours <= like.colours else brightness(colours)
    if (like.has_alpha or like.is_packed) and (picture.has_alpha or picture.is_packed):
        result[..., -1] = floats[..., -1]
    return replace(like, pixels=as_data(like.pixels).encode(result), name=picture.name)


def in_format(picture: Picture, like: Picture) -> Picture:
    """Return the picture `converted`, unless it is of that type and has those channels already."""
    is_alike = (picture.pixels.dtype, picture.pixels.shape[2]) == (like.pixels.dtype, like.pixels.shape[2])
    return picture if is_alike else converted(picture, like)


def as_data(pixels: np.ndarray, name: str = "") -> Picture:
    """Return a picture of (rows, columns, channels) values of which none is alpha, so nothing is premultiplied."""
    return Picture(pixels, has_alpha=False, is_flat=False, name=name)


def brightness(colours: np.ndarray) -> np.ndarray:
    """Return the (..., 1) brightness of (..., channels) colours."""
    return (colours @ _LUMA)[..., None] if colours.shape[-1] == 3 else colours.mean(axis=-1, keepdims=True)
