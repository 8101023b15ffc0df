"""DirectDraw surfaces. Block compression is read, but never written: no encoder at hand is as good as an artist's."""

import io
import struct
from dataclasses import replace
from typing import IO, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from ...runtime.errors import InputError
from ..limits import REMEDY, check_size
from ..metadata.previews import names_in_trailer
from ..photo import Photo
from . import mipmaps
from .through_pillow import photo_in

_HEADER = struct.Struct("<4s7I44x2I4s5I2I12x")
_EXTENSION = struct.Struct("<5I")  # DirectX 10's
_IS_CUBE_OR_VOLUME, _IS_CUBE = 0x200 | 0x200000, 0x4  # in the header, and in the extension
_HAS_NAME, _HAS_ALPHA, _IS_INDEXED, _IS_RGB, _IS_GREY = 0x4, 0x1, 0x20, 0x40, 0x20000
_FIELDS_PRESENT = 0x2100F  # the capabilities, height, width, pitch, pixel format and count of mipmaps
_TEXTURE, _WITH_MIPMAPS = 0x1000, 0x400008
_FLAT = 3  # the dimension of a plain texture
_SIGNED_PAIR = 51
# By DXGI's numbers: the type, and which stored channel each of ours is.
_PLAIN = {
    2: ("<f4", (0, 1, 2, 3)),
    6: ("<f4", (0, 1, 2)),
    10: ("<f2", (0, 1, 2, 3)),
    11: ("<u2", (0, 1, 2, 3)),
    28: ("|u1", (0, 1, 2, 3)),
    29: ("|u1", (0, 1, 2, 3)),
    41: ("<f4", (0,)),
    _SIGNED_PAIR: ("|i1", (0, 1)),
    54: ("<f2", (0,)),
    56: ("<u2", (0,)),
    61: ("|u1", (0,)),
    87: ("|u1", (2, 1, 0, 3)),
    91: ("|u1", (2, 1, 0, 3)),
}
_OLDER_NUMBERS = {36: 11, 111: 54, 113: 10, 114: 41, 116: 2}
_NAMED = {b"DXT1": 71, b"ATI1": 80, b"BC4U": 80, b"BC5S": 84}
_SRGB = (29, 72, 75, 78, 91, 99)
_SIGNED = (_SIGNED_PAIR, 84)
_TYPELESS_BYTES = 27
_SHORT_BLOCKS = (70, 71, 72, 79, 80, 81)  # BC1 and BC4 have 8 bytes to a block, and the others 16
_BC6H = {95: 6, 96: -6}  # for imagecodecs, since Pillow would cut them to 8 bits
_RATIO = 2  # pixels that a byte can hold
_ZERO = np.uint8(128)  # of a signed channel, as tools see it
_PALETTE = 1024  # bytes


class _Native(NamedTuple):
    has_mipmaps: bool = False
    is_srgb: bool = False
    is_signed: bool = False
    alpha_mode: int = 0  # straight, premultiplied, opaque or data, if the file says so
    was_compressed: bool = False


