"""What becomes of each tag of a TIFF's first directory."""

from typing import NamedTuple

from ...metadata import Metadata, directories, exif, photoshop
from ...metadata.directories import BYTE, RATIONAL, SHORT, TEXT, UNDEFINED, Directory, Value, bytes_in
from ...metadata.previews import CREDENTIALS, may_show_picture, name_of, shows_picture

WIDTH, BITS, PHOTOMETRIC, SAMPLES, COLOUR_MAP, EXTRA_SAMPLES = 256, 258, 262, 277, 320, 338
PAGE_NAME, DNG_VERSION, CREDENTIALS_TAG = 285, 50706, 52545
_DESCRIPTION, _XMP, _IPTC, _RESOURCES, _ICC, _LAYERS = 270, 700, 33723, 34377, 34675, 37724
# They describe how the old pixels were stored.
_LAYOUT = frozenset(
    (*range(254, 260), 262, 266, 273, *range(277, 280), 284, 288, 289, 292, 293, 317, 320, *range(322, 329), 330)
) | frozenset((338, 339, 347, 400, *range(512, 533), 32995, 32996, 32997, 32998, 50674))
# Those that EXIF has too: titles, makers, dates, owners, ratings, the resolution and the primaries.
_OF_EXIF = frozenset((*range(269, 273), 274, 282, 283, 296, 301, 305, 306, 315, 316, 318, 319, 18246, 18249, 33432))
_OF_EXIF |= {directories.EXIF, directories.GPS, *range(40091, 40096)}
_GEOTIFF = frozenset((33550, 33920, 33922, 34264, 34735, 34736, 34737, 50844))
_DESCRIBES_LAYOUT = (b'{"shape"', b"ImageJ=", b"<?xml")  # as tifffile's, ImageJ's and OME's descriptions do
_NAMES = {_LAYERS: "the Photoshop layers", CREDENTIALS_TAG: CREDENTIALS}


class Sorted(NamedTuple):
    metadata: Metadata
    kept: Directory  # for another TIFF
    names: tuple[str, ...]  # of what those hold
    dropped: tuple[str, ...]


def sorted_out(directory: Directory, byte_order: str) -> Sorted:
    shared = {tag: value for tag, value in directory.items() if tag in _OF_EXIF}
    if bytes_in(shared, _DESCRIPTION).startswith(_DESCRIBES_LAYOUT):
        del shared[_DESCRIPTION]
    camera = directories.standalone(shared, byte_order) if shared else b""
    metadata = Metadata(
        icc=bytes_in(directory, _ICC),
        dpi=exif.resolution_of(camera),
        exif=camera,
        xmp=bytes_in(directory, _XMP),
        iptc=_as_stored(directory.get(_IPTC), byte_order),
        resources=photoshop.parsed(bytes_in(directory, _RESOURCES)),
    )
    taken = {*_LAYOUT, *shared, _ICC, _XMP, _IPTC, _RESOURCES}
    others = {tag: value for tag, value in directory.items() if tag not in taken and isinstance(value, Value)}
    kept: Directory = {tag: value for tag, value in others.items() if _is_harmless(tag, value)}
    names = {"the GeoTIFF tags" if tag in _GEOTIFF else "the TIFF's other tags" for tag in kept if tag != _DESCRIPTION}
    dropped = [_NAMES.get(tag) or name_of(value.data) for tag, value in others.items() if tag not in kept]
    return Sorted(metadata, kept, tuple(sorted(names)), tuple(dropped))


def on_another_canvas(kept: Directory) -> tuple[Directory, list[str]]:
    """The tags that are still true, and the names of the others."""
    still_true = {tag: value for tag, value in kept.items() if tag not in _GEOTIFF and tag != _DESCRIPTION}
    return still_true, ["the GeoTIFF tags"] * bool(_GEOTIFF & kept.keys())


def tags_for(metadata: Metadata) -> Directory:
    tags: Directory = {}
    if metadata.dpi:
        across, down = (Value.of(RATIONAL, (min(round(dots * 1000), 2**32 - 1), 1000)) for dots in metadata.dpi)
        tags = {exif.X_RESOLUTION: across, exif.Y_RESOLUTION: down, exif.RESOLUTION_UNIT: Value.of(SHORT, 2)}
    camera = {tag: value for tag, value in exif.directory_of(metadata.exif).items() if tag not in _LAYOUT}
    tags = camera | tags if exif.resolution_of(metadata.exif) != metadata.dpi else camera
    iptc = metadata.iptc or photoshop.data_of(metadata.resources, photoshop.IPTC)
    blobs = {
        _ICC: Value(UNDEFINED, metadata.icc),
        _XMP: Value(BYTE, metadata.xmp),
        _IPTC: Value(UNDEFINED, iptc),
        _RESOURCES: Value(BYTE, photoshop.serialised(metadata.resources)),
    }
    return tags | {tag: value for tag, value in blobs.items() if value.data}


def _as_stored(value: Value | Directory | None, byte_order: str) -> bytes:
    """Return a value's bytes in the file's own order, since Photoshop declares the bytes of IPTC data to be words."""
    return directories.Dialect(byte_order).swapped(value.data, value.kind) if isinstance(value, Value) else b""


def _is_harmless(tag: int, value: Value) -> bool:
    if tag in _NAMES:
        return False
    return tag in _GEOTIFF or not (shows_picture if value.kind == TEXT else may_show_picture)(value.data)
