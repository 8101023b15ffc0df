"""A PNG's chunks other than its pixels: from them to `Metadata`, and back."""

import struct
import zlib
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ...metadata import Metadata, cicp_of, exif, photoshop
from ...metadata.previews import CREDENTIALS, may_show_picture, name_of, shows_picture
from ...metadata.profiles import implied
from .chunks import DAMAGED, Chunk, body_of

_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_COLOUR = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI")
_STILL_TRUE = (*_COLOUR, b"pHYs", b"sBIT", b"bKGD", b"tIME", b"oFFs", b"pCAL", b"sCAL", b"sPLT", b"sTER", b"orNT")
# Read elsewhere, or only an aid to decoding the old pixels.
_MADE_ANEW = (b"IHDR", b"PLTE", b"IDAT", b"iCCP", b"eXIf", b"tRNS", b"hIST", b"iDOT", b"acTL", b"fcTL")
_XMP = b"XML:com.adobe.xmp"
_RAW = b"Raw profile type "  # ImageMagick's and GIMP's way to store other formats' metadata, in hexadecimal
_PROFILES = (b"exif", b"app1", b"xmp", b"iptc", b"8bim", b"icc", b"icm")
_ALL_INFLATED = 1 << 28  # bytes
_INCHES_PER_METRE = 1 / 0.0254
_FIXED_POINT = 100_000
_HAS_COLOUR = 2


class Ancillary(NamedTuple):
    metadata: Metadata
    kept: list[Chunk]
    names: tuple[str, ...]  # of what those hold
    dropped: tuple[str, ...]


def read(chunks: Sequence[Chunk]) -> Ancillary:
    texts = [chunk for chunk in chunks if chunk.name in _TEXTS]
    profiles: dict[bytes, bytes] = {}
    kept, dropped = [], []
    for chunk in chunks:
        content = chunk.body
        if chunk is DAMAGED:
            dropped.append("a damaged chunk")
            continue
        if chunk.name in _TEXTS:
            keyword, text = _text_of(chunk, _ALL_INFLATED // len(texts))
            name = b"xmp" if keyword == _XMP else keyword.removeprefix(_RAW).lower() * keyword.startswith(_RAW)
            text = _from_hexadecimal(text) if keyword.startswith(_RAW) else text
            if text is not None and name in _PROFILES:
                dropped += [f"a second {name.decode().upper()} profile"] * (profiles.setdefault(name, text) != text)
                continue
            content = keyword + b"=" + (text or b"")
            is_safe = text is not None and not shows_picture(content)
        elif chunk.name in _MADE_ANEW:
            continue
        else:
            is_safe = chunk.name in _STILL_TRUE or (chunk.is_safe_to_copy and not may_show_picture(chunk.body))
        if is_safe:
            kept.append(chunk)
        else:
            dropped.append(CREDENTIALS if chunk.name == b"caBX" else name_of(content))
    metadata = _metadata(chunks, profiles)
    return Ancillary(metadata, kept, ("the PNG's text",) * any(chunk.name in _TEXTS for chunk in kept), tuple(dropped))


def chunks_for(metadata: Metadata, kept: Sequence[Chunk]) -> list[Chunk]:
    """Return the chunks that hold the metadata, followed by those that were kept."""
    chunks = []
    if metadata.icc:
        chunks.append(Chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.icc)))
    if metadata.cicp and not body_of(kept, b"cICP"):
        chunks.append(Chunk(b"cICP", bytes([*metadata.cicp, 0, 1])))
    if metadata.dpi and not body_of(kept, b"pHYs"):
        per_metre = (min(round(dots * _INCHES_PER_METRE), 2**31 - 1) for dots in metadata.dpi)
        chunks.append(Chunk(b"pHYs", struct.pack(">IIB", *per_metre, 1)))
    if metadata.exif:
        chunks.append(Chunk(b"eXIf", metadata.exif))
    if metadata.xmp:
        chunks.append(Chunk(b"iTXt", _XMP + bytes(5) + metadata.xmp))
    if resources := photoshop.serialised(metadata.resources_with_iptc):
        text = b"\niptc\n%8d\n%s\n" % (len(resources), resources.hex("\n", -36).encode())
        chunks.append(Chunk(b"zTXt", _RAW + b"iptc\0\0" + zlib.compress(text)))
    return [*chunks, *kept]


def _metadata(chunks: Sequence[Chunk], profiles: dict[bytes, bytes]) -> Metadata:
    def profile(*names: bytes) -> bytes:
        return next((profiles[name] for name in names if name in profiles), b"")

    icc = _inflated(body_of(chunks, b"iCCP").partition(b"\0")[2][1:], _ALL_INFLATED)
    cicp = body_of(chunks, b"cICP")
    size = body_of(chunks, b"pHYs")
    across, down, unit = struct.unpack(">IIB", size) if len(size) == 9 else (0, 0, 0)
    resources = photoshop.parsed(profile(b"8bim", b"iptc"))
    return Metadata(
        icc=icc or profile(b"icc", b"icm"),
        cicp=cicp_of(cicp[0], cicp[1]) if len(cicp) == 4 else None,
        dpi=(across / _INCHES_PER_METRE, down / _INCHES_PER_METRE) if unit == 1 and across and down else None,
        exif=(body_of(chunks, b"eXIf") or profile(b"exif", b"app1")).removeprefix(exif.PREFIX),
        xmp=profile(b"xmp"),
        iptc=b"" if photoshop.parsed(profile(b"iptc")) else profile(b"iptc"),
        resources=resources,
        implied_icc=b"" if icc or body_of(chunks, b"sRGB") or cicp else _implied_profile(chunks),
    )


def _implied_profile(chunks: Sequence[Chunk]) -> bytes:
    gamma, points = int.from_bytes(body_of(chunks, b"gAMA")), body_of(chunks, b"cHRM")
    if not (gamma or points):
        return b""
    white_first = [number / _FIXED_POINT for number in struct.unpack(">8I", points)] if len(points) == 32 else []
    is_grey = not body_of(chunks, b"IHDR")[9] & _HAS_COLOUR
    return implied(white_first[2:] + white_first[:2], _FIXED_POINT / gamma if gamma else None, is_grey=is_grey)


def _text_of(chunk: Chunk, most: int) -> tuple[bytes, bytes | None]:
    """Return a chunk's keyword and its text, which is None if it is damaged, or longer than `most`."""
    keyword, _, rest = chunk.body.partition(b"\0")
    if chunk.name == b"tEXt":
        return keyword, rest
    if chunk.name == b"zTXt":
        return keyword, _inflated(rest[1:], most)
    text = rest[2:].split(b"\0", 2)[-1]  # behind a language and a translated keyword
    return keyword, _inflated(text, most) if rest[:1] == b"\1" else text


def _inflated(data: bytes, most: int) -> bytes | None:
    inflater = zlib.decompressobj()
    with suppress(zlib.error):
        text = inflater.decompress(data, most)
        return text if inflater.eof else None
    return None


def _from_hexadecimal(text: bytes | None) -> bytes | None:
    """Return the bytes that follow a raw profile's name and length, or None if they are damaged."""
    with suppress(ValueError):
        return text and bytes.fromhex(b"".join(text.split()[2:]).decode())
    return None
