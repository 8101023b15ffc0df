"""Photoshop's documents, through psd-tools. Only the merged picture is read: any layer may show what is removed."""

import io
import logging
import struct
from dataclasses import replace
from typing import IO, Any

import numpy as np
from psd_tools import PSDImage
from psd_tools.api.utils import get_transparency_index, has_transparency
from psd_tools.constants import ColorMode, Compression
from psd_tools.psd import layer_and_mask
from psd_tools.psd.header import FileHeader
from psd_tools.psd.image_data import ImageData

from ...imaging.errors import InputError
from ...imaging.pixels import Picture
from ..limits import DEFLATE_RATIO, REMEDY, check_size
from ..metadata import Metadata, photoshop
from ..metadata.photoshop import Resource
from ..palettes import Palette
from ..photo import COLOURS, Model, Photo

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
_OF_CHANNELS = (1006, 1007, 1045, 1053, 1067, 1077)
_SHARED = (photoshop.ICC, photoshop.EXIF, photoshop.XMP)
_RESOLUTION = struct.Struct(">IHHIHH")  # twice: pixels per inch in 16.16 bits, and two units for display

logging.getLogger("psd_tools").setLevel(logging.CRITICAL)


def read(stream: IO[bytes]) -> Photo:
    data = stream.read()
    _, _, channels, height, width, depth, mode = _HEADER.unpack_from(data)
    check_size(width, height, 8 * DEFLATE_RATIO * len(data) / max(channels * depth, 1))
    if mode not in _MODELS:
        raise InputError(f"its colour mode is not grey, RGB, indexed, CMYK or Lab; {REMEDY}")
    document = PSDImage.open(io.BytesIO(data))
    if not document.has_preview():
        raise InputError("it holds only its layers; save it with “Maximize Compatibility”, or " + REMEDY)
    mode_data, resources = _sections(data)
    photo = _merged(document, mode_data)
    native = mode_data if mode == ColorMode.DUOTONE or depth == 32 else b""  # the inks, or the view's toning
    photo = replace(
        photo, metadata=_metadata(photoshop.parsed(resources)), is_linear=depth == 32, native=(mode, native)
    )
    return photo.dropping("the Photoshop layers") if len(document) else photo


def _sections(data: bytes) -> tuple[bytes, bytes]:
    """The colour mode's and the resources', as they are: the library would parse them and write them anew."""
    second = _HEADER.size + 4 + int.from_bytes(data[_HEADER.size : _HEADER.size + 4])
    end = second + 4 + int.from_bytes(data[second : second + 4])
    return data[_HEADER.size + 4 : second], data[second + 4 : end]


def _metadata(resources: tuple[Resource, ...]) -> Metadata:
    icc, camera, packet = (photoshop.data_of(resources, number) for number in _SHARED)
    resolution = photoshop.data_of(resources, photoshop.RESOLUTION)
    across, _, _, down, _, _ = _RESOLUTION.unpack(resolution) if len(resolution) == _RESOLUTION.size else [0] * 6
    kept = tuple(each for each in resources if each.number not in (*_SHARED, *_OF_LAYERS))
    dpi = (across / 65536, down / 65536) if across and down else None
    # Photoshop has already turned the pixels.
    return Metadata(icc, dpi=dpi, exif=camera, xmp=packet, resources=kept).upright()


