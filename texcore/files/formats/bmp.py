"""Windows bitmaps."""

import io
import struct
from typing import IO

from PIL import Image

from ...imaging.errors import InputError
from ..limits import REMEDY
from ..metadata import Metadata
from ..photo import Photo
from .through_pillow import image_of, photo_in

_RUN_LENGTH_RATIO = 128  # pixels that a byte can hold
_FILE_HEADER = struct.Struct("<2sI4xI")
_OLDEST_HEADER = 40  # bytes
_NEWEST_HEADER = struct.Struct("<I52x4s52xII4x")  # its length, its colour space, and where its profile lies
_BIT_FIELDS = 3
_FIELDS_AND_SPACE = struct.pack("<4I4s48x", 0xFF0000, 0xFF00, 0xFF, 0xFF000000, b"BGRs")


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    try:
        image = Image.open(stream, formats=["BMP"])
    except OSError as error:
        if "Unsupported" not in str(error):
            raise
        raise InputError(f"it is a kind of BMP that Texcore does not read; {REMEDY}") from error
    dpi = image.info.get("dpi", (0, 0))
    return photo_in(
        image, len(data) * _RUN_LENGTH_RATIO, metadata=Metadata(_profile(data), dpi=dpi if all(dpi) else None)
    )


def _profile(data: bytes) -> bytes:
    header = data[_FILE_HEADER.size :]
    length, space, start, size = _NEWEST_HEADER.unpack_from(header.ljust(_NEWEST_HEADER.size))
    return header[start : start + size] if (length, space) == (_NEWEST_HEADER.size, b"DEBM") else b""


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    image = photo.as_image().convert("RGBA") if photo.has_alpha else image_of(photo)
    image.save(buffer := io.BytesIO(), "BMP", dpi=photo.metadata.dpi or (0, 0))
    stream.write(_declaring_alpha(buffer.getvalue()) if photo.has_alpha else buffer.getvalue())
    return photo


def _declaring_alpha(data: bytes) -> bytes:
    """Pillow writes the oldest header, by which the fourth byte is padding. The fourth version's can say otherwise."""
    start = _FILE_HEADER.size + _OLDEST_HEADER
    header = bytearray(data[_FILE_HEADER.size : start] + _FIELDS_AND_SPACE)
    struct.pack_into("<I", header, 0, len(header))
    struct.pack_into("<I", header, 16, _BIT_FIELDS)
    added = len(_FIELDS_AND_SPACE)
    return _FILE_HEADER.pack(b"BM", len(data) + added, start + added) + header + data[start:]
