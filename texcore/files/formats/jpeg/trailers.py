"""What phones and cameras put after a JPEG's end: a gain map, which is kept, and videos and other pictures."""

import re
import struct
from collections.abc import Sequence
from itertools import islice

from ...metadata import directories
from ...metadata.directories import LONG, UNDEFINED, Value
from ...metadata.previews import names_in_trailer
from .headers import MULTI_PICTURE
from .segments import APPLICATION, START, Segment, joined, split

_STARTS = re.compile(rb"\xff\xd8\xff[\xdb\xe0-\xef]")
_MOST_TRIED = 16
_GAIN_MAP_SIGNS = (b"ns.adobe.com/hdr-gain-map", b"aux:hdrgainmap", b"urn:iso:std:iso:ts:21496")
_VERSION, _COUNT, _ENTRIES = 0xB000, 0xB001, 0xB002  # the index's tags, from CIPA DC-007
_PRIMARY = 0x030000


def contents(trailer: bytes) -> tuple[list[Segment] | None, list[str]]:
    """Its gain map, and the names of all else."""
    for found in islice(_STARTS.finditer(trailer), _MOST_TRIED):
        try:
            segments, end = split(trailer, found.start())
        except ValueError:
            continue
        if _is_gain_map(segments):
            return segments, names_in_trailer(trailer[: found.start()] + trailer[end:])
    return None, names_in_trailer(trailer)


def with_gain_map(before: Sequence[Segment], after: Sequence[Segment], gain_map: bytes) -> bytes:
    """The whole file, with an index of its two pictures between these segments."""
    length = len(joined([*before, _index(0, 0, 0), *after]))
    # An offset counts from the index's own TIFF header, which lies behind its marker, its length and its name.
    origin = len(joined(before)) - len(START) + 4 + len(MULTI_PICTURE[1])
    return joined([*before, _index(length, len(gain_map), length - origin), *after]) + gain_map


def _index(primary_length: int, length: int, offset: int) -> Segment:
    entries = struct.pack(">III4xIII4x", _PRIMARY, primary_length, 0, 0, length, offset)
    index: directories.Directory = {
        _VERSION: Value(UNDEFINED, b"0100"),
        _COUNT: Value.of(LONG, 2),
        _ENTRIES: Value(UNDEFINED, entries),
    }
    return Segment(APPLICATION + MULTI_PICTURE[0], MULTI_PICTURE[1] + directories.standalone(index, ">"))


def _is_gain_map(segments: Sequence[Segment]) -> bool:
    """Not a picture that announces one, such as the unedited photo that some phones keep."""
    if any(segment.begins(*MULTI_PICTURE) and _ENTRIES.to_bytes(2) in segment.body for segment in segments):
        return False
    headers = b"".join(segment.body for segment in segments if segment.is_metadata)
    return b"container/" not in headers and any(sign in headers for sign in _GAIN_MAP_SIGNS)
