"""Three bytes a pixel that stand for any picture in a search, whatever its channels and range."""

from typing import NamedTuple

import numpy as np

from . import progress
from .kernels import in_row_bands, kernel
from .pca import fit_pca
from .pixels import Picture, sample_of, strips
from .vectors import convert, load, maximum, minimum, splat, store

LANES = 4
_SPAN = 240  # of the 255 values of a byte; the rest is room for pixels that the sample missed


class Projection(NamedTuple):
    """Onto the principal axes of the picture's colours, the strongest first. The fourth lane is left at zero."""

    forward: np.ndarray  # (channels, LANES) float32
    offset: np.ndarray  # (LANES,) float32
    backward: np.ndarray  # (LANES, channels) float32, for differences

    @property
    def black(self) -> tuple[float, ...]:
        return tuple(self.offset.tolist())


def fit_projection(sample: np.ndarray, chroma: float = 1.0, max_gain: float = 2.0) -> Projection:
    """Fit (count, channels) colours. `chroma` stretches the weaker axes, `max_gain` limits a flat picture's gain."""
    sample = sample.astype(np.float64)
    axes = fit_pca(sample).axes[:, :3]
    along = np.einsum("ni,ij->jn", sample, axes, order="C")
    low, high = along.min(axis=1), along.max(axis=1)
    stretch = np.array([1, chroma, chroma])[: len(low)]
    ceiling = max_gain * 255 / max(np.abs(sample).max(), 1)
    gains = stretch * min(_SPAN / max(((high - low) * stretch).max(), 1e-12), ceiling)
    projection = Projection(
        np.zeros((len(axes), LANES), np.float32), np.zeros(LANES, np.float32), np.zeros((LANES, len(axes)), np.float32)
    )
    projection.forward[:, : len(low)] = axes * gains
    projection.offset[: len(low)] = 128.5 - (low + high) / 2 * gains
    projection.backward[: len(low)] = (axes / gains).T
    return projection


def project(image: np.ndarray, projection: Projection) -> np.ndarray:
    """A float32 image as (rows, columns, LANES) uint8."""
    guide = np.empty((*image.shape[:2], LANES), np.uint8)
    in_row_bands(_project_rows, image.shape, image, projection, guide)
    return guide


@kernel
def _project_rows(image: np.ndarray, projection: Projection, guide: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        for x in range(image.shape[1]):
            total = load(projection.offset, 0, LANES)
            for channel in range(image.shape[2]):
                total = total + load(projection.forward, channel * LANES, LANES) * splat(image[y, x, channel], LANES)
            total = minimum(maximum(total, splat(np.float32(0), LANES)), splat(np.float32(255), LANES))
            store(guide, (y * image.shape[1] + x) * LANES, convert(total, np.uint8))


class Tone(NamedTuple):
    """A curve that makes linear light and high dynamic range look even to a search, and to blending."""

    knee: float  # 0 leaves the values alone
    gain: float = 1.0
    colours: int = 0  # the channels that it applies to

    @staticmethod
    def of(picture: Picture, pixels: np.ndarray, among: np.ndarray) -> "Tone":
        """For some decoded pixels of a picture. With 8 bits there is no detail in the shadows to bring out."""
        if picture.pixels.itemsize == 1:
            return Tone(0)
        light = np.abs(sample_of(pixels, among)[:, : picture.colours]).max(axis=1)
        peak, typical = float(light.max()), float(np.median(light))
        if typical * 10 >= peak or peak < 1e-20:
            return Tone(0)
        knee = max(typical * 2, min(peak, 1) / 100)
        return Tone(knee, 1 / float(np.arcsinh(peak / knee)), picture.colours)

    def compress(self, pixels: np.ndarray) -> None:
        for rows in strips(pixels.shape) if self.knee else ():
            colours = pixels[rows, ..., : self.colours]
            colours[...] = np.arcsinh(colours / np.float32(self.knee)) * np.float32(self.gain)
            progress.poll()

    def restore(self, pixels: np.ndarray) -> None:
        for rows in strips(pixels.shape) if self.knee else ():
            colours = pixels[rows, ..., : self.colours]
            colours[...] = np.sinh(np.clip(colours / np.float32(self.gain), -80, 80)) * np.float32(self.knee)
            progress.poll()
