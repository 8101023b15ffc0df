"""PNG. The libraries see only the pixels' own chunks, since they would drop, garble or refuse the others."""

import io
import struct
from dataclasses import replace
from typing import IO, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from ....imaging.pixels import white
from ....runtime.errors import InputError
from ...depths import narrowed, packed, widened
from ...limits import DEFLATE_RATIO, REMEDY, check_size, check_still
from ...metadata.previews import names_in_trailer
from ...photo import Photo
from ...photo.palettes import Palette
from . import ancillary
from .chunks import Chunk, body_of, joined, split

_HEADER = struct.Struct(">IIBB3x")
_GREY, _RGB, _INDEXED, _GREY_ALPHA, _RGB_ALPHA = 0, 2, 3, 4, 6
_CHANNELS = {_GREY: 1, _RGB: 3, _INDEXED: 1, _GREY_ALPHA: 2, _RGB_ALPHA: 4}
_PLAIN_KINDS = {1: _GREY, 2: _GREY_ALPHA, 3: _RGB, 4: _RGB_ALPHA}
_OF_ONE_KIND = (b"bKGD", b"sBIT")  # chunks whose form depends on the kind of pixels
_COMPRESSION_LEVEL = 3


class _Native(NamedTuple):
    kind: int
    chunks: list[Chunk]
    key: np.ndarray | None  # the one colour that is transparent


def read(stream: IO[bytes]) -> Photo:
    chunks, trailer = split(stream.read())
    if body_of(chunks, b"CgBI"):
        raise InputError(f"it is Apple's own variant of PNG, from inside an app; {REMEDY}")
    width, height, bits, kind = _HEADER.unpack(body_of(chunks, b"IHDR"))
    stored = sum(len(chunk.body) for chunk in chunks if chunk.name == b"IDAT")
    check_size(width, height, 8 * DEFLATE_RATIO * stored / max(bits * _CHANNELS.get(kind, 1), 1))
    check_still(int.from_bytes(body_of(chunks, b"acTL")[:4]) + (b"fdAT" in dict(chunks)))
    samples = _decoded(joined(chunk for chunk in chunks if chunk.name in (b"IHDR", b"PLTE", b"IDAT")), bits)
    transparency = body_of(chunks, b"tRNS")
    key = None
    if kind == _INDEXED:
        palette = Palette.of(_colours(body_of(chunks, b"PLTE"), transparency), samples[..., 0], bits)
        photo = Photo.guessed(palette.pixels(), palette=palette)
    else:
        if kind in (_GREY, _RGB) and len(transparency) == 2 * _CHANNELS[kind]:
            key = widened(np.frombuffer(transparency, ">u2") & (2**bits - 1), bits)
            is_opaque = (samples != key).any(axis=2)
            samples = np.dstack([samples, is_opaque * samples.dtype.type(white(samples.dtype))])
        photo = Photo.guessed(samples, bits=bits if bits < 8 else 0)
    metadata, kept, names, dropped = ancillary.read(chunks)
    photo = replace(photo, metadata=metadata, native=_Native(kind, kept, key), native_only=names)
    return photo.dropping(*dropped, *names_in_trailer(trailer))


def _decoded(data: bytes, bits: int) -> np.ndarray:
    """Return (rows, columns, channels) indices, or samples over their type's whole range."""
    if bits == 16:  # Pillow would cut them to 8
        return np.atleast_3d(imagecodecs.png_decode(data))
    with Image.open(io.BytesIO(data), formats=["PNG"]) as image:
        return np.atleast_3d(np.asarray(image.convert("L") if image.mode == "1" else image))


def _colours(table: bytes, alphas: bytes) -> np.ndarray:
    colours = np.frombuffer(table, np.uint8, len(table) // 3 * 3).reshape(-1, 3)
    if not len(colours):
        raise ValueError("its palette is missing")
    if not alphas:
        return colours
    return np.column_stack([colours, np.frombuffer(alphas.ljust(len(colours), b"\xff"), np.uint8, len(colours))])


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    native = photo.native or _Native(-1, [], None)
    samples, bits, tables = _stored(photo, native.key)
    kind = _INDEXED if body_of(tables, b"PLTE") else _PLAIN_KINDS[samples.shape[2]]
    kept = [chunk for chunk in native.chunks if kind == native.kind or chunk.name not in _OF_ONE_KIND]
    others = ancillary.chunks_for(photo.metadata, kept)
    header = Chunk(b"IHDR", _HEADER.pack(samples.shape[1], samples.shape[0], bits, kind))
    before_tables = [chunk for chunk in others if chunk.name != b"bKGD"]
    after_tables = [chunk for chunk in others if chunk.name == b"bKGD"]
    # A filter works on whole bytes, so packed samples can pass for grey ones.
    rows = packed(samples, bits) if bits < 8 else np.ascontiguousarray(samples)
    rows = rows[..., 0] if rows.shape[2:] == (1,) else rows
    encoded, _ = split(bytes(imagecodecs.png_encode(rows, _COMPRESSION_LEVEL)))
    pixels = [chunk for chunk in encoded if chunk.name == b"IDAT"]
    stream.write(joined([header, *before_tables, *tables, *after_tables, *pixels]))
    return photo


def _stored(photo: Photo, key: np.ndarray | None) -> tuple[np.ndarray, int, list[Chunk]]:
    """The samples, their bits, and the chunks that give them their colours and transparency."""
    palette = photo.palette
    if palette and palette.has_alpha == photo.has_alpha and len(palette.colours) <= 256:
        tables = [Chunk(b"PLTE", palette.colours[: 2**palette.bits, :3].tobytes())]
        if palette.has_alpha:
            tables.append(Chunk(b"tRNS", palette.colours[: 2**palette.bits, 3].tobytes()))
        return photo.indices()[..., None], palette.bits if palette.bits in (1, 2, 4) else 8, tables
    is_plain_grey = photo.pixels.shape[2] - (key is not None) == 1
    bits = photo.bits if photo.bits in (1, 2, 4) and is_plain_grey else 8 * photo.pixels.itemsize
    if key is None:
        return narrowed(photo.pixels, bits), bits, []
    key = narrowed(key, bits)
    samples = narrowed(photo.pixels[..., :-1], bits).copy()
    samples[(samples == key).all(axis=2), -1] ^= 1  # a new pixel that has the key's colour by chance
    samples[photo.pixels[..., -1] < white(photo.pixels.dtype) / 2] = key
    return samples, bits, [Chunk(b"tRNS", key.astype(">u2").tobytes())]
