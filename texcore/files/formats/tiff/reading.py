"""Reading a TIFF through tifffile, and through libtiff for the codings that tifffile lacks or gets wrong."""

import logging
from dataclasses import replace
from typing import IO, Any

import imagecodecs
import numpy as np
import tifffile

from ....imaging.pixels import MAX_CHANNELS, white
from ....runtime.errors import InputError
from ...depths import widened
from ...limits import DEFLATE_RATIO, REMEDY, check_size
from ...metadata import directories, exif
from ...photo import COLOURS, INFRARED, Model, Photo
from ...photo.palettes import Palette
from . import layout, pages, tags
from .layout import Layout

_MODELS: dict[int, Model] = {0: "grey", 1: "grey", 2: "rgb", 3: "rgb", 5: "cmyk", 6: "rgb", 8: "lab", 9: "lab"}
_OBSOLETE = (32766, 32771, 32809)  # NeXT's, word-aligned fax and ThunderScan's compression
_RATIOS = {1: 1, 5: 4096, 8: DEFLATE_RATIO, 32773: 64, 32946: DEFLATE_RATIO}  # by compression, at most

logging.getLogger("tifffile").setLevel(logging.CRITICAL)


def read(stream: IO[bytes]) -> Photo:
    reader = directories.Reader(stream)
    reader.require_whole(pages.MOST_PAGES)
    stream.seek(0)
    with tifffile.TiffFile(stream) as file:
        photos: dict[int, Photo] = {}

        def photo_on(page: Any) -> Photo:
            if page.offset not in photos:
                photos[page.offset] = _photo(page, stream)
            return photos[page.offset]

        page, infrared, dropped = pages.sorted_out(file, lambda page: photo_on(page).pixels)
        photo = photo_on(page)
        maps = {INFRARED: photo_on(infrared).pixels} if infrared is not None else {}
    directory = reader.directory(_link_to(page.index, reader))
    metadata, kept, names, dropped_tags = tags.sorted_out(directory, reader.dialect.order)
    native = photo.native._replace(tags=kept, colour_map=directory.get(tags.COLOUR_MAP))
    photo = replace(photo, metadata=metadata, maps=maps, native=native, native_only=names)
    return photo.dropping(*dropped, *dropped_tags, *["its damaged tags"] * reader.has_passed_over)


def _link_to(index: int, reader: directories.Reader) -> int:
    link = reader.first_link
    for _ in range(index):
        link = reader.link_after(link)
    return link


def _photo(page: Any, stream: IO[bytes]) -> Photo:
    _check(page)
    samples = _samples(page, stream)
    model = _MODELS[page.photometric]
    extras = tuple(map(int, page.extrasamples))
    colours = 1 if page.photometric == layout.PALETTE else COLOURS[model]
    if samples.shape[2] < colours:
        raise ValueError("it has too few channels for its colour mode")
    kind_of_extra = (*extras, layout.STRAIGHT)[0] if samples.shape[2] == colours + 1 else None
    stored = Layout(
        layout.RGB if page.photometric == layout.YCBCR else int(page.photometric),
        (*extras, *[kind_of_extra or layout.UNSPECIFIED] * MAX_CHANNELS)[: samples.shape[2] - colours],
        int(page.compression),
        int(page.predictor),
        page.axes.startswith("S"),
        (page.tilelength, page.tilewidth) if page.is_tiled else None,
        page.parent.byteorder,
    )
    has_alpha, premultiplied = kind_of_extra == layout.STRAIGHT, kind_of_extra == layout.PREMULTIPLIED
    is_lossy = page.compression in (layout.OLD_JPEG, layout.JPEG)
    photo = Photo(samples, model, has_alpha, premultiplied=premultiplied, is_lossy=is_lossy, native=stored)
    bits = page.bitspersample if isinstance(page.bitspersample, int) else 8 * samples.itemsize
    return _with_palette(photo, page.colormap, bits) if page.photometric == layout.PALETTE else _as_seen(photo, bits)


