"""Cutting single properties out of an XMP packet. An XML library would write all the rest anew, or refuse it."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from .previews import FURTHER_PICTURES, THUMBNAIL, VIDEO, has_base64_picture

GAIN_MAP = "the gain map"
DEPTH_MAP = "the depth map"
# By their namespace and name: properties that hold or announce what is never written again.
_ATTACHMENTS = {
    THUMBNAIL: rb"ns\.adobe\.com/xap/1\.0/(?:g/img/.*|Thumbnails|PageInfo)$",
    VIDEO: rb"ns\.google\.com/photos/1\.0/camera/(?:MicroVideo|MotionPhoto)",
    DEPTH_MAP: rb"ns\.google\.com/photos/(?:1\.0/depthmap|dd/1\.0/device)/",
    "the text layers": rb"ns\.adobe\.com/photoshop/1\.0/TextLayers$",
    FURTHER_PICTURES: rb"ns\.google\.com/photos/1\.0/image/",
}
_GAIN_MAP = rb"ns\.adobe\.com/hdr-gain-map/|ns\.apple\.com/HDRGainMap/"
_CONTAINER = rb"ns\.google\.com/photos/1\.0/container/Directory$"
_EXTENSION = rb"ns\.adobe\.com/xmp/note/HasExtendedXMP$"
_ORIENTATION = re.compile(rb"""(tiff:Orientation\s*(?:=\s*["']|>))([1-8])""")
_TAG = re.compile(rb"""<(/?)([^\s<>/!?"']++)((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>""")
_ATTRIBUTE = re.compile(rb"""\s([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_PREFIX = re.compile(rb"""xmlns:([\w.-]{1,64})\s*=\s*["']([^"'<]{0,200})""")


class _Property(NamedTuple):
    """An element or an attribute."""

    name: bytes  # behind its namespace
    start: int
    stop: int
    text: bytes  # empty if it holds other elements


def orientation_of(packet: bytes) -> int:
    found = _ORIENTATION.search(packet)
    return int(found[2]) if found else 1


def upright(packet: bytes) -> bytes:
    return _ORIENTATION.sub(rb"\g<1>1", packet)


def without_attachments(packet: bytes) -> tuple[bytes, list[str]]:
    """And what they were."""
    dropped = []
    for what, pattern in _ATTACHMENTS.items():
        if (rest := _without_named(packet, pattern)) != packet:
            dropped.append(what)
            packet = rest
    if (rest := _without(packet, lambda each: has_base64_picture(each.text))) != packet:
        dropped.append(FURTHER_PICTURES)
    return rest, dropped


def without_gain_map(packet: bytes) -> bytes:
    return _without_named(packet, _GAIN_MAP + b"|" + _CONTAINER)


def announcing_only_gain_map(packet: bytes, length: int) -> bytes:
    """Google's list of what follows the picture keeps the picture itself, and a gain map of `length` bytes."""
    for container in _properties(packet):
        if re.search(_CONTAINER, container.name):
            listed = packet[container.start : container.stop]
            for item in sorted(_properties(listed), key=lambda each: -each.start):
                if item.name.endswith(b"li"):
                    listed = (
                        listed[: item.start] + _listed(listed[item.start : item.stop], length) + listed[item.stop :]
                    )
            return packet[: container.start] + listed + packet[container.stop :]
    return packet


def _listed(item: bytes, gain_map_length: int) -> bytes:
    item = re.sub(rb"""(:Padding(?:=["']|>))\d+""", rb"\g<1>0", item)
    if b"GainMap" in item:
        return re.sub(rb"""(:Length(?:=["']|>))\d+""", rb"\g<1>%d" % gain_map_length, item)
    return item if b"Primary" in item else b""


def merged(packet: bytes, extension: bytes) -> bytes:
    """JPEG alone needs a long packet split in two."""
    packet = _without_named(packet, _EXTENSION)
    inside = re.search(rb"<rdf:Description.*(?=</rdf:RDF>)", extension, re.DOTALL)
    head, end, tail = packet.rpartition(b"</rdf:RDF>")
    return head + inside[0] + end + tail if inside and end else packet


def naming_extension(packet: bytes, digest: bytes) -> bytes:
    """Without a packet, one that says only that."""
    packet = packet or (
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        b'<rdf:Description rdf:about="" xmlns:xmpNote="http://ns.adobe.com/xmp/note/" xmpNote:HasExtendedXMP="0"/>'
        b"</rdf:RDF></x:xmpmeta>"
    )
    return re.sub(rb"""(:HasExtendedXMP\s*(?:=\s*["']|>))\w+""", rb"\g<1>" + digest, packet)


def _without_named(packet: bytes, pattern: bytes) -> bytes:
    """And without the declarations of namespaces that go as a whole, which some readers take for an announcement."""
    names = re.compile(pattern)
    return _without(packet, lambda each: bool(names.search(each.text if each.name == b"xmlns" else each.name)))


def _without(packet: bytes, is_unwanted: Callable[[_Property], bool]) -> bytes:
    kept = []
    at = 0
    for start, stop in sorted((each.start, each.stop) for each in _properties(packet) if is_unwanted(each)):
        kept.append(packet[at:start])
        at = max(at, stop)
    return b"".join([*kept, packet[at:]])


def _properties(packet: bytes) -> Iterator[_Property]:
    namespaces = dict(_PREFIX.findall(packet))

    def full_name(written: bytes) -> bytes:
        prefix, _, name = written.partition(b":")
        return prefix if prefix == b"xmlns" else namespaces.get(prefix, b"") + name

    opened: list[re.Match[bytes]] = []
    previous = None
    for tag in _TAG.finditer(packet):
        for found in _ATTRIBUTE.finditer(packet, *tag.span(3)):
            yield _Property(full_name(found[1]), *found.span(), found[2] or found[3] or b"")
        if tag[3].endswith(b"/"):
            yield _Property(full_name(tag[2]), *tag.span(), b"")
        elif not tag[1]:
            opened.append(tag)
        elif opened and opened[-1][2] == tag[2]:
            opening = opened.pop()
            text = packet[opening.end() : tag.start()] if opening is previous else b""
            yield _Property(full_name(tag[2]), opening.start(), tag.end(), text)
        previous = tag
