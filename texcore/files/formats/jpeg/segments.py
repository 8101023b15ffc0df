"""A JPEG as the list of its segments (ITU-T T.81, Annex B)."""

import re
from collections.abc import Iterable
from typing import NamedTuple

BASELINE, EXTENDED, PROGRESSIVE = 0xC0, 0xC1, 0xC2
HUFFMAN_TABLES, SCAN, QUANTISATION_TABLES, RESTART_INTERVAL, COMMENT = 0xC4, 0xDA, 0xDB, 0xDD, 0xFE
FRAMES = frozenset(range(0xC0, 0xD0)) - {HUFFMAN_TABLES, 0xC8, 0xCC}
APPLICATION = 0xE0  # the first of sixteen
START = b"\xff\xd8"
LONGEST_BODY = 65533
_END = b"\xff\xd9"
# Stray bytes between segments are passed over, as are stuffed zeros and restart markers within a scan.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")


class Segment(NamedTuple):
    marker: int
    body: bytes
    coded: bytes = b""  # the blocks that follow a scan's header

    @property
    def is_metadata(self) -> bool:
        return self.marker >= APPLICATION

    def begins(self, number: int, prefix: bytes) -> bool:
        """Whether it is that application's segment."""
        return self.marker == APPLICATION + number and self.body.startswith(prefix)


def split(data: bytes, start: int = 0) -> tuple[list[Segment], int]:
    """The segments of the JPEG that begins at `start`, and where it ends."""
    segments = []
    found = _MARKER.search(data, start + len(START))
    while found and found[0] != _END:
        stop = found.end() + max(int.from_bytes(data[found.end() : found.end() + 2]), 2)
        following = _MARKER.search(data, stop)
        marker = found[0][1]
        coded = data[stop : following.start()] if marker == SCAN and following else b""
        segments.append(Segment(marker, data[found.end() + 2 : stop], coded))
        found = following
    if not found:
        raise ValueError("it ends early")
    return segments, found.end()


def joined(segments: Iterable[Segment]) -> bytes:
    parts = [START]
    for marker, body, coded in segments:
        parts += [bytes([0xFF, marker]), (len(body) + 2).to_bytes(2), body, coded]
    return b"".join([*parts, _END])


def pieces(data: bytes, header: int) -> list[bytes]:
    """Split data into pieces that each fit a segment, behind `header` bytes of that segment's own."""
    size = LONGEST_BODY - header
    return [data[start : start + size] for start in range(0, len(data), size)]
