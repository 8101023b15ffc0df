"""Checking the pictures that a tool is to copy from."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..imaging.errors import InputError
from ..imaging.pixels import Picture, size_text

MAX_SAMPLE_PIXELS = 64_000_000
_NEARLY_OPAQUE = 0.98


def checked_samples(given: Any, name: str, alpha: bool | None) -> list[Picture]:
    """From one image, or a list of them."""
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


def paired_with(pictures: Sequence[Picture], given: Any, name: str, alpha: bool | None = None) -> list[Picture]:
    """A picture in register with each of `pictures`."""
    others = checked_samples(given, name, alpha)
    if len(others) != len(pictures):
        raise InputError(f"{name} has {len(others)} pictures; give {len(pictures)}, one for each that it describes.")
    for other, picture in zip(others, pictures, strict=True):
        other.require_shape_of(picture)
    return others


def visible_part(picture: Picture) -> np.ndarray:
    """What may be sampled. A cut-out's soft edge is left out, but a texture that is translucent all over is not."""
    if not picture.has_alpha:
        return np.ones(picture.shape, bool)
    alpha = picture.pixels[..., -1]
    visible = alpha > 0
    solid = alpha >= _NEARLY_OPAQUE * float(alpha.max())
    return visible & solid if 2 * np.count_nonzero(solid) > np.count_nonzero(visible) else visible