def _check(page: Any) -> None:
    check_size(page.imagewidth, page.imagelength * page.imagedepth)
    is_known = page.photometric in _MODELS and page.dtype is not None and page.dtype.kind in "buif"
    if not is_known or page.samplesperpixel > MAX_CHANNELS or page.imagedepth > 1:
        raise InputError("its colour mode is not grey, RGB, palette, CMYK or Lab; convert it to one of them.")
    if not (_needs_libtiff(page) or page.compression in tifffile.TIFF.DECOMPRESSORS):
        raise InputError(f"Texcore does not read its compression, number {page.compression:d}; {REMEDY}")
    size = page.parent.filehandle.size
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength)
    if len(page.dataoffsets) < np.prod(page.chunked):
        raise ValueError("some of its pixels are missing")
    if all(page.databytecounts):  # a map may leave out its empty tiles
        room = 8 * size * _RATIOS.get(page.compression, np.inf) / max(np.min(page.bitspersample), 1)
        check_size(page.imagewidth, page.imagelength, room)


def _needs_libtiff(page: Any) -> bool:
    is_raw_ycbcr = page.photometric == layout.YCBCR and (page.compression != layout.JPEG or page.axes.startswith("S"))
    # tifffile's decoder, in imagecodecs 2026.3, can crash on damaged LZW.
    is_lzw = page.compression == layout.LZW and page.bitspersample in (1, 2, 4, 8, 16, 32, 64)
    return bool(is_raw_ycbcr or is_lzw or page.compression in (*layout.FAX, layout.OLD_JPEG, *_OBSOLETE))


def _samples(page: Any, stream: IO[bytes]) -> np.ndarray:
    """Return a page's decoded samples, as (rows, columns, samples)."""
    if page.photometric == layout.YCBCR and _needs_libtiff(page):
        return _through_libtiff(page, stream, as_rgb=True)[..., : page.samplesperpixel]
    try:
        samples = _through_libtiff(page, stream) if _needs_libtiff(page) else page.asarray()
    except imagecodecs.DeflateError:  # some programs pad the last strip
        samples = _through_libtiff(page, stream)
    return np.atleast_3d(np.moveaxis(samples, 0, 2) if page.axes.startswith("S") else samples)


def _through_libtiff(page: Any, stream: IO[bytes], *, as_rgb: bool = False) -> np.ndarray:
    reader = directories.Reader(stream)
    stream.seek(0)
    header = stream.read(reader.first_link) + reader.dialect.offset.pack(page.offset)  # which makes it the first
    stream.seek(len(header))
    upright = exif.with_numbers(header + stream.read(), {exif.ORIENTATION: 1})  # or libtiff would half turn it
    return np.asarray(imagecodecs.tiff_decode(upright, 0, asrgb=as_rgb))


def _with_palette(photo: Photo, colour_map: np.ndarray, bits: int) -> Photo:
    colours = (colour_map.T >> (8 if colour_map.max() > 255 else 0)).astype(np.uint8)
    palette = Palette.of(colours, photo.pixels[..., 0].astype(np.uint8 if bits <= 8 else np.uint16), bits)
    extras = (widened(photo.pixels[..., 1:], bits) >> (8 if bits > 8 else 0)).astype(np.uint8)
    return replace(photo, pixels=np.dstack([palette.pixels(), extras]), palette=palette)


def _as_seen(photo: Photo, bits: int) -> Photo:
    """Return the photo in a type that tools take, with white high, and with Lab's signed a and b offset by half."""
    samples = photo.pixels
    if samples.dtype.kind == "i" or (samples.dtype.kind == "u" and samples.itemsize > 2):
        floats = samples.astype(np.float32 if samples.itemsize <= 2 else np.float64)
        return replace(photo, pixels=floats, integer_type=samples.dtype)
    if samples.dtype.kind != "f" and bits < 8 * samples.itemsize:
        photo = replace(photo, pixels=widened(samples, bits), bits=bits)
    return replace(photo, pixels=turned_about(photo.pixels, photo.native.photometric))


def turned_about(pixels: np.ndarray, photometric: int) -> np.ndarray:
    """Return white-is-zero or signed Lab pixels converted from how they are stored to how they are seen, or back."""
    if photometric == layout.WHITE_IS_ZERO:
        return np.dstack([pixels.dtype.type(white(pixels.dtype)) - pixels[..., 0], pixels[..., 1:]])
    if photometric == layout.SIGNED_LAB and pixels.dtype.kind == "u":
        pixels = pixels.copy()
        pixels[..., 1:3] ^= 1 << (8 * pixels.itemsize - 1)
    return pixels
