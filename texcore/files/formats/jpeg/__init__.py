"""JPEG. Pillow decodes the pixels, and `patching` writes the changed ones into the file's own blocks."""

import io
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any, NamedTuple

import numpy as np
from PIL import Image, JpegImagePlugin

from ....runtime.errors import InputError
from ...limits import REMEDY, check_size
from ...metadata import xmp
from ...metadata.xmp import GAIN_MAP
from ...photo import Model, Original, Photo
from . import headers, trailers
from .decoding import decode
from .frames import SIDE, Frame
from .patching import patched
from .segments import COMMENT, PROGRESSIVE, Segment, joined, split

_MODELS: dict[str, Model] = {"L": "grey", "RGB": "rgb", "CMYK": "cmyk"}
_MAKERS_DATA = "the maker's own data"
_MISSING = 128
_FOR_NEW_FILES = {"quality": 95, "subsampling": 0}


class _Native(NamedTuple):
    colour: list[Segment]
    others: list[Segment]
    coding: list[Segment]
    settings: dict[str, Any]  # with which Pillow compresses as the file was compressed
    gain_map: Photo | None = None
    trailer: bytes = b""


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    segments, end = split(data)
    photo = _decoded(segments)
    gain_segments, kept, others = trailers.sorted_out(data, end, segments, photo.pixels)
    names = (*photo.native_only, *[_MAKERS_DATA] * bool(kept))
    photo = replace(photo, native=photo.native._replace(trailer=kept), native_only=names).dropping(*others)
    if gain_segments is None:
        return photo
    try:
        gain_map = _decoded(gain_segments)
    except (OSError, ValueError, SyntaxError):  # a damaged gain map must not cost the picture
        return photo.dropping(GAIN_MAP)
    return replace(photo, maps={GAIN_MAP: gain_map.pixels}, native=photo.native._replace(gain_map=gain_map))


def _decoded(segments: Sequence[Segment]) -> Photo:
    frame = Frame.of(segments)
    if frame.precision in (12, 16):
        raise InputError(f"it is a {frame.precision}-bit JPEG, which Texcore does not read; {REMEDY}")
    coding = [segment for segment in segments if not segment.is_metadata]
    bits = 8 * sum(len(segment.coded) for segment in coding)
    check_size(frame.columns, frame.rows, bits * SIDE**2 if frame.marker <= PROGRESSIVE else np.inf)  # a bit a block
    colour = headers.colour_segments(segments)
    metadata, others, dropped = headers.read(segments)
    with Image.open(io.BytesIO(joined([*colour, *coding])), formats=["JPEG"]) as image:
        assert isinstance(image, JpegImagePlugin.JpegImageFile)
        pixels = np.atleast_3d(np.asarray(image))
        sampling = max(JpegImagePlugin.get_sampling(image), 0)
        settings = {"qtables": image.quantization, "subsampling": sampling, "progressive": frame.is_progressive}
    _require_all_blocks(frame, coding, pixels)
    names = {"the comment" if each.marker == COMMENT else _MAKERS_DATA for each in _without_iso(others)}
    return Photo(
        pixels,
        _MODELS[image.mode],
        False,
        metadata,
        is_lossy=True,
        native=_Native(colour, others, coding, settings),
        native_only=tuple(sorted(names)),
        original=Original(pixels),
        dropped=tuple(dropped),
    )


def _require_all_blocks(frame: Frame, coding: Sequence[Segment], pixels: np.ndarray) -> None:
    """Refuse a file that was cut short and given an end again, whose missing blocks the decoder has made grey."""
    if frame.marker <= PROGRESSIVE and (pixels[-1, -1] == _MISSING).all():
        try:
            decode(frame, coding)
        except ValueError:
            raise ValueError("its pixels end early") from None


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    if GAIN_MAP not in photo.maps:
        photo, before, after = _encoded(photo, _without_iso(photo.native.others) if photo.native else [])
        stream.write(joined([*before, *after]) + (photo.native.trailer if photo.native else b""))
        return photo
    gain_map = _encoded_gain_map(photo.native.gain_map, photo.maps[GAIN_MAP])
    packet = xmp.announcing_only_gain_map(photo.metadata.xmp, len(gain_map))
    photo, before, after = _encoded(replace(photo, metadata=replace(photo.metadata, xmp=packet)), photo.native.others)
    stream.write(trailers.with_gain_map(before, after, gain_map) + photo.native.trailer)
    return photo


def _encoded_gain_map(read: Photo, pixels: np.ndarray) -> bytes:
    original = read.original if pixels.shape == read.pixels.shape else None
    gain_map = replace(read, pixels=pixels, original=original, metadata=read.metadata.without_previews()[0])
    _, before, after = _encoded(gain_map, read.native.others)
    return joined([*before, *after])


def _encoded(photo: Photo, others: Sequence[Segment]) -> tuple[Photo, list[Segment], list[Segment]]:
    """Return the photo with its notes, the segments that describe the picture, and those that code it."""
    native = photo.native
    described = [*headers.segments_for(photo.metadata), *others]
    if native and photo.original:
        identifiers = bytes(component.identifier for component in Frame.of(native.coding).components)
        with suppress(ValueError):
            coding = patched(native.coding, headers.is_ycbcr(native.colour, identifiers), photo)
            return photo, _in_order(native.colour, described), coding
    options = (native.settings if native else _FOR_NEW_FILES) | {"dpi": photo.metadata.dpi or (0, 0)}
    photo.as_image().save(buffer := io.BytesIO(), "JPEG", **options)
    segments, _ = split(buffer.getvalue())
    coding = [segment for segment in segments if not segment.is_metadata]
    return photo.compressed_again(), _in_order(headers.colour_segments(segments), described), coding


def _in_order(colour: Sequence[Segment], described: Sequence[Segment]) -> list[Segment]:
    """Return the segments sorted by marker, since JFIF's or else EXIF's must come first."""
    return sorted([*colour, *described], key=lambda segment: segment.marker)


def _without_iso(segments: Sequence[Segment]) -> list[Segment]:
    return [segment for segment in segments if not segment.begins(*headers.ISO_GAIN_MAP)]
