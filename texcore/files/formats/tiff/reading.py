"""Reading a TIFF through tifffile, and through libtiff for the codings that tifffile lacks or gets wrong."""

import logging
from dataclasses import replace
from itertools import islice
from typing import IO, Any

import imagecodecs
import numpy as np
import tifffile

from ....imaging.errors import InputError
from ....imaging.pixels import MAX_CHANNELS, white
from ...depths import widened
from ...limits import DEFLATE_RATIO, REMEDY, check_size
from ...metadata import directories, exif
from ...metadata.previews import THUMBNAIL
from ...palettes import Palette
from ...photo import COLOURS, INFRARED, Model, Photo
from .. import others
from . import layout, tags
from .layout import Layout

_MODELS: dict[int, Model] = {0: "grey", 1: "grey", 2: "rgb", 3: "rgb", 5: "cmyk", 6: "rgb", 8: "lab", 9: "lab"}
_LZW, _OLD_JPEG, _JPEG = 5, 6, 7
_OBSOLETE = (32766, 32771, 32809)  # NeXT's, word-aligned fax and ThunderScan's compression
_RATIOS = {1: 1, 5: 4096, 8: DEFLATE_RATIO, 32773: 64, 32946: DEFLATE_RATIO}  # by compression, at most
_MOST_PAGES = 1000

logging.getLogger("tifffile").setLevel(logging.CRITICAL)


def read(stream: IO[bytes]) -> Photo:
    with tifffile.TiffFile(stream) as file:
        page, infrared, dropped = _pages(file)
        photo = _photo(page, stream)
        maps = {INFRARED: _photo(infrared, stream).pixels} if infrared else {}
    reader = directories.Reader(stream)
    directory = reader.directory(_link_to(page.index, reader))
    metadata, kept, names, dropped_tags = tags.sorted_out(directory, reader.dialect.order)
    native = photo.native._replace(tags=kept, colour_map=directory.get(tags.COLOUR_MAP))
    photo = replace(photo, metadata=metadata, maps=maps, native=native, native_only=names)
    return photo.dropping(*dropped, *dropped_tags)


def _pages(file: Any) -> tuple[Any, Any, list[str]]:
    """The picture, a scan's infrared if there is one, and the names of the rest."""
    by_offset = {page.offset: page for page in reversed(list(islice(file.pages, _MOST_PAGES)))}  # they may form a ring
    every = sorted(by_offset.values(), key=lambda page: page.index)
    if not every:
        raise ValueError("it holds no picture")
    if tags.DNG_VERSION in every[0].tags:
        raise InputError(others.RAW)
    largest = max(every, key=lambda page: page.imagewidth * page.imagelength)
    masks = [page for page in every if page.is_mask and page is not largest]
    pages = [page for page in every if page is largest or not (page.is_mask or _is_preview(page, largest))]
    has_previews = len(pages) + len(masks) < len(every) or bool(pages[0].subifds)
    infrared = pages.pop() if len(pages) == 2 and _is_infrared(*pages) else None
    if len(pages) > 1:
        raise InputError(f"it has {len(pages)} pages; save the one that you want as a file of its own.")
    return pages[0], infrared, [THUMBNAIL] * has_previews + ["the mask page"] * bool(masks)


def _is_preview(page: Any, largest: Any) -> bool:
    """Not every program says so."""
    scale = page.imagewidth / max(largest.imagewidth, 1)
    return bool(page.is_reduced or (scale <= 1 / 3 and abs(page.imagelength - scale * largest.imagelength) <= 2))


