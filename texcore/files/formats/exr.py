"""OpenEXR. Channels besides the picture's own, such as depth or a light's pass, become its maps."""

from typing import IO, Any, NamedTuple

import numpy as np
import OpenEXR

from ...imaging.pixels import Picture
from ...runtime.errors import InputError
from ..limits import DEFLATE_RATIO, REMEDY, check_size
from ..metadata import Metadata, profiles
from ..metadata.previews import THUMBNAIL, name_of, shows_picture
from ..photo import COLOURS, Photo

_MADE_ANEW = ("channels", "type", "tiles", "preview", "chunkCount", "lineOrder", "version")
_WINDOWS = ("dataWindow", "displayWindow")
_ALWAYS_THERE = (*_WINDOWS, "compression", "pixelAspectRatio", "screenWindowCenter", "screenWindowWidth")
_LOSSLESS = (OpenEXR.NO_COMPRESSION, OpenEXR.RLE_COMPRESSION, OpenEXR.ZIPS_COMPRESSION, OpenEXR.PIZ_COMPRESSION)
_MOST_RATIO = 64 * DEFLATE_RATIO  # of DWA, on a flat picture
_LUMINANCE = (0.2126, 0.7152, 0.0722)


class _Native(NamedTuple):
    header: dict[str, Any]
    types: dict[str, np.dtype]  # by the names of the picture's channels, in order


def read(stream: IO[bytes]) -> Photo:
    parts = _check(stream)
    stream.seek(0)
    file = OpenEXR.File(stream, separate_channels=True)
    if len(file.parts) < parts:
        raise ValueError("its pixels cannot be decoded")
    header = file.header()
    planes = {name: channel.pixels for name, channel in file.channels().items()}
    if {"Y", "RY", "BY"} <= planes.keys():
        planes = _from_luminance_and_chroma(planes)
    names = _picture_channels(planes)
    types = {name: planes[name].dtype for name in names}
    pixels = np.dstack([planes.pop(name) for name in names])
    if pixels.dtype.kind != "f":
        raise InputError(f"it holds whole numbers, not colours; {REMEDY}")
    maps = {_map_name(name): plane[..., None] for name, plane in planes.items() if plane.shape == pixels.shape[:2]}
    dropped = [_map_name(name) for name in planes if _map_name(name) not in maps]
    dropped += [THUMBNAIL] * ("preview" in header) + ["the further parts"] * (len(file.parts) > 1)
    dropped += ["the mipmaps"] * ("tiles" in header and header["tiles"].mode != OpenEXR.ONE_LEVEL)
    kept = {name: value for name, value in header.items() if name not in _MADE_ANEW}
    for name, value in list(kept.items()):
        if isinstance(value, str) and shows_picture(text := f"{name}={value}".encode(errors="replace")):
            dropped.append(name_of(text))
            del kept[name]
    primaries = header.get("chromaticities") if len(names) > 2 else None
    return Photo(
        pixels,
        "rgb" if len(names) > 2 else "grey",
        has_alpha=False,
        metadata=Metadata(implied_icc=profiles.implied(primaries, 1, is_grey=False) if primaries else b""),
        premultiplied=len(names) in (2, 4),
        is_linear=True,
        maps=maps,
        native=_Native(kept, types),
        native_only=("the EXR's attributes",) * bool(kept.keys() - set(_ALWAYS_THERE)),
        dropped=tuple(dropped),
    )


def _check(stream: IO[bytes]) -> int:
    """Refuse a file that is deep or too large, and return the number of its parts."""
    size = len(stream.read())
    stream.seek(0)
    parts = OpenEXR.File(stream, header_only=True).parts
    for part in parts:
        if part.header.get("type") in (OpenEXR.deepscanline, OpenEXR.deeptile):
            raise InputError("it is a deep picture, with many samples to a pixel; flatten it first.")
        first, last = part.header["dataWindow"]
        width, height = (int(end) - int(start) + 1 for start, end in zip(first, last, strict=True))
        check_size(width, height, size * _MOST_RATIO / max(len(part.header["channels"]), 1))
    return max(len(parts), 1)


def _picture_channels(planes: dict[str, np.ndarray]) -> list[str]:
    """Return the names of the channels of plain RGB, or else the first layer that has it, or else grey; and alpha."""
    layers = [name[:-1] for name in planes if name.rpartition(".")[2] == "R"]
    layers.sort(key=lambda layer: "Combined" not in layer)
    for layer in ["", *layers]:
        if all(layer + name in planes for name in "RGB"):
            return [layer + name for name in "RGBA" if layer + name in planes]
    grey = "Y" if "Y" in planes else next((name for name in planes if name != "A"), "A")
    return [grey, "A"] if "A" in planes and grey != "A" else [grey]


def _from_luminance_and_chroma(planes: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    light = planes["Y"].astype(np.float32)

    def colour(chroma: np.ndarray) -> np.ndarray:
        rows, columns = (
            np.arange(fine) * coarse // fine for fine, coarse in zip(light.shape, chroma.shape, strict=True)
        )
        return np.asarray((chroma[np.ix_(rows, columns)] + np.float32(1)) * light)

    red, blue = colour(planes["RY"]), colour(planes["BY"])
    green = (light - _LUMINANCE[0] * red - _LUMINANCE[2] * blue) / _LUMINANCE[1]
    return {"R": red, "G": green, "B": blue} | {name: planes[name] for name in planes.keys() - {"Y", "RY", "BY"}}


def _map_name(channel: str) -> str:
    return f"the channel {channel}"


def write(photo: Photo, stream: IO[bytes]) -> Photo:
    pixels = photo.pixels
    if photo.has_alpha:
        pixels = Picture.of(pixels, "", True).decode(pixels).astype(pixels.dtype)
    usual_names = ("RGB" if COLOURS[photo.model] == 3 else "Y") + "A"
    header, types = photo.native or _Native({}, dict.fromkeys(usual_names[: pixels.shape[2]], pixels.dtype))
    header = {name: value for name, value in header.items() if photo.keeps_canvas or name not in _WINDOWS}
    if header.get("compression") not in _LOSSLESS:
        header["compression"] = OpenEXR.ZIP_COMPRESSION
    planes = {name: pixels[..., number].astype(dtype) for number, (name, dtype) in enumerate(types.items())}
    planes |= {name.removeprefix(_map_name("")): plane[..., 0] for name, plane in photo.maps.items()}
    channels = {name: np.ascontiguousarray(plane) for name, plane in planes.items()}
    OpenEXR.File(header | {"type": OpenEXR.scanlineimage}, channels).write(stream)
    return photo
