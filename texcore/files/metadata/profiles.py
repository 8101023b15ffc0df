"""ICC profiles, through Little CMS. A profile is judged by what it does to colours, and never by its name."""

from collections.abc import Sequence
from functools import cache

import imagecodecs
import numpy as np

from ..depths import linear_from_srgb, srgb_from_linear
from . import SRGB, UNSPECIFIED

# A colour space is named by its primaries and its transfer curve, as ITU-T H.273 numbers them.
Space = tuple[int, int]
LINEAR = (1, 8)
_D65 = (0.3127, 0.3290)
_P3 = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)
_NTSC = (0.630, 0.340, 0.310, 0.595, 0.155, 0.070, *_D65)
# The x and y of red, green, blue and white.
PRIMARIES = {
    1: (0.640, 0.330, 0.300, 0.600, 0.150, 0.060, *_D65),
    4: (0.670, 0.330, 0.210, 0.710, 0.140, 0.080, 0.310, 0.316),
    5: (0.640, 0.330, 0.290, 0.600, 0.150, 0.060, *_D65),
    6: _NTSC,
    7: _NTSC,
    9: (0.708, 0.292, 0.170, 0.797, 0.131, 0.046, *_D65),
    11: (*_P3, 0.314, 0.351),
    12: (*_P3, *_D65),
}
# By transfer curve. None stands for sRGB's, with which viewers also show a still picture that has video's.
_GAMMAS = {4: 2.2, 5: 2.8, 8: 1.0} | dict.fromkeys((1, UNSPECIFIED, 6, 13, 14, 15))
_MODELS = {b"RGB ": "rgb", b"GRAY": "gray"}
_RELATIVE_COLORIMETRIC = 1
_PROBES = np.stack(np.meshgrid(*[np.array([0.1, 0.25, 0.5, 0.75, 1], np.float32)] * 3), axis=-1).reshape(1, -1, 3)
_SAME = 0.006  # of white, on sRGB's curve: the profiles of one space differ in their rounding
_MODEL, _DATE = slice(16, 20), slice(24, 36)  # in a profile's header


def made(chromaticities: Sequence[float], gamma: float | None, *, is_grey: bool = False) -> bytes:
    """The profile of these `PRIMARIES` and this gamma, or sRGB's curve. It is empty if they make no sense."""
    points = [value for x, y in zip(chromaticities[::2], chromaticities[1::2], strict=True) for value in (x, y, 1.0)]
    table = np.rint(65535 * linear_from_srgb(np.linspace(0, 1, 1024))).astype(np.uint16)
    try:
        profile = bytearray(
            imagecodecs.cms_profile(
                "gray" if is_grey else "rgb",
                whitepoint=points[9:],
                primaries=None if is_grey else points[:9],
                transferfunction=None if gamma else table,
                gamma=gamma,
            )
        )
    except (imagecodecs.CmsError, ValueError):
        return b""
    profile[_DATE] = np.array([2000, 1, 1, 0, 0, 0], ">u2").tobytes()  # so that equal results are equal files
    return bytes(profile)


@cache
def of_space(space: Space, *, is_grey: bool = False) -> bytes:
    """Return the profile of a colour space. It is empty if none can describe that, as with the curves of HDR video."""
    primaries, transfer = space
    chromaticities = PRIMARIES.get(SRGB[0] if primaries == UNSPECIFIED else primaries)
    return made(chromaticities, _GAMMAS[transfer], is_grey=is_grey) if chromaticities and transfer in _GAMMAS else b""


def implied(chromaticities: Sequence[float] | None, gamma: float | None, *, is_grey: bool) -> bytes:
    """Return the profile that is `made` from what a file says, or nothing if viewers would show the same without it."""
    is_usual = not gamma or abs(gamma - 2.2) < 0.03
    profile = made(chromaticities or PRIMARIES[SRGB[0]], None if is_usual else gamma, is_grey=is_grey)
    return profile if _response(profile) is not None and not describes(profile, SRGB) else b""


def is_usable(profile: bytes, channels: int) -> bool:
    """Whether it can convert colours of so many channels."""
    return _MODELS.get(profile[_MODEL]) == ("rgb" if channels == 3 else "gray") and _response(profile) is not None


def in_linear_srgb(values: np.ndarray, profile: bytes) -> np.ndarray:
    """Return (rows, columns, 1 or 3) float32 values as linear sRGB. Colours beyond its gamut lie outside 0 to 1."""
    light = _transformed(values, profile, of_space(LINEAR))
    return light[..., 1:2] if values.shape[2] == 1 else light


def from_linear_srgb(light: np.ndarray, profile: bytes) -> np.ndarray:
    """Return linear sRGB as a profile's values, with as many channels. A grey profile lends each of them its curve."""
    is_per_channel = light.shape[2] == 1 or is_grey(profile)
    colours = light.reshape(len(light), -1, 1).repeat(3, axis=2) if is_per_channel else light
    values = _transformed(colours, of_space(LINEAR), profile)
    return values[..., values.shape[2] // 2].reshape(light.shape) if is_per_channel else values


def _transformed(values: np.ndarray, source: bytes, target: bytes) -> np.ndarray:
    result = imagecodecs.cms_transform(
        np.ascontiguousarray(values[..., 0] if is_grey(source) else values, np.float32),
        source,
        target,
        colorspace=_MODELS[source[_MODEL]],
        outcolorspace=_MODELS[target[_MODEL]],
        planar=False,
        intent=_RELATIVE_COLORIMETRIC,
    )
    return np.atleast_3d(result)


def is_grey(profile: bytes) -> bool:
    return profile[_MODEL] == b"GRAY"


def describes(profile: bytes, space: Space) -> bool:
    return are_alike(profile, of_space(space, is_grey=is_grey(profile)))


def are_alike(profile: bytes, other: bytes) -> bool:
    own, wanted = _response(profile), _response(other)
    if own is None or wanted is None or own.shape != wanted.shape:
        return False
    # Next to a bright channel, the rounding of the primaries shows in a dark one.
    steps = np.abs(srgb_from_linear(own + _flare(wanted)) - srgb_from_linear(wanted + _flare(wanted)))
    return bool(steps.max() < _SAME)


def is_linear(profile: bytes) -> bool:
    """Whether a profile's curve is linear, whatever its primaries."""
    light = _response(profile)
    is_neutral = np.ptp(_PROBES[0], axis=1) == 0
    return light is not None and np.allclose(light[0, is_neutral], _PROBES[0, is_neutral, :1], atol=_SAME)


def _flare(light: np.ndarray) -> np.ndarray:
    return np.asarray(0.05 * light.max(axis=2, keepdims=True))


def _response(profile: bytes) -> np.ndarray | None:
    """Return what a profile makes of the probes, in linear sRGB. None if it is damaged, or neither grey nor RGB."""
    if profile[_MODEL] not in _MODELS:
        return None
    try:
        return in_linear_srgb(_PROBES[..., : 1 if is_grey(profile) else 3], profile)
    except (imagecodecs.CmsError, ValueError):
        return None
