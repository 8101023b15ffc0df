"""Windows bitmaps."""

import io
import struct
from typing import IO

from PIL import Image

from ...runtime.errors import InputError
from ..limits import REMEDY
from ..metadata import Metadata
from ..metadata.previews import names_in_trailer
from ..photo import Photo
from .through_pillow import image_of, photo_in

_RUN_LENGTH_RATIO = 128  # pixels that a byte can hold
_FILE_HEADER = struct.Struct("<2sI4xI")
_OLDEST_HEADER = 40  # bytes
_NEWEST_HEADER = struct.Struct("<I52x4s52xII4x")  # its length, its colour space, and where its profile lies
_NEWER_FIELDS = struct.Struct("<4I4s48x3I4x")  # the masks, the colour space, the intent and the profile's place
_BIT_FIELDS = 3
_MASKS = (0xFF0000, 0xFF00, 0xFF, 0xFF000000)
_EMBEDDED, _SRGB = b"DEBM", b"BGRs"
_PERCEPTUAL = 4


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    try:
        image = Image.open(stream, formats=["BMP"])
    except OSError as error:
        if "Unsupported" not in str(error):
            raise
        raise InputError(f"it is a kind of BMP that Texcore does not read; {REMEDY}") from error
    dpi = image.info.get("dpi", (0, 0))
    icc, end = _profile(data)
    photo = photo_in(image, len(data) * _RUN_LENGTH_RATIO, metadata=Metadata(icc, dpi=dpi if all(dpi) else None))
    _, length, start = _FILE_HEADER.unpack_from(data)
    bits = int.from_bytes(data[28:30], "little")
    # Some programs give a wrong length, but a row has no more than this.
    end = max(end, length, start + image.height * -(-image.width * bits // 32) * 4)
    return photo.dropping(*names_in_trailer(data[end:]))


def _profile(data: bytes) -> tuple[bytes, int]:
    """Return the embedded profile and where it ends, or nothing and 0."""
    length, space, start, size = _NEWEST_HEADER.unpack_from(data.ljust(256), _FILE_HEADER.size)
    if (length, space) != (_NEWEST_HEADER.size, _EMBEDDED):
        return b"", 0
    end = _FILE_HEADER.size + start + size
    if end > len(data):
        raise ValueError("its profile ends early")
    return data[end - size : end], end


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    image = photo.as_image().convert("RGBA") if photo.has_alpha else image_of(photo)
    image.save(buffer := io.BytesIO(), "BMP", dpi=photo.metadata.dpi or (0, 0))
    needs_newest = photo.has_alpha or photo.metadata.icc
    stream.write(_with_newest_header(buffer.getvalue(), photo) if needs_newest else buffer.getvalue())
    return photo


def _with_newest_header(data: bytes, photo: Photo) -> bytes:
    """Return Pillow's file with the newest header. The oldest has no profile, and takes the fourth byte for padding."""
    icc = photo.metadata.icc
    signature, length, pixels = _FILE_HEADER.unpack_from(data)
    end = _FILE_HEADER.size + _OLDEST_HEADER
    added = _NEWER_FIELDS.size
    place = len(data) + added - _FILE_HEADER.size if icc else 0
    masks = [mask * photo.has_alpha for mask in _MASKS]
    fields = _NEWER_FIELDS.pack(*masks, _EMBEDDED if icc else _SRGB, _PERCEPTUAL, place, len(icc))
    header = bytearray(data[_FILE_HEADER.size : end] + fields)
    struct.pack_into("<I", header, 0, len(header))
    struct.pack_into("<I", header, 16, _BIT_FIELDS * photo.has_alpha)
    return _FILE_HEADER.pack(signature, length + added + len(icc), pixels + added) + header + data[end:] + icc
