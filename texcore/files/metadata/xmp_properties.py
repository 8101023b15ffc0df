"""Finding the properties of an XMP packet where they lie. An XML library would write them all anew, or refuse it."""

import html
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_TAG = re.compile(rb"""<(/?)([^\s<>/!?"']++)((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>""")
_ATTRIBUTE = re.compile(rb"""\s([^\s=]++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_USUAL_PREFIXES = {b"dcterms": b"http://purl.org/dc/terms/"}


class Property(NamedTuple):
    """An element or an attribute."""

    name: bytes  # behind its namespace
    start: int
    stop: int
    text: bytes  # empty if it holds other elements
    target: bytes = b""  # what it names as its resource


def cut(packet: bytes, unwanted: list[Property]) -> bytes:
    kept = []
    at = 0
    for start, stop in sorted((each.start, each.stop) for each in unwanted):
        kept.append(packet[at:start])
        at = max(at, stop)
    return b"".join([*kept, packet[at:]])


def unescaped(text: bytes) -> bytes:
    return html.unescape(text.decode(errors="replace")).encode()


def properties_in(packet: bytes) -> Iterator[Property]:
    """Yield every property. A prefix means what the nearest declaration says, or in a broken packet, any."""
    anywhere = _USUAL_PREFIXES | _declared(_ATTRIBUTE.finditer(packet))
    opened: list[tuple[re.Match[bytes], dict[bytes, bytes], bytes]] = []  # each with its namespaces and its target
    previous = None
    for tag in _TAG.finditer(packet):
        attributes = list(_ATTRIBUTE.finditer(packet, *tag.span(3)))
        namespaces = opened[-1][1] if opened else anywhere
        if declared := _declared(attributes):
            namespaces = namespaces | declared
        target = b""
        for found in attributes:
            name, value = _full_name(found[1], namespaces), found[2] or found[3] or b""
            target = value if name.endswith(b"#resource") else target
            yield Property(name, *found.span(), value)
        if tag[3].endswith(b"/"):
            yield Property(_full_name(tag[2], namespaces), *tag.span(), b"", target)
        elif not tag[1]:
            opened.append((tag, namespaces, target))
        elif opened and opened[-1][0][2] == tag[2]:
            opening, _, target = opened.pop()
            text = packet[opening.end() : tag.start()] if opening is previous else b""
            yield Property(_full_name(tag[2], namespaces), opening.start(), tag.end(), text, target)
        previous = tag


def _declared(attributes: Iterable[re.Match[bytes]]) -> dict[bytes, bytes]:
    """Return the namespaces that attributes declare, by prefix. The default namespace has an empty one."""
    declarations = (each for each in attributes if each[1].partition(b":")[0] == b"xmlns")
    return {each[1].partition(b":")[2]: unescaped(each[2] or each[3] or b"") for each in declarations}


def _full_name(written: bytes, namespaces: dict[bytes, bytes]) -> bytes:
    prefix, _, name = written.rpartition(b":")
    return b"xmlns" if b"xmlns" in (prefix, written) else namespaces.get(prefix, b"") + name
