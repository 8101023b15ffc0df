"""HEIC, through libheif."""

from dataclasses import replace
from typing import IO, Any

import numpy as np
import pillow_heif

from ...runtime.errors import InputError
from ..depths import narrowed, widened
from ..limits import REMEDY, check_size
from ..metadata import Metadata, cicp_of, exif
from ..metadata.directories import numbers_in
from ..photo import Photo
from . import items
from .boxes import attachments_in

_STILL_TRUE = (
    "chroma",
    "pixel_aspect_ratio",
    "content_light_level",
    "mastering_display_colour_volume",
    "ambient_viewing_environment",
    "nominal_diffuse_white_luminance",
)
_ENCODER = {"quality": 70, "matrix_coefficients": 6, "full_range_flag": 1}  # and 4:2:0, which phones open
_TILE = 512  # as in phones' own files, whose decoders take no larger pictures whole
_LONGEST_WHOLE = 8192


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    try:
        file = pillow_heif.open_heif(data, convert_hdr_to_8bit=False, hdr_to_16bit=False)
        check_size(*file.size)
        samples = np.asarray(file)
    except RuntimeError as error:
        if "nsupported" not in str(error) and "plugin" not in str(error):
            raise
        raise InputError(f"it is a kind of HEIF that Texcore does not read; {REMEDY}") from error
    info = file.info
    colours = info.get("nclx_profile")
    icc = info.get("icc_profile") or b""
    metadata = Metadata(
        icc=icc,
        cicp=cicp_of(colours["color_primaries"], colours["transfer_characteristics"], icc) if colours else None,
        exif=(info["exif"] or b"").removeprefix(exif.PREFIX),
        xmp=info.get("xmp", b""),
    )
    bits = info["bit_depth"] if samples.itemsize > 1 else 8
    photo = Photo.from_upright(widened(np.atleast_3d(samples), bits), metadata)
    if file.premultiplied_alpha:
        photo = replace(photo, has_alpha=False, premultiplied=True)
    native = {key: info[key] for key in _STILL_TRUE if key in info}
    native["metadata"] = [each for each in info["metadata"] if each["type"] == "iptc"]
    names = ("the IPTC data",) * bool(native["metadata"])
    photo = replace(photo, bits=bits if bits > 8 else 0, is_lossy=True, native=native, native_only=names)
    return photo.dropping(*items.left_out(items.parsed(data)), *attachments_in(data))


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    # The library turns the picture as EXIF says, and knows nothing else.
    if numbers_in(exif.directory_of(photo.metadata.exif), exif.ORIENTATION) != [photo.orientation]:
        photo = photo.stored_upright()
    photo = photo.with_bits_among((8, 10, 12))
    metadata = photo.metadata
    primaries, transfer = metadata.named_space
    options: dict[str, Any] = {"metadata": []} | (photo.native or {})
    if metadata.xmp:  # as `xmp`, the library would edit it
        packet = {"type": "mime", "content_type": items.XMP.decode(), "data": metadata.xmp}
        options["metadata"] = [*options["metadata"], packet]
    mode = ("L" if photo.model == "grey" else "RGB") + "A" * photo.has_alpha + ";16" * (photo.depth > 8)
    samples = narrowed(photo.pixels, photo.depth) << (-photo.depth % 8)  # the library keeps the highest bits
    pillow_heif.encode(
        mode,
        samples.shape[1::-1],
        samples.tobytes(),
        stream,
        **_ENCODER | options,
        enc_params={"preset": "superfast"},
        tile_size=_TILE if max(samples.shape) > _LONGEST_WHOLE else 0,
        bit_depth=photo.depth,
        color_primaries=primaries,
        transfer_characteristics=transfer,
        icc_profile=metadata.icc or None,
        exif=exif.PREFIX + metadata.exif if metadata.exif else None,
    )
    return photo.compressed_again() if photo.is_lossy else photo.altering("compressed with loss")
