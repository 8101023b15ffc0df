"""JPEG XL. A JPEG can be packed into it and out again without loss, and then keeps all that a JPEG keeps."""

import inspect
import io
from dataclasses import replace
from itertools import product
from typing import IO, Any

import imagecodecs
import numpy as np

from ...runtime.errors import InputError
from ...runtime.threads import thread_count
from ..depths import narrowed, widened
from ..limits import REMEDY
from ..metadata import SRGB, UNSPECIFIED, Metadata, cicp_of, profiles
from ..metadata.previews import THUMBNAIL
from ..metadata.profiles import LINEAR, Space
from ..metadata.xmp import GAIN_MAP
from ..photo import Photo
from . import jpeg
from .boxes import box, boxes_in, exif_in, names_of
from .jpeg_xl_header import GAMMA_2_2, checked_header, labelled_srgb

_CODESTREAM = b"\xff\x0a"
_SIGNATURE = box(b"JXL ", b"\r\n\x87\n") + box(b"ftyp", b"jxl \0\0\0\0jxl ")
_HIGH_LEVEL = 10  # of conformance, which deep pictures need
_PRIMARIES = {1: 1, 12: 11, 9: 9}  # its own numbers for sRGB's, P3's and BT.2020's, by those of H.273
_OF_PROFILES = (SRGB[1], LINEAR[1], GAMMA_2_2)  # curves
_CURVES = (*_OF_PROFILES, 1, 16, 17, 18)  # and those of BT.709, PQ, DCI and HLG
_SAME_CURVES = {UNSPECIFIED: SRGB[1], 6: 1, 14: 1, 15: 1}
_OWN_BOXES = {b"JXL ", b"ftyp", b"jxll", b"jxlc", b"jxlp", b"jxli", b"jbrd", b"Exif", b"xml ", b"jhgm", b"free"}
_LONGEST_METADATA = 1 << 26  # bytes
_DISTANCE, _EFFORT = 0.5, 4
# imagecodecs can tell and set colour spaces only in releases that need Python 3.12.
_KNOWS_COLOURS = "primaries" in inspect.signature(imagecodecs.jpegxl_encode).parameters


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    header = checked_header(_codestream(data))
    boxes = {} if data.startswith(_CODESTREAM) else _boxes(data)
    dropped = [each for name, body in boxes.items() if name not in _OWN_BOXES for each in names_of(name, body)]
    dropped += [GAIN_MAP] * (b"jhgm" in boxes)
    if b"jbrd" in boxes:
        packed = jpeg.read(io.BytesIO(imagecodecs.jpegxl_decode_jpeg(data, numthreads=thread_count())))
        return replace(packed, format="JPEG").dropping(*dropped)
    samples = np.atleast_3d(imagecodecs.jpegxl_decode(data, 0, numthreads=thread_count()))
    bits = header.bits if samples.dtype.kind == "u" and header.bits < 8 * samples.itemsize else 0
    is_linear = header.cicp == LINEAR and samples.dtype.kind == "f"
    icc = imagecodecs.jpegxl_info(data)["iccprofile"] if _KNOWS_COLOURS and not header.cicp else None
    if not (icc or header.cicp):
        raise InputError(f"it has a colour profile that Texcore cannot read on this system; {REMEDY}")
    dropped += [THUMBNAIL] * header.has_preview
    metadata = Metadata(
        icc=icc or b"",
        cicp=cicp_of(*header.cicp) if header.cicp and not is_linear else None,
        exif=exif_in(boxes.get(b"Exif", b"")),
        xmp=boxes.get(b"xml ", b""),
    )
    photo = Photo.from_upright(widened(samples, bits) if bits else samples, metadata)
    if header.is_premultiplied:
        photo = replace(photo, has_alpha=False, premultiplied=True)
    return replace(photo, bits=bits, is_linear=is_linear, is_lossy=header.is_lossy).dropping(*dropped)


