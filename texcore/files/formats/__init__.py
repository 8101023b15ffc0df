"""The formats that Texcore knows, and what each can hold.

A format's module has `read(stream) -> Photo` and `write(photo, stream) -> Photo`. `write` is given a photo that has
been fitted to this table, and returns it with whatever else it had to alter. It drops nothing: `read` names all
that it leaves out, so that a loss is known before any work. A module may also have `objection(photo) -> str`, and
`on_another_canvas(photo) -> Photo` for its native data. It is loaded when a file needs it, since its library may be
slow to import.
"""

import importlib
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..photo import INFRARED

_EIGHT_BITS = (np.uint8,)
_INTEGERS = (np.uint8, np.uint16)
_EVERY_TYPE = (np.uint8, np.uint16, np.float16, np.float32, np.float64)
_DESCRIPTIONS = ("icc", "exif", "xmp")
_HEIF_BRANDS = rb"....ftyp(?:hei[cxms]|hev[cxms]|mif[12]|msf1)"


class Format(NamedTuple):
    name: str
    module_name: str
    suffixes: tuple[str, ...]
    signature: bytes  # a pattern for its first bytes; one without any is known by its suffix
    types: tuple[type, ...] = _EIGHT_BITS  # from the shallowest
    models: tuple[str, ...] = ("grey", "rgb")
    has_alpha: bool = True
    has_grey: bool = True  # or else it stores grey as RGB, which a grey profile does not describe
    carries: tuple[str, ...] = ()  # of "icc", "cicp", "exif", "xmp", "iptc" and "resources"
    longest_side: int = 2**31 - 1
    maps: tuple[str, ...] = ()  # besides those that came from a file of this format

    @property
    def module(self) -> Any:
        return importlib.import_module(f"{__name__}.{self.module_name}")


FORMATS = (
    Format("PNG", "png", (".png",), rb"\x89PNG", _INTEGERS, carries=(*_DESCRIPTIONS, "cicp", "iptc", "resources")),
    Format(
        "JPEG",
        "jpeg",
        (".jpg", ".jpeg", ".jpe", ".jfif"),
        rb"\xff\xd8\xff",
        models=("grey", "rgb", "cmyk"),
        has_alpha=False,
        carries=(*_DESCRIPTIONS, "iptc", "resources"),
        longest_side=65500,
    ),
    Format(
        "TIFF",
        "tiff",
        (".tif", ".tiff"),
        rb"II[*+]\0|MM\0[*+]",
        _EVERY_TYPE,
        models=("grey", "rgb", "cmyk", "lab"),
        carries=(*_DESCRIPTIONS, "iptc", "resources"),
        maps=(INFRARED,),
    ),
    Format("WebP", "webp", (".webp",), rb"RIFF....WEBP", carries=_DESCRIPTIONS, has_grey=False, longest_side=16383),
    Format(
        "AVIF",
        "avif",
        (".avif",),
        rb"....ftyp(?:avi[fs]|mif1.{4,24}avif)",
        _INTEGERS,
        carries=(*_DESCRIPTIONS, "cicp"),
        longest_side=16384,
    ),
    Format(
        "HEIC",
        "heic",
        (".heic", ".heif", ".hif"),
        _HEIF_BRANDS,
        _INTEGERS,
        carries=(*_DESCRIPTIONS, "cicp"),
        longest_side=16384,
    ),
    Format(
        "JPEG XL", "jpeg_xl", (".jxl",), rb"\xff\x0a|\0\0\0\x0cJXL ", _EVERY_TYPE[:4], carries=(*_DESCRIPTIONS, "cicp")
    ),
    Format("EXR", "exr", (".exr",), rb"v/1\x01", (np.float16, np.float32)),
    Format("HDR", "radiance", (".hdr",), rb"#\?[A-Za-z]", (np.float32,), has_alpha=False, longest_side=32767),
    Format(
        "PSD",
        "psd",
        (".psd",),
        rb"8BPS",
        (np.uint8, np.uint16, np.float32),
        models=("grey", "rgb", "cmyk", "lab"),
        carries=(*_DESCRIPTIONS, "iptc", "resources"),
        longest_side=30000,
    ),
    Format("DDS", "dds", (".dds",), rb"DDS ", _EVERY_TYPE[:4]),
    Format("GIF", "gif", (".gif",), rb"GIF8[79]a", carries=("icc", "xmp"), has_grey=False, longest_side=65535),
    Format(
        "BMP",
        "bmp",
        (".bmp",),
        rb"BM....\0\0\0\0|BM.{12}[\x0c\x28\x38\x6c\x7c]\0\0\0",
        carries=("icc",),
        has_grey=False,
    ),
    Format("TGA", "tga", (".tga",), rb"", longest_side=65535),
)
SUFFIXES = {suffix: each for each in FORMATS for suffix in each.suffixes}
USUAL_SUFFIXES = ", ".join(each.suffixes[0] for each in FORMATS[:-1]) + f" or {FORMATS[-1].suffixes[0]}"


def named_by(path: Path) -> Format | None:
    return SUFFIXES.get(path.suffix.lower())


def found_in(start: bytes, path: Path) -> Format | None:
    """Return the format that a file's first bytes show, whatever it is called, or None."""
    for each in FORMATS:
        if re.match(each.signature, start, re.DOTALL) if each.signature else each is named_by(path):
            return each
    return None