def _merged(document: Any, mode_data: bytes) -> Photo:
    header = document._record.header
    stored = document._record.image_data.get_data(header, split=False)
    if header.depth == 1:
        rows = np.frombuffer(stored, np.uint8).reshape(header.channels, header.height, -1)
        return Photo.guessed((1 - np.unpackbits(rows[0], axis=1, count=header.width)) * np.uint8(255), bits=1)
    dtype = np.dtype(_TYPES[header.depth])
    planes = list(np.frombuffer(stored, dtype).astype(dtype.newbyteorder("=")).reshape(-1, header.height, header.width))
    if header.color_mode == ColorMode.INDEXED:
        palette = Palette.of(np.frombuffer(mode_data, np.uint8).reshape(3, -1).T, planes[0])
        return Photo.guessed(palette.pixels(), palette=palette)
    model = _MODELS[header.color_mode]
    colours, saved = planes[: COLOURS[model]], planes[COLOURS[model] :]
    if len(colours) < COLOURS[model]:
        raise ValueError("it has too few channels for its colour mode")
    has_alpha = bool(saved) and has_transparency(document)
    alpha = [saved.pop(max(get_transparency_index(document) - len(colours), 0))] if has_alpha else []
    pixels = _inks_reversed(
        _matted(np.dstack(colours + alpha), model, back=True) if alpha else np.dstack(colours), model
    )
    maps = {f"saved channel {number}": plane[..., None] for number, plane in enumerate(saved, 1)}
    return Photo(pixels, model, has_alpha, maps=maps)


def _inks_reversed(pixels: np.ndarray, model: Model) -> np.ndarray:
    """Photoshop stores no ink as white."""
    return np.dstack([~pixels[..., :4], pixels[..., 4:]]) if model == "cmyk" and pixels.dtype.kind == "u" else pixels


def _matted(pixels: np.ndarray, model: Model, *, back: bool = False) -> np.ndarray:
    """The merged picture's colours are stored as they look on white."""
    paper = np.array([1, 0.5, 0.5] if model == "lab" else 1, np.float32)
    straight, plain = Picture.of(pixels, "", True), Picture.of(pixels, "", False)
    values = (plain if back else straight).decode(pixels)
    values[..., :-1] += (-paper if back else paper) * (1 - values[..., -1:])
    return (straight if back else plain).encode(values)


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
    for section in (mode_data, photoshop.serialised(_resources(photo))):
        stream.write(len(section).to_bytes(4) + section)
    layers = _one_layer(pixels) if photo.has_alpha else None  # only a layer can be transparent
    layer_and_mask.LayerAndMaskInformation(layers).write(stream)
    image = ImageData(Compression.RLE)
    image.set_data(planes, header)
    image.write(stream)
    return photo.altering("with 8 bits a channel") if photo.palette or photo.bits == 1 else photo


def _planes(pixels: np.ndarray) -> list[bytes]:
    return [pixels[..., channel].astype(pixels.dtype.newbyteorder(">")).tobytes() for channel in range(pixels.shape[2])]


def _resources(photo: Photo) -> list[Resource]:
    metadata = photo.metadata
    resources = [each for each in metadata.resources_with_iptc if photo.native or each.number not in _OF_CHANNELS]
    if metadata.dpi and not photoshop.data_of(resources, photoshop.RESOLUTION):
        across, down = (min(round(dots * 65536), 2**32 - 1) for dots in metadata.dpi)
        resources.append(Resource(photoshop.RESOLUTION, _RESOLUTION.pack(across, 1, 1, down, 1, 1)))
    shared = zip(_SHARED, (metadata.icc, metadata.exif, metadata.xmp), strict=True)
    return [each for each in resources if each.number not in _SHARED] + [Resource(*each) for each in shared if each[1]]


def _one_layer(pixels: np.ndarray) -> Any:
    rows, columns, count = pixels.shape
    numbers = [*range(count - 1), -1]  # the last is transparency's
    channels = [layer_and_mask.ChannelData(Compression.RLE) for _ in numbers]
    for channel, plane in zip(channels, _planes(pixels), strict=True):
        channel.set_data(plane, columns, rows, 8 * pixels.itemsize)
    listed = [layer_and_mask.ChannelInfo(number) for number in numbers]
    record = layer_and_mask.LayerRecord(0, 0, rows, columns, listed, name="Layer 1")
    data = layer_and_mask.ChannelImageData([layer_and_mask.ChannelDataList(channels)])
    # A negative count says that the merged picture has transparency.
    return layer_and_mask.LayerInfo(-1, layer_and_mask.LayerRecords([record]), data)
