"""TIFF at every depth through tifffile, with Pillow for the EXIF directories that tifffile cannot write."""

import logging
import os
import struct
from pathlib import Path
from typing import IO, Any

import numpy as np
import tifffile
from PIL import Image, TiffImagePlugin

from ..imaging.errors import InputError
from ..imaging.pixels import MAX_CHANNELS, white
from .photo import COLOURS, Model, Photo, check_size, palette_indices

_MODELS: dict[int, Model] = {0: "grey", 1: "grey", 2: "rgb", 3: "rgb", 5: "cmyk", 6: "rgb", 8: "lab"}
_PHOTOMETRIC = {"grey": "minisblack", "rgb": "rgb", "cmyk": "separated", "lab": "cielab"}
_WHITE_IS_ZERO, _PALETTE, _YCBCR = 0, 3, 6
_PREMULTIPLIED, _STRAIGHT = 1, 2
_ORIENTATION, _XMP, _ICC, _IPTC, _EXIF, _GPS, _INTEROPERABILITY = 274, 700, 34675, 33723, 34665, 34853, 40965
_DESCRIPTION, _SOFTWARE = 270, 305
_TEXT_TAGS = (_DESCRIPTION, 271, 272, _SOFTWARE, 306, 315, 33432)  # also make, model, date, artist and copyright
_LOSSLESS = {1: None, 5: "lzw", 32773: "packbits"}  # anything else is saved with deflate

logging.getLogger("tifffile").setLevel(logging.CRITICAL)


def read(path: Path) -> Photo:
    with tifffile.TiffFile(path) as file:
        pages: list[Any] = [page for page in file.pages if not getattr(page, "is_reduced", False)]
        if not pages:
            raise ValueError("it holds no picture")
        infrared = pages.pop() if len(pages) == 2 and _is_infrared(*pages) else None
        if len(pages) > 1:
            raise InputError(f"it has {len(pages)} pages; save the one that you want as a file of its own.")
        page = pages[0]
        check_size(page.imagewidth, page.imagelength * page.imagedepth)
        if page.photometric not in _MODELS or page.samplesperpixel > MAX_CHANNELS or page.imagedepth > 1:
            raise InputError("its colour mode is not grey, RGB, palette, CMYK or Lab; convert it to one of them.")
        if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))) > file.filehandle.size:
            raise ValueError("its pixels end early")
        pixels, palette = _pixels(page)
        first_extra = page.extrasamples[0] if len(page.extrasamples) == 1 else None
        tags = page.tags
        native = {"compression": _LOSSLESS.get(page.compression, "zlib"), "extrasamples": page.extrasamples}
        if _IPTC in tags:
            native["iptc"] = tags[_IPTC].astuple()
        model = _MODELS[page.photometric]
        has_alpha = pixels.shape[2] == COLOURS[model] + 1 and first_extra in (_STRAIGHT, None)
        dpi = page.get_resolution("inch") if page.resolutionunit != 1 and 282 in tags else None
        xmp = tags.valueof(_XMP)
        return Photo(
            pixels,
            model,
            has_alpha,
            tags.valueof(_ICC),
            _exif(path),
            xmp.encode() if isinstance(xmp, str) else xmp and bytes(xmp),
            dpi,
            "TIFF",
            palette,
            first_extra == _PREMULTIPLIED,
            native,
            None if infrared is None else _pixels(infrared)[0][..., 0],
        )


def _is_infrared(first: Any, second: Any) -> bool:
    """Scanning programs store it as a grey page behind the colour one."""
    return bool(
        first.samplesperpixel == 3
        and second.shape == (first.imagelength, first.imagewidth)
        and second.dtype == first.dtype
    )


def _pixels(page: Any) -> tuple[np.ndarray, np.ndarray | None]:
    pixels = page.asarray()
    pixels = np.atleast_3d(np.moveaxis(pixels, 0, 2) if page.axes.startswith("S") else pixels)
    if page.photometric == _PALETTE:
        palette = (page.colormap.T >> (8 if page.colormap.max() > 255 else 0)).astype(np.uint8)
        return palette[pixels[..., 0].astype(np.intp)], palette if len(palette) <= 256 else None
    if page.photometric == _YCBCR and page.compression not in (6, 7):
        return np.asarray(Image.frombytes("YCbCr", pixels.shape[1::-1], pixels.tobytes()).convert("RGB")), None
    if pixels.dtype.kind in "bu" and page.bitspersample < 8 * pixels.itemsize:
        deep = np.dtype(f"u{pixels.itemsize}")
        pixels = np.rint(pixels * np.float32(white(deep) / (2**page.bitspersample - 1))).astype(deep)
    if page.photometric == _WHITE_IS_ZERO:
        pixels[..., 0] = white(pixels.dtype) - pixels[..., 0]
    return _flip_lab_signs(pixels) if _MODELS[page.photometric] == "lab" else pixels, None


