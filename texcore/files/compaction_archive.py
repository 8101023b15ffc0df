"""The compaction file, as docs/architecture.md describes it: a ZIP archive of a manifest, pictures and raw arrays."""

import io
import json
import math
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from ..imaging.pixels import MAX_CHANNELS
from ..runtime.errors import InputError
from .atomic import Destination, require_writable
from .reading import reading

SUFFIX = ".texcore"
VERSION = 3
MOST_MAPS = 16
LONGEST_SIDE = 1024
_FORMAT = "texcore-compaction"
_DTYPES = {name: np.dtype(name).newbyteorder("<") for name in ("uint8", "uint16", "float16", "float32", "float64")}
_MAP_NAME = re.compile(r"[\w -]{1,40}", re.ASCII)
_PROFILE, _JPEG = "texture.icc", "texture.jpg"
_QUALITIES = (98, 96, 94, 92, 90, 88, 86)
_JPEG_BYTES, _JPEG_SHARE = 0.6, 0.4  # for each pixel, and of a PNG: above either, the quality is lowered
_LONGEST_MANIFEST, _LONGEST_PICTURE, _LONGEST_PROFILE = 1 << 16, 1 << 23, 1 << 26
_BLUR_ORDER = 16  # of a binomial filter, whose deviation is 2 pixels
_THUMBNAIL_SIDES = {"texture": 96, "control": 24}


class Contents(NamedTuple):
    texture: np.ndarray
    control: np.ndarray
    has_alpha: bool
    direction: float | None
    icc: bytes  # the texture's profile, if it has one
    is_linear: bool
    maps: dict[str, np.ndarray]
    jpeg: bytes  # if the texture is just what this decodes to, and opaque


def require_place(path: Path) -> None:
    """Refuse a path that a compaction may not take. It may replace another, but not a picture or a document."""
    require_writable(path)
    if path.suffix.lower() != SUFFIX and path.exists() and path.stat().st_size:
        try:
            read(path)
        except InputError as error:
            raise InputError(f"{path} is not a compaction, and would be lost; give another name.") from error


def blurred_tile(colours: np.ndarray) -> np.ndarray:
    """Return the default control of a texture's colours. For integers its sums are exact, and so the same anywhere."""
    weights = np.array([math.comb(_BLUR_ORDER, step) for step in range(_BLUR_ORDER + 1)]) / 2**_BLUR_ORDER
    blurred = colours.astype(float)
    for axis in (0, 1):
        blurred = ndimage.correlate1d(blurred, weights, axis, mode="wrap")
    return (blurred if colours.dtype.kind == "f" else np.rint(blurred)).astype(colours.dtype)


def as_jpeg(colours: np.ndarray) -> bytes:
    """Return a fine JPEG of uint8 grey or RGB colours, or nothing if a PNG is about as small, as a drawing's is."""
    picture = _as_image(colours)
    exact = len(_png(picture))
    for quality in _QUALITIES:
        picture.save(data := io.BytesIO(), "JPEG", quality=quality, subsampling=0, optimize=True)
        if data.tell() <= min(_JPEG_BYTES * picture.width * picture.height, _JPEG_SHARE * exact):
            break
    return data.getvalue() if 1.5 * data.tell() < exact else b""


def decoded(data: bytes, shape: Sequence[int]) -> np.ndarray:
    """Return the uint8 pixels of a PNG or JPEG that should have this shape. An alpha that it lacks is opaque."""
    with Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as picture:
        if (picture.height, picture.width) != tuple(shape[:2]) or picture.mode not in ("L", "LA", "RGB", "RGBA"):
            raise ValueError("a picture is not as its manifest says")
        if picture.format == "JPEG" and math.prod(shape[2:]) in (2, 4):
            picture.putalpha(255)
        return np.array(picture).reshape(shape)


def write(contents: Contents, thumbnails: dict[str, np.ndarray], destination: Destination) -> None:
    require_place(destination.path)
    arrays = {"texture": contents.texture, "control": contents.control}
    manifest = {"format": _FORMAT, "version": VERSION, "alpha": contents.has_alpha, "direction": contents.direction}
    manifest |= {name: _described(array) for name, array in arrays.items()}
    manifest["maps"] = {name: _described(array) for name, array in contents.maps.items()}
    manifest |= {"linear": True} if contents.is_linear else {}
    default_control = _default_control(contents.texture, contents.has_alpha)
    if contents.control.dtype == default_control.dtype and np.array_equal(contents.control, default_control):
        manifest["control"] = None
        del arrays["control"]
    if contents.jpeg:
        del arrays["texture"]
    arrays |= {f"map-{number}": array for number, array in enumerate(contents.maps.values())}
    members = {"manifest.json": json.dumps(manifest, indent=1).encode()}
    members |= {_PROFILE: contents.icc} if contents.icc else {}
    members |= {_JPEG: contents.jpeg} if contents.jpeg else {}
    for name in ("control",) if contents.jpeg else ("texture", "control"):
        (picture := Image.fromarray(thumbnails[name])).thumbnail((_THUMBNAIL_SIDES[name],) * 2)
        members[f"{name}.png"] = _png(picture)
    for name, array in arrays.items():
        channels = np.atleast_3d(array).shape[2]
        if array.dtype == np.uint8 and channels - (name == "texture" and contents.has_alpha) in (1, 3):
            members[f"{name}.png"] = _png(_as_image(array))
        else:
            members[f"{name}.raw"] = array.astype(_DTYPES[array.dtype.name]).tobytes()
    with destination.opened() as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)  # undated, so equal files are equal


