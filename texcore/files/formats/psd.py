"""Photoshop's documents, through psd-tools. Only the merged picture is read: any layer may show what is removed."""

import io
import logging
import struct
import zlib
from dataclasses import replace
from typing import IO, Any

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.utils import get_transparency_index, has_transparency
from psd_tools.constants import BlendMode, ColorMode, Compression, Tag
from psd_tools.psd import PSD, layer_and_mask, tagged_blocks
from psd_tools.psd.header import FileHeader
from psd_tools.psd.image_data import ImageData

from ...imaging.pixels import Picture
from ...runtime.errors import InputError
from ..limits import DEFLATE_RATIO, REMEDY, check_size
from ..metadata import Metadata, photoshop
from ..metadata.photoshop import Resource
from ..metadata.previews import names_in_trailer
from ..photo import COLOURS, Model, Photo
from ..photo.palettes import Palette

_MODELS: dict[int, Model] = {
    ColorMode.BITMAP: "grey",
    ColorMode.DUOTONE: "grey",
    ColorMode.GRAYSCALE: "grey",
    ColorMode.INDEXED: "rgb",
    ColorMode.RGB: "rgb",
    ColorMode.CMYK: "cmyk",
    ColorMode.LAB: "lab",
}
_MODES = {model: mode for mode, model in _MODELS.items()}  # the last of each
_TYPES = {8: ">u1", 16: ">u2", 32: ">f4"}
_HEADER = struct.Struct(">4sH6xHIIHH")
_OF_LAYERS = (1024, 1026, 1065, 1069, 1072)  # resources
_CHANNEL_IDENTIFIERS = 1053
_OF_CHANNELS = (1006, 1007, 1045, _CHANNEL_IDENTIFIERS, 1067, 1077)
_TRANSPARENT_INDEX = 1047
_LAYER_NAME = "Layer 1"
_SHARED = (photoshop.ICC, photoshop.EXIF, photoshop.XMP)
_RESOLUTION = struct.Struct(">IHHIHH")  # twice: pixels per inch in 16.16 bits, and two units for display
# Photoshop opens no 32-bit document without these settings for its HDR toning. They are not documented; these are
# the values that it writes by default.
_TONING = b"".join(
    [
        struct.pack(">4sIfI", b"hdrt", 3, 0.23, 2),
        struct.pack(">I16s", 8, "Default".encode("utf-16-be")),  # the curve's name
        struct.pack(">6H2B8x", 2, 2, 0, 0, 255, 255, 1, 1),  # and its two points
        struct.pack(">f2If", 16, 1, 1, 1),
        struct.pack(">4sI6f6x", b"hdra", 6, 0, 20, 30, 0, 0, 1),
    ]
)
# By depth: the blocks that hold a deep document's layers, and say that its merged picture has transparency.
_DEEP_BLOCKS = {
    16: (Tag.LAYER_16, Tag.SAVING_MERGED_TRANSPARENCY16),
    32: (Tag.LAYER_32, Tag.SAVING_MERGED_TRANSPARENCY32),
}

logging.getLogger("psd_tools").setLevel(logging.CRITICAL)


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    _, _, channels, height, width, depth, mode = _HEADER.unpack_from(data)
    check_size(width, height, 8 * DEFLATE_RATIO * len(data) / max(channels * depth, 1))
    if mode not in _MODELS:
        raise InputError(f"its colour mode is not grey, RGB, indexed, CMYK or Lab; {REMEDY}")
    record = PSD.read(io.BytesIO(data))
    document = PSDImage(record)
    if not document.has_preview():
        raise InputError("it holds only its layers; save it with “Maximize Compatibility”, or " + REMEDY)
    mode_data, resources = _sections(data)
    trailer = _after_pixels(record.image_data, record.header)
    listed = photoshop.parsed(resources)
    photo = _merged(record, document, mode_data, photoshop.data_of(listed, _TRANSPARENT_INDEX))
    native = mode_data if mode == ColorMode.DUOTONE or depth == 32 else b""  # the inks, or the view's toning
    photo = replace(photo, metadata=_metadata(listed), is_linear=depth == 32, native=(mode, native))
    has_notes = Tag.ANNOTATIONS in (document.tagged_blocks or ())
    lost = ["the Photoshop layers"] * (not _is_flat(document)) + ["Photoshop's notes"] * has_notes
    return photo.dropping(*lost, *names_in_trailer(trailer))


def _is_flat(document: PSDImage) -> bool:
    """Whether it has no layers, or just the one that `write` makes to hold transparency."""
    if len(document) != 1:
        return not len(document)
    [layer] = document
    is_plain = (layer.blend_mode, layer.opacity, layer.visible) == (BlendMode.NORMAL, 255, True)
    is_bare = not (layer.tagged_blocks or layer.has_mask())  # any editor adds blocks
    return is_plain and is_bare and layer.name == _LAYER_NAME and layer.bbox == document.viewbox


