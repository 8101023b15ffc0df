"""A tone curve that makes linear light and high dynamic range look even to a search, and to blending."""

from typing import NamedTuple

import numpy as np

from ..runtime import progress
from .pixels import Picture, sample_of, strips

_EVEN_RANGE = 10  # a picture whose peak is within so many times its median needs no curve


class ToneCurve(NamedTuple):
    """An arcsinh curve: straight below the knee, and logarithmic above it."""

    knee: float  # 0 leaves the values alone
    gain: float = 1.0
    colours: int = 0  # the channels that it applies to

    @staticmethod
    def of(picture: Picture, pixels: np.ndarray, among: np.ndarray | None = None) -> "ToneCurve":
        """Return the curve for a picture's decoded pixels. 8 bits have no detail in shadows, and a map has no light."""
        if picture.pixels.itemsize == 1 or picture.map_name.is_map:
            return ToneCurve(0)
        light = np.abs(sample_of(pixels, among)[:, : picture.colours]).max(axis=1)
        peak = float(light.max())
        typical = float(np.median(light))
        if typical * _EVEN_RANGE >= peak or peak < 1e-20:
            return ToneCurve(0)
        knee = max(typical * 2, min(peak, 1) / 100)
        return ToneCurve(knee, gain=1 / float(np.arcsinh(peak / knee)), colours=picture.colours)

    def compress(self, pixels: np.ndarray) -> None:
        """Apply the curve in place."""
        for rows in strips(pixels.shape) if self.knee else ():
            colours = pixels[rows, ..., : self.colours]
            colours[...] = np.arcsinh(colours / np.float32(self.knee)) * np.float32(self.gain)
            progress.poll()

    def restore(self, pixels: np.ndarray) -> None:
        """Undo the curve in place."""
        for rows in strips(pixels.shape) if self.knee else ():
            colours = pixels[rows, ..., : self.colours]
            colours[...] = np.sinh(np.clip(colours / np.float32(self.gain), -80, 80)) * np.float32(self.knee)
            progress.poll()
