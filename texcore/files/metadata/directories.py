"""TIFF's directories of tags, which EXIF uses too. Values stay bytes, so no text is ever decoded and garbled."""

import os
import struct
from typing import IO, NamedTuple, TypeAlias

import numpy as np

BYTE, TEXT, SHORT, LONG, RATIONAL, UNDEFINED, POINTER, BIG_POINTER = 1, 2, 3, 4, 5, 7, 13, 18
EXIF, GPS, INTEROPERABILITY = 34665, 34853, 40965
_CHILDREN = {None: (EXIF, GPS), EXIF: (INTEROPERABILITY,)}
# By type: the bytes in a value, and in each of the numbers that it is made of.
_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8, 129: 1}
_NUMBER_SIZES = _SIZES | {5: 4, 10: 4}


class Dialect(NamedTuple):
    order: str = "<"
    is_big: bool = False

    @property
    def offset(self) -> struct.Struct:
        return struct.Struct(self.order + ("Q" if self.is_big else "I"))

    @property
    def length(self) -> struct.Struct:
        """The layout of a directory's count of fields."""
        return struct.Struct(self.order + ("Q" if self.is_big else "H"))

    @property
    def field(self) -> struct.Struct:
        """The layout of a field: its tag, its type, its count, and its value or that value's offset."""
        return struct.Struct(self.order + ("HHQ8s" if self.is_big else "HHI4s"))

    def swapped(self, data: bytes, kind: int) -> bytes:
        """Return values of one type converted from this byte order to little-endian, or back."""
        return data if self.order == "<" else np.frombuffer(data, f"u{_NUMBER_SIZES[kind]}").byteswap().tobytes()


class Value(NamedTuple):
    kind: int
    data: bytes  # little-endian

    @staticmethod
    def of(kind: int, numbers: object) -> "Value":
        return Value(kind, np.asarray(numbers, f"<u{_NUMBER_SIZES[kind]}").tobytes())

    def numbers(self) -> list[int]:
        """Return the value's numbers, taken as unsigned. A rational is two of them."""
        return list(np.frombuffer(self.data, f"<u{_NUMBER_SIZES[self.kind]}").tolist())


class Field(NamedTuple):
    kind: int
    place: int  # of its value, in the stream
    size: int


Directory: TypeAlias = dict[int, "Value | Directory"]


class Reader:
    """Raises ValueError if a directory cannot be read, and passes over single fields that make no sense."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._size = stream.seek(0, os.SEEK_END)
        self._allowance = 4 * self._size  # many fields could name the same large stretch
        self.has_passed_over = False  # a value or a directory beyond the end
        header = self._bytes(0, 4)
        if header[:2] not in (b"II", b"MM"):
            raise ValueError("there is no TIFF header")
        self.dialect = Dialect("<" if header[:2] == b"II" else ">", b"+" in header)
        self.first_link = 8 if self.dialect.is_big else 4

    def target_of(self, link: int) -> int:
        return self._number(link, self.dialect.offset)

    def link_after(self, link: int) -> int:
        """Where the directory that `link` points to keeps the offset of the next one."""
        start = self.target_of(link)
        return start + self.dialect.length.size + self._number(start, self.dialect.length) * self.dialect.field.size

    def require_whole(self, most: int) -> None:
        """Raise ValueError unless the first `most` directories of the chain, and their values, are all there."""
        link = self.first_link
        for _ in range(most):
            if not self.target_of(link):
                break
            self.fields(link)
            link = self.link_after(link)
        if self.has_passed_over:
            raise ValueError("a tag's value ends early")

    def fields(self, link: int) -> dict[int, Field]:
        """Return the fields, by tag, of the directory whose offset is stored at `link`."""
        layout, offset = self.dialect.field, self.dialect.offset
        start = self.target_of(link) + self.dialect.length.size
        table = self._bytes(start, self.link_after(link) - start)
        fields = {}
        for number, (tag, kind, count, inline) in enumerate(layout.iter_unpack(table), 1):
            size = count * _SIZES.get(kind, 0)
            place = start + number * layout.size - offset.size if size <= offset.size else offset.unpack(inline)[0]
            if kind in _SIZES and place + size <= self._size:
                fields[tag] = Field(kind, place, size)
            elif kind in _SIZES:
                self.has_passed_over = True
        return fields

    def value(self, field: Field) -> Value:
        self._allowance -= field.size
        if self._allowance < 0:
            raise ValueError("its tags overlap")
        return Value(field.kind, self.dialect.swapped(self._bytes(field.place, field.size), field.kind))

    def directory(self, link: int, parent: int | None = None) -> Directory:
        """Return the values at `link` by tag, with the EXIF and GPS directories as far as they can be read."""
        directory: Directory = {}
        for tag, field in self.fields(link).items():
            if tag in _CHILDREN.get(parent, ()):
                try:
                    directory[tag] = self.directory(field.place, tag)
                except ValueError:
                    self.has_passed_over = True
            elif tag not in (EXIF, GPS, INTEROPERABILITY) and field.kind not in (POINTER, BIG_POINTER):
                directory[tag] = self.value(field)
        return directory

    def _number(self, place: int, layout: struct.Struct) -> int:
        return int(layout.unpack(self._bytes(place, layout.size))[0])

    def _bytes(self, place: int, size: int) -> bytes:
        if place + size > self._size:
            raise ValueError("a directory of tags ends early")
        self._stream.seek(place)
        return self._stream.read(size)


def numbers_in(directory: Directory, tag: int) -> list[int]:
    value = directory.get(tag)
    return value.numbers() if isinstance(value, Value) else []


def bytes_in(directory: Directory, tag: int) -> bytes:
    value = directory.get(tag)
    return value.data if isinstance(value, Value) else b""


def serialised(directory: Directory, dialect: Dialect, place: int, following: int = 0) -> bytes:
    """Return a directory's bytes for an even `place` in a file. `following` is the offset of the next directory."""
    offset = dialect.offset
    values_place = place + dialect.length.size + len(directory) * dialect.field.size + offset.size
    table = bytearray(dialect.length.pack(len(directory)))
    values = bytearray()
    for tag, value in sorted(directory.items()):
        here = values_place + len(values)
        if isinstance(value, dict):
            table += dialect.field.pack(tag, BIG_POINTER if dialect.is_big else LONG, 1, offset.pack(here))
            values += serialised(value, dialect, here)
            continue
        data = dialect.swapped(value.data, value.kind)
        is_inline = len(data) <= offset.size
        count = len(data) // _SIZES[value.kind]
        table += dialect.field.pack(tag, value.kind, count, data if is_inline else offset.pack(here))
        if not is_inline:
            values += data + bytes(len(data) % 2)
    return bytes(table + offset.pack(following) + values)


def standalone(directory: Directory, order: str) -> bytes:
    """Return a directory's bytes behind a header of their own, as EXIF is stored."""
    header = (b"II*\0" if order == "<" else b"MM\0*") + struct.pack(order + "I", 8)
    return header + serialised(directory, Dialect(order), len(header))
