"""What phones and cameras put after a JPEG's end: a gain map, which is kept, and videos and other pictures."""

import io
import re
import struct
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...likeness import is_reduction
from ...metadata import directories, exif
from ...metadata.directories import LONG, UNDEFINED, Value, bytes_in
from ...metadata.previews import THUMBNAIL, may_show_picture, names_in_trailer
from .headers import MULTI_PICTURE
from .segments import APPLICATION, START, Segment, joined, split

_STARTS = re.compile(rb"\xff\xd8\xff[\xdb\xe0-\xef]")
_MOST_TRIED = 16
_GAIN_MAP_SIGNS = (b"ns.adobe.com/hdr-gain-map", b"aux:hdrgainmap", b"urn:iso:std:iso:ts:21496")
_VERSION, _COUNT, _ENTRIES = 0xB000, 0xB001, 0xB002  # the index's tags, from CIPA DC-007
_PRIMARY = 0x030000
_LARGE_THUMBNAIL = 1  # a class of pictures
_SAMSUNGS_END = b"SEFT"


class Trailer(NamedTuple):
    gain_map: list[Segment] | None
    kept: bytes
    dropped: list[str]


def sorted_out(data: bytes, end: int, segments: Sequence[Segment], pixels: np.ndarray) -> Trailer:
    """Return what is kept and dropped of the data after `end`, where the picture of these segments and pixels ends."""
    kinds = _indexed_kinds(data, segments)
    gain_map, dropped, rest = None, [], []
    at = end
    for found in islice(_STARTS.finditer(data, end), _MOST_TRIED):
        if found.start() < at:  # within the one before
            continue
        try:
            inner, stop = split(data, found.start())
        except ValueError:
            if found.start() in kinds:
                raise
            continue
        if gain_map is None and _is_gain_map(inner):
            gain_map = inner
        elif kinds.get(found.start()) == _LARGE_THUMBNAIL or _is_preview(data[found.start() : stop], pixels):
            dropped.append(THUMBNAIL)
        else:
            continue
        rest.append(data[at : found.start()])
        at = stop
    others = b"".join([*rest, data[at:]])
    if others.endswith(_SAMSUNGS_END) and not may_show_picture(others):  # its offsets count from the end
        return Trailer(gain_map, others, dropped)
    return Trailer(gain_map, b"", dropped + names_in_trailer(others))


def _indexed_kinds(data: bytes, segments: Sequence[Segment]) -> dict[int, int]:
    """The class of each picture in the index, by where it begins."""
    index = next((each.body for each in segments if each.begins(*MULTI_PICTURE)), b"")
    entries = bytes_in(exif.directory_of(index[len(MULTI_PICTURE[1]) :]), _ENTRIES)
    origin = data.find(index) + len(MULTI_PICTURE[1])
    layout = struct.Struct((">" if index[4:6] == b"MM" else "<") + "III4x")
    listed = layout.iter_unpack(entries[: len(entries) // layout.size * layout.size])
    return {origin + offset: kind >> 16 & 0xFF for kind, _, offset in listed}


def _is_preview(jpeg: bytes, pixels: np.ndarray) -> bool:
    """Whether a JPEG is a small copy of `pixels`. A grey one behind a colour picture is a map of something."""
    try:
        with Image.open(io.BytesIO(jpeg), formats=["JPEG"]) as image:
            could_be = len(image.getbands()) == pixels.shape[2] and image.width * image.height < pixels[..., 0].size / 2
            return could_be and is_reduction(np.atleast_3d(np.asarray(image)), pixels)
    except (OSError, ValueError, SyntaxError):
        return False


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
    """Whether a JPEG is a gain map, and not a picture that announces one, such as a phone's unedited photo."""
    if any(segment.begins(*MULTI_PICTURE) and _ENTRIES.to_bytes(2) in segment.body for segment in segments):
        return False
    headers = b"".join(segment.body for segment in segments if segment.is_metadata)
    return b"container/" not in headers and any(sign in headers for sign in _GAIN_MAP_SIGNS)
