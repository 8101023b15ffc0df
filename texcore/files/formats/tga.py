"""Truevision TGA."""

import io
from typing import IO

from PIL import Image

from ..photo import Photo
from .through_pillow import image_of, photo_in

_RUN_LENGTH_RATIO = 128  # pixels that a byte can hold
_FOOTER = b"TRUEVISION-XFILE.\0"
_OFFSETS = 8  # bytes before it, which say where the extension and developer areas are


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    image = Image.open(io.BytesIO(data), formats=["TGA"])
    settings = {key: image.info[key] for key in ("compression", "id_section", "orientation") if key in image.info}
    has_extension = data.endswith(_FOOTER) and any(data[-len(_FOOTER) - _OFFSETS : -len(_FOOTER)])
    photo = photo_in(image, len(data) * _RUN_LENGTH_RATIO, native=settings)
    return photo.dropping("the extension area, with any thumbnail") if has_extension else photo


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    image = image_of(photo)
    (image.convert("L") if image.mode == "1" else image).save(stream, "TGA", **photo.native or {})
    return photo
