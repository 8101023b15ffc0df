"""Keeping the meaning of a photo's colours in any format, and beside another photo's.

They are described as they were, or by a profile that says the same. Where neither will do, they are converted to sRGB.
"""

from dataclasses import replace

import numpy as np

from ..imaging.pixels import strips, white
from ..runtime.errors import InputError
from .depths import srgb_from_linear
from .formats import Format
from .metadata import SRGB, profiles
from .metadata.profiles import LINEAR
from .photo import COLOURS, Photo

_CONVERTIBLE = ("grey", "rgb")
_OF_TEXTURES = ("TGA", "DDS")  # in which linear values are data, such as normals


def objection(photo: Photo, kind: Format) -> str:
    cicp = photo.metadata.cicp
    if cicp and "cicp" not in kind.carries and not (photo.metadata.icc or profiles.of_space(cicp)):
        return f"{kind.name} cannot describe this picture's colour space, which is for HDR or rare; use .png or .avif"
    return ""


def described(photo: Photo, kind: Format) -> Photo:
    """Return the photo with a profile in place of a description of its colours that `kind` does not have."""
    metadata = photo.metadata
    keeps_description = "cicp" in kind.carries if metadata.cicp else photo.format == kind.name
    return photo if keeps_description else replace(photo, metadata=replace(metadata, icc=profile_of(photo), cicp=None))


def profile_of(photo: Photo) -> bytes:
    """Return the photo's own profile, or one that says what its file says otherwise. It is empty for plain sRGB."""
    metadata = photo.metadata
    if metadata.icc or not metadata.cicp:
        return metadata.icc or metadata.implied_icc
    profile = profiles.of_space(metadata.cicp, is_grey=photo.model == "grey")
    return b"" if profiles.describes(profile, SRGB) else profile


def fitted(photo: Photo, kind: Format, *, is_linear: bool) -> Photo:
    """Return a `described` photo with colours that `kind` can hold, whether they will be stored as linear or not."""
    icc = photo.metadata.icc
    is_carried = "icc" in kind.carries and (kind.has_grey or photo.model != "grey")
    if not icc or (is_carried and not (is_linear or photo.is_linear)):
        return photo
    bare = replace(photo, metadata=replace(photo.metadata, icc=b"", cicp=None))
    if photo.model not in _CONVERTIBLE or not profiles.is_usable(icc, COLOURS[photo.model]):
        return photo if is_carried else bare.dropping("the colour profile")
    # Photoshop keeps the profile of a document that is made linear, and goes by its primaries alone.
    if is_carried and is_linear and (profiles.is_linear(icc) or (photo.is_linear and photo.format == kind.name)):
        return replace(photo, is_linear=True)
    if kind.name in _OF_TEXTURES and not is_linear and not photo.is_linear and profiles.describes(icc, LINEAR):
        return bare.dropping("the colour profile")
    if profiles.describes(icc, SRGB) or (photo.is_linear and profiles.describes(icc, LINEAR)):
        return bare.as_type(np.float32, is_linear=True) if is_linear and photo.pixels.dtype.kind == "f" else bare
    held = photo.pixels.dtype
    dtype = np.dtype(np.float32) if is_linear and held.kind != "f" else held
    return _converted(bare, icc, profiles.of_space(SRGB), dtype, is_linear=is_linear).altering("converted to sRGB")


def in_space_of(photo: Photo, model: Photo) -> Photo:
    """Return the photo with the same colours, as values that can stand among those of `model`."""
    if photo is model:
        return photo
    if photo.model != model.model and not {photo.model, model.model} <= set(_CONVERTIBLE):
        raise InputError(f"it is {photo.model.upper()}, but the picture that it goes with is {model.model.upper()}")
    source, target = _usable_profile(photo), _usable_profile(model)
    if source is None or target is None:
        if photo.metadata.cicp != model.metadata.cicp:
            raise InputError(
                "it has another colour space than the picture that it goes with, and one of them is for HDR"
            )
        return photo
    is_same = source == target or profiles.are_alike(source, target)
    if is_same and photo.is_linear == model.is_linear:
        return photo
    held, wanted = photo.pixels.dtype, model.pixels.dtype
    integers = np.promote_types(held, wanted) if held.kind == "u" else wanted
    dtype = np.dtype(np.float32) if wanted.kind == "f" else integers
    converted = _converted(photo, source, target, dtype, is_linear=model.is_linear)
    return replace(converted, metadata=photo.metadata.in_space_of(model.metadata))


def _usable_profile(photo: Photo) -> bytes | None:
    """Return the photo's profile, or else sRGB's. None if its colours cannot be converted, or may be data."""
    if photo.model not in _CONVERTIBLE:
        return None
    if profiles.is_usable(icc := profile_of(photo), COLOURS[photo.model]):
        return icc
    if photo.pixels.dtype.kind == "f" and not photo.is_linear:
        return None
    return profiles.of_space(photo.metadata.cicp or SRGB, is_grey=photo.model == "grey") or None


def _converted(photo: Photo, source: bytes, target: bytes, dtype: np.dtype, *, is_linear: bool) -> Photo:
    """Return the photo converted between two profiles. Of a linear picture's profile, only the primaries count."""
    photo = photo.with_straight_alpha()
    count = COLOURS[photo.model]
    pixels = np.empty(photo.pixels.shape, dtype)
    to_srgb, from_srgb = _primaries(source, count), np.linalg.inv(_primaries(target, count))
    is_srgb = profiles.describes(target, SRGB)  # whose formula also takes what is brighter than white
    for rows in strips(pixels.shape):
        values = photo.pixels[rows].astype(np.float32) / np.float32(white(photo.pixels.dtype))
        colours = values[..., :count]
        light = colours @ to_srgb if photo.is_linear else profiles.in_linear_srgb(colours, source)
        if is_linear:
            colours[...] = light @ from_srgb
        else:
            colours[...] = srgb_from_linear(light) if is_srgb else profiles.from_linear_srgb(light, target)
        pixels[rows] = np.rint(np.clip(np.nan_to_num(values), 0, 1) * white(dtype)) if dtype.kind == "u" else values
    return replace(photo, pixels=pixels, is_linear=is_linear, bits=0, palette=None, original=None)


def _primaries(profile: bytes, count: int) -> np.ndarray:
    """Return a (count, count) matrix whose rows are the profile's primaries in linear sRGB."""
    identity = np.eye(count, dtype=np.float32)
    return identity if count == 1 or profiles.is_grey(profile) else profiles.in_linear_srgb(identity[None], profile)[0]