def _after_pixels(image: ImageData, header: FileHeader) -> bytes:
    """Return what follows the pixels. Raises ValueError if they end early, where the library would make up black."""
    rows = header.height * header.channels
    size = rows * -(-header.width * header.depth // 8)
    if image.compression == Compression.RLE:
        lengths = np.frombuffer(image.data, f">u{2 * header.version}", rows)
        size = lengths.nbytes + int(lengths.sum(dtype=np.int64))
        is_whole = size <= len(image.data) and bool(lengths.all())
    elif image.compression == Compression.RAW:
        is_whole = size <= len(image.data)
    else:
        inflater = zlib.decompressobj()
        is_whole = len(inflater.decompress(image.data, size + 1)) == size and inflater.eof
        size = len(image.data) - len(inflater.unused_data)
    if not is_whole:
        raise ValueError("its pixels end early")
    return bytes(image.data[size:])


def _sections(data: bytes) -> tuple[bytes, bytes]:
    """Return the colour mode's and the resources' sections as they are: the library would write them anew."""
    second = _HEADER.size + 4 + int.from_bytes(data[_HEADER.size : _HEADER.size + 4])
    end = second + 4 + int.from_bytes(data[second : second + 4])
    return data[_HEADER.size + 4 : second], data[second + 4 : end]


def _metadata(resources: tuple[Resource, ...]) -> Metadata:
    icc, camera, packet = (photoshop.data_of(resources, number) for number in _SHARED)
    resolution = photoshop.data_of(resources, photoshop.RESOLUTION)
    across, _, _, down, _, _ = _RESOLUTION.unpack(resolution) if len(resolution) == _RESOLUTION.size else [0] * 6
    kept = tuple(each for each in resources if each.number not in (*_SHARED, *_OF_LAYERS, _TRANSPARENT_INDEX))
    dpi = (across / 65536, down / 65536) if across and down else None
    # Photoshop has already turned the pixels.
    return Metadata(icc, dpi=dpi, exif=camera, xmp=packet, resources=kept).upright()


def _merged(record: PSD, document: PSDImage, mode_data: bytes, transparent_index: bytes) -> Photo:
    header = record.header
    stored = record.image_data.get_data(header, split=False)
    if header.depth == 1:
        rows = np.frombuffer(stored, np.uint8).reshape(header.channels, header.height, -1)
        return Photo.guessed((1 - np.unpackbits(rows[0], axis=1, count=header.width)) * np.uint8(255), bits=1)
    dtype = np.dtype(_TYPES[header.depth])
    planes = list(np.frombuffer(stored, dtype).astype(dtype.newbyteorder("=")).reshape(-1, header.height, header.width))
    if header.color_mode == ColorMode.INDEXED:
        table = np.frombuffer(mode_data, np.uint8).reshape(3, -1).T
        if transparent_index:
            is_opaque = np.arange(len(table)) != int.from_bytes(transparent_index)
            table = np.column_stack([table, is_opaque * np.uint8(255)])
        palette = Palette.of(table, planes[0])
        return Photo.guessed(palette.pixels(), palette=palette, maps=_as_maps(planes[1:]))
    model = _MODELS[header.color_mode]
    colours, saved = planes[: COLOURS[model]], planes[COLOURS[model] :]
    if len(colours) < COLOURS[model]:
        raise ValueError("it has too few channels for its colour mode")
    has_alpha = bool(saved) and has_transparency(document)
    alpha = [saved.pop(max(get_transparency_index(document) - len(colours), 0))] if has_alpha else []
    pixels = _matted(np.dstack(colours + alpha), model, back=True) if alpha else np.dstack(colours)
    return Photo(_inks_reversed(pixels, model), model, has_alpha, maps=_as_maps(saved))


def _as_maps(saved: list[np.ndarray]) -> dict[str, np.ndarray]:
    return {f"saved channel {number}": plane[..., None] for number, plane in enumerate(saved, 1)}


def _inks_reversed(pixels: np.ndarray, model: Model) -> np.ndarray:
    """Return the pixels with any inks inverted, since Photoshop stores no ink as white."""
    return np.dstack([~pixels[..., :4], pixels[..., 4:]]) if model == "cmyk" and pixels.dtype.kind == "u" else pixels


def _matted(pixels: np.ndarray, model: Model, *, back: bool = False) -> np.ndarray:
    """Return the colours as they look on white, which is how the merged picture is stored; or `back` from that."""
    paper = np.array([1, 0.5, 0.5] if model == "lab" else 1, np.float32)
    straight, plain = Picture.of(pixels, "", True), Picture.of(pixels, "", False)
    values = (plain if back else straight).decode(pixels)
    values[..., :-1] += (-paper if back else paper) * (1 - values[..., -1:])
    return (straight if back else plain).encode(values)


def objection(photo: Photo) -> str:
    is_unknown = photo.pixels.dtype.kind == "f" and photo.model in ("cmyk", "lab")
    return f"PSD cannot hold {photo.model.upper()} colours as floats; use .tif" if is_unknown else ""


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    photo = photo.stored_upright()
    mode, mode_data = photo.native or (None, b"")
    mode = mode if mode == ColorMode.DUOTONE else _MODES[photo.model]
    pixels = _inks_reversed(photo.pixels, photo.model)
    merged = _matted(pixels, photo.model) if photo.has_alpha else pixels
    planes = _planes(np.dstack([merged, *photo.maps.values()]))
    rows, columns, _ = pixels.shape
    header = FileHeader(channels=len(planes), height=rows, width=columns, depth=8 * pixels.itemsize, color_mode=mode)
    header.write(stream)
    for section in (mode_data or _TONING * (header.depth == 32), photoshop.serialised(_resources(photo))):
        stream.write(len(section).to_bytes(4) + section)
    # Only a layer can be transparent.
    (_one_layer(pixels) if photo.has_alpha else layer_and_mask.LayerAndMaskInformation()).write(stream)
    image = ImageData(_compression(pixels))
    image.set_data(planes, header)
    image.write(stream)
    return photo.altering("with 8 bits a channel") if photo.palette or photo.bits == 1 else photo


def _compression(pixels: np.ndarray) -> Compression:
    """Return RLE for bytes, which alone Photoshop codes so, and else raw: a row of floats may be too long for RLE."""
    return Compression.RLE if pixels.itemsize == 1 else Compression.RAW


def _planes(pixels: np.ndarray) -> list[bytes]:
    return [pixels[..., channel].astype(pixels.dtype.newbyteorder(">")).tobytes() for channel in range(pixels.shape[2])]


def _resources(photo: Photo) -> list[Resource]:
    metadata = photo.metadata
    resources = [each for each in metadata.resources_with_iptc if photo.native or each.number not in _OF_CHANNELS]
    if metadata.dpi and not photoshop.data_of(resources, photoshop.RESOLUTION):
        across, down = (min(round(dots * 65536), 2**32 - 1) for dots in metadata.dpi)
        resources.append(Resource(photoshop.RESOLUTION, _RESOLUTION.pack(across, 1, 1, down, 1, 1)))
    if photo.maps and not (photo.has_alpha or photoshop.data_of(resources, _CHANNEL_IDENTIFIERS)):
        numbers = np.arange(1, len(photo.maps) + 1, dtype=">u4")  # without them, some take the first for transparency
        resources.append(Resource(_CHANNEL_IDENTIFIERS, numbers.tobytes()))
    shared = zip(_SHARED, (metadata.icc, metadata.exif, metadata.xmp), strict=True)
    return [each for each in resources if each.number not in _SHARED] + [Resource(*each) for each in shared if each[1]]


def _one_layer(pixels: np.ndarray) -> Any:
    rows, columns, count = pixels.shape
    numbers = [*range(count - 1), -1]  # the last is transparency's
    channels = [layer_and_mask.ChannelData(_compression(pixels)) for _ in numbers]
    for channel, plane in zip(channels, _planes(pixels), strict=True):
        channel.set_data(plane, columns, rows, 8 * pixels.itemsize)
    listed = [layer_and_mask.ChannelInfo(number) for number in numbers]
    record = layer_and_mask.LayerRecord(0, 0, rows, columns, listed, name=_LAYER_NAME)
    data = layer_and_mask.ChannelImageData([layer_and_mask.ChannelDataList(channels)])
    # A negative count says that the merged picture has transparency.
    fields = -1, layer_and_mask.LayerRecords([record]), data
    if pixels.itemsize == 1:
        return layer_and_mask.LayerAndMaskInformation(layer_and_mask.LayerInfo(*fields))
    of_layers, of_transparency = _DEEP_BLOCKS[8 * pixels.itemsize]
    blocks = tagged_blocks.TaggedBlocks()
    blocks[of_transparency] = tagged_blocks.TaggedBlock(key=of_transparency, data=b"")
    blocks[of_layers] = tagged_blocks.TaggedBlock(key=of_layers, data=layer_and_mask.LayerInfoBlock(*fields))
    empty = layer_and_mask.LayerInfo(), layer_and_mask.GlobalLayerMaskInfo()
    return layer_and_mask.LayerAndMaskInformation(*empty, blocks)
