"""A scan as the dust engine takes it: its light, and its infrared if it has any."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engines import dust
from ...imaging.analysis.infrared import is_light_and_even, measures_as_infrared
from ...imaging.appearance import Appearance
from ...imaging.boxes import Box
from ...imaging.masks import Part
from ...imaging.pixels import Picture, size_text, white
from ...runtime.errors import InputError
from .finds import reviewed

_LUMA = np.array([0.3, 0.5, 0.2], np.float32)
_RED = np.array([1, 0, 0], np.float32)
_MOST_PIXELS = 400_000_000


class Scan(NamedTuple):
    picture: Picture
    infrared: Picture | None

    @staticmethod
    def of(picture: Picture, infrared: object) -> "Scan":
        """The checked scan. A last channel of infrared, which other programs take for alpha, is not alpha here."""
        if picture.shape[0] * picture.shape[1] > _MOST_PIXELS:
            raise InputError(
                f"image is {size_text(picture.shape)}; the limit for dust is {_MOST_PIXELS // 10**6} megapixels."
            )
        picture.require_finite()
        if infrared is not None:
            given = Picture.of(infrared, "infrared")
            given.require_shape_of(picture)
            given.require_finite()
            return Scan(picture, given)
        if _ends_in_infrared(picture):
            opaque = replace(picture, has_alpha=False)
            return Scan(opaque, replace(opaque, pixels=picture.pixels[..., -1:]))
        return Scan(picture, None)

    def dust(self, sensitivity: float) -> np.ndarray:
        """A boolean mask of it."""
        infrared = self.infrared and self.infrared.pixels
        return reviewed(self.picture, lambda: self._pieces(sensitivity), (infrared, sensitivity), clicks_add=True)

    def _pieces(self, sensitivity: float) -> list[Part]:
        shape = self.picture.shape
        if self.infrared is not None:
            found = dust.find_in_infrared(_light(self.infrared, _LUMA), _light(self.picture, _RED), shape, sensitivity)
            if found is not None:
                return found
        appearance = Appearance.of(self.picture)
        return dust.find_dust(lambda box: appearance.bytes(self.picture.pixels[box]), shape, sensitivity)


def _ends_in_infrared(picture: Picture) -> bool:
    """Whether the last channel is infrared. Alpha is light and even too, but mostly has exactly equal values."""
    if picture.pixels.shape[2] not in (2, 4):
        return False
    last = picture.pixels[..., -1]
    sample = last[:: max(len(last) // 200, 1), :: max(last.shape[1] // 200, 1)] / np.float64(white(last.dtype))
    if not is_light_and_even(sample):
        return False
    if picture.has_alpha and last.shape[1] > 1:
        varies = np.mean(sample[:, 1:] != sample[:, :-1]) > 0.3
    else:
        varies = last.min() < last.max()
    return bool(varies) and measures_as_infrared(last, picture.pixels[..., :-1], if_blank=True)


def _light(picture: Picture, weights: np.ndarray) -> Callable[[Box], np.ndarray]:
    appearance = Appearance.of(picture)
    return lambda box: np.einsum("yxc,c->yx", np.ascontiguousarray(appearance.floats(picture.pixels[box])), weights)
