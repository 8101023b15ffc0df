"""Writing a TIFF. A library compresses the pixels, and then gets a first directory that has the file's own tags."""

import os
from dataclasses import replace
from typing import IO, Any

import numpy as np
import tifffile
from PIL import Image

from ...depths import narrowed, packed
from ...metadata import directories
from ...metadata.directories import LONG, SHORT, Directory, Value
from ...photo import COLOURS, INFRARED, Photo
from . import layout, tags
from .layout import Layout
from .reading import turned_about

_PHOTOMETRIC = {"grey": layout.BLACK_IS_ZERO, "rgb": layout.RGB, "cmyk": layout.INKS, "lab": layout.SIGNED_LAB}
_PREDICTABLE = (layout.LZW, layout.DEFLATE, 32946, 34925, 50000)  # LZW, deflate, LZMA and Zstandard
_LOSSLESS = (layout.UNCOMPRESSED, 32773, *_PREDICTABLE)  # anything else becomes deflate
_LARGEST_CLASSIC = 2**32 - 2**26  # bytes


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    stored = photo.native or _usual_layout(photo)
    samples, bits, described = _samples(photo, stored)
    described |= {
        tags.WIDTH: Value.of(LONG, samples.shape[1]),
        tags.SAMPLES: Value.of(SHORT, samples.shape[2]),
        tags.BITS: Value.of(SHORT, [bits] * samples.shape[2]),
    }
    if stored.extra_samples:
        described[tags.EXTRA_SAMPLES] = Value.of(SHORT, layout.STRAIGHT if photo.has_alpha else stored.extra_samples)
    if bits == 1 and samples.shape[2] == 1 and stored.compression in layout.FAX:
        Image.fromarray(samples[..., 0] != 0).save(stream, "TIFF", compression="group4")
    else:
        _write_pages(stream, samples, bits, stored, photo.maps.get(INFRARED))
    reader = directories.Reader(stream)
    written = reader.directory(reader.first_link)
    written.pop(tags.EXTRA_SAMPLES, None)
    own = written | (stored.tags or {}) | tags.tags_for(photo.metadata) | described
    _replace_first_directory(stream, reader, own)
    return photo


def on_another_canvas(photo: Photo) -> Photo:
    kept, untrue = tags.on_another_canvas(photo.native.tags or {})
    return replace(photo, native=photo.native._replace(tags=kept)).dropping(*untrue)


def _usual_layout(photo: Photo) -> Layout:
    extra = layout.PREMULTIPLIED if photo.premultiplied else layout.STRAIGHT if photo.has_alpha else layout.UNSPECIFIED
    extras = photo.pixels.shape[2] - COLOURS[photo.model]
    return Layout(
        layout.PALETTE if photo.palette and not photo.has_alpha else _PHOTOMETRIC[photo.model],
        (*[layout.UNSPECIFIED] * extras, extra)[1:],
        layout.GROUP_4 if photo.bits == 1 else layout.DEFLATE,
        byte_order=">" if photo.metadata.exif.startswith(b"MM") else "<",  # a maker's note cannot be swapped
    )


def _samples(photo: Photo, stored: Layout) -> tuple[np.ndarray, int, Directory]:
    """Return the samples to store, their bits, and the tags that say what they mean."""
    if photo.palette and stored.photometric == layout.PALETTE:
        colours, _, bits = photo.palette
        table = np.pad(colours[: 2**bits, :3] * np.uint16(257), ((0, max(2**bits - len(colours), 0)), (0, 0))).T
        extras = photo.pixels[..., 3:] * np.uint16(257) if bits > 8 else photo.pixels[..., 3:]
        meaning = {
            tags.PHOTOMETRIC: Value.of(SHORT, layout.PALETTE),
            tags.COLOUR_MAP: stored.colour_map or Value.of(SHORT, table),
        }
        return np.dstack([photo.indices(), narrowed(extras, bits)]), bits, meaning
    photometric = layout.RGB if stored.photometric == layout.PALETTE else stored.photometric
    mode: Directory = {tags.PHOTOMETRIC: Value.of(SHORT, photometric)}
    if photo.integer_type:
        limits = np.iinfo(photo.integer_type)
        samples = np.clip(np.rint(photo.pixels), limits.min, limits.max).astype(photo.integer_type)
        return samples, limits.bits, mode
    bits = photo.depth if photo.native or photo.bits < 8 else 8 * photo.pixels.itemsize  # few programs read 10 or 12
    return narrowed(turned_about(photo.pixels, photometric), bits), bits, mode


def _write_pages(
    stream: IO[bytes], samples: np.ndarray, bits: int, stored: Layout, infrared: np.ndarray | None
) -> None:
    """Write the samples as grey with extra samples, whatever they are, and any infrared. Packed ones pass for bytes."""
    compression = stored.compression if stored.compression in _LOSSLESS else layout.DEFLATE
    options: dict[str, Any] = {
        "photometric": "minisblack",
        "compression": compression,
        "metadata": None,
        "software": False,
    }
    arrangement: dict[str, Any] = {}
    if bits < 8 * samples.itemsize:
        samples = packed(samples, bits)[..., None]
    else:
        is_usual_tile = stored.tile and not any(side % 16 for side in stored.tile)
        arrangement["tile"] = stored.tile if is_usual_tile else None
        arrangement["predictor"] = (
            stored.predictor > 1 and compression in _PREDICTABLE and samples.dtype.str[1:] not in ("i8", "u8")
        )
    if samples.shape[2] == 1:
        samples = samples[..., 0]
    elif stored.is_planar:
        samples, arrangement["planarconfig"] = np.moveaxis(samples, 2, 0), "separate"
    else:
        arrangement["planarconfig"] = "contig"
    size = samples.nbytes + (0 if infrared is None else infrared.nbytes)
    with tifffile.TiffWriter(stream, bigtiff=size > _LARGEST_CLASSIC, byteorder=stored.byte_order) as file:
        file.write(samples, **options, **arrangement)
        if infrared is not None:
            file.write(infrared[..., 0], **options, extratags=[(tags.PAGE_NAME, "s", 0, "Infrared")])


def _replace_first_directory(stream: IO[bytes], reader: directories.Reader, directory: Directory) -> None:
    following = reader.target_of(reader.link_after(reader.first_link))
    end = stream.seek(0, os.SEEK_END)
    place = end + end % 2
    stream.write(bytes(end % 2) + directories.serialised(directory, reader.dialect, place, following))
    stream.seek(reader.first_link)
    stream.write(reader.dialect.offset.pack(place))
