"""Still GIFs."""

import io
from dataclasses import replace
from typing import IO

import numpy as np
from PIL import Image

from ..metadata import Metadata
from ..metadata.previews import CREDENTIALS, PRIVATE_DATA, name_of, names_in_trailer, shows_picture
from ..photo import Photo
from ..photo.palettes import Palette
from .through_pillow import indexed_image, photo_in

_ENTRIES = 256
_LZW_RATIO = 4096  # pixels that a byte can hold
_SCREEN, _PLACE = 13, 10  # bytes of the file's header, and of a picture's
_EXTENSION, _PICTURE, _END = b"!,;"
_APPLICATION, _PLAIN_TEXT = b"\xff", b"\x01"
_ICC, _XMP, _CREDENTIALS, _LOOPING = b"!\xff\x0bICCRGBG1012", b"!\xff\x0bXMP DataXMP", b"C2PA_GIF", b"NETSCAPE"
_XMP_END = bytes([1, *range(255, -1, -1), 0])  # XMP is stored raw, and this leads a reader of blocks to its end


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    extensions, trailer = _extensions(data)
    image = Image.open(stream, formats=["GIF"])
    comment = image.info.get("comment", b"")
    icc = packet = b""
    dropped = []
    if shows_picture(comment):
        comment, dropped = b"", [name_of(comment)]
    for each in extensions:
        if each.startswith(_ICC):
            icc = b"".join(_blocks(each, len(_ICC))[0])
        elif each.startswith(_XMP) and each.endswith(_XMP_END):
            packet = each[len(_XMP) : -len(_XMP_END)]
        elif each[1:2] in (_APPLICATION, _PLAIN_TEXT) and not each.startswith(_LOOPING, 3):
            dropped.append(CREDENTIALS if each.startswith(_CREDENTIALS, 3) else PRIVATE_DATA)
    photo = photo_in(image, len(data) * _LZW_RATIO, native=comment, native_only=("the comment",) * bool(comment))
    # No viewer turns a GIF.
    return replace(photo, metadata=Metadata(icc, xmp=packet).upright()).dropping(*dropped, *names_in_trailer(trailer))


def _extensions(data: bytes) -> tuple[list[bytes], bytes]:
    """Return each extension as it is stored, and what follows the file's end."""
    extensions = []
    at = _SCREEN + _table_size(data[10])
    while at < len(data) and data[at] != _END:
        start = at
        if data[at] == _EXTENSION:
            _, at = _blocks(data, at + 2)
            extensions.append(data[start:at])
        elif data[at] == _PICTURE:
            _, at = _blocks(data, at + _PLACE + _table_size(data[at + _PLACE - 1]) + 1)
        else:
            at += 1
    return extensions, data[at + 1 :]


def _table_size(flags: int) -> int:
    return 6 << (flags & 7) if flags & 0x80 else 0


def _blocks(data: bytes, at: int) -> tuple[list[bytes], int]:
    """Return the blocks from `at` on, and where they end. Each is led by its length, and an empty one ends them."""
    blocks = []
    while at < len(data) and data[at]:
        blocks.append(data[at + 1 : at + 1 + data[at]])
        at += 1 + data[at]
    if at >= len(data):
        raise ValueError("it ends early")
    return blocks, at + 1


def _described(data: bytes, metadata: Metadata) -> bytes:
    pieces = [metadata.icc[start : start + 255] for start in range(0, len(metadata.icc), 255)]
    added = _ICC + b"".join(bytes([len(piece)]) + piece for piece in pieces) + b"\0" if pieces else b""
    added += _XMP + metadata.xmp.replace(b"\0", b"") + _XMP_END if metadata.xmp else b""
    start = _SCREEN + _table_size(data[10])
    return b"GIF89a" + data[6:start] + added + data[start:] if added else data


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    if not _has_fitting_palette(photo):
        photo = _quantised(photo)
    assert photo.palette
    colours = photo.palette.colours
    clear = np.flatnonzero(colours[:, 3:] == 0)
    options = {"transparency": int(clear[0])} if len(clear) else {}
    image = indexed_image(photo.indices(), colours[:, :3])
    image.save(buffer := io.BytesIO(), "GIF", optimize=False, interlace=False, comment=photo.native or b"", **options)
    stream.write(_described(buffer.getvalue(), photo.metadata))
    return photo


def _has_fitting_palette(photo: Photo) -> bool:
    """Whether a GIF can hold the photo's palette: at most one entry may be transparent, and that one wholly."""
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
