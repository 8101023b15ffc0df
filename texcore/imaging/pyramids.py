"""Images at other scales, and what comes of halving and doubling them: blurs and smooth fills."""

from collections.abc import Sequence

import numpy as np
from PIL import Image
from scipy import ndimage

from .kernels import in_row_bands, kernel, parallel_map


def halve(image: np.ndarray) -> np.ndarray:
    """Average 2×2 blocks of a float32 image; an odd last row or column is repeated."""
    rows, columns = image.shape[:2]
    if rows % 2 or columns % 2:
        image = np.pad(image, [(0, rows % 2), (0, columns % 2)] + [(0, 0)] * (image.ndim - 2), "edge")
    pairs = image[::2] + image[1::2]
    return (pairs[:, ::2] + pairs[:, 1::2]) * np.float32(0.25)


def double(image: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """The bilinear inverse of `halve` for a float32 (rows, columns, channels) image, cut to `shape`."""
    result = np.empty((shape[0], shape[1], image.shape[2]), np.float32)
    in_row_bands(_double_rows, shape, np.ascontiguousarray(image), result)
    return result


@kernel
def _double_rows(coarse: np.ndarray, fine: np.ndarray, start: int, stop: int) -> None:
    for y in range(start, stop):
        near_y = y >> 1
        far_y = min(max((y >> 1) + 2 * (y & 1) - 1, 0), coarse.shape[0] - 1)
        for x in range(fine.shape[1]):
            near_x = x >> 1
            far_x = min(max((x >> 1) + 2 * (x & 1) - 1, 0), coarse.shape[1] - 1)
            for channel in range(fine.shape[2]):
                near = 0.75 * coarse[near_y, near_x, channel] + 0.25 * coarse[near_y, far_x, channel]
                far = 0.75 * coarse[far_y, near_x, channel] + 0.25 * coarse[far_y, far_x, channel]
                fine[y, x, channel] = 0.75 * near + 0.25 * far


def fill_smoothly(image: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Spread the known pixels of a (rows, columns, channels) image into the rest, as float32.

    `known` is a mask or a confidence from 0 to 1.
    """
    weight = known.astype(np.float32)[..., None]
    return _spread(np.where(weight > 0, image, 0).astype(np.float32) * weight, weight)


def _spread(weighted: np.ndarray, weight: np.ndarray) -> np.ndarray:
    if weight.min() >= 1 or weight.size == 1:
        return weighted / np.maximum(weight, np.float32(1e-20))
    coarse_weight = halve(weight)
    gain = np.minimum(np.float32(2), 1 / np.maximum(coarse_weight, np.float32(1e-20)))
    coarse = _spread(halve(weighted) * gain, coarse_weight * gain)
    return weighted + (1 - weight) * double(coarse, weight.shape)


def halve_features(features: np.ndarray) -> np.ndarray:
    return (halve(features.astype(np.uint16)) + np.float32(0.5)).astype(np.uint8)


def halve_mask(mask: np.ndarray) -> np.ndarray:
    """True where all four finer pixels exist and are true."""
    mask = np.pad(mask, [(0, length % 2) for length in mask.shape])
    pairs = mask[::2] & mask[1::2]
    return pairs[:, ::2] & pairs[:, 1::2]


def resize(
    image: np.ndarray,
    shape: Sequence[int],
    method: Image.Resampling = Image.Resampling.LANCZOS,
    within: Sequence[float] | None = None,
) -> np.ndarray:
    """A float32 (rows, columns, channels) image at another size, or its part `within` (top, left, bottom, right)."""
    top, left, bottom, right = within or (0, 0, *image.shape[:2])
    result = np.empty((shape[0], shape[1], image.shape[2]), np.float32)

    def resize_plane(channel: int) -> None:
        plane = Image.fromarray(np.ascontiguousarray(image[..., channel], np.float32))
        result[..., channel] = np.asarray(plane.resize((shape[1], shape[0]), method, (left, top, right, bottom)))

    parallel_map(resize_plane, range(image.shape[2]))
    return result


def blur(image: np.ndarray, deviation: float) -> np.ndarray:
    """Nearly a Gaussian blur of a float32 (rows, columns, channels) image, at a cost that does not grow with it."""
    if deviation < 3:
        return np.asarray(ndimage.gaussian_filter(image, (deviation, deviation, 0), truncate=3))
    return double(blur(halve(image), np.sqrt(deviation**2 - 1) / 2), image.shape)


def blur_wrapped(image: np.ndarray, deviation: float, wrap: tuple[bool, bool]) -> np.ndarray:
    """The same, also across the joins of an image that tiles."""
    if not any(wrap):
        return blur(image, deviation)
    top, left = (int(3 * deviation + 1) * wraps for wraps in wrap)
    blurred = blur(np.pad(image, ((top, top), (left, left), (0, 0)), "wrap"), deviation)
    return np.ascontiguousarray(blurred[top : top + image.shape[0], left : left + image.shape[1]])
