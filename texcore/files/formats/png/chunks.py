"""A PNG as the list of its chunks."""

import struct
import zlib
from collections.abc import Iterable
from typing import NamedTuple

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_FRAME = 12  # bytes round a chunk's body: its length, its name and its checksum


class Chunk(NamedTuple):
    name: bytes
    body: bytes

    @property
    def is_safe_to_copy(self) -> bool:
        """Whether the chunk's author says that it does not depend on the pixels."""
        return self.name[3:].islower()


DAMAGED = Chunk(b"", b"")
_END = b"\0\0\0\0IEND\xaeB`\x82"  # viewers do without it


def split(data: bytes) -> tuple[list[Chunk], bytes]:
    """The chunks before the last, and what follows that. A damaged chunk that the picture can spare is `DAMAGED`."""
    chunks: list[Chunk] = []
    at = len(SIGNATURE)
    while at + _FRAME <= len(data):
        length, name = struct.unpack_from(">I4s", data, at)
        chunk = Chunk(name, data[at + 8 : at + 8 + length])
        at += _FRAME + length
        if name == b"IEND":
            return chunks, data[at:]
        if data[at - 4 : at] == _checksum(chunk):
            chunks.append(chunk)
        elif at <= len(data) and name in (b"IHDR", b"PLTE", b"IDAT"):
            raise ValueError(f"the checksum of its {name.decode()} is wrong")
        else:
            chunks.append(DAMAGED)
    if at > len(data) or not _END.startswith(data[at:]):
        raise ValueError("it ends early")
    return chunks, b""


def joined(chunks: Iterable[Chunk]) -> bytes:
    parts = [SIGNATURE]
    for chunk in (*chunks, Chunk(b"IEND", b"")):
        parts += [len(chunk.body).to_bytes(4), chunk.name, chunk.body, _checksum(chunk)]
    return b"".join(parts)


def body_of(chunks: Iterable[Chunk], name: bytes) -> bytes:
    return next((chunk.body for chunk in chunks if chunk.name == name), b"")


def _checksum(chunk: Chunk) -> bytes:
    return zlib.crc32(chunk.body, zlib.crc32(chunk.name)).to_bytes(4)
