"""Feature images: four bytes a pixel that stand for any picture in a search, whatever its channels and range."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, inlined, kernel
from ...runtime.threads import in_row_bands
from ...runtime.vectors import convert, fold, load, maximum, minimum, paired_products, splat, store
from ..pixels import sample_of
from .pca import fit_pca

LANES = 4
COLOUR_LANES = 3  # the last lane is spare; some engines keep roughness in it
NEUTRAL = 128  # the middle of a lane's range
_SPAN = 240  # of the 255 values of a byte; the rest is room for pixels that the sample missed


class Projection(NamedTuple):
    """A projection onto the principal axes of a picture's colours, the strongest first. The spare lane stays zero."""

    forward: np.ndarray  # (channels, LANES) float32
    offset: np.ndarray  # (LANES,) float32
    backward: np.ndarray  # (LANES, channels) float32, for differences

    @property
    def black(self) -> tuple[float, ...]:
        return tuple(self.offset.tolist())


def fit_projection(colours: np.ndarray, *, chroma: float = 1.0, max_gain: float = 2.0) -> Projection:
    """The projection that spreads (count, channels) colours over a byte's range.

    `chroma` stretches the weaker axes. `max_gain` limits how far a flat picture's noise is amplified.
    """
    colours = colours.astype(np.float64, order="F")  # sums down a few long columns are several times as fast
    axes = fit_pca(colours).axes[:, :COLOUR_LANES]
    channels, lanes = axes.shape
    coordinates = np.einsum("ni,ij->jn", colours, axes, order="C")
    low, high = coordinates.min(axis=1), coordinates.max(axis=1)
    stretch = np.array([1, chroma, chroma])[:lanes]
    widest = max(((high - low) * stretch).max(), 1e-12)
    ceiling = max_gain * 255 / max(np.abs(colours).max(), 1)
    gains = stretch * min(_SPAN / widest, ceiling)

    projection = Projection(
        forward=np.zeros((channels, LANES), np.float32),
        offset=np.zeros(LANES, np.float32),
        backward=np.zeros((LANES, channels), np.float32),
    )
    projection.forward[:, :lanes] = axes * gains
    projection.offset[:lanes] = NEUTRAL + 0.5 - (low + high) / 2 * gains
    projection.backward[:lanes] = (axes / gains).T
    return projection


def project(image: np.ndarray, projection: Projection) -> np.ndarray:
    """The (rows, columns, LANES) uint8 features of a float32 (rows, columns, channels) image."""
    features = np.empty((*image.shape[:2], LANES), np.uint8)
    in_row_bands(_project_rows, image.shape, np.ascontiguousarray(image), projection, features)
    return features


def project_alike(maps: list[np.ndarray]) -> list[np.ndarray]:
    """The features of float32 maps that are to be compared with each other. uint8 ones are features already."""
    if maps[0].dtype == np.uint8:
        return maps
    values = np.concatenate([sample_of(image) for image in maps])
    projection = fit_projection(values, max_gain=8)  # a map's small differences are meant, and are not noise
    return [project(np.ascontiguousarray(image, np.float32), projection) for image in maps]


@inlined
def squared_distance(first: np.ndarray, at: int, second: np.ndarray, other: int) -> float:
    """Between a pixel of each of two feature images, counted in reading order."""
    step = convert(load(first, at * LANES, LANES), np.int16) - convert(load(second, other * LANES, LANES), np.int16)
    return float32(fold(paired_products(step, step), 1)[0])


@kernel
def _project_rows(image: np.ndarray, projection: Projection, features: np.ndarray, start: int, stop: int) -> None:
    first, end = start * image.shape[1], stop * image.shape[1]
    if image.shape[2] == 3:  # a count that the compiler knows makes the commonest case twice as fast
        _project_pixels(image, 3, projection, features, first, end)
    else:
        _project_pixels(image, image.shape[2], projection, features, first, end)


@inlined
def _project_pixels(
    image: np.ndarray, channels: int, projection: Projection, features: np.ndarray, first: int, end: int
) -> None:
    for pixel in range(first, end):
        total = load(projection.offset, 0, LANES)
        for channel in range(channels):
            value = load(image, pixel * channels + channel, 1)[0]
            total = total + load(projection.forward, channel * LANES, LANES) * splat(value, LANES)
        total = minimum(maximum(total, splat(np.float32(0), LANES)), splat(np.float32(255), LANES))
        store(features, pixel * LANES, convert(total, np.uint8))
