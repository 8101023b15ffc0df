"""A picture of any depth and channels as an ordinary RGB photo, for what is tuned to those."""

from typing import NamedTuple

import numpy as np

from .pixels import Picture, strips
from .tone_curve import ToneCurve

_SAMPLE_SIDE = 128
_DIM = 0.25  # a deep picture whose peak is below this uses only part of its range, as 12 bits in 16 do
_BEHIND = 0.5  # the grey that shows through transparency


class Appearance(NamedTuple):
    picture: Picture
    tone: ToneCurve = ToneCurve(0)
    gain: float = 1.0

    @staticmethod
    def of(picture: Picture) -> "Appearance":
        if picture.pixels.itemsize == 1:
            return Appearance(picture)
        down, across = (max(side // _SAMPLE_SIDE, 1) for side in picture.shape)
        sample = picture.decode(picture.pixels[::down, ::across])
        tone = ToneCurve.of(picture, sample)
        tone.compress(sample)
        peak = float(np.abs(sample[..., : picture.colours]).max())
        return Appearance(picture, tone, 1 / peak if peak > 1 or 1e-20 < peak < _DIM else 1.0)

    def floats(self, pixels: np.ndarray) -> np.ndarray:
        """Some of the picture's pixels, as (..., 3) float32 of about 0 to 1."""
        decoded = self.picture.decode(pixels)
        self.tone.compress(decoded)
        colours = decoded[..., :3] if self.picture.colours >= 3 else decoded[..., :1].repeat(3, axis=-1)
        if self.gain != 1:
            colours *= np.float32(self.gain)
        if self.picture.has_alpha:
            colours = colours + (1 - decoded[..., -1:].clip(0, 1)) * np.float32(_BEHIND)
        return colours

    def bytes(self, pixels: np.ndarray) -> np.ndarray:
        """Return some of the picture's pixels as contiguous (rows, columns, 3) uint8."""
        if pixels.dtype == np.uint8 and self.picture.colours >= 3 and not self._has_transparency(pixels):
            return np.ascontiguousarray(pixels[..., :3])
        result = np.empty((*pixels.shape[:2], 3), np.uint8)
        for rows in strips(pixels.shape):
            result[rows] = self.floats(pixels[rows]).clip(0, 1) * 255 + 0.5
        return result

    def _has_transparency(self, pixels: np.ndarray) -> bool:
        return self.picture.has_alpha and pixels[..., -1].min() < 255