class _Coding(NamedTuple):
    """How each level is stored."""

    header: bytes  # with its extension or palette
    number: int | None
    flags: int
    bits: int
    masks: list[int]

    @property
    def is_compressed(self) -> bool:
        return bool(self.flags & _HAS_NAME) and self.number not in _PLAIN

    def size(self, height: int, width: int) -> int:
        if self.number in _PLAIN:
            dtype, channels = _PLAIN[self.number]
            return height * width * len(channels) * np.dtype(dtype).itemsize
        if self.is_compressed:
            return -(-height // 4) * -(-width // 4) * (8 if self.number in _SHORT_BLOCKS else 16)
        return height * width * (1 if self.flags & _IS_INDEXED else self.bits // 8)


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    _, _, _, height, width, _, _, levels, _, flags, name, bits, *masks, _, shape = _HEADER.unpack_from(data)
    check_size(width, height, len(data) * _RATIO)
    number = _NAMED.get(name, _OLDER_NUMBERS.get(int.from_bytes(name, "little"))) if flags & _HAS_NAME else None
    start, dimension, kind, count, alpha_mode = _HEADER.size + _PALETTE * bool(flags & _IS_INDEXED), _FLAT, 0, 1, 0
    if name == b"DX10":
        number, dimension, kind, count, alpha_mode = _EXTENSION.unpack_from(data, _HEADER.size)
        number += number == _TYPELESS_BYTES
        start = _HEADER.size + _EXTENSION.size
    if shape & _IS_CUBE_OR_VOLUME or kind & _IS_CUBE or dimension > _FLAT or count > 1:
        raise InputError("it is a cube map, a volume or an array; save the face that you want as a file of its own.")
    coding = _Coding(data[:start], number, flags, bits, masks)
    photos = []
    for level in range(np.clip(levels, 1, max(height, width).bit_length())):
        sides = max(height >> level, 1), max(width >> level, 1)
        stop = start + coding.size(*sides)
        photos.append(_decoded(data[start:stop], coding, *sides))
        start = stop
        if start == len(data):  # some programs count levels that they do not write
            break
    photo, *smaller = photos
    is_painted = bool(smaller) and not mipmaps.are_derived(photo.pixels, (each.pixels for each in smaller))
    native = _Native(bool(smaller), number in _SRGB, number in _SIGNED, alpha_mode, coding.is_compressed)
    dropped = ["the hand-made mipmaps"] * is_painted + names_in_trailer(data[start:])
    return replace(photo, native=native).dropping(*dropped)


def _decoded(data: bytes, coding: _Coding, height: int, width: int) -> Photo:
    if coding.number in _PLAIN:
        dtype, channels = _PLAIN[coding.number]
        pixels = np.frombuffer(data, dtype, height * width * len(channels)).reshape(height, width, -1)[..., channels]
        if coding.number == _SIGNED_PAIR:
            pixels = np.pad(pixels.view(np.uint8), ((0, 0), (0, 0), (0, 1))) ^ _ZERO
    elif coding.number in _BC6H:
        if len(data) < coding.size(height, width):
            raise ValueError("its pixels end early")
        padded = -(-height // 4) * 4, -(-width // 4) * 4, 3
        pixels = imagecodecs.bcn_decode(data, _BC6H[coding.number], shape=padded)[:height, :width]
    elif coding.flags & (_IS_RGB | _IS_GREY) and coding.bits in (8, 16, 24, 32) and coding.masks[0]:
        pixels = _by_masks(data, coding, height, width)
    else:
        return _through_pillow(data, coding, height, width)
    return Photo.guessed(pixels, is_linear=pixels.dtype.kind == "f")


def _by_masks(data: bytes, coding: _Coding, height: int, width: int) -> np.ndarray:
    """Return the pixels that bit masks describe, at their own depth, which Pillow would cut to 8 bits."""
    stored = np.frombuffer(data, np.uint8, coding.size(height, width)).reshape(height, width, -1)
    words = np.pad(stored, ((0, 0), (0, 0), (0, 4 - stored.shape[2]))).view("<u4")[..., 0]
    masks = coding.masks[: 3 if coding.flags & _IS_RGB else 1] + coding.masks[3:] * (coding.flags & _HAS_ALPHA)
    if coding.flags & _IS_GREY and max(masks) >> coding.bits:  # Pillow's own files have their masks out of place
        return stored
    dtype = np.uint8 if max(mask.bit_count() for mask in masks) <= 8 else np.uint16
    planes = [np.rint((words & mask) * np.float32(np.iinfo(dtype).max / max(mask, 1))).astype(dtype) for mask in masks]
    return np.dstack(planes)


def _through_pillow(data: bytes, coding: _Coding, height: int, width: int) -> Photo:
    header = bytearray(coding.header)
    struct.pack_into("<2I", header, 12, height, width)
    if coding.number in _SRGB[1:4]:  # the same blocks as the number before, which alone Pillow knows
        struct.pack_into("<I", header, _HEADER.size, coding.number - 1)
    try:
        return photo_in(Image.open(io.BytesIO(header + data), formats=["DDS"]))
    except NotImplementedError as error:
        raise InputError(f"it is a kind of DDS that Texcore does not read ({error}); {REMEDY}") from error


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    native = photo.native or _Native()
    pixels = photo.pixels
    needs_extension = pixels.itemsize > 1 or native.is_srgb or native.is_signed or bool(native.alpha_mode)
    # Direct3D has no format of 24 bits, and the extension none of two or three colours.
    if photo.model == "rgb" or (needs_extension and (pixels.shape[2] > 1 or native.is_srgb)):
        pixels = photo.as_rgba()
    levels = [pixels]
    while native.has_mipmaps and max(levels[-1].shape[:2]) > 1:
        levels.append(mipmaps.halved(levels[-1]))
    if native.is_signed:
        levels = [(level[..., :2] ^ _ZERO).view(np.int8) for level in levels]
    elif not needs_extension and photo.model == "rgb":
        levels = [level[..., [2, 1, 0, 3]] for level in levels]
    stream.write(_header(levels, photo.has_alpha, native if needs_extension else None))
    for level in levels:
        stream.write(level.tobytes())
    return photo.altering("uncompressed") if native.was_compressed else photo


def _header(levels: list[np.ndarray], has_alpha: bool, extended: _Native | None) -> bytes:
    """Return the file's header: the older kind where that will do, since most programs read it."""
    height, width, channels = levels[0].shape
    extension = b""
    if extended:
        layout = levels[0].dtype.str, tuple(range(channels))
        number = _SRGB[0] if extended.is_srgb else next(number for number, each in _PLAIN.items() if each == layout)
        pixel_format = _HAS_NAME, b"DX10", 0, 0, 0, 0, 0
        extension = _EXTENSION.pack(number, _FLAT, 0, 1, extended.alpha_mode)
    else:
        masks = (0xFF0000, 0xFF00, 0xFF, 0xFF000000 * has_alpha) if channels > 2 else (0xFF, 0, 0, 0xFF00 * has_alpha)
        pixel_format = (_IS_RGB if channels > 2 else _IS_GREY) | _HAS_ALPHA * has_alpha, b"", 8 * channels, *masks
    capabilities = _TEXTURE | _WITH_MIPMAPS * (len(levels) > 1)
    sizes = height, width, width * channels * levels[0].itemsize, 0, len(levels)
    header = _HEADER.pack(b"DDS ", _HEADER.size - 4, _FIELDS_PRESENT, *sizes, 32, *pixel_format, capabilities, 0)
    return header + extension
