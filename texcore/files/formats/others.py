"""Files that are sound, but of a format that Texcore does not read."""

import re
from pathlib import Path
from typing import IO

from PIL import Image

from ..limits import REMEDY

RAW = "it is a camera's raw file; develop it first, in darktable or RawTherapee for example, and export a TIFF."
_RAW_SUFFIXES = r"\.(?:3fr|arw|cr[23w]|dcr|dng|erf|iiq|kdc|mos|mrw|[mnp]ef|nrw|orf|raf|raw|rw[2l]|sr[2fw]|x3f)"
_BY_SIGNATURE = {
    rb"gimp xcf": f"it is GIMP's own format; use Texcore's plug-in in GIMP, or {REMEDY}",
    rb"PK.{28}mimetype.{0,40}(?:krita|openraster)": f"it is Krita's or OpenRaster's; use the plug-in, or {REMEDY}",
    rb"%PDF": f"it is a PDF document; open the page in GIMP, and {REMEDY}",
    rb".{0,400}<svg": f"it is an SVG drawing; {REMEDY}",
    rb"\xabKTX": f"it is a KTX texture, which Texcore does not read; {REMEDY}",
    rb"II\xbc": f"it is a JPEG XR picture, which Texcore does not read; {REMEDY}",
    rb"....ftypcrx|FUJIFILMCCD|IIR[OS]|IIU\0": RAW,
    rb"....(?:ftyp|moov)|RIFF....AVI|\x1aE\xdf\xa3": "it is a video; save the frame that you want as a picture.",
}


def is_named_raw(path: Path) -> bool:
    return bool(re.fullmatch(_RAW_SUFFIXES, path.suffix.lower()))


def description_of(stream: IO[bytes], path: Path) -> str:
    """Return what the file is and the remedy, for an error message; or nothing if it is no format that we know."""
    start = stream.read(512)
    for signature, description in _BY_SIGNATURE.items():
        if re.match(signature, start, re.DOTALL):
            return description
    if is_named_raw(path):
        return RAW
    try:
        with Image.open(stream) as image:
            return f"its format is {image.format}, which Texcore does not read; {REMEDY}"
    except OSError:
        return ""
