"""The compaction file, as docs/architecture.md describes it: a ZIP archive of a manifest, raw arrays and pictures."""

import io
import json
import math
import re
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from ..imaging.pixels import MAX_CHANNELS
from ..runtime.errors import InputError
from .atomic import Destination, require_writable
from .reading import reading

SUFFIX = ".texcore"
VERSION = 2  # has maps. A file without any is written as 1, which every release opens
MOST_MAPS = 16
LONGEST_SIDE = 1024
_FORMAT = "texcore-compaction"
_DTYPES = {name: np.dtype(name).newbyteorder("<") for name in ("uint8", "uint16", "float16", "float32", "float64")}
_MAP_NAME = re.compile(r"[\w -]{1,40}", re.ASCII)
_PROFILE = "texture.icc"
_LONGEST_MANIFEST, _LONGEST_PROFILE = 1 << 16, 1 << 26


class Contents(NamedTuple):
    texture: np.ndarray
    control: np.ndarray
    has_alpha: bool
    direction: float | None
    icc: bytes  # the texture's profile, if it has one
    is_linear: bool
    maps: dict[str, np.ndarray]


def require_place(path: Path) -> None:
    """Refuse a path that a compaction may not take. It may replace another, but not a picture or a document."""
    require_writable(path)
    if path.suffix.lower() != SUFFIX and path.exists() and path.stat().st_size:
        try:
            read(path)
        except InputError as error:
            raise InputError(f"{path} is not a compaction, and would be lost; give another name.") from error


def write(contents: Contents, thumbnails: dict[str, np.ndarray], destination: Destination) -> None:
    require_place(destination.path)
    arrays = {"texture": contents.texture, "control": contents.control}
    version = VERSION if contents.maps else 1
    manifest = {"format": _FORMAT, "version": version, "alpha": contents.has_alpha, "direction": contents.direction}
    manifest |= {name: _described(array) for name, array in arrays.items()}
    if contents.maps:
        manifest["maps"] = {name: _described(array) for name, array in contents.maps.items()}
    manifest |= {"linear": True} if contents.is_linear else {}
    members = {"manifest.json": json.dumps(manifest, indent=1).encode()}
    members |= {_PROFILE: contents.icc} if contents.icc else {}
    for name, array in arrays.items():
        Image.fromarray(thumbnails[name]).save(picture := io.BytesIO(), "PNG")
        members |= {f"{name}.raw": _raw(array), f"{name}.png": picture.getvalue()}
    members |= {f"map-{number}.raw": _raw(array) for number, array in enumerate(contents.maps.values())}
    with destination.opened() as stream, zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)  # undated, so equal files are equal


def _described(array: np.ndarray) -> dict[str, Any]:
    return {"dtype": array.dtype.name, "shape": array.shape}


def _raw(array: np.ndarray) -> bytes:
    return array.astype(_DTYPES[array.dtype.name]).tobytes()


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
    if version not in (1, VERSION) or type(has_alpha) is not bool or type(direction) not in (int, float, type(None)):
        raise ValueError("its manifest is wrong")
    texture, control = (_array(archive, name, manifest[name]) for name in ("texture", "control"))
    icc = _member(archive, _PROFILE, _LONGEST_PROFILE) if _PROFILE in archive.namelist() else b""
    if len(icc) > _LONGEST_PROFILE:
        raise ValueError("its profile is too long")
    described = manifest["maps"] if version > 1 else {}
    if len(described) > MOST_MAPS or not all(map(_MAP_NAME.fullmatch, described)):  # files are called after them
        raise ValueError("its maps are wrong")
    maps = {name: _array(archive, f"map-{number}", described[name]) for number, name in enumerate(described)}
    return Contents(texture, control, has_alpha, direction, icc, manifest.get("linear") is True, maps)


def _array(archive: zipfile.ZipFile, name: str, description: Any) -> np.ndarray:
    dtype = _DTYPES[description["dtype"]]
    shape = description["shape"]
    limits = (LONGEST_SIDE, LONGEST_SIDE, MAX_CHANNELS)
    sides_fit = (type(n) is int and 0 < n <= most for n, most in zip(shape, limits, strict=False))
    if len(shape) not in (2, 3) or not all(sides_fit):
        raise ValueError(f"its {name} has the shape {shape}")
    data = _member(archive, f"{name}.raw", math.prod(shape) * dtype.itemsize)
    return np.frombuffer(data, dtype).reshape(shape).astype(dtype.newbyteorder("="))
