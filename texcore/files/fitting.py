"""Making a photo fit a format. Depth and metadata may be lost, and are named; transparency and colour mode may not."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..imaging.pixels import size_text, white
from ..runtime.errors import InputError
from . import colours, formats
from .atomic import require_writable
from .formats import Format
from .metadata import photoshop, xmp
from .photo import COLOURS, Photo

_PREMULTIPLYING = ("TIFF", "EXR")
_LINEAR_FLOATS = ("EXR", "HDR", "DDS", "PSD")
_CARRIED = {
    "exif": "the EXIF data",
    "xmp": "the XMP data",
    "iptc": "the IPTC data",
}


def require_fit(photo: Photo, path: Path, shape: tuple[int, ...] | None = None) -> Format:
    """Return the format of `path`, or refuse before any work if that cannot take this photo, or one of `shape`."""
    kind = formats.named_by(path)
    if kind is None:
        raise InputError(f"cannot write {path}: end its name with {formats.USUAL_SUFFIXES}.")
    require_writable(path)
    if objection := _objection(photo, kind, shape or photo.pixels.shape):
        raise InputError(f"cannot write {path}: {objection}.")
    return kind


def _objection(photo: Photo, kind: Format, shape: tuple[int, ...]) -> str:
    if (objection := colours.objection(photo, kind)) or kind.name == "TIFF":
        return objection
    if max(shape[:2]) > kind.longest_side:
        return f"{size_text(shape)} is too large for {kind.name}, whose sides end at {kind.longest_side}; use .tif"
    has_alpha = photo.has_alpha or photo.premultiplied
    if photo.pixels.shape[2] > COLOURS[photo.model] + has_alpha:
        return f"{kind.name} cannot hold extra channels; use .tif"
    if photo.model not in kind.models:
        return f"{kind.name} cannot hold {photo.model.upper()} colours; use .tif"
    if photo.integer_type:
        return f"{kind.name} cannot hold samples of {photo.integer_type.name}; use .tif"
    if has_alpha and not kind.has_alpha and photo.pixels[..., -1].min() < white(photo.pixels.dtype):
        return f"{kind.name} cannot hold transparency; use .png, .tif or .webp"
    return str(kind.module.objection(colours.described(photo, kind))) if hasattr(kind.module, "objection") else ""


def fitted(photo: Photo, kind: Format) -> Photo:
    """Return the photo with nothing that shows the picture as it was, and nothing that `kind` cannot hold."""
    is_own = photo.format == kind.name
    photo = colours.described(photo, kind)
    photo = _with_maps(photo, {name: plane for name, plane in photo.maps.items() if is_own or name in kind.maps})
    if not is_own and (photo.format, kind.name) != ("JPEG", "JPEG XL"):  # which can hold a whole JPEG
        photo = photo.without_native()
    if photo.native and not photo.keeps_canvas and hasattr(kind.module, "on_another_canvas"):
        photo = kind.module.on_another_canvas(photo)
    if "exif" not in kind.carries:
        photo = photo.stored_upright()
    return _with_fitting_pixels(_with_fitting_metadata(photo, kind), kind)


def _with_maps(photo: Photo, maps: dict[str, np.ndarray]) -> Photo:
    return replace(photo, maps=maps).dropping(*(name for name in photo.maps if name not in maps))


def _with_fitting_pixels(photo: Photo, kind: Format) -> Photo:
    if kind.name not in _PREMULTIPLYING:
        photo = photo.with_straight_alpha()
    if photo.has_alpha and not kind.has_alpha:
        photo = replace(photo, pixels=photo.pixels[..., :-1], has_alpha=False)
    held = photo.pixels.dtype
    dtype = np.dtype(next((each for each in kind.types if np.can_cast(held, each)), kind.types[-1]))
    # Floats may be linear or not, and stay as they are unless a profile tells.
    is_known = held.kind != "f" or bool(photo.metadata.icc)
    is_linear = dtype.kind == "f" and (photo.is_linear or (is_known and kind.name in _LINEAR_FLOATS))
    photo = colours.fitted(photo, kind, is_linear=is_linear)
    if is_linear != photo.is_linear:
        photo = photo.altering("in linear light" if is_linear else "from linear light to sRGB")
    if not np.can_cast(held, dtype):
        photo = photo.altering(f"reduced to {8 * dtype.itemsize}-bit {'integers' if dtype.kind == 'u' else 'floats'}")
    return photo.as_type(dtype.type, is_linear=is_linear)


def _with_fitting_metadata(photo: Photo, kind: Format) -> Photo:
    metadata, dropped = photo.metadata.without_previews()
    if not photo.keeps_canvas:
        metadata, untrue = metadata.resized(photo.pixels.shape)
        dropped += untrue
    if xmp.GAIN_MAP not in photo.maps:
        metadata = replace(metadata, xmp=xmp.without_gain_map(metadata.xmp))
    if metadata.extended_xmp and photo.format != "JPEG":
        metadata = replace(metadata, xmp=xmp.merged(metadata.xmp, metadata.extended_xmp), extended_xmp=b"")
    held = {name: getattr(metadata, name) for name in _CARRIED}
    held["iptc"] = photoshop.data_of(metadata.resources_with_iptc, photoshop.IPTC)
    dropped += [what for name, what in _CARRIED.items() if held[name] and name not in kind.carries]
    if "resources" not in kind.carries and any(each.number in photoshop.PATHS for each in metadata.resources):
        dropped.append("the paths")
    if "iptc" not in kind.carries:
        metadata = replace(metadata, iptc=b"", resources=())
    return replace(photo, metadata=metadata).dropping(*dropped)