def _default_control(texture: np.ndarray, has_alpha: bool) -> np.ndarray:
    control = blurred_tile(texture[..., :-1] if has_alpha and texture.ndim == 3 else texture)
    return control[..., 0] if control.shape[2:] == (1,) else control


def _described(array: np.ndarray) -> dict[str, Any]:
    return {"dtype": array.dtype.name, "shape": array.shape}


def _as_image(array: np.ndarray) -> Image.Image:
    return Image.fromarray(array[..., 0] if array.shape[2:] == (1,) else array)


def _png(picture: Image.Image) -> bytes:
    picture.save(data := io.BytesIO(), "PNG", optimize=True)
    return data.getvalue()


def read(path: Path) -> Contents:
    with reading(path) as stream:
        if stream.read(2) != b"PK":
            raise InputError("it is not a compaction; make one with the compact tool.")
        with zipfile.ZipFile(stream) as archive:
            return _contents(archive)


def _member(archive: zipfile.ZipFile, name: str, most: int) -> bytes:
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is not deflated")  # the others cannot be stopped at a size
    with archive.open(name) as stream:
        return stream.read(most + 1)


def _contents(archive: zipfile.ZipFile) -> Contents:
    has_manifest = "manifest.json" in archive.namelist()
    manifest = json.loads(_member(archive, "manifest.json", _LONGEST_MANIFEST)) if has_manifest else None
    if not isinstance(manifest, dict) or manifest.get("format") != _FORMAT:
        raise InputError("it is not a compaction; make one with the compact tool.")
    version, has_alpha, direction = (manifest[key] for key in ("version", "alpha", "direction"))
    if type(version) is int and version > VERSION:
        raise InputError(f"it has version {version}, from a newer Texcore; upgrade to read it.")
    if version not in (1, 2, VERSION) or type(has_alpha) is not bool or type(direction) not in (int, float, type(None)):
        raise ValueError("its manifest is wrong")
    texture = _array(archive, "texture", manifest["texture"], version)
    if version > 2 and manifest["control"] is None:
        control = _default_control(texture, has_alpha)
    else:
        control = _array(archive, "control", manifest["control"], version)
    icc = _member(archive, _PROFILE, _LONGEST_PROFILE) if _PROFILE in archive.namelist() else b""
    if len(icc) > _LONGEST_PROFILE:
        raise ValueError("its profile is too long")
    described = manifest["maps"] if version > 1 else {}
    if len(described) > MOST_MAPS or not all(map(_MAP_NAME.fullmatch, described)):  # files are called after them
        raise ValueError("its maps are wrong")
    maps = {name: _array(archive, f"map-{number}", described[name], version) for number, name in enumerate(described)}
    jpeg = _member(archive, _JPEG, _LONGEST_PICTURE) if version > 2 and _JPEG in archive.namelist() else b""
    return Contents(texture, control, has_alpha, direction, icc, manifest.get("linear") is True, maps, jpeg)


def _array(archive: zipfile.ZipFile, name: str, description: Any, version: int) -> np.ndarray:
    dtype = _DTYPES[description["dtype"]]
    shape = description["shape"]
    limits = (LONGEST_SIDE, LONGEST_SIDE, MAX_CHANNELS)
    sides_fit = (type(n) is int and 0 < n <= most for n, most in zip(shape, limits, strict=False))
    if len(shape) not in (2, 3) or not all(sides_fit):
        raise ValueError(f"its {name} has the shape {shape}")
    if version > 2 and f"{name}.raw" not in archive.namelist():
        suffix = "jpg" if f"{name}.jpg" in archive.namelist() else "png"
        return decoded(_member(archive, f"{name}.{suffix}", _LONGEST_PICTURE), shape)
    data = _member(archive, f"{name}.raw", math.prod(shape) * dtype.itemsize)
    return np.frombuffer(data, dtype).reshape(shape).astype(dtype.newbyteorder("="))
