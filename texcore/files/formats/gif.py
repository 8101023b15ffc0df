"""Still GIFs."""

from dataclasses import replace
from typing import IO

import numpy as np
from PIL import Image

from ..palettes import Palette
from ..photo import Photo
from .through_pillow import indexed_image, photo_in

_ENTRIES = 256
_EXTENSIONS = {b"\x0bXMP DataXMP": "the XMP data", b"\x0bICCRGBG1012": "the colour profile"}
_LZW_RATIO = 4096  # pixels that a byte can hold


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    image = Image.open(stream, formats=["GIF"])
    comment = image.info.get("comment", b"")
    photo = photo_in(image, len(data) * _LZW_RATIO, native=comment, native_only=("the comment",) * bool(comment))
    return photo.dropping(*(name for extension, name in _EXTENSIONS.items() if extension in data))


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    if not _has_fitting_palette(photo):
        photo = _quantised(photo)
    assert photo.palette
    colours = photo.palette.colours
    clear = np.flatnonzero(colours[:, 3:] == 0)
    options = {"transparency": int(clear[0])} if len(clear) else {}
    image = indexed_image(photo.indices(), colours[:, :3])
    image.save(stream, "GIF", optimize=False, interlace=False, comment=photo.native or b"", **options)
    return photo


def _has_fitting_palette(photo: Photo) -> bool:
    """At most one entry may be transparent, and that one wholly."""
    if not photo.palette or len(photo.palette.colours) > _ENTRIES or photo.palette.has_alpha != photo.has_alpha:
        return False
    alpha = photo.palette.colours[:, 3:]
    return alpha[alpha != 255].tolist() in ([], [0])


def _quantised(photo: Photo) -> Photo:
    exact = np.asarray(photo.as_image().convert("RGBA" if photo.has_alpha else "RGB"))
    image = Image.fromarray(exact[..., :3]).quantize(_ENTRIES - photo.has_alpha)
    colours = np.array(image.getpalette(), np.uint8).reshape(-1, 3)
    indices = np.array(image)
    if photo.has_alpha:
        indices[exact[..., 3] < 128] = len(colours)
        colours = np.vstack([np.pad(colours, ((0, 0), (0, 1)), constant_values=255), np.zeros(4, np.uint8)])
    palette = Palette(colours, indices)
    reduced = replace(photo, pixels=palette.pixels(), palette=palette, original=None)
    return reduced if np.array_equal(reduced.pixels, exact) else reduced.altering(f"reduced to {_ENTRIES} colours")