def _boxes(data: bytes) -> dict[bytes, bytes]:
    """Return the body of the first box of each name. Any but the picture's may be compressed."""
    boxes: dict[bytes, bytes] = {}
    for name, body in boxes_in(data):
        if name == b"brob" and body[:4] not in boxes:
            name = body[:4]
            is_wanted = name in (b"Exif", b"xml ")
            body = bytes(imagecodecs.brotli_decode(body[4:], out=_LONGEST_METADATA)) if is_wanted else b""
        boxes.setdefault(name, body)
    return boxes


def objection(photo: Photo) -> str:
    space = _space_of(photo)
    if _goes_as_jpeg(photo) or (space and (_KNOWS_COLOURS or space in (SRGB, _space_of_encoder(photo)))):
        return ""
    return "Texcore cannot give JPEG XL this picture's colour profile; use .png, .tif or .avif"


def _space_of(photo: Photo) -> Space | None:
    """Return the photo's colour space, or None unless it is one that the encoder can name."""
    if cicp := photo.metadata.cicp:
        primaries, curve = SRGB[0] if cicp[0] == UNSPECIFIED else cicp[0], _SAME_CURVES.get(cicp[1], cicp[1])
        return (primaries, curve) if primaries in _PRIMARIES and curve in _CURVES else None
    if icc := photo.metadata.icc:
        space = next((each for each in product(_PRIMARIES, _OF_PROFILES) if profiles.describes(icc, each)), None)
        return (space[0], LINEAR[1]) if space and photo.is_linear else space
    return LINEAR if photo.is_linear else SRGB


def _space_of_encoder(photo: Photo) -> Space:
    """Return the colour space that the encoder assumes unless it is told one."""
    return SRGB if photo.pixels.itemsize == 1 else LINEAR


def _goes_as_jpeg(photo: Photo) -> bool:
    fits = photo.pixels.itemsize == 1 and photo.pixels.shape[2] in (1, 3)
    return fits and (photo.format == "JPEG" or (photo.is_lossy and _has_own_profile(photo)))


def _has_own_profile(photo: Photo) -> bool:
    return bool(photo.metadata.icc) and not profiles.describes(photo.metadata.icc, SRGB)


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    if _goes_as_jpeg(photo):
        photo = jpeg.write(photo, buffer := io.BytesIO())
        stream.write(imagecodecs.jpegxl_encode_jpeg(buffer.getvalue(), usecontainer=True, numthreads=thread_count()))
        return photo
    photo = photo.stored_upright()
    space = _space_of(photo)
    assert space
    if _KNOWS_COLOURS or space == _space_of_encoder(photo):
        codestream = _encoded(photo, space)
    else:  # without loss the curve is only a label, which can be changed afterwards
        photo = replace(photo, is_lossy=False)
        codestream = labelled_srgb(_encoded(photo, space))
    level = box(b"jxll", bytes([_HIGH_LEVEL])) if photo.pixels.itemsize > 1 else b""
    described = {b"Exif": photo.metadata.exif and bytes(4) + photo.metadata.exif, b"xml ": photo.metadata.xmp}
    stream.write(_SIGNATURE + level + b"".join(box(name, body) for name, body in described.items() if body))
    stream.write(box(b"jxlc", codestream))
    return photo.compressed_again()


def _encoded(photo: Photo, space: Space) -> bytes:
    primaries, transfer = space
    options: dict[str, Any] = {"distance": _DISTANCE} if photo.is_lossy else {"lossless": True}
    if _KNOWS_COLOURS:
        options["primaries"] = _PRIMARIES[primaries]
        options |= {"gamma": 1 / 2.2} if transfer == GAMMA_2_2 else {"transfer": transfer}
    samples = np.ascontiguousarray(narrowed(photo.pixels, photo.depth))
    file = imagecodecs.jpegxl_encode(
        samples[..., 0] if samples.shape[2] == 1 else samples,
        effort=_EFFORT,
        bitspersample=photo.bits or None,
        usecontainer=True,
        numthreads=thread_count(),
        **options,
    )
    return _codestream(bytes(file))


def _codestream(data: bytes) -> bytes:
    """Return the file's codestream, which stands alone, in one box, or in several that are numbered."""
    if data.startswith(_CODESTREAM):
        return data
    parts = [body[4:] if name == b"jxlp" else body for name, body in boxes_in(data) if name in (b"jxlc", b"jxlp")]
    return b"".join(parts)
