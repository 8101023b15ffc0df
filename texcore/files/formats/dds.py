"""DirectDraw surfaces. Block compression is read, but never written: no encoder at hand is as good as an artist's."""

import io
import struct
from dataclasses import replace
from typing import IO, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from ...imaging.errors import InputError
from ...imaging.pixels import Picture
from ...imaging.pyramids import resize
from ..limits import REMEDY, check_size
from ..photo import Photo
from .through_pillow import photo_in

_HEADER = struct.Struct("<4s7I44x2I4s5I2I12x")
_EXTENSION = struct.Struct("<5I")  # DirectX 10's
_IS_CUBE_OR_VOLUME = 0x200 | 0x200000
_HAS_NAME, _HAS_ALPHA, _IS_RGB, _IS_GREY = 0x4, 0x1, 0x40, 0x20000
_FIELDS_PRESENT = 0x2100F  # the capabilities, height, width, pitch, pixel format and count of mipmaps
_TEXTURE, _WITH_MIPMAPS = 0x1000, 0x400008
_FLAT = 3  # the dimension of a plain texture
# By DXGI's numbers: the type, and which stored channel each of ours is.
_PLAIN = {
    2: ("<f4", (0, 1, 2, 3)),
    6: ("<f4", (0, 1, 2)),
    10: ("<f2", (0, 1, 2, 3)),
    11: ("<u2", (0, 1, 2, 3)),
    28: ("u1", (0, 1, 2, 3)),
    29: ("u1", (0, 1, 2, 3)),
    41: ("<f4", (0,)),
    54: ("<f2", (0,)),
    56: ("<u2", (0,)),
    61: ("u1", (0,)),
    87: ("u1", (2, 1, 0, 3)),
    91: ("u1", (2, 1, 0, 3)),
}
_OLDER_NUMBERS = {36: 11, 111: 54, 113: 10, 114: 41, 116: 2}
_SRGB = (29, 72, 75, 78, 91, 99)
_BC6H = {95: 6, 96: -6}  # for imagecodecs, since Pillow would cut them to 8 bits
_RATIO = 2  # pixels that a byte can hold


class _Native(NamedTuple):
    has_mipmaps: bool
    is_srgb: bool
    was_compressed: bool


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    _, _, _, height, width, _, _, levels, _, flags, name, *_, shape = _HEADER.unpack_from(data)
    check_size(width, height, len(data) * _RATIO)
    start, number, count = _HEADER.size, _OLDER_NUMBERS.get(int.from_bytes(name, "little")), 1
    if name == b"DX10":
        number, _, _, count, _ = _EXTENSION.unpack_from(data, start)
        start += _EXTENSION.size
    if shape & _IS_CUBE_OR_VOLUME or count > 1:
        raise InputError("it is a cube map, a volume or an array; save the face that you want as a file of its own.")
    native = _Native(levels > 1, number in _SRGB, bool(flags & _HAS_NAME) and number not in _PLAIN)
    if number in _PLAIN:
        dtype, channels = _PLAIN[number]
        stored = np.frombuffer(data, dtype, height * width * len(channels), start).reshape(height, width, -1)
        pixels = stored[..., list(channels)]
    elif number in _BC6H:
        padded = -(-height // 4) * 4, -(-width // 4) * 4, 3
        blocks = data[start : start + padded[0] * padded[1]]
        pixels = imagecodecs.bcn_decode(blocks, _BC6H[number], shape=padded)[:height, :width]
    else:
        return replace(_through_pillow(data, number), native=native)
    return Photo.guessed(pixels, is_linear=pixels.dtype.kind == "f", native=native)


def _through_pillow(data: bytes, number: int | None) -> Photo:
    if number in _SRGB[1:4]:  # the same blocks as the number before, which alone Pillow knows
        data = data[: _HEADER.size] + struct.pack("<I", number - 1) + data[_HEADER.size + 4 :]
    try:
        return photo_in(Image.open(io.BytesIO(data), formats=["DDS"]))
    except NotImplementedError as error:
        raise InputError(f"it is a kind of DDS that Texcore does not read ({error}); {REMEDY}") from error


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    native = photo.native or _Native(has_mipmaps=False, is_srgb=False, was_compressed=False)
    pixels = photo.pixels
    if (pixels.itemsize > 1 or native.is_srgb) and pixels.shape[2] in (2, 3):  # no such format
        pixels = photo.as_rgba()
    levels = [pixels]
    while native.has_mipmaps and max(levels[-1].shape[:2]) > 1:
        levels.append(_halved(levels[-1]))
    stream.write(_header(pixels, len(levels), native.is_srgb))
    is_older_rgb = pixels.itemsize == 1 and pixels.shape[2] > 2 and not native.is_srgb
    for level in levels:
        stream.write((level[..., [2, 1, 0, 3][: level.shape[2]]] if is_older_rgb else level).tobytes())
    return photo.altering("uncompressed") if native.was_compressed else photo


def _halved(pixels: np.ndarray) -> np.ndarray:
    """Each channel by itself, since alpha may be data."""
    picture = Picture.of(pixels, "", False)
    return picture.encode(
        resize(picture.decode(pixels), [max(side // 2, 1) for side in pixels.shape[:2]], Image.Resampling.BOX)
    )


def _header(pixels: np.ndarray, levels: int, is_srgb: bool) -> bytes:
    """The older one where that will do, since every program reads it."""
    height, width, channels = pixels.shape
    extension = b""
    if pixels.itemsize > 1 or is_srgb:
        layout = pixels.dtype.str, tuple(range(channels))
        number = _SRGB[0] if is_srgb else next(number for number, each in _PLAIN.items() if each == layout)
        pixel_format = _HAS_NAME, b"DX10", 0, 0, 0, 0, 0
        extension = _EXTENSION.pack(number, _FLAT, 0, 1, 0)
    else:
        has_alpha = channels in (2, 4)
        masks = (0xFF0000, 0xFF00, 0xFF, 0xFF000000 * has_alpha) if channels > 2 else (0xFF, 0, 0, 0xFF00 * has_alpha)
        pixel_format = (_IS_RGB if channels > 2 else _IS_GREY) | _HAS_ALPHA * has_alpha, b"", 8 * channels, *masks
    capabilities = _TEXTURE | _WITH_MIPMAPS * (levels > 1)
    sizes = height, width, width * channels * pixels.itemsize, 0, levels
    return (
        _HEADER.pack(b"DDS ", _HEADER.size - 4, _FIELDS_PRESENT, *sizes, 32, *pixel_format, capabilities, 0) + extension
    )