def _flip_lab_signs(pixels: np.ndarray) -> np.ndarray:
    """TIFF's a and b are signed; offset by half, they can be averaged like any channel."""
    if pixels.dtype.kind == "u":
        pixels = pixels.copy()
        pixels[..., 1:3] ^= 1 << (8 * pixels.itemsize - 1)
    return pixels


def _exif(path: Path) -> Image.Exif:
    """The first directory's descriptive tags, and the camera's and the place's own directories."""
    whole, kept = Image.Exif(), Image.Exif()
    with path.open("rb") as stream:
        try:
            whole.load_from_fp(stream)
            kept.update({tag: whole[tag] for tag in (*_TEXT_TAGS, _ORIENTATION) if tag in whole})
            kept.update(_directories(whole))
            loaded = Image.Exif()
            loaded.load(kept.tobytes())
        except (SyntaxError, ValueError, TypeError, OSError, struct.error):
            return Image.Exif()  # damaged metadata must not cost the picture
    if str(loaded.get(_DESCRIPTION, "")).startswith(('{"shape"', "ImageJ=")):  # describes the old file's layout
        del loaded[_DESCRIPTION]
    return loaded


def _directories(exif: Image.Exif) -> dict[int, dict[int, Any]]:
    return {
        pointer: {tag: value for tag, value in exif.get_ifd(pointer).items() if tag != _INTEROPERABILITY}
        for pointer in (_EXIF, _GPS)
        if pointer in exif and exif.get_ifd(pointer)
    }


def write(photo: Photo, stream: IO[bytes]) -> None:
    native = photo.native if photo.format == "TIFF" else {}
    pixels = photo.pixels
    photometric = _PHOTOMETRIC[photo.model]
    colormap = None
    if photo.model == "lab":
        pixels = _flip_lab_signs(pixels)
    if photo.palette is not None and photo.palette.shape[1] == 3:
        pixels = palette_indices(pixels, photo.palette)[..., None]
        photometric = "palette"
        colormap = np.pad(photo.palette.astype(np.uint16) * 257, ((0, 256 - len(photo.palette)), (0, 0))).T
    text = {tag: str(photo.exif[tag]).encode(errors="replace") for tag in _TEXT_TAGS if photo.exif.get(tag)}
    description = text.pop(_DESCRIPTION, None)
    software = text.pop(_SOFTWARE, False)
    is_big = pixels.nbytes > 2**32 - 2**25
    directories = {} if is_big else _directories(photo.exif)
    tags: list[Any] = [(tag, "s", 0, value, True) for tag, value in text.items()]
    tags += [(pointer - 1, "I", 1, 0, True) for pointer in directories]
    if _ORIENTATION in photo.exif:
        tags.append((_ORIENTATION, "H", 1, photo.exif[_ORIENTATION], True))
    if photo.xmp:
        tags.append((_XMP, "B", len(photo.xmp), photo.xmp, True))
    if "iptc" in native:
        tags.append(native["iptc"])
    tifffile.imwrite(
        stream,
        pixels if pixels.shape[2] > 1 else pixels[..., 0],
        bigtiff=is_big,
        byteorder="<",
        metadata=None,
        photometric=photometric,
        planarconfig="contig" if pixels.shape[2] > 1 else None,
        colormap=colormap,
        extrasamples=native.get("extrasamples") or [_STRAIGHT] * photo.has_alpha or None,
        iccprofile=photo.icc,
        compression=native.get("compression", "zlib"),
        description=description,
        software=software,
        extratags=tags,
        resolution=photo.dpi and tuple(map(float, photo.dpi)),
        resolutionunit="inch" if photo.dpi else None,
    )
    for pointer, entries in directories.items():
        _append_directory(stream, pointer, entries)


def _append_directory(stream: IO[bytes], pointer: int, entries: dict[int, Any]) -> None:
    """Write a directory at the file's end, and turn the placeholder tag `pointer - 1` into a pointer to it."""
    stream.seek(0)
    with tifffile.TiffFile(stream) as file:
        placeholder = file.pages.first.tags[pointer - 1].offset
    directory = TiffImagePlugin.ImageFileDirectory_v2(group=pointer)
    directory.update(entries)
    end = stream.seek(0, os.SEEK_END)
    stream.write(b"\0" * (end % 2) + directory.tobytes(end + end % 2))
    stream.seek(placeholder)
    stream.write(struct.pack("<HHII", pointer, 4, 1, end + end % 2))
