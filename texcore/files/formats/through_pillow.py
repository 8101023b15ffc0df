"""What the formats that Pillow reads and writes have in common."""

from typing import Any

import numpy as np
from PIL import Image

from ..limits import check_size, check_still
from ..photo import Photo
from ..photo.palettes import Palette

_PLAIN_MODES = ("L", "LA", "RGB", "RGBA")


def photo_in(image: Image.Image, room: float = np.inf, **rest: Any) -> Photo:
    """Decode an opened image into a photo. `room` is the most pixels that the file could hold."""
    check_size(*image.size, room)
    check_still(getattr(image, "n_frames", 1))
    image.load()
    if image.mode == "P":
        palette = Palette.of(_colours_of(image), np.asarray(image))
        return Photo.guessed(palette.pixels(), palette=palette, **rest)
    if image.mode == "1":
        return Photo.guessed(np.asarray(image.convert("L")), bits=1, **rest)
    if image.mode not in _PLAIN_MODES or "transparency" in image.info:
        image = image.convert("LA" if image.mode == "L" else "RGBA" if image.has_transparency_data else "RGB")
    return Photo.guessed(np.asarray(image), **rest)


def image_of(photo: Photo) -> Image.Image:
    """Return the photo as Pillow's image, with its palette if that has no alpha, and with one bit if it had one."""
    if photo.palette and not photo.has_alpha and len(photo.palette.colours) <= 256:
        return indexed_image(photo.indices(), photo.palette.colours)
    image = photo.as_image()
    return image.convert("1", dither=Image.Dither.NONE) if photo.bits == 1 and image.mode == "L" else image


def indexed_image(indices: np.ndarray, colours: np.ndarray) -> Image.Image:
    image = Image.fromarray(indices.astype(np.uint8))
    image.putpalette(colours.tobytes(), "RGBA" if colours.shape[1] == 4 else "RGB")
    return image


def _colours_of(image: Image.Image) -> np.ndarray:
    entries = image.crop((0, 0, len(image.getpalette() or ()) // 3 or 256, 1))
    entries.putdata(range(entries.width))
    return np.asarray(entries.convert("RGBA" if image.has_transparency_data else "RGB"))[0]
