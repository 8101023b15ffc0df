"""A picture as a style could draw it: in the tones and tints that the style has, and with its edges brought out.

Pictures are float32 (rows, columns, channels), and a brightness has one channel.
"""

import numpy as np

from ...imaging.contrast import match_histogram
from ...imaging.conversions import brightness
from ...imaging.pixels import sample_of
from ...imaging.pyramids import blur

_GRAIN = 0.7  # pixels; the picture's own is not to be drawn
_LOCAL_REACH, _LOCAL_CONTRAST = 12, 0.4
_CLIPPED = 3  # per cent of the picture, at each end
_FLAT = 0.05
_HISTOGRAM_SHARE = 0.35
_TINT_WEIGHT = 0.45  # beside brightness, by which a picture is recognised
_RARE = 0.5  # per cent of a style, at each end, which is too little to draw with
_EDGE_BAND = (1, 5)  # pixels
_PLAIN_EDGE = 0.35  # of the picture's deviation
_LIT_CONTRAST = 2.5  # times the style's own
_SHADES = (0.3, 0.85)  # of its mean brightness, at least and at most
_AMBIENT = 0.15
_EMPHASES = (0.12, 1.5)


def luminance_matched(light: np.ndarray, present: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Return `light` with the gain and offset that match `present` to `wanted` (Hertzmann et al. 2001)."""
    gain = (wanted.std() + 1e-3) / (present.std() + 1e-3)
    return np.asarray((light - present.mean()) * gain + wanted.mean(), np.float32)


def in_tones_of(offered: np.ndarray, light: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Return `light` in the offered tones: by a line, for a plain sky, and partly by histogram, to use them evenly."""
    light = blur(light, _GRAIN)
    light += (light - blur(light, _LOCAL_REACH)) * np.float32(_LOCAL_CONTRAST)
    present = sample_of(light, seen)
    darkest, lightest = np.percentile(offered, (_RARE, 100 - _RARE))
    low, high = np.percentile(present, (_CLIPPED, 100 - _CLIPPED))
    if high - low < _FLAT * max(abs(high), abs(low), 1e-6):  # a few marks on a plain ground, or nothing
        low, high = light[seen].min() - 1e-6, light[seen].max() + 1e-6
    by_line = np.interp(light, (low, high), (darkest, lightest))
    by_histogram = match_histogram(light, present.ravel(), [offered.ravel()], np.ones(1))
    return np.asarray(by_line + (by_histogram - by_line) * _HISTOGRAM_SHARE, np.float32)


def with_tints(tones: np.ndarray, colours: np.ndarray, offered: np.ndarray) -> np.ndarray:
    """What is compared when colour counts: the tones, and the colours' tints as far as the offered ones go."""
    low, high = np.percentile(offered - brightness(offered), (_RARE, 100 - _RARE), axis=0).astype(np.float32)
    return np.asarray(tones + np.clip(colours - brightness(colours), low, high) * np.float32(_TINT_WEIGHT))


def edge_emphasis(wanted: np.ndarray) -> np.ndarray:
    """How much each pixel's constraint counts. Edges need small pieces, and elsewhere strokes can stay whole."""
    band = blur(wanted, _EDGE_BAND[0]) - blur(wanted, _EDGE_BAND[1])
    energy = blur(np.square(band).sum(axis=2, keepdims=True), 2)[..., 0]
    plain = _PLAIN_EDGE**2 * sample_of(wanted).var(axis=0).sum() + np.float32(1e-12)
    return np.asarray(np.clip(energy / plain, *_EMPHASES))


def lit_tones(offered: np.ndarray, contrast: float) -> np.ndarray:
    """Return (count, 1) tones that reach as far as the offered ones, and far enough to show beside this contrast."""
    mean = float(offered.mean())
    darkest, lightest = np.percentile(offered, (_RARE, 100 - _RARE))
    reach = np.clip(_LIT_CONTRAST * contrast, _SHADES[0] * abs(mean), _SHADES[1] * abs(mean))
    headroom = min(reach, (max(lightest, 1) - mean) / 2)
    low, high = mean - min(reach, 2 * headroom + 0.1 * abs(mean)), mean + headroom
    return np.linspace(min(darkest, low), max(lightest, high), 256, dtype=np.float32)[:, None]


def shaded(colours: np.ndarray, tones: np.ndarray, reach: float, share: float) -> np.ndarray:
    """Return the colours lit so that their brightness within `reach` comes by this share nearer to the tones."""
    present = blur(brightness(colours), reach)
    ambient = np.float32(_AMBIENT * np.abs(present).mean() + 1e-6)
    gains = (tones - present) * np.float32(share) / (np.abs(present) + ambient)
    return np.asarray(colours + (np.abs(colours) + ambient) * gains)