def _is_infrared(first: Any, second: Any) -> bool:
    """Scanning programs store it as a grey page behind the colour one."""
    return bool(
        first.samplesperpixel == 3
        and second.shape == (first.imagelength, first.imagewidth)
        and second.dtype == first.dtype
    )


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
    photo = Photo(samples, model, kind_of_extra == layout.STRAIGHT, native=stored)
    photo = replace(
        photo, premultiplied=kind_of_extra == layout.PREMULTIPLIED, is_lossy=page.compression in (_OLD_JPEG, _JPEG)
    )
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
    if page.compression != _OLD_JPEG and max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))) > size:
        raise ValueError("its pixels end early")
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength)
    if len(page.dataoffsets) < np.prod(page.chunked):
        raise ValueError("some of its pixels are missing")
    if all(page.databytecounts):  # a map may leave out its empty tiles
        room = 8 * size * _RATIOS.get(page.compression, np.inf) / max(np.min(page.bitspersample), 1)
        check_size(page.imagewidth, page.imagelength, room)


def _needs_libtiff(page: Any) -> bool:
    is_raw_ycbcr = page.photometric == layout.YCBCR and (page.compression != _JPEG or page.axes.startswith("S"))
    # tifffile's decoder, in imagecodecs 2026.3, can crash on damaged LZW.
    is_lzw = page.compression == _LZW and page.bitspersample in (1, 2, 4, 8, 16, 32, 64)
    return bool(is_raw_ycbcr or is_lzw or page.compression in (*layout.FAX, _OLD_JPEG, *_OBSOLETE))


def _samples(page: Any, stream: IO[bytes]) -> np.ndarray:
    """(rows, columns, samples)."""
    if page.photometric == layout.YCBCR and _needs_libtiff(page):
        return _through_libtiff(page, stream, as_rgb=True)[..., : page.samplesperpixel]
    try:
        samples = _through_libtiff(page, stream) if _needs_libtiff(page) else page.asarray()
    except imagecodecs.DeflateError:  # some programs pad the last strip
        samples = _through_libtiff(page, stream)
    return np.atleast_3d(np.moveaxis(samples, 0, 2) if page.axes.startswith("S") else samples)


def _through_libtiff(page: Any, stream: IO[bytes], *, as_rgb: bool = False) -> np.ndarray:
    stream.seek(0)
    data = exif.with_numbers(stream.read(), {exif.ORIENTATION: 1})  # or libtiff would do half of the turning
    return np.asarray(imagecodecs.tiff_decode(data, page.index, asrgb=as_rgb))


def _with_palette(photo: Photo, colour_map: np.ndarray, bits: int) -> Photo:
    colours = (colour_map.T >> (8 if colour_map.max() > 255 else 0)).astype(np.uint8)
    palette = Palette.of(colours, photo.pixels[..., 0].astype(np.uint8 if bits <= 8 else np.uint16), bits)
    extras = (widened(photo.pixels[..., 1:], bits) >> (8 if bits > 8 else 0)).astype(np.uint8)
    return replace(photo, pixels=np.dstack([palette.pixels(), extras]), palette=palette)


def _as_seen(photo: Photo, bits: int) -> Photo:
    """In a type that tools take, with white high, and with Lab's signed a and b offset by half."""
    samples = photo.pixels
    if samples.dtype.kind == "i" or (samples.dtype.kind == "u" and samples.itemsize > 2):
        floats = samples.astype(np.float32 if samples.itemsize <= 2 else np.float64)
        return replace(photo, pixels=floats, integer_type=samples.dtype)
    if samples.dtype.kind != "f" and bits < 8 * samples.itemsize:
        photo = replace(photo, pixels=widened(samples, bits), bits=bits)
    return replace(photo, pixels=turned_about(photo.pixels, photo.native.photometric))


def turned_about(pixels: np.ndarray, photometric: int) -> np.ndarray:
    """From how these two modes are stored to how they are seen, or back."""
    if photometric == layout.WHITE_IS_ZERO:
        return np.dstack([pixels.dtype.type(white(pixels.dtype)) - pixels[..., 0], pixels[..., 1:]])
    if photometric == layout.SIGNED_LAB and pixels.dtype.kind == "u":
        pixels = pixels.copy()
        pixels[..., 1:3] ^= 1 << (8 * pixels.itemsize - 1)
    return pixels
