"""AVIF. imagecodecs has the pixels at every depth, but not the container's metadata."""

import struct
from dataclasses import replace
from typing import IO

import imagecodecs
import numpy as np

from ...runtime.errors import InputError
from ...runtime.threads import thread_count
from ..depths import narrowed, widened
from ..limits import check_size, check_still
from ..metadata import SRGB, Metadata, cicp_of
from ..photo import Photo
from . import items
from .boxes import attachments_in, exif_in
from .items import Container, Item, Property

_LIGHT = (b"clli", b"mdcv", b"pasp")  # properties that stay true
_IDENTITY = 0  # the matrix of a file that is stored without loss
_QUALITY, _LOSSLESS, _SPEED = 90, 100, 8
_LARGEST = 16384**2  # pixels that libavif decodes
# By EXIF orientation: quarter turns anticlockwise, and then the axis that is reversed.
_TURNS = {2: (0, 1), 3: (2, None), 4: (0, 0), 5: (1, 0), 6: (3, None), 7: (3, 0), 8: (1, None)}


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    check_still(2 if data[8:12] == b"avis" else 1)
    container = items.parsed(data)
    picture = container.items[container.primary]
    width, height = struct.unpack(">4xII", picture.property(b"ispe"))
    check_size(width, height)
    if width * height > _LARGEST:
        raise InputError(f"it is {width}×{height}; the limit for AVIF is {_LARGEST // 10**6} megapixels.")
    samples = np.atleast_3d(imagecodecs.avif_decode(data, 0, numthreads=thread_count()))
    bits = _bits(container) if samples.itemsize > 1 else 8
    nclx = picture.property(b"colr", b"nclx")
    primaries, transfer, matrix = struct.unpack_from(">4x3H", nclx) if nclx else (*SRGB, None)
    described = [item for item in container.items.values() if container.primary in item.references.get(b"cdsc", ())]
    icc = picture.property(b"colr", (b"prof", b"rICC"))[4:]
    metadata = Metadata(
        icc=icc,
        cicp=cicp_of(primaries, transfer, icc),
        exif=next((exif_in(item.data) for item in described if item.kind == b"Exif"), b""),
        xmp=next((item.data for item in described if item.content_type == items.XMP), b""),
    )
    photo = Photo.from_upright(_shown(widened(samples, bits), picture), metadata)
    light = [each for each in picture.properties if each.name in _LIGHT]
    photo = replace(photo, bits=bits if bits > 8 else 0, is_lossy=matrix != _IDENTITY, native=light)
    return photo.dropping(*items.left_out(container), *attachments_in(data))


def _bits(container: Container) -> int:
    """Return the depth of a deep picture: 10 or 12 bits. A grid's is that of its tiles."""
    picture = container.items[container.primary]
    coded = container.items[picture.references[b"dimg"][0]] if picture.kind == b"grid" else picture
    return 12 if coded.property(b"av1C")[2] & 0x20 else 10


def _shown(pixels: np.ndarray, picture: Item) -> np.ndarray:
    for name, body, _ in picture.properties:
        if name == b"clap":
            pixels = _cropped(pixels, body)
        elif name == b"irot":
            pixels = np.rot90(pixels, body[0] & 3)
        elif name == b"imir":
            pixels = np.flip(pixels, body[0] & 1)
    return pixels


def _cropped(pixels: np.ndarray, aperture: bytes) -> np.ndarray:
    """Return the pixels within an aperture: fractions for its width, height, and centre's offset right and down."""
    width, height, right, down = (top / bottom for top, bottom in struct.iter_unpack(">iI", aperture))
    top = round(down + (pixels.shape[0] - height) / 2)
    left = round(right + (pixels.shape[1] - width) / 2)
    cropped = pixels[max(top, 0) : top + round(height), max(left, 0) : left + round(width)]
    return cropped if cropped.size else pixels


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    photo = photo.with_bits_among((8, 10, 12))
    primaries, transfer = photo.metadata.named_space
    samples = np.ascontiguousarray(narrowed(photo.pixels, photo.depth))
    encoded = imagecodecs.avif_encode(
        samples[..., 0] if samples.shape[2] == 1 else samples,
        _QUALITY if photo.is_lossy else _LOSSLESS,
        speed=_SPEED,
        bitspersample=photo.depth,
        primaries=primaries,
        transfer=transfer,
        numthreads=thread_count(),
    )
    container = items.parsed(bytes(encoded))
    _describe(container, photo)
    stream.write(items.serialised(container))
    return photo.compressed_again()


def _describe(container: Container, photo: Photo) -> None:
    metadata = photo.metadata
    picture = container.items[container.primary]
    picture.properties += photo.native or []
    if metadata.icc:
        picture.properties.append(Property(b"colr", b"prof" + metadata.icc))
    quarter_turns, axis = _TURNS.get(photo.orientation, (0, None))
    for item in container.items.values():  # alpha is turned with the colours
        if quarter_turns:
            item.properties.append(Property(b"irot", bytes([quarter_turns]), is_essential=True))
        if axis is not None:
            item.properties.append(Property(b"imir", bytes([axis]), is_essential=True))
    for item in (Item(b"Exif", metadata.exif and bytes(4) + metadata.exif), Item(b"mime", metadata.xmp, items.XMP)):
        if item.data:
            item.references[b"cdsc"] = [container.primary]
            container.items[max(container.items) + 1] = item
