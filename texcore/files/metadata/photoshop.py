"""Photoshop's image resources, which JPEG, TIFF and PSD all carry: IPTC, clipping paths, guides and thumbnails."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

RESOLUTION, IPTC, ICC, EXIF, XMP = 1005, 1028, 1039, 1058, 1060
THUMBNAILS = (1033, 1036)
PATHS = frozenset((1025, *range(2000, 3000)))  # they and the guides hold only while the canvas does
GUIDES = (1032, 1050)
_SIGNATURES = (b"8BIM", b"MeSa", b"PHUT", b"AgHg", b"DCSR")
_SHORTEST = 12  # bytes


class Resource(NamedTuple):
    number: int
    data: bytes
    name: bytes = b""
    signature: bytes = b"8BIM"


def parsed(data: bytes) -> tuple[Resource, ...]:
    """Return the resources in `data`, as far as they are sound."""
    resources = []
    at = 0
    while at + _SHORTEST <= len(data) and data[at : at + 4] in _SIGNATURES:
        signature, number, name_length = struct.unpack_from(">4sHB", data, at)
        name = data[at + 7 : at + 7 + name_length]
        at += 12 + name_length // 2 * 2
        length = int.from_bytes(data[at - 4 : at])
        if at + length > len(data):
            break
        resources.append(Resource(number, data[at : at + length], name, signature))
        at += length + length % 2
    return tuple(resources)


def serialised(resources: Iterable[Resource]) -> bytes:
    parts = []
    for number, data, name, signature in resources:
        parts += [struct.pack(">4sHB", signature, number, len(name)), name, bytes(1 - len(name) % 2)]
        parts += [struct.pack(">I", len(data)), data, bytes(len(data) % 2)]
    return b"".join(parts)


def data_of(resources: Iterable[Resource], number: int) -> bytes:
    return next((resource.data for resource in resources if resource.number == number), b"")
