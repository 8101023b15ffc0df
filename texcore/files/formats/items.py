"""The items of a HEIF container (ISO/IEC 23008-12): pictures, their properties and their metadata."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..metadata.previews import CREDENTIALS, FURTHER_PICTURES, PRIVATE_DATA, THUMBNAIL
from ..metadata.xmp import DEPTH_MAP, GAIN_MAP
from .boxes import Cursor, box, boxes_in

XMP = b"application/rdf+xml"
_VERSION_0 = bytes(4)  # and no flags
_IN_FILE, _IN_META = 0, 1  # where an item's data lies


class Property(NamedTuple):
    name: bytes
    body: bytes
    is_essential: bool = False


@dataclass
class Item:
    kind: bytes
    data: bytes = b""
    content_type: bytes = b""
    properties: list[Property] = field(default_factory=list)
    references: dict[bytes, list[int]] = field(default_factory=dict)  # by their kind

    def property(self, name: bytes, prefix: bytes | tuple[bytes, ...] = b"") -> bytes:
        return next((each.body for each in self.properties if each.name == name and each.body.startswith(prefix)), b"")


class Container(NamedTuple):
    brands: bytes
    primary: int
    items: dict[int, Item]  # by number


def parsed(data: bytes) -> Container:
    top = dict(reversed(list(boxes_in(data))))  # a video that is appended has boxes of the same names
    meta = dict(boxes_in(top.get(b"meta", b"")[4:]))
    if not {b"pitm", b"iinf", b"iloc", b"iprp"} <= meta.keys():
        raise ValueError("it holds no picture")
    items = dict(_listed_items(meta[b"iinf"]))
    allowance = 2 * len(data)  # many extents could name the same large stretch
    for number, source, start, length in _extents(meta[b"iloc"]):
        piece = (meta.get(b"idat", b"") if source == _IN_META else data)[start : start + length if length else None]
        allowance -= len(piece) + 1
        if allowance < 0 or len(piece) < length:
            raise ValueError("an item ends early")
        items.setdefault(number, Item(b"")).data += piece
    for number, found in _properties(meta[b"iprp"]):
        items.setdefault(number, Item(b"")).properties.append(found)
    for kind, number, targets in _references(meta.get(b"iref", _VERSION_0)):
        items.setdefault(number, Item(b"")).references[kind] = targets
    primary = int.from_bytes(meta[b"pitm"][4:])
    if primary not in items:
        raise ValueError("it holds no picture")
    return Container(top[b"ftyp"], primary, items)


def left_out(container: Container) -> list[str]:
    """The names of the items that are not the primary picture, its parts and alpha, or its metadata."""
    items = container.items

    def inputs_of(*kinds: bytes) -> set[int]:
        return {number for item in items.values() if item.kind in kinds for number in item.references.get(b"dimg", ())}

    parts, mapped = inputs_of(b"grid", b"iden"), inputs_of(b"tmap")
    names = []
    for number, item in items.items():
        role = item.property(b"auxC")
        is_alpha = b"alpha" in role or b"auxid:1" in role
        if number == container.primary or number in parts or is_alpha or not item.kind:
            continue
        if item.kind == b"tmap" or number in mapped or b"gainmap" in role:
            names.append(GAIN_MAP)
        elif b"thmb" in item.references:
            names.append(THUMBNAIL)
        elif role:
            names.append("the portrait mattes" if b"matte" in role else DEPTH_MAP)
        elif item.property(b"ispe"):
            names.append(FURTHER_PICTURES)
        elif item.kind not in (b"Exif", b"iptc") and item.content_type != XMP:
            names.append(CREDENTIALS if b"c2pa" in item.content_type + item.kind else PRIVATE_DATA)
    return names


def serialised(container: Container) -> bytes:
    brands = box(b"ftyp", container.brands)
    start = len(brands) + len(_meta(container, 0)) + 8
    return brands + _meta(container, start) + box(b"mdat", *(item.data for item in container.items.values()))


def _listed_items(body: bytes) -> Iterator[tuple[int, Item]]:
    for _, entry in boxes_in(body[8 if body[:1] != b"\0" else 6 :]):
        cursor = Cursor(entry)
        number = cursor.number(4 if cursor.take(4)[0] > 2 else 2)
        kind = cursor.take(6)[2:]
        _, content_type, *_ = (cursor.rest() + b"\0").split(b"\0")
        yield number, Item(kind, content_type=content_type)


def _extents(body: bytes) -> Iterator[tuple[int, int, int, int]]:
    """Yield, for each piece of an item, that item's number, where the piece lies, its start and its length."""
    cursor = Cursor(body)
    version = cursor.take(4)[0]
    offset_size, length_size = divmod(cursor.number(1), 16)
    base_size, index_size = divmod(cursor.number(1), 16)
    number_size = 4 if version > 1 else 2
    for _ in range(cursor.number(number_size)):
        number = cursor.number(number_size)
        source = cursor.number(2) & 15 if version else _IN_FILE
        cursor.take(2)
        base = cursor.number(base_size)
        for _ in range(cursor.number(2)):
            cursor.take(index_size if version else 0)
            yield number, source, base + cursor.number(offset_size), cursor.number(length_size)


