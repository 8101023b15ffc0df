"""Reading a picture between its pixels."""

import numpy as np
from scipy import ndimage

from ..runtime.kernels import float32, inlined, kernel, uint32
from ..runtime.threads import in_chunks
from ..runtime.vectors import load, splat


def sampled(image: np.ndarray, places: np.ndarray) -> np.ndarray:
    """A float32 (rows, columns, channels) image at (..., 2) places, by Keys' cubic. Its edges go on for ever."""
    flat = np.ascontiguousarray(places.reshape(-1, 2), np.float64)
    values = np.empty((len(flat), image.shape[2]), np.float32)
    in_chunks(_sample, len(flat), 20_000, np.ascontiguousarray(image), flat, values)
    return values.reshape(*places.shape[:-1], image.shape[2])


def seen_through(image: np.ndarray, homography: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """As `sampled`, at the places to which a homography of (y, x, 1) takes each pixel of a picture of this shape."""
    values = np.empty((shape[0] * shape[1], image.shape[2]), np.float32)
    matrix = np.ascontiguousarray(homography / homography[2, 2], float)
    in_chunks(_project, shape[0], 20_000 // shape[1] + 1, np.ascontiguousarray(image), matrix, shape[1], values)
    return values.reshape(shape[0], shape[1], -1)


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
    for number in range(start, stop):
        _interpolate(image, places[number, 0], places[number, 1], values, number)


@kernel
def _project(image: np.ndarray, matrix: np.ndarray, columns: int, values: np.ndarray, start: int, stop: int) -> None:
    for row in range(start, stop):
        for column in range(columns):
            scale = 1 / max(matrix[2, 0] * row + matrix[2, 1] * column + matrix[2, 2], 1e-9)
            y = (matrix[0, 0] * row + matrix[0, 1] * column + matrix[0, 2]) * scale
            x = (matrix[1, 0] * row + matrix[1, 1] * column + matrix[1, 2]) * scale
            _interpolate(image, y, x, values, row * columns + column)


@inlined
def _interpolate(image: np.ndarray, y: float, x: float, values: np.ndarray, number: int) -> None:
    rows, columns, channels = image.shape
    y, x = min(max(y, 0), rows - 1), min(max(x, 0), columns - 1)
    top, left = int(y) - 1, int(x) - 1
    down, across = _keys(float32(y - int(y))), _keys(float32(x - int(x)))
    if 1 < channels <= 4 and 0 <= top < rows - 3 and 0 <= left < columns - 4:  # all channels at once
        sums = splat(float32(0), 4)
        for row in range(4):
            parts = splat(float32(0), 4)
            for column in range(4):
                pixel = load(image, ((top + row) * columns + left + column) * channels, 4)
                parts = parts + splat(across[column], 4) * pixel
            sums = sums + splat(down[row], 4) * parts
        for channel in range(4):
            if channel < channels:
                values[uint32(number), channel] = sums[channel]
        return
    for channel in range(channels):
        total = float32(0)
        for row in range(4):
            line = min(max(top + row, 0), rows - 1) * columns
            part = float32(0)
            for column in range(4):
                at = (line + min(max(left + column, 0), columns - 1)) * channels + channel
                part += across[column] * load(image, at, 1)[0]
            total += down[row] * part
        values[uint32(number), channel] = total


@inlined
def _keys(past: float) -> tuple[float, float, float, float]:
    """The weights of four pixels, for a place so far `past` the second.

    The kernel's parameter is -0.75, which loses less grain than the usual -0.5.
    """
    short = float32(1) - past
    outer = float32(-0.75) * past * short
    second = float32(1) + past * past * (float32(1.25) * past - float32(2.25))
    third = float32(1) + short * short * (float32(1.25) * short - float32(2.25))
    return outer * short, second, third, outer * past
