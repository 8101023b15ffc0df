"""Cutting single properties out of an XMP packet, so that all the rest keeps its bytes."""

import re
from collections.abc import Iterator

from .previews import CREDENTIALS, FURTHER_PICTURES, LAYERS_TEXT, LINKS, THUMBNAIL, has_base64_picture
from .xmp_properties import Property, cut, properties_in, unescaped

GAIN_MAP = "the gain map"
DEPTH_MAP = "the depth map"
# By their namespace and name: properties that hold or announce what is never written again.
_ATTACHMENTS = {
    THUMBNAIL: rb"ns\.adobe\.com/xap/1\.0/(?:g/img/.*|Thumbnails|PageInfo)$",
    CREDENTIALS: rb"c2pa\.org/",
    DEPTH_MAP: rb"ns\.google\.com/photos/(?:1\.0/depthmap|dd/1\.0/device)/",
    LAYERS_TEXT: rb"ns\.adobe\.com/photoshop/1\.0/TextLayers$",
    FURTHER_PICTURES: rb"ns\.google\.com/photos/1\.0/image/",
}
_VIDEO = rb"ns\.google\.com/photos/1\.0/camera/(?:MicroVideo|MotionPhoto)"  # if there is one, the reader names it
_PROVENANCE = re.compile(rb"purl\.org/dc/terms/?provenance$", re.IGNORECASE)  # C2PA's link to remote credentials
_OF_ANCESTORS = re.compile(rb"ns\.adobe\.com/xap/1\.0/(?:mm/|sType/(?:ResourceRef|ManifestItem)#)")
_ADDRESS = re.compile(rb"\s*(?:https?|ftps?)://", re.IGNORECASE)
_PROSE = re.compile(rb"(?!.*(?:://|jumbf|\.c2pa))\s*\S+\s+\S", re.DOTALL)
_GAIN_MAP = rb"ns\.adobe\.com/hdr-gain-map/|ns\.apple\.com/HDRGainMap/"
_CONTAINER = rb"ns\.google\.com/photos/1\.0/container/Directory$"
_EXTENSION = rb"ns\.adobe\.com/xmp/note/HasExtendedXMP$"
_ORIENTATION = re.compile(rb"""(tiff:Orientation\s*(?:=\s*["']|>))([1-8])""")
_MARKUP = re.compile(rb"<!\[CDATA\[|\]\]>|<[^<>]*+>")
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_LONGEST_LINK = 8192  # bytes


def orientation_of(packet: bytes) -> int:
    found = _ORIENTATION.search(packet)
    return int(found[2]) if found else 1


def upright(packet: bytes) -> bytes:
    return _ORIENTATION.sub(rb"\g<1>1", packet)


def without_attachments(packet: bytes) -> tuple[bytes, list[str]]:
    """Return the packet without the properties that hold or announce attachments, and the names of those."""
    for encoding in _WIDE_ENCODINGS:
        if packet.removeprefix("\ufeff".encode(encoding)).startswith("<".encode(encoding)):
            rest, dropped = without_attachments(packet.decode(encoding, "replace").encode())
            return rest.decode().encode(encoding) if dropped else packet, dropped
    attachments = list(_attachments(packet))
    return cut(packet, [each for each, _ in attachments]), [what for _, what in attachments if what]


def with_attachments_blanked(data: bytes) -> tuple[bytes, list[str]]:
    """Return data with spaces over the attachments of a packet in it, so that offsets still hold, and their names."""
    attachments = list(_attachments(data)) if b"xmlns" in data else []
    result = bytearray(data)
    for each, _ in attachments:
        result[each.start : each.stop] = b" " * (each.stop - each.start)
    return bytes(result), [what for _, what in attachments if what]


def _attachments(packet: bytes) -> Iterator[tuple[Property, str]]:
    """Yield each attachment's outermost property and its name, which is empty for a mere announcement."""
    end = 0
    for each in sorted(properties_in(packet), key=lambda each: each.start):
        if each.start >= end and (what := _what_is(each, packet)) is not None:
            end = each.stop
            yield each, "" if each.name == b"xmlns" else what


def _what_is(each: Property, packet: bytes) -> str | None:
    for what, pattern in (*_ATTACHMENTS.items(), ("", _VIDEO)):
        if _is_named(each, pattern):
            return what
    if _PROVENANCE.search(each.name):  # an archive may also tell in words who has owned the picture
        value = each.text or packet[each.start : min(each.stop, each.start + _LONGEST_LINK)]
        return None if _PROSE.match(unescaped(_MARKUP.sub(b" ", value))) else CREDENTIALS
    if _OF_ANCESTORS.search(each.name) and _ADDRESS.match(unescaped(each.target or each.text)):
        return LINKS
    return FURTHER_PICTURES if has_base64_picture(each.text) else None


def without_gain_map(packet: bytes) -> bytes:
    return _without_named(packet, _GAIN_MAP + b"|" + _CONTAINER)


def announcing_only_gain_map(packet: bytes, length: int) -> bytes:
    """Return the packet with only the picture, and a gain map of `length` bytes, in Google's list of what follows."""
    for container in properties_in(packet):
        if re.search(_CONTAINER, container.name):
            listed = packet[container.start : container.stop]
            for item in sorted(properties_in(listed), key=lambda each: -each.start):
                if item.name.endswith(b"li"):
                    entry = _listed(listed[item.start : item.stop], length)
                    listed = listed[: item.start] + entry + listed[item.stop :]
            return packet[: container.start] + listed + packet[container.stop :]
    return packet


def _listed(item: bytes, gain_map_length: int) -> bytes:
    item = re.sub(rb"""(:Padding(?:=["']|>))\d+""", rb"\g<1>0", item)
    if b"GainMap" in item:
        return re.sub(rb"""(:Length(?:=["']|>))\d+""", rb"\g<1>%d" % gain_map_length, item)
    return item if b"Primary" in item else b""


def merged(packet: bytes, extension: bytes) -> bytes:
    """Return a packet and its extension as one. JPEG alone needs a long packet split in two."""
    packet = _without_named(packet, _EXTENSION)
    inside = re.search(rb"<rdf:Description.*(?=</rdf:RDF>)", extension, re.DOTALL)
    head, end, tail = packet.rpartition(b"</rdf:RDF>")
    return head + inside[0] + end + tail if inside and end else packet


def naming_extension(packet: bytes, digest: bytes) -> bytes:
    """Return the packet with this digest for its extension; or without a packet, one that says only that."""
    packet = packet or (
        b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
        b'<rdf:Description rdf:about="" xmlns:xmpNote="http://ns.adobe.com/xmp/note/" xmpNote:HasExtendedXMP="0"/>'
        b"</rdf:RDF></x:xmpmeta>"
    )
    return re.sub(rb"""(:HasExtendedXMP\s*(?:=\s*["']|>))\w+""", rb"\g<1>" + digest, packet)


def _without_named(packet: bytes, pattern: bytes) -> bytes:
    return cut(packet, [each for each in properties_in(packet) if _is_named(each, pattern)])


def _is_named(each: Property, pattern: bytes) -> bool:
    """Whether a property or a declared namespace matches. Some readers take a declaration for an announcement."""
    return bool(re.search(pattern, each.text if each.name == b"xmlns" else each.name))
