"""Reading a picture between its pixels."""

import numpy as np
from scipy import ndimage

from ..runtime.kernels import float32, inlined, kernel
from ..runtime.threads import in_chunks


def sampled(image: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A float32 (rows, columns, channels) image at (..., 2) places, by Keys' cubic. Its edges go on for ever."""
    flat = np.ascontiguousarray(places.reshape(-1, 2), np.float64)
    values = np.zeros((len(flat), image.shape[2]), np.float32)
    in_chunks(_sample, len(flat), 20_000, np.ascontiguousarray(image), flat, values)
    return values.reshape(*places.shape[:-1], image.shape[2])


def read_at(image: np.ndarray, places: np.ndarray, beyond: float) -> np.ndarray:
    """As `sampled`, with this value beyond the image. If all places are whole pixels, those are copied as they are."""
    pixels = np.rint(places).astype(np.intp)
    inside = pixels.clip(0, np.subtract(image.shape[:2], 1))
    values = image[inside[..., 0], inside[..., 1]] if np.array_equal(pixels, places) else sampled(image, places)
    values[(inside != pixels).any(axis=-1)] = beyond
    return values


def smoothed_for(image: np.ndarray, spacing: float) -> np.ndarray:
    """The image without the detail that would alias, were it read at places this far apart."""
    deviation = 0.4 * np.sqrt(max(spacing**2 - 1, 0))
    return np.asarray(ndimage.gaussian_filter(image, (deviation, deviation, 0), truncate=3)) if deviation else image


def projected(homography: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Where a homography of (y, x, 1), or each of a stack, takes (..., 2) places."""
    moved = np.einsum("...ij,...j->...i", homography[..., :2], places) + homography[..., 2]
    return np.asarray(moved[..., :2] / np.maximum(moved[..., 2:], 1e-9))


@kernel
def _sample(image: np.ndarray, places: np.ndarray, values: np.ndarray, start: int, stop: int) -> None:
    rows, columns, channels = image.shape
    for number in range(start, stop):
        y, x = min(max(places[number, 0], 0), rows - 1), min(max(places[number, 1], 0), columns - 1)
        for row in range(int(y) - 1, int(y) + 3):
            for column in range(int(x) - 1, int(x) + 3):
                weight = float32(_keys(abs(y - row)) * _keys(abs(x - column)))
                pixel = image[min(max(row, 0), rows - 1), min(max(column, 0), columns - 1)]
                for channel in range(channels):
                    values[number, channel] += weight * pixel[channel]


@inlined
def _keys(distance: float) -> float:
    """The kernel with the parameter -0.75, which loses less grain than the usual -0.5."""
    if distance < 1:
        return (1.25 * distance - 2.25) * distance * distance + 1
    return ((-0.75 * distance + 3.75) * distance - 6) * distance + 3
