"""The nested boxes of ISO/IEC 14496-12, which HEIC, AVIF and JPEG XL are made of."""

from collections.abc import Iterator

from ..metadata.previews import PRIVATE_DATA, VIDEO

_ATTACHMENTS = {b"moov": VIDEO, b"mpvd": VIDEO, b"sefd": PRIVATE_DATA}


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
    """Each one's name and body. What a phone appends need not be boxes, so they end where they stop making sense."""
    cursor = Cursor(data)
    while cursor.left >= 8:
        size, name = cursor.number(4), cursor.take(4)
        if size == 1 and cursor.left >= 8:
            size = cursor.number(8) - 8
        if 0 < size < 8:
            return
        yield name, cursor.take(min(size - 8, cursor.left) if size else cursor.left)


def attachments_in(data: bytes) -> list[str]:
    """The names of what phones put beside a HEIF's pictures."""
    return [_ATTACHMENTS[name] for name, _ in boxes_in(data) if name in _ATTACHMENTS]


def box(name: bytes, *parts: bytes) -> bytes:
    return b"".join([(8 + sum(map(len, parts))).to_bytes(4), name, *parts])


def exif_in(body: bytes) -> bytes:
    """Both formats store it behind the offset of its TIFF header."""
    return body[4 + int.from_bytes(body[:4]) :]
