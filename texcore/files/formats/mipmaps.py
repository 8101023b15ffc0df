"""A texture's smaller copies: making them, and telling whether someone has painted them."""

from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image

from ...imaging.pixels import Picture
from ...imaging.pyramids import resize
from ..depths import linear_from_srgb, srgb_from_linear

_LONGEST = 256  # side at which a level is examined
_BRIGHTEST = 65504  # of half floats
_MOST_ON_AVERAGE = 0.02  # of white, by which filters and block compression stray
_FAR, _MOST_FAR = 0.25, 0.003  # a difference that they leave in hardly any pixel, and that share


def halved(pixels: np.ndarray) -> np.ndarray:
    """Return the next smaller level. Each channel is reduced by itself, since alpha may be data."""
    picture = Picture.of(pixels, "", False)
    return picture.encode(_reduced(picture.decode(pixels), [max(side // 2, 1) for side in pixels.shape[:2]]))


def are_derived(top: np.ndarray, levels: Iterable[np.ndarray]) -> bool:
    """Whether each is a reduction of the top level. With any filter, a pixel then lies among those that it covers."""
    plain = _floats(top)
    light = linear_from_srgb(plain)  # some programs average that
    for level in levels:
        step = -(-max(level.shape[:2]) // _LONGEST)
        shape = [max(side // step, 1) for side in level.shape[:2]]
        plain, light = (_reduced(each, [2 * side for side in shape]) for each in (plain, light))
        covered = np.stack([plain, srgb_from_linear(light)]).reshape(2, shape[0], 2, shape[1], 2, -1)
        own = _reduced(_floats(level), shape)
        excess = np.abs(own - np.clip(own, covered.min(axis=(0, 2, 4)), covered.max(axis=(0, 2, 4))))
        excess /= np.maximum(np.abs(own), 1)
        if own.shape[2] in (2, 4):  # hidden colours may be anything
            excess[..., :-1] *= own[..., -1:] > 0.9
        worst = excess.max(axis=2)
        # In the last levels, a wide filter reaches over the whole texture.
        if min(shape) > 2 and (worst.mean() > _MOST_ON_AVERAGE or (worst > _FAR).mean() > _MOST_FAR):
            return False
        if worst.mean() > _FAR:
            return False
    return True


def _floats(pixels: np.ndarray) -> np.ndarray:
    return np.clip(np.nan_to_num(Picture.of(pixels, "", False).decode(pixels)), -_BRIGHTEST, _BRIGHTEST)


def _reduced(values: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    return resize(values, shape, Image.Resampling.BOX)
