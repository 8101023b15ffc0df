"""EXIF is edited where it lies. Makers' notes hold offsets that nobody else can mend, so nothing in it may move."""

import io
from contextlib import suppress

from .directories import EXIF, LONG, SHORT, Directory, Reader, Value, numbers_in
from .previews import blanked

PREFIX = b"Exif\0\0"  # what some containers put before it
WIDTH, HEIGHT, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 256, 257, 274, 282, 283, 296
PIXEL_WIDTH, PIXEL_HEIGHT = 40962, 40963
_STRIP_STARTS, _STRIP_LENGTHS, _JPEG_START, _JPEG_LENGTH = 273, 279, 513, 514
_UNITS_PER_INCH = {2: 1.0, 3: 2.54}
_HEADER = 8  # bytes
_PADDING = 8  # what may follow a thumbnail at the very end


def directory_of(exif: bytes) -> Directory:
    """Return the first directory, or an empty one if it is damaged, which must not cost the picture."""
    try:
        reader = Reader(io.BytesIO(exif))
        return reader.directory(reader.first_link)
    except ValueError:
        return {}


def resolution_of(exif: bytes) -> tuple[float, float] | None:
    """Return the dots per inch across and down, or None."""
    directory = directory_of(exif)
    [unit, *_] = numbers_in(directory, RESOLUTION_UNIT) or [2]
    numbers = numbers_in(directory, X_RESOLUTION) + numbers_in(directory, Y_RESOLUTION)
    if unit not in _UNITS_PER_INCH or len(numbers) != 4 or not all(numbers):
        return None
    return numbers[0] / numbers[1] * _UNITS_PER_INCH[unit], numbers[2] / numbers[3] * _UNITS_PER_INCH[unit]


def with_numbers(exif: bytes, numbers: dict[int, int]) -> bytes:
    """Return the data with new values for those of these tags that its first or its camera's directory has."""
    edited = bytearray(exif)
    with suppress(ValueError):
        reader = Reader(io.BytesIO(exif))
        fields = reader.fields(reader.first_link)
        with suppress(KeyError, ValueError):
            fields = reader.fields(fields[EXIF].place) | fields
        for tag, number in numbers.items():
            field = fields.get(tag)
            if field and (field.kind, field.size) in ((SHORT, 2), (LONG, 4)) and number < 256**field.size:
                data = Value.of(field.kind, number).data
                edited[field.place : field.place + field.size] = reader.dialect.swapped(data, field.kind)
    return bytes(edited)


def without_previews(exif: bytes) -> bytes:
    """Return the data with the thumbnail's directory unlinked, and zeros for its pixels and makers' previews."""
    edited = bytearray(blanked(exif))
    with suppress(ValueError):
        reader = Reader(io.BytesIO(exif))
        link = reader.link_after(reader.first_link)
        if reader.target_of(link):
            edited[link : link + reader.dialect.offset.size] = bytes(reader.dialect.offset.size)
            thumbnail = reader.directory(link)
            _erase_raw_thumbnail(edited, thumbnail)
            _cut_blanked_thumbnail(edited, thumbnail)
    return bytes(edited)


def _erase_raw_thumbnail(exif: bytearray, thumbnail: Directory) -> None:
    strips = zip(numbers_in(thumbnail, _STRIP_STARTS), numbers_in(thumbnail, _STRIP_LENGTHS), strict=False)
    for start, length in strips:
        if start >= _HEADER:
            exif[start : start + length] = bytes(len(exif[start : start + length]))


def _cut_blanked_thumbnail(exif: bytearray, thumbnail: Directory) -> None:
    """Cut off a blanked thumbnail that comes last. Its offset alone is not trusted, as editors leave stale ones."""
    for start, length in zip(numbers_in(thumbnail, _JPEG_START), numbers_in(thumbnail, _JPEG_LENGTH), strict=False):
        if length > _PADDING and abs(start + length - len(exif)) < _PADDING and not any(exif[start:]):
            del exif[start:]
