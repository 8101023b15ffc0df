"""The application segments before a JPEG's picture: from them to `Metadata`, and back."""

import hashlib
import struct
from collections.abc import Sequence
from typing import NamedTuple

from ...metadata import Metadata, exif, photoshop, xmp
from ...metadata.previews import CREDENTIALS, THUMBNAIL, may_show_picture, name_of, shows_picture
from .segments import APPLICATION, COMMENT, LONGEST_BODY, Segment, pieces

# Each application's number, and what its segments begin with.
MULTI_PICTURE = (2, b"MPF\0")
ISO_GAIN_MAP = (2, b"urn:iso:std:iso:ts:21496")
_JFIF = (0, b"JFIF\0")
_JFIF_THUMBNAIL = (0, b"JFXX\0")
_EXIF = (1, exif.PREFIX[:-1])
_XMP = (1, b"http://ns.adobe.com/xap/1.0/\0")
_EXTENDED_XMP = (1, b"http://ns.adobe.com/xmp/extension/\0")
_ICC = (2, b"ICC_PROFILE\0")
_BOXES = (11, b"JP")  # the credentials, or JPEG XT's further bits and alpha
_FLASHPIX = (2, b"FPXR")  # in which some cameras keep a preview
_PHOTOSHOP = (13, b"Photoshop 3.0\0")
_ADOBE = (14, b"Adobe")
_KNOWN = (MULTI_PICTURE, _JFIF, _JFIF_THUMBNAIL, _EXIF, _XMP, _EXTENDED_XMP, _ICC, _BOXES, _PHOTOSHOP, _ADOBE)
_JFIF_FIELDS = struct.Struct(">5s2xBHH")  # up to its thumbnail
_EXTENSION_FIELDS = struct.Struct(">32sII")  # the whole packet's digest and length, and this piece's offset
_ADOBE_TRANSFORM = 11
_UNITS_PER_INCH = {1: 1.0, 2: 2.54}


class Headers(NamedTuple):
    metadata: Metadata
    others: list[Segment]  # comments, and makers' segments that show no picture
    dropped: list[str]


def colour_segments(segments: Sequence[Segment]) -> list[Segment]:
    """Return JFIF's and Adobe's segments, which tell a decoder what the components are. JFIF's loses its thumbnail."""
    jfif = [each for each in segments if each.begins(*_JFIF) and len(each.body) >= _JFIF_FIELDS.size + 2]
    adobe = [each for each in segments if each.begins(*_ADOBE) and len(each.body) > _ADOBE_TRANSFORM]
    return [each._replace(body=each.body[: _JFIF_FIELDS.size] + bytes(2)) for each in jfif[:1]] + adobe[-1:]


def is_ycbcr(colour: Sequence[Segment], identifiers: bytes) -> bool:
    """Whether the components are YCbCr, as libjpeg decides it from the `colour_segments` and their names."""
    if len(identifiers) < 3:
        return False
    if len(identifiers) == 3 and colour and colour[0].begins(*_JFIF):
        return True
    if colour and colour[-1].begins(*_ADOBE):
        return colour[-1].body[_ADOBE_TRANSFORM] != 0
    return len(identifiers) == 3 and identifiers != b"RGB"


def read(segments: Sequence[Segment]) -> Headers:
    def bodies(kind: tuple[int, bytes]) -> list[bytes]:
        return [segment.body[len(kind[1]) :] for segment in segments if segment.begins(*kind)]

    [packet, *further_packets] = bodies(_XMP) or [b""]
    camera = b"".join(body[1:] for body in bodies(_EXIF))
    metadata = Metadata(
        icc=b"".join(body[2:] for body in sorted(bodies(_ICC))),
        dpi=_jfif_resolution(segments) or exif.resolution_of(camera),
        exif=camera,
        xmp=packet,
        extended_xmp=_extension(packet, bodies(_EXTENDED_XMP)),
        resources=photoshop.parsed(b"".join(bodies(_PHOTOSHOP))),
    )
    unknown = [each for each in segments if each.is_metadata and not any(each.begins(*kind) for kind in _KNOWN)]
    unsafe = {each.marker for each in unknown} - _harmless_markers(unknown)
    has_thumbnail = bodies(_JFIF_THUMBNAIL) or any(any(body[7:9]) for body in bodies(_JFIF))
    dropped = [THUMBNAIL] * bool(has_thumbnail) + ["a second XMP packet"] * bool(further_packets)
    dropped += [CREDENTIALS if b"jumb" in body[:16] else "the JPEG XT extensions" for body in bodies(_BOXES)]
    for marker in sorted(unsafe):
        own = [each for each in unknown if each.marker == marker and not each.begins(*ISO_GAIN_MAP)]
        data = b"".join(each.body for each in own)
        is_preview = all(each.begins(*_FLASHPIX) for each in own) and shows_picture(data)
        dropped.append(THUMBNAIL if is_preview else name_of(data))
    return Headers(metadata, [segment for segment in unknown if segment.marker not in unsafe], dropped)


def segments_for(metadata: Metadata) -> list[Segment]:
    packet, extension = metadata.xmp, metadata.extended_xmp
    if len(_XMP[1] + packet) > LONGEST_BODY:
        packet, extension = b"", xmp.merged(packet, extension)
    bodies = [(_EXIF, b"\0" + piece) for piece in pieces(metadata.exif, len(exif.PREFIX))]
    digest = hashlib.md5(extension, usedforsecurity=False).hexdigest().upper().encode()
    if packet or extension:
        bodies.append((_XMP, xmp.naming_extension(packet, digest) if extension else packet))
    offset = 0
    for piece in pieces(extension, len(_EXTENDED_XMP[1]) + _EXTENSION_FIELDS.size):
        bodies.append((_EXTENDED_XMP, _EXTENSION_FIELDS.pack(digest, len(extension), offset) + piece))
        offset += len(piece)
    profile = pieces(metadata.icc, len(_ICC[1]) + 2)
    bodies += [(_ICC, bytes([number, len(profile)]) + piece) for number, piece in enumerate(profile, 1)]
    resources = photoshop.serialised(metadata.resources_with_iptc)
    bodies += [(_PHOTOSHOP, piece) for piece in pieces(resources, len(_PHOTOSHOP[1]))]
    return [Segment(APPLICATION + number, prefix + body) for (number, prefix), body in bodies]


def _harmless_markers(segments: Sequence[Segment]) -> set[int]:
    """Return the markers whose segments show no picture. A preview may be spread over all those of one marker."""
    harmless = set()
    for marker in {segment.marker for segment in segments}:
        data = b"".join(segment.body for segment in segments if segment.marker == marker)
        if not (shows_picture(data) if marker == COMMENT else may_show_picture(data)):
            harmless.add(marker)
    return harmless


def _extension(packet: bytes, bodies: Sequence[bytes]) -> bytes:
    """Return the extended XMP that the packet names. Big-endian offsets sort as bytes do."""
    return b"".join(body[_EXTENSION_FIELDS.size :] for body in sorted(bodies) if body[:32] in packet)


def _jfif_resolution(segments: Sequence[Segment]) -> tuple[float, float] | None:
    for segment in colour_segments(segments):
        name, unit, across, down = _JFIF_FIELDS.unpack_from(segment.body)
        if name == _JFIF[1] and unit in _UNITS_PER_INCH and across and down:
            return across * _UNITS_PER_INCH[unit], down * _UNITS_PER_INCH[unit]
    return None
