"""Checking the pictures that a tool is to copy from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
from PIL import Image

from ..imaging.analysis.transparency import is_cut_out, is_textured, within_surround
from ..imaging.conversions import as_data, common_format, in_format
from ..imaging.pixels import Picture, sample_of, size_text
from ..imaging.pyramids import fill_smoothly, resize
from ..runtime.errors import InputError

MAX_SAMPLE_PIXELS = 64_000_000
_NEARLY_OPAQUE = 0.98


def checked_samples(given: Any, name: str, alpha: bool | None) -> list[Picture]:
    """Return checked pictures from one image, or a list of them."""
    is_list = isinstance(given, list | tuple) and all(hasattr(each, "__array_interface__") for each in given)
    if is_list and not given:
        raise InputError(f"{name} is an empty list; give at least one picture.")
    images = given if is_list else [given]
    pictures = [
        Picture.of(image, f"{name}[{number}]" if len(images) > 1 else name, alpha)
        for number, image in enumerate(images)
    ]
    if (count := sum(picture.pixels[..., 0].size for picture in pictures)) > MAX_SAMPLE_PIXELS:
        raise InputError(
            f"{name} has {count / 1e6:.0f} megapixels; the limit is {MAX_SAMPLE_PIXELS // 10**6}. Crop it."
        )
    for picture in pictures:
        picture.require_finite()
    return pictures


def require_size(shape: Sequence[int], what: str, limit: int) -> None:
    if shape[0] * shape[1] > limit:
        raise InputError(f"{what} is {size_text(tuple(shape))}; the limit is {limit // 10**6} megapixels.")


def paired_with(pictures: Sequence[Picture], given: Any, name: str) -> list[Picture]:
    """Return a checked picture in register with each of `pictures`."""
    others = _one_for_each(pictures, given, name, None)
    for other, picture in zip(others, pictures, strict=True):
        other.require_shape_of(picture)
    return others


def stretched_over(pictures: Sequence[Picture], given: Any, name: str) -> list[Picture]:
    """Return a checked map in register with each of `pictures`. No channel is alpha, and smaller maps are enlarged."""
    others = _one_for_each(pictures, given, name, False)
    return [enlarged_to(other, picture.shape, picture.name) for other, picture in zip(others, pictures, strict=True)]


def enlarged_to(picture: Picture, shape: tuple[int, int], whose: str) -> Picture:
    """Return the picture enlarged to `shape`, whose proportions it must have, but for rounding."""
    if picture.shape == shape:
        return picture
    (rows, columns), (all_rows, all_columns) = picture.shape, shape
    is_alike = abs(rows * all_columns - columns * all_rows) <= max(shape)
    if rows > all_rows or columns > all_columns or not is_alike:
        raise InputError(
            f"{picture.name} is {size_text(picture.shape)} but {whose} is {size_text(shape)} (width×height); "
            "it must be the same size, or smaller with the same proportions."
        )
    floats = resize(picture.decode(picture.pixels), shape, Image.Resampling.BILINEAR)
    return replace(picture, pixels=picture.encode(floats))


def _one_for_each(pictures: Sequence[Picture], given: Any, name: str, alpha: bool | None) -> list[Picture]:
    others = checked_samples(given, name, alpha)
    if len(others) != len(pictures):
        raise InputError(f"{name} has {len(others)} pictures; give {len(pictures)}, one for each that it describes.")
    return others


def visible_part(picture: Picture) -> np.ndarray:
    """What may be sampled. A cut-out's soft edge is left out, but a texture that is translucent all over is not."""
    if not picture.has_alpha:
        return np.ones(picture.shape, bool)
    alpha = picture.pixels[..., -1]
    visible = alpha > 0
    solid = alpha >= _NEARLY_OPAQUE * float(alpha.max())
    return visible & solid if 2 * np.count_nonzero(solid) > np.count_nonzero(visible) else visible


def as_textures(pictures: Sequence[Picture], *, keeps_gaps: bool) -> tuple[list[Picture], list[np.ndarray]]:
    """The samples, packed if alpha is part of the texture in any of them, and what may be sampled of each."""
    are_textured = [keeps_gaps and each.has_alpha and is_textured(each.pixels[..., -1]) for each in pictures]
    if not any(are_textured):
        return list(pictures), [visible_part(each) for each in pictures]
    like = common_format(pictures)
    crisp = any(is_cut_out(each.pixels[..., -1]) for each in compress(pictures, are_textured))
    packed, usable = [], []
    for picture, has_gaps in zip(pictures, are_textured, strict=True):
        usable.append(within_surround(picture.pixels[..., -1]) if has_gaps else visible_part(picture))
        pixels = in_format(picture, like).pixels
        pixels = _with_hidden_colours(pixels) if has_gaps else pixels
        packed.append(replace(picture, pixels=pixels, has_alpha=False, is_flat=False, is_packed=True, crisp=int(crisp)))
    return packed, usable


def _with_hidden_colours(pixels: np.ndarray) -> np.ndarray:
    """The pixels with their neighbours' colours under the gaps, unless there is a picture there, as under a height."""
    is_hidden = pixels[..., -1] == 0
    if not is_hidden.any() or _varies(sample_of(pixels, is_hidden)):
        return pixels
    data = as_data(pixels[..., :-1])
    filled = pixels.copy()
    filled[is_hidden, :-1] = data.encode(fill_smoothly(data.decode(data.pixels), ~is_hidden)[is_hidden])
    return filled


def _varies(colours: np.ndarray) -> bool:
    return bool(np.unique(colours, axis=0, return_counts=True)[1].max() < len(colours) / 2)


def require_visible(pictures: Sequence[Picture], usable: Sequence[np.ndarray]) -> None:
    for picture, mask in zip(pictures, usable, strict=True):
        if not mask.any():
            raise InputError(f"{picture.name} is wholly transparent, which leaves no pixels to sample.")