def _properties(body: bytes) -> Iterator[tuple[int, Property]]:
    listed = list(boxes_in(dict(boxes_in(body)).get(b"ipco", b"")))
    for cursor in (Cursor(each) for name, each in boxes_in(body) if name == b"ipma"):
        version, _, _, flags = cursor.take(4)
        size = 2 if flags & 1 else 1
        for _ in range(cursor.number(4)):
            number = cursor.number(4 if version else 2)
            for _ in range(cursor.number(1)):
                is_essential, index = divmod(cursor.number(size), 1 << (8 * size - 1))
                if 0 < index <= len(listed):
                    yield number, Property(*listed[index - 1], bool(is_essential))


def _references(body: bytes) -> Iterator[tuple[bytes, int, list[int]]]:
    size = 2 if body[:1] == b"\0" else 4
    for kind, each in boxes_in(body[4:]):
        cursor = Cursor(each)
        yield kind, cursor.number(size), [cursor.number(size) for _ in range(cursor.number(2))]


def _meta(container: Container, start: int) -> bytes:
    """Return the meta box for items whose data follows one another from `start` on."""
    count = len(container.items).to_bytes(2)
    places, entries, references, associations = [], [], [], []
    listed: list[bytes] = []
    for number, item in container.items.items():
        places.append(struct.pack(">H2xHII", number, 1, start, len(item.data)))
        start += len(item.data)
        content_type = item.content_type + b"\0" if item.content_type else b""
        entries.append(box(b"infe", struct.pack(">B3xH2x4sx", 2, number, item.kind), content_type))
        for kind, targets in item.references.items():
            references.append(box(kind, struct.pack(f">{len(targets) + 2}H", number, len(targets), *targets)))
        indices = [len(listed) + index | each.is_essential << 7 for index, each in enumerate(item.properties, 1)]
        listed += [box(each.name, each.body) for each in item.properties]
        if indices:
            associations.append(struct.pack(">HB", number, len(indices)) + bytes(indices))
    return box(
        b"meta",
        _VERSION_0,
        box(b"hdlr", _VERSION_0, struct.pack("4x4s13x", b"pict")),
        box(b"pitm", _VERSION_0, container.primary.to_bytes(2)),
        box(b"iloc", _VERSION_0, b"\x44\0", count, *places),
        box(b"iinf", _VERSION_0, count, *entries),
        box(b"iref", _VERSION_0, *references) if references else b"",
        box(b"iprp", box(b"ipco", *listed), box(b"ipma", _VERSION_0, len(associations).to_bytes(4), *associations)),
    )
