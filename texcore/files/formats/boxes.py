"""The nested boxes of ISO/IEC 14496-12, which HEIC, AVIF and JPEG XL are made of."""

from collections.abc import Iterator

from ..metadata.previews import CREDENTIALS, PRIVATE_DATA, VIDEO, names_in_trailer

TRAILING = b""
_OF_HEIF = (b"ftyp", b"meta", b"mdat", b"free", b"skip")
_ATTACHMENTS = {b"moov": VIDEO, b"mpvd": VIDEO, b"jumb": CREDENTIALS}
_C2PA = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")  # the type of its uuid box
_KNOWN = (*_OF_HEIF, *_ATTACHMENTS, b"uuid", b"jxlc", b"jxlp", b"jbrd", b"brob", b"jhgm", b"Exif", b"xml ")


class Cursor:
    """Reads big-endian fields, one after another."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._at = 0

    @property
    def left(self) -> int:
        return len(self._data) - self._at

    def take(self, size: int) -> bytes:
        if not 0 <= size <= self.left:
            raise ValueError("a box ends early")
        self._at += size
        return self._data[self._at - size : self._at]

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size))

    def rest(self) -> bytes:
        return self.take(self.left)


def boxes_in(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Yield each box's name and body. What a phone appends need not be boxes, and comes last, named `TRAILING`."""
    at = 0
    while at < len(data):
        size, name, start = int.from_bytes(data[at : at + 4]), data[at + 4 : at + 8], at + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        stop = at + size if size else len(data)
        if stop > len(data) and name in _KNOWN:
            raise ValueError("a box ends early")
        if not start <= stop <= len(data) or not any(name):
            yield TRAILING, data[at:]
            return
        yield name, data[start:stop]
        at = stop


def attachments_in(data: bytes) -> list[str]:
    """The names of what lies beside a HEIF's pictures."""
    return [each for name, body in boxes_in(data) if name not in _OF_HEIF for each in names_of(name, body)]


def names_of(name: bytes, body: bytes) -> list[str]:
    """Return the names by which the user is told of a box that is not written again."""
    if name == TRAILING:
        return names_in_trailer(body)
    return [CREDENTIALS if name == b"uuid" and body.startswith(_C2PA) else _ATTACHMENTS.get(name, PRIVATE_DATA)]


def box(name: bytes, *parts: bytes) -> bytes:
    return b"".join([(8 + sum(map(len, parts))).to_bytes(4), name, *parts])


def exif_in(body: bytes) -> bytes:
    """Return the EXIF data in a box's body. Both formats store it behind the offset of its TIFF header."""
    return body[4 + int.from_bytes(body[:4]) :]
