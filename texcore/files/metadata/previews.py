"""Finding pictures inside other data. Every maker points to its previews in its own way, so they are found by sight."""

import re
from collections.abc import Iterator

THUMBNAIL = "the thumbnail"
VIDEO = "the video"
FURTHER_PICTURES = "further pictures"
PRIVATE_DATA = "private data that may show the picture"
CREDENTIALS = "the content credentials"  # C2PA's hold thumbnails, and vouch for the old pixels
LINKS = "the links to the original"
LAYERS_TEXT = "the text layers' words"  # which Photoshop repeats in the XMP of a flat copy
TRAILER = "the data after the picture"
# What is merely made from the picture, so that nobody's work goes with it. Anything else that is dropped is a loss.
SHOWING_OLD_PICTURE = frozenset((THUMBNAIL, CREDENTIALS, LINKS, LAYERS_TEXT))
_LONGEST_UNKNOWN = 4096  # bytes: more could be raw pixels
_MOST_SEGMENTS = 64
# Some makers overwrite a preview's first byte.
_JPEG_START = re.compile(rb".\xd8(?=\xff[\xc0-\xc4\xdb\xdd\xe0-\xef\xfe])", re.DOTALL)
_OTHER_STARTS = re.compile(rb"\x89PNG\r\n|GIF8[79]a|WEBPVP8|ftyp(?:hei|mif1|avif|mp4|isom|qt)")
# JPEG, PNG, GIF, WebP, HEIF, TIFF in both orders, JPEG XL, and a store of credentials.
_BASE64_STARTS = re.compile(
    rb"(?<![\w+/])(?:/9j/[2-9+/]|iVBORw0K|R0lGOD[dl]|UklGR|AAAA[\w+/]{2}Z0eX|SUkqA|TU0AK|AAAADEpYTC|A[\w+/]{4}[GW2m]p1bW)"
    rb"[\w+/]{8}"
)
# A store of them, or a link to one in XMP or in a text that a converter made of that.
_OF_CREDENTIALS = re.compile(rb"jumdc2pa|#jumbf=|\.c2pa\b|:provenance\W{1,40}https?://", re.IGNORECASE)


def shows_picture(data: bytes) -> bool:
    """Whether the data holds a picture, or leads to one, as credentials do."""
    is_found = _OTHER_STARTS.search(data) or _OF_CREDENTIALS.search(data)
    return bool(is_found) or any(_jpegs_in(data)) or has_base64_picture(data)


def name_of(unknown: bytes) -> str:
    """Return the name by which the user is told of data that is dropped because it may show the picture."""
    return CREDENTIALS if _OF_CREDENTIALS.search(unknown) and len(unknown) <= _LONGEST_UNKNOWN else PRIVATE_DATA


def has_base64_picture(text: bytes) -> bool:
    return bool(_BASE64_STARTS.search(text))


def may_show_picture(unknown: bytes) -> bool:
    """Whether binary data of unknown meaning holds a picture, or is long enough to be raw pixels."""
    return len(unknown) > _LONGEST_UNKNOWN or shows_picture(unknown)


def names_in_trailer(trailer: bytes) -> list[str]:
    """Return the names by which the user is told of what follows a file's end."""
    names = [VIDEO] * (b"ftyp" in trailer) + [FURTHER_PICTURES] * shows_picture(trailer.partition(b"ftyp")[0])
    return names or [TRAILER] * bool(trailer.strip(b"\0\xff\r\n "))


def blanked(data: bytes) -> bytes:
    """Return the data with zeros in place of every JPEG, so that all offsets into the rest still hold."""
    result = bytearray(data)
    for start, stop in _jpegs_in(data):
        result[start:stop] = bytes(stop - start)
    return bytes(result)


def _jpegs_in(data: bytes) -> Iterator[tuple[int, int]]:
    at = 0
    while found := _JPEG_START.search(data, at):
        at = found.end()
        if scan := _first_scan(data, at):
            end = data.find(b"\xff\xd9", scan)
            at = len(data) if end < 0 else end + 2
            yield found.start(), at


def _first_scan(data: bytes, at: int) -> int | None:
    """Return where the first scan begins, or None. Stray bytes may look like a start, but not a chain of segments."""
    for _ in range(_MOST_SEGMENTS):
        if data[at : at + 2] == b"\xff\xda":
            return at
        if data[at : at + 1] != b"\xff":
            break
        at += 2 + int.from_bytes(data[at + 2 : at + 4])
    return None
