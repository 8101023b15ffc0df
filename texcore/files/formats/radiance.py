"""Radiance's HDR, whose three colours share an exponent."""

import re
from typing import IO

import imagecodecs
import numpy as np

from ..limits import check_size
from ..metadata import Metadata, profiles
from ..photo import Photo
from ..photo.orientation import as_shown

_START = re.compile(rb"(.*?\n)\n([-+][XY]) (\d{1,10}) ([-+][XY]) (\d{1,10})\n", re.DOTALL)
_PRIMARIES = re.compile(rb"^PRIMARIES=\s*+((?:-?\d*+\.?\d*+(?<=\d)\s++){8})", re.MULTILINE)
_XYZ = (1, 0, 0, 1, 0, 0, 1 / 3, 1 / 3)  # as primaries
_USUAL_HEADER = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n"
# By the directions in which its rows and its columns are stored.
_ORIENTATIONS = {b"-Y+X": 1, b"-Y-X": 2, b"+Y-X": 3, b"+Y+X": 4, b"+X-Y": 5, b"-X-Y": 6, b"-X+Y": 7, b"+X+Y": 8}
_RUN_LENGTH_RATIO = 16  # pixels that a byte can hold


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    start = _START.match(data)
    if not start or start[2] + start[4] not in _ORIENTATIONS:
        raise ValueError("its header is incomplete")
    rows, columns = int(start[3]), int(start[5])
    check_size(columns, rows, len(data) * _RUN_LENGTH_RATIO)
    # The decoder knows only the usual header.
    pixels = imagecodecs.rgbe_decode(_USUAL_HEADER + _resolution(rows, columns) + data[start.end() :])
    upright = as_shown(pixels, _ORIENTATIONS[start[2] + start[4]])
    return Photo.guessed(upright, is_linear=True, native=start[1], metadata=Metadata(implied_icc=_profile(start[1])))


def _profile(header: bytes) -> bytes:
    if b"32-bit_rle_xyze" in header:
        return profiles.implied(_XYZ, 1, is_grey=False)
    found = _PRIMARIES.search(header)
    return profiles.implied([*map(float, found[1].split())], 1, is_grey=False) if found else b""


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    pixels = np.maximum(np.broadcast_to(photo.pixels, (*photo.pixels.shape[:2], 3)), 0, order="C")
    encoded = bytes(imagecodecs.rgbe_encode(pixels, header=True, rle=True))
    stream.write((photo.native or _USUAL_HEADER) + encoded[encoded.index(b"\n\n") + 1 :])
    return photo


def _resolution(rows: int, columns: int) -> bytes:
    return b"\n-Y %d +X %d\n" % (rows, columns)
